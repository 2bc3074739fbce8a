"""Clashes through the travel of joints, or along a motion.

The public calls are in `sweep` and `free_range`, and what they give in `results`.

    sampling          makes a `grid` from the user's ranges and steps, or an `input_range`
    moving_parts      poses the parts at any points of its range
    grid_scan         with a step: tests every sample, and measures the `travel` between them
    spans             and finds where each clash starts and ends, by `bisection`
    proving           with none: runs the `proof` package's search
    locating          and finds where each of its clashes starts and ends
    closest_approach  finds where each clash is worst
"""
