"""Involute spur gears and racks."""

import math

from scenegraph.algebra.displacement import translate
from scenegraph.errors import BadValueError
from scenegraph.hardware.catalogue import cached_part, hardware_record, spelled
from scenegraph.hardware.involute import ADDENDUM, DEDENDUM, PRESSURE_ANGLE, ToothGap
from scenegraph.parts.attributes import Record
from scenegraph.parts.part import Part
from scenegraph.sketches.edges import Edges
from scenegraph.sketches.region import Region
from scenegraph.sketches.sketch import sketch_of
from scenegraph.solids.from_sketches import extrude
from scenegraph.support import limits
from scenegraph.support.arguments import integer, number, positive

#: With fewer, the undercut leaves a tooth almost no flank.
_FEWEST_TEETH = 6
#: No tooth has more edges than this.
_EDGES_A_TOOTH = 40
#: A rack's default height, in modules.
_RACK_HEIGHT = 5


def spur_gear(
    *, module: float, teeth: int, width: float, bore: float = 0.0, backlash: float = 0.1
) -> Part:
    """A steel involute gear (ISO 53, 20°) that rises `width` from z = 0, with a tooth on +X.

    Sizes are in mm, and the pitch diameter is `module` × `teeth`. `backlash` is that of a pair,
    along the pitch circle: each gear's teeth are thinner by half of it. Under 18 teeth, they are
    undercut as a hob would leave them.
    """
    module, teeth = positive(module, "module"), _as_teeth(teeth, _FEWEST_TEETH)
    bore, backlash = positive(bore, "bore", or_zero=True), number(backlash, "backlash")
    root_diameter = module * (teeth - 2 * DEDENDUM)
    if bore >= root_diameter:
        raise BadValueError(
            f"bore must be under the gear's root diameter, {root_diameter:g} mm; got {bore:g}"
        )
    return _spur_gear(module, teeth, positive(width, "width"), bore, backlash)


def rack(
    *, module: float, teeth: int, width: float, height: float | None = None, backlash: float = 0.1
) -> Part:
    """A steel rack for `spur_gear`s. Its pitch line runs along +X, and its teeth point to +Y.

    It rises `width` from z = 0. `height` is from its back to its pitch line, by default five
    modules. It starts and ends in the middle of a gap, so another can follow at its frame `end`.
    """
    module, teeth = positive(module, "module"), _as_teeth(teeth, 1)
    height = _RACK_HEIGHT * module if height is None else positive(height, "height")
    if height <= DEDENDUM * module:
        raise BadValueError(
            f"height must be over the depth of the gaps below the pitch line, "
            f"{DEDENDUM * module:g} mm; got {height:g}"
        )
    return _rack(module, teeth, positive(width, "width"), height, number(backlash, "backlash"))


@cached_part
def _spur_gear(module: float, teeth: int, width: float, bore: float, backlash: float) -> Record:
    gap = ToothGap(teeth, thinning=backlash / 2 / module)
    if not gap.is_possible():
        raise _impossible_backlash(backlash, module)
    rings = [gap.outline().mapped(module)]
    if bore:
        rings.append(Edges.circle(0, bore / 2).reversed())
    designation = _designation(
        "spur gear", module, teeth, width=width, bore=bore, backlash=backlash
    )
    solid = extrude(sketch_of(Region.of(rings)), width)
    return hardware_record(f"gear_{teeth}", designation, solid, (0, width), is_bought=False)


@cached_part
def _rack(module: float, teeth: int, width: float, height: float, backlash: float) -> Record:
    pitch = math.pi * module
    tip_y, root_y = ADDENDUM * module, -DEDENDUM * module
    half_thickness = (pitch - backlash) / 4  # of a tooth, on the pitch line
    half_tip = half_thickness - tip_y * math.tan(PRESSURE_ANGLE)
    half_root = half_thickness - root_y * math.tan(PRESSURE_ANGLE)
    if half_tip <= 0 or half_root >= pitch / 2:
        raise _impossible_backlash(backlash, module)

    tooth = [(-half_root, root_y), (-half_tip, tip_y), (half_tip, tip_y), (half_root, root_y)]
    toothed_side = [((index + 0.5) * pitch + x, y) for index in range(teeth) for x, y in tooth]
    length = teeth * pitch
    back = [(length, root_y), (length, -height), (0, -height), (0, root_y)]
    return hardware_record(
        f"rack_{teeth}",
        _designation("rack", module, teeth, width=width, height=height, backlash=backlash),
        extrude(toothed_side + back, width),
        (0, width),
        frames={"end": translate(length)},
        is_bought=False,
    )


def _as_teeth(teeth: int, fewest: int) -> int:
    count = integer(teeth, "teeth", fewest)
    if count > limits.EDGES // _EDGES_A_TOOTH:
        raise BadValueError(
            f"teeth must be {limits.EDGES // _EDGES_A_TOOTH:,} or fewer, got {count:,}"
        )
    return count


def _designation(kind: str, module: float, teeth: int, **sizes: float) -> str:
    """Such as `rack m1 z30, width 8, height 5`. A size of zero is left out."""
    others = [f"{name} {spelled(size)}" for name, size in sizes.items() if size]
    return ", ".join([f"{kind} m{spelled(module)} z{teeth}", *others])


def _impossible_backlash(backlash: float, module: float) -> BadValueError:
    outcome = "cuts away the teeth" if backlash > 0 else "closes the gaps between the teeth"
    return BadValueError(f"a backlash of {backlash:g} mm {outcome} at module {module:g}")
