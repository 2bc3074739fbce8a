"""The steps that sort an imported mesh into bodies, which enclose a volume, and sheets."""

from typing import NamedTuple

import numpy as np

from scenegraph.meshes import cleaning
from scenegraph.meshes.closure import is_closed
from scenegraph.meshes.mesh import EMPTY, SINGLE, Mesh, concatenate
from scenegraph.meshes.nesting import Bodies, facing_outward
from scenegraph.meshes.shells import Shells, find_shells, separated
from scenegraph.meshes.t_junctions import without_t_junctions
from scenegraph.meshes.welding import stitched, welded
from scenegraph.meshes.winding import Rewound, consistently_wound
from scenegraph.support.types import Bools, Floats


class Repaired(NamedTuple):
    """What welding and flipping triangles can make of a mesh. No hole is filled."""

    bodies: Bodies
    #: What encloses nothing. Each triangle is there once.
    sheets: Mesh
    #: Whether some edge was in over two triangles. A body may then touch itself along it.
    has_junctions: bool
    #: The closed shells before they were turned outward, where their winding means something. Once
    #: a leaky shell round it is capped, one that faces inward is a cavity after all.
    closed_shells: Mesh


def repaired(mesh: Mesh, precision: float) -> Repaired:
    """The bodies and sheets of a mesh whose coordinates have the relative error `precision`."""
    # A closed mesh is not welded, as that would break a solid that touches itself.
    mesh = cleaning.without_collapsed(mesh) if is_closed(mesh) else welded(mesh)
    if is_closed(mesh):
        measured = _measured(mesh, find_shells(mesh), precision)
        sides_cancel = abs(measured.volumes.sum()) <= 1e-9 * abs(measured.volumes).sum()
        if sides_cancel:
            mesh = welded(mesh)
        elif not measured.shells.has_junctions:
            return _sorted_shells(mesh, measured, trust_winding=True)
    return _repaired_by_side(mesh, precision)


def _repaired_by_side(mesh: Mesh, precision: float) -> Repaired:
    """The triangles that face one way are repaired apart from those that are stored both ways.

    Those are the walls between bodies that touch, and any surface that is meant to be seen from
    both sides. Their winding says nothing.
    """
    is_two_sided = cleaning.are_two_sided(mesh)
    one_sided = _without_doubled(Mesh(mesh.vertices, mesh.faces[~is_two_sided]))
    two_sided = cleaning.without_repeats(
        Mesh(mesh.vertices, mesh.faces[is_two_sided]), either_way=True
    )
    one = _sealed_and_sorted(one_sided, precision, trust_winding=True)
    other = _sealed_and_sorted(two_sided, precision, trust_winding=False)

    next_body = one.bodies.body_of_face.max(initial=-1) + 1
    bodies = Bodies(
        concatenate([one.bodies.mesh, other.bodies.mesh]),
        np.concatenate([one.bodies.body_of_face, next_body + other.bodies.body_of_face]),
    )
    sheets = concatenate([one.sheets, other.sheets])
    closed_shells = concatenate([one.closed_shells, other.closed_shells])
    return Repaired(bodies, sheets, one.has_junctions or other.has_junctions, closed_shells)


def _without_doubled(mesh: Mesh) -> Mesh:
    """The mesh without repeated triangles, unless it is closed only with them.

    Two bodies that touch, with one of them inside out, both have the wall between them.
    """
    single = cleaning.without_repeats(mesh)
    return mesh if is_closed(mesh) and not is_closed(single) else single


def _sealed_and_sorted(mesh: Mesh, precision: float, *, trust_winding: bool) -> Repaired:
    mesh, is_trusted = _sealed(mesh, precision)
    measured = _measured(mesh, find_shells(mesh), precision)
    return _sorted_shells(mesh, measured, trust_winding=trust_winding and is_trusted)


def _sealed(mesh: Mesh, precision: float) -> Rewound:
    """A welded mesh after ever bolder repairs of its winding and its seams, until it is closed."""
    if is_closed(mesh):
        return Rewound(mesh, is_trusted=True)
    rewound = consistently_wound(mesh)
    if is_closed(rewound.mesh):
        return rewound

    reach = np.abs(mesh.vertices).max(initial=0) or 1.0
    tolerance = max(8 * precision, 1e-9) * reach  # mm: what rounding alone may have parted
    rewound = consistently_wound(cleaning.without_repeats(stitched(mesh, tolerance)))
    split = without_t_junctions(rewound.mesh, tolerance)
    if split is None:
        return rewound
    mesh, is_trusted = consistently_wound(split)
    return Rewound(mesh, is_trusted and rewound.is_trusted)


class _Measured(NamedTuple):
    """The S shells of a mesh, and what each holds."""

    shells: Shells
    volumes: Floats  # (S,), signed, in mm³
    areas: Floats  # (S,), in mm²
    is_body: Bools  # (S,): closed, and thicker than rounding could make a flat sheet


def _measured(mesh: Mesh, shells: Shells, precision: float) -> _Measured:
    volumes = np.bincount(shells.shell_of_face, mesh.signed_volumes()).astype(np.float64)
    areas = np.bincount(shells.shell_of_face, mesh.areas()).astype(np.float64)
    rounding = min(precision, SINGLE) * np.abs(mesh.vertices).max(initial=0)  # mm
    is_thick = 4 * abs(volumes) > rounding * areas
    return _Measured(shells, volumes, areas, shells.are_closed() & is_thick)


def _sorted_shells(mesh: Mesh, measured: _Measured, *, trust_winding: bool) -> Repaired:
    """The shells that hold something as bodies, and any others that have area as sheets."""
    shells, volumes, areas, is_body = measured
    shell_of_face = shells.shell_of_face
    sheets = EMPTY
    if not is_body.all():
        is_sheet = ~is_body & (areas > 0)
        sheets = cleaning.only(mesh, is_sheet[shell_of_face])
        sheets = cleaning.without_repeats(sheets, either_way=True)
        in_body = is_body[shell_of_face]
        mesh = Mesh(mesh.vertices, mesh.faces[in_body])
        shell_of_face = (np.cumsum(is_body) - 1)[shell_of_face[in_body]]
    mesh = cleaning.without_unused(mesh)
    if len(volumes) > 1:
        mesh = separated(mesh, shell_of_face)
    bodies = facing_outward(mesh, shell_of_face, volumes[is_body], trust_winding=trust_winding)
    return Repaired(bodies, sheets, shells.has_junctions, mesh if trust_winding else bodies.mesh)
