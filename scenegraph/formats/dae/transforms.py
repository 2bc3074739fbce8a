"""The transformation elements of a COLLADA node, as a matrix."""

from xml.etree.ElementTree import Element

import numpy as np

from scenegraph.algebra.displacement import rotate
from scenegraph.errors import FormatError
from scenegraph.formats.dae.document import numbers_in
from scenegraph.support.types import Floats

#: How many numbers each transformation element holds.
_NUMBER_COUNTS = {"matrix": 16, "translate": 3, "rotate": 4, "scale": 3, "lookat": 9, "skew": 7}


def node_matrix(node: Element) -> Floats:
    """The product (4, 4) of a node's transformations, in the order written. It acts on columns."""
    product = np.eye(4)
    for element in node:
        if element.tag in _NUMBER_COUNTS:
            product = product @ _matrix(element)
    return product


def _matrix(element: Element) -> Floats:
    numbers = numbers_in(element, _NUMBER_COUNTS[element.tag])
    matrix = np.eye(4)
    match element.tag:
        case "matrix":
            matrix = numbers.reshape(4, 4)
        case "translate":
            matrix[:3, 3] = numbers
        case "scale":
            matrix[:3, :3] = np.diag(numbers)
        case "rotate":
            axis = numbers[:3]
            degrees = numbers[3]
            if degrees and axis.any():
                matrix = rotate(axis, degrees).as_matrix()
        case "lookat":
            matrix = _look_at(*numbers.reshape(3, 3))
        case "skew":
            degrees = numbers[0]
            if degrees:
                raise FormatError(
                    "it uses <skew>, which is not supported; export with baked matrices"
                )
    return matrix


def _look_at(eye: Floats, interest: Floats, up: Floats) -> Floats:
    """The frame (4, 4) at `eye` whose −Z points at `interest`, and whose Y is nearest to `up`."""
    z = eye - interest
    x = np.cross(up, z)
    y = np.cross(z, x)
    axes = np.array([x, y, z]).T
    matrix = np.eye(4)
    matrix[:3, :3] = axes / np.linalg.norm(axes, axis=0)
    matrix[:3, 3] = eye
    return matrix
