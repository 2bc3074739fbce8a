"""Writing and reading files, and starting up."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import scenegraph as sg
from benchmarks.harness import Peer, Trial, Work
from benchmarks.poses import random_poses

_FOLDER = tempfile.TemporaryDirectory()


def placements(scale: int) -> sg.Assembly:
    """20 parts of 500 faces, 500 times each."""
    model = sg.Assembly("crowd")
    for k in range(20):
        part = sg.Part(f"part{k}", sg.cylinder(radius=1 + k / 10, height=3, segments=126))
        assert len(part.solid.faces) == 500
        poses = random_poses(500 * scale, k)
        model.add_each(part, at=sg.Displacements(poses.u * 100, poses.r))
    return model


def written_bounds(path: Path, as_written: bool) -> Any:
    """The bounds in mm with Z up. trimesh writes its numbers to glTF without converting them."""
    if path.suffix == ".stl":
        facets = np.memmap(path, [("n", "<f4", 3), ("v", "<f4", (3, 3)), ("a", "<u2")], "r", 84)
        return [facets["v"].min(axis=(0, 1)), facets["v"].max(axis=(0, 1))]
    return (sg.load(path, "mm", "z") if as_written else sg.load(path)).flatten().bounds


def saved(suffix: str, theirs: bool, scale: int) -> Trial:
    path = Path(_FOLDER.name, f"out.{suffix}")

    def prepare() -> Any:
        path.unlink(missing_ok=True)
        return placements(scale).flatten().to_trimesh() if theirs else placements(scale)

    def run(model: Any) -> None:
        model.export(path) if theirs else sg.save(model, path)

    return Trial(run, lambda _: written_bounds(path, theirs), prepare)


def loaded(suffix: str, theirs: bool, scale: int) -> Trial:
    """One closed mesh of a million triangles, in a file that trimesh wrote."""
    import trimesh

    path, side = Path(_FOLDER.name, f"big.{suffix}"), round(707.2 * scale**0.5)
    trimesh.Scene(trimesh.creation.torus(50, 20, side, side)).export(path)
    if theirs:
        return Trial(lambda: trimesh.load_scene(path), lambda scene: scene.bounds)
    return Trial(lambda: sg.load(path, "mm", "z"), lambda model: model.flatten().bounds)


def imported(module: str, scale: int) -> Trial:
    return Trial(lambda: subprocess.check_call([sys.executable, "-c", f"import {module}"]))


def _against_trimesh(job: Any, suffix: str, title: str, target: float) -> Work:
    peer = Peer("trimesh", partial(job, suffix, True), target)
    return Work(f"{job.__name__}-{suffix}", title, partial(job, suffix, False), (peer,), 1e-5)


WORK = [
    _against_trimesh(saved, "stl", "10,000 placements of 20 parts, to STL", 10),
    _against_trimesh(saved, "glb", "the same to GLB", 2),
    _against_trimesh(saved, "3mf", "the same to 3MF", 2),
    _against_trimesh(loaded, "3mf", "load a 3MF of a million triangles", 1),
    _against_trimesh(loaded, "glb", "load a GLB of a million triangles", 1),
    Work(
        "import",
        "start Python and `import scenegraph`",
        partial(imported, "scenegraph"),
        (Peer("`import numpy`", partial(imported, "numpy"), 0.4),),
        scales=False,
    ),
]
