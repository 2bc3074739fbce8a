"""Writing and reading files, and starting up."""

import subprocess
import sys
import tempfile
import zipfile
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


def _requote(path: Path) -> None:
    """Put single quotes in place of the double ones in a 3MF file."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data.replace(b'"', b"'"))


def _big_file(kind: str, scale: int) -> Path:
    """A torus, as trimesh writes it. `kind` is a suffix, perhaps with a variant: `stl-text`."""
    import trimesh

    suffix = kind.partition("-")[0]
    path = Path(_FOLDER.name, f"big.{suffix}")
    side = round(707.2 * scale**0.5)
    torus = trimesh.creation.torus(50, 20, side, side)
    if kind == "stl-text":
        torus.export(path, file_type="stl_ascii")
    elif kind == "ply-text":
        torus.export(path, encoding="ascii")
    elif suffix in ("3mf", "glb"):
        trimesh.Scene(torus).export(path)
    else:
        torus.export(path)
    if kind == "3mf-single-quotes":
        _requote(path)
    return path


def loaded(kind: str, theirs: bool, scale: int) -> Trial:
    """One closed mesh of a million triangles, in a file that trimesh wrote."""
    import trimesh

    path = _big_file(kind, scale)
    if theirs:
        return Trial(lambda: trimesh.load_scene(path), lambda scene: scene.bounds)
    return Trial(lambda: sg.load(path, "mm", "z"), lambda model: model.flatten().bounds)


def imported(module: str, scale: int) -> Trial:
    return Trial(lambda: subprocess.check_call([sys.executable, "-c", f"import {module}"]))


def _against_trimesh(job: Any, kind: str, title: str, floor: float, scales: bool = True) -> Work:
    peer = Peer("trimesh", partial(job, kind, True), floor)
    return Work(f"{job.__name__}-{kind}", title, partial(job, kind, False), (peer,), 1e-5, scales)


WORK = [
    _against_trimesh(saved, "stl", "10,000 placements of 20 parts, to STL", 10),
    _against_trimesh(saved, "glb", "the same to GLB", 2),
    _against_trimesh(saved, "3mf", "the same to 3MF", 2),
    _against_trimesh(loaded, "3mf", "load a 3MF of a million triangles", 1),
    _against_trimesh(loaded, "3mf-single-quotes", "the same with single quotes", 1),
    _against_trimesh(loaded, "glb", "load a GLB of a million triangles", 1),
    _against_trimesh(loaded, "stl", "load a binary STL of a million triangles", 1),
    # Ten times the size would be a file of 3 GB.
    _against_trimesh(loaded, "stl-text", "the same as text", 1, scales=False),
    _against_trimesh(loaded, "ply", "load a binary PLY of a million triangles", 1),
    _against_trimesh(loaded, "ply-text", "the same as text", 1),
    _against_trimesh(loaded, "obj", "load an OBJ of a million triangles", 1),
    _against_trimesh(loaded, "off", "load an OFF of a million triangles", 1),
    Work(
        "import",
        "start Python and `import scenegraph`",
        partial(imported, "scenegraph"),
        (Peer("`import numpy`", partial(imported, "numpy"), 0.4),),
        scales=False,
    ),
]
