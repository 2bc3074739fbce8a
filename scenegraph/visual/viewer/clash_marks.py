"""`ClashMark`: where a clash is, as a shared piece, a shortest line or a point."""

import math
from typing import NamedTuple

import numpy as np

from scenegraph.collision.clashes import Clash
from scenegraph.meshes.mesh import EMPTY, Mesh
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import figure
from scenegraph.support.types import Floats
from scenegraph.visual.gap_line import gap_line


class ClashMark(NamedTuple):
    """In the assembled scene, in mm."""

    rows: tuple[int, int]
    is_near: bool
    #: What the parts share. It is empty for a near miss, and where one has no inside.
    piece: Mesh
    #: (2, 3): a near miss's nearest point on each part; otherwise the clash's location, twice.
    line: Floats


def mark_of(clash: Clash, scene: SceneArrays, *, in_full: bool) -> ClashMark:
    """The mark of one of a scene's clashes. Unless it is wanted `in_full`, it is only a point."""
    rows = scene.hierarchy.find(clash.a), scene.hierarchy.find(clash.b)
    line = gap_line(clash, scene) if in_full and clash.gap else np.array([clash.location] * 2)
    shared = clash.solid if in_full else None
    piece = EMPTY if shared is None else Mesh(shared.vertices, shared.faces)
    return ClashMark(rows, clash.kind == "near", piece, line)


def size_of_clash(clash: Clash) -> str:
    """A word or a figure: `12.5 mm³`, `gap 0.2 mm`."""
    if math.isnan(clash.volume):
        return "crossing"
    if clash.kind == "overlap":
        return f"{clash.volume:,.0f} mm³" if clash.volume >= 100 else f"{figure(clash.volume)} mm³"
    return f"gap {figure(clash.gap)} mm" if clash.gap else "touching"
