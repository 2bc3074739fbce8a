"""Solids that several tests use."""

import scenegraph as sg


def cube(x=0, y=0, z=0, size=1):
    return sg.box(size, size, size).moved(sg.translate(x, y, z))
