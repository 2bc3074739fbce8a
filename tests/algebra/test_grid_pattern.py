import pytest

import scenegraph as sg


@pytest.mark.parametrize(
    ("arguments", "options", "points"),
    [
        (((3, 2), (10, 7)), {}, [[x, y, 0] for y in (0, 7) for x in (0, 10, 20)]),
        (((2, 2), 31), {"center": True}, [[x, y, 0] for y in (-15.5, 15.5) for x in (-15.5, 15.5)]),
        (((1, 2, 2), (1, 2, 3)), {}, [[0, 0, 0], [0, 2, 0], [0, 0, 3], [0, 2, 3]]),
        (((2, 2), [sg.Z, (4, 5, 0)]), {}, [[0, 0, 0], [0, 0, 1], [4, 5, 0], [4, 5, 1]]),
        (((0, 5), 1), {}, []),
    ],
)
def test_a_grid_has_every_combination_and_turns_nothing(arguments, options, points):
    grid = sg.grid_pattern(*arguments, **options)
    assert list(grid) == [sg.translate(point) for point in points]


@pytest.mark.parametrize(
    ("counts", "steps", "cause"),
    [
        (3, 1, "two or three whole numbers"),
        ((2, 2.5), 1, "whole number"),
        ((2, -1), 1, "0 or more"),
        ((2, 2), (1, 2, 3), "2 numbers or vectors"),
        ((2, 2), "ab", "numeric"),
    ],
)
def test_a_bad_grid_is_refused(counts, steps, cause):
    with pytest.raises(sg.SceneGraphError, match=cause):
        sg.grid_pattern(counts, steps)
