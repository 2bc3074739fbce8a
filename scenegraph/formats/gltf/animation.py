"""Writing a motion as a glTF animation."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from scenegraph.algebra import arrays
from scenegraph.assembly.motion import Motion
from scenegraph.formats.gltf.conventions import node_poses
from scenegraph.formats.gltf.sampling import Samples, sample_motion
from scenegraph.formats.gltf.tables import Tables
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import warn
from scenegraph.support.types import Floats

#: A node that stays within this many mm, or degrees, of its own pose needs no channel.
_STILL = 1e-7


class _Channel(NamedTuple):
    """One property of one node, through time."""

    node: int
    path: Literal["translation", "rotation"]
    values: Floats  # (times, 3) or (times, 4), as in `NodePoses`


def add_animation(tables: Tables, scene: SceneArrays, motion: Motion) -> None:
    """Add an animation, with a channel for each translation and rotation that a motion changes."""
    samples = sample_motion(scene, motion)
    changing = list(_changing_channels(scene, samples))
    if not changing:
        warn("the motion moves nothing that is visible, so the file has no animation")
        return
    times = tables.add_accessor(samples.times[:, None], with_bounds=True)
    samplers = []
    channels = []
    for index, channel in enumerate(changing):
        samplers.append({"input": times, "output": tables.add_accessor(channel.values)})
        channels.append({"sampler": index, "target": {"node": channel.node, "path": channel.path}})
    tables.add("animations", {"name": "motion", "samplers": samplers, "channels": channels})


def _changing_channels(scene: SceneArrays, samples: Samples) -> Iterator[_Channel]:
    for index, row in enumerate(samples.rows.tolist()):
        moving = samples.local[:, index]  # (7, times)
        still = scene.local[:, [row]]  # (7, 1)
        poses = node_poses(moving)
        if abs(moving[:3] - still[:3]).max() > _STILL:
            yield _Channel(row, "translation", poses.translations)
        if abs(arrays.turn_between(still[3:], moving[3:])).max() > _STILL:
            yield _Channel(row, "rotation", poses.rotations)
