"""Each usage's placement, from the file's own digits. The mesher rounds them to 32 bits.

    CONTEXT_DEPENDENT_SHAPE_REPRESENTATION
        ► a relationship ► two representations, and an ITEM_DEFINED_TRANSFORMATION ► axes in each
        ► PRODUCT_DEFINITION_SHAPE ► the usage

STEP has other ways to place a thing, and exporters mix up the two sides of this one. So what is
read here only refines the mesher's answer, and only where the two agree.
"""

import re

import numpy as np

from scenegraph.formats.step.entities import Entities
from scenegraph.formats.step.exchange_file import references_in
from scenegraph.meshes.mesh import SINGLE
from scenegraph.support.types import Floats

_METRES_BY_PREFIX = {"$": 1.0, ".CENTI.": 1e-2, ".MILLI.": 1e-3, ".MICRO.": 1e-6, ".KILO.": 1e3}
_SI_LENGTH = re.compile(r"SI_UNIT\s*\(\s*([$.\w]+)\s*,\s*\.METRE\.")
_MEASURE = re.compile(r"LENGTH_MEASURE\s*\(([^()]*)\)")
_COORDINATES = re.compile(r"\(([^()]*)\)\s*\)")


class Placements:
    """The placements of a file's usages."""

    def __init__(self, entities: Entities) -> None:
        self._entities = entities
        self._relationship_of: dict[int, int] = {}  # by usage
        self._refined: dict[tuple[int | None, bytes], Floats] = {}
        for link in entities.of_kind("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"):
            match entities.references(link):
                case [relationship, shape]:
                    for usage in entities.references(shape):
                        self._relationship_of[usage] = relationship

    def refined(self, usage: int | None, rounded: Floats) -> Floats:
        """The matrix (4, 4), in metres, that the mesher has rounded."""
        key = (usage, rounded.tobytes())
        if key not in self._refined:
            agreeing = (matrix for matrix in self._readings(usage) if _rounds_to(matrix, rounded))
            self._refined[key] = next(agreeing, _with_short_decimals(rounded))
        return self._refined[key]

    def _readings(self, usage: int | None) -> list[Floats]:
        """A usage's matrix, taken each way round; none if the file gives it in another form."""
        if usage not in self._relationship_of:
            return []
        references = self._entities.references
        try:
            child, parent, transformation = references(self._relationship_of[usage])
            in_child, in_parent = references(transformation)
            source = self._frame(in_child, self._metres_in(child))
            target = self._frame(in_parent, self._metres_in(parent))
        except ValueError:
            return []
        return [target @ _inverse(source), source @ _inverse(target)]

    def _frame(self, axes: int, metres: float) -> Floats:
        """An AXIS2_PLACEMENT_3D as a matrix (4, 4) in metres. Its directions may be left out."""
        _, *parameters = self._entities.code(axes).split(",")
        defaults = (0, 0, 0), (0, 0, 1), (1, 0, 0)
        origin, z_axis, x_hint = map(self._vector, parameters, defaults, strict=True)
        z_axis = z_axis / np.linalg.norm(z_axis)
        x_axis = x_hint - (x_hint @ z_axis) * z_axis
        x_axis /= np.linalg.norm(x_axis)
        frame = np.eye(4)
        frame[:3] = np.column_stack([x_axis, np.cross(z_axis, x_axis), z_axis, metres * origin])
        return frame

    def _vector(self, parameter: str, default: tuple[int, int, int]) -> Floats:
        """The point or direction (3,) that a parameter refers to."""
        references = references_in(parameter)
        if not references:
            return np.array(default, float)
        x, y, z = _only_match(_COORDINATES, self._entities.code(references[0])).split(",")
        return np.array([float(x), float(y), float(z)])

    def _metres_in(self, representation: int) -> float:
        """The length of a representation's unit: an SI unit, or a multiple of one."""
        code, references = self._entities.code, self._entities.references
        *_, context = references(representation)
        (unit,) = (each for each in references(context) if "LENGTH_UNIT" in code(each))
        factor = 1.0
        if "CONVERSION_BASED_UNIT" in code(unit):
            (measure,) = (each for each in references(unit) if "MEASURE_WITH_UNIT" in code(each))
            factor = float(_only_match(_MEASURE, code(measure)))
            (unit,) = references(measure)
        return factor * _METRES_BY_PREFIX.get(_only_match(_SI_LENGTH, code(unit)), np.nan)


def _only_match(pattern: re.Pattern[str], code: str) -> str:
    """What a pattern's group matches; a `ValueError` unless it does so once."""
    (found,) = pattern.findall(code)
    return found


def _inverse(frame: Floats) -> Floats:
    """Of a rigid matrix (4, 4)."""
    inverse = np.eye(4)
    inverse[:3, :3] = frame[:3, :3].T
    inverse[:3, 3] = -frame[:3, :3].T @ frame[:3, 3]
    return inverse


def _rounds_to(exact: Floats, rounded: Floats) -> bool:
    """Whether two matrices (4, 4) agree as well as 32 bits can show."""
    error = np.abs(exact - rounded)
    reach = max(np.abs(rounded[:3, 3]).max(), 1e-3)  # metres
    return bool(error[:3, :3].max() <= 8 * SINGLE and error[:3, 3].max() <= 8 * SINGLE * reach)


def _with_short_decimals(rounded: Floats) -> Floats:
    """The matrix with the shortest decimals that round to its translation, as 0.01 m does."""
    matrix = rounded.copy()
    for axis, number in enumerate(rounded[:3, 3]):
        single = np.float32(number)
        if single == number:
            matrix[axis, 3] = float(str(single))
    return matrix
