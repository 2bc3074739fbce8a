"""Replaying a CSG tree in OpenCASCADE, for its exact surfaces.

These modules import OCP, so only the process that STEP export starts may import them.

    occt          OpenCASCADE's shapes: moves, booleans, measures, and files
    flat          faces from regions, and solids from polyhedra
    walls         solids from skins
    analytic      the faces of a skin that need no spline
    prisms        cuts that can be made in a sketch
    evaluator     a tree, node by node
    comparison    whether the result is the solid that its mesh stands for
    face_match    the quick way to see that it is
"""
