"""The line that marks a near miss, for pictures and the viewer."""

from scenegraph.collision.clashes import Clash
from scenegraph.collision.distance import shortest_line
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.solids.shape import Operand
from scenegraph.solids.solid import operand_of
from scenegraph.support.types import Floats


def gap_line(clash: Clash, scene: SceneArrays) -> Floats:
    """The nearest points (2, 3) of a clash's parts, which are apart, in a scene's pose and mm."""
    return shortest_line(_placed(scene, clash.a), _placed(scene, clash.b))


def _placed(scene: SceneArrays, path: str) -> Operand:
    row = scene.hierarchy.find(path)
    solid = scene.solid(row)
    assert solid is not None
    return operand_of(solid.moved(scene.pose(row)))
