"""One solid's exact surfaces as STEP entities. It runs in the `replay_process`, as it needs OCP."""

import io
import re

import numpy as np

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.formats.step.data_section import DataSection, Fragment
from scenegraph.formats.step.exchange_file import references_in
from scenegraph.formats.step.product_writer import ProductWriter
from scenegraph.meshes.mesh import Mesh
from scenegraph.solids.exact import comparison, occt
from scenegraph.solids.exact.evaluator import Evaluator, Method
from scenegraph.solids.exact.occt import Brep, NotExactError
from scenegraph.solids.nodes import ImportedMesh, LinearMap
from scenegraph.solids.roundness import chord_errors
from scenegraph.solids.shape import Operand
from scenegraph.solids.solid import Solid, operand_of

#: They are tried in turn.
_METHODS = (
    Method(cuts_in_sketch=True),
    Method(gap=1e-5, seam=37.0),
    Method(seam=-111.0, stepwise=True),
    Method(gap=1e-4, seam=90.0, stepwise=True),
)
#: In mm. A reader may merge away whatever is smaller than the uncertainty that a file states.
_MOST_UNCERTAINTY = 1e-3
_BODY = re.compile(
    r"\n#(?P<number>\d+) = "
    r"((?P<solid>MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS)|SHELL_BASED_SURFACE_MODEL)"
)
_CONTEXT = re.compile(r"\n#(?P<number>\d+) = \( GEOMETRIC_REPRESENTATION_CONTEXT\(3\)")


def replayed(solid: Solid, mesh: Mesh) -> Fragment | str:
    """A solid's entities, which match its mesh; or why there are none."""
    reasons = []
    for method in _METHODS:
        try:
            return _replayed_by(method, operand_of(solid), mesh)
        except NotExactError as error:
            reasons.append(str(error))
        except Exception as error:  # OCP has a class for each of OpenCASCADE's failures
            reasons.append(f"OpenCASCADE failed on it: {type(error).__name__} {error}".strip())
    return reasons[0]


def _replayed_by(method: Method, solid: Operand, mesh: Mesh) -> Fragment:
    evaluator = Evaluator(solid.shape, method)
    brep = evaluator.brep()
    if occt.is_empty(brep):
        raise NotExactError("OpenCASCADE found nothing left of it")
    if solid.displacement != IDENTITY:
        brep = occt.mapped(brep, solid.displacement.as_matrix()[:3])
    if evaluator.originals:  # a purchased part keeps its own faces
        return _checked_fragment(brep, solid, mesh, evaluator)
    try:
        copy = occt.mapped(brep, np.eye(3, 4))  # merging changes what it is given
        return _checked_fragment(occt.unified(copy), solid, mesh, evaluator)
    except Exception:  # merging the faces of one surface may fail, or spoil the solid
        return _checked_fragment(brep, solid, mesh, evaluator)


def _checked_fragment(brep: Brep, solid: Operand, mesh: Mesh, evaluator: Evaluator) -> Fragment:
    """A plain solid is checked as it is. Any other may change on the way, so it is read back."""
    is_plain = occt.is_plain(brep)
    step = occt.to_step(brep, with_surface_curves=not is_plain)
    fragment = _bodies_in(step, min(occt.tolerance(brep), _MOST_UNCERTAINTY))
    found = brep if is_plain else occt.from_step(_as_file(fragment))
    _require_right(found, solid, mesh, evaluator)
    return fragment


def _require_right(found: Brep, solid: Operand, mesh: Mesh, evaluator: Evaluator) -> None:
    """Check what a reader will find. Faults that a purchased part came with are not ours."""
    shape = solid.shape
    chord_error = chord_errors(shape)[shape]
    if evaluator.is_as_it_came:
        comparison.require_same_surface(found, _as_imported(solid), chord_error)
        return
    if not occt.is_valid(found) and all(map(occt.is_valid, evaluator.originals)):
        raise NotExactError("OpenCASCADE made a solid of it that is not valid")
    comparison.require_same_solid(found, mesh, chord_error, shape.flush_gap)


def _as_imported(solid: Operand) -> Mesh:
    """The triangles of a mesh that is only moved, scaled or mirrored, before they were united."""
    matrix = solid.displacement.as_matrix()[:3]
    shape = solid.shape
    while isinstance(shape.node, LinearMap):
        matrix[:, :3] = matrix[:, :3] @ shape.node.matrix
        shape, pose = shape.operands[0]
        matrix = matrix @ pose.as_matrix()
    assert isinstance(shape.node, ImportedMesh)
    return Mesh(shape.node.vertices @ matrix[:, :3].T + matrix[:, 3], shape.node.faces)


def _bodies_in(step: str, uncertainty: float) -> Fragment:
    """The solids and the surface models of a file that OpenCASCADE wrote.

    It numbers depth first, so all that they need lies between the first and their context.
    """
    bodies = list(_BODY.finditer(step))
    context = _CONTEXT.search(step, bodies[-1].end()) if bodies else None
    if context is None:
        raise NotExactError("OpenCASCADE could not write it")
    text = step[bodies[0].start() + 1 : context.start() + 1]
    numbers = range(int(bodies[0]["number"]), int(context["number"]))
    references = references_in(text)
    if min(references) < numbers.start or max(references) >= numbers.stop:
        raise NotExactError("OpenCASCADE wrote it in a form that we do not know")
    solids = [int(each["number"]) for each in bodies if each["solid"]]
    surfaces = [int(each["number"]) for each in bodies if not each["solid"]]
    return Fragment(text, numbers, solids, surfaces, uncertainty)


def _as_file(fragment: Fragment) -> bytes:
    """As it will stand in the user's."""
    stream = io.BytesIO()
    data = DataSection(stream, "part")
    solids, surfaces = data.add_fragment(fragment)
    ProductWriter(data).part("part", None, solids, surfaces, uncertainty=fragment.uncertainty)
    data.end()
    return stream.getvalue()
