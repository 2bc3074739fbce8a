"""The gearbox to a PNG, beside an earlier release of this library.

That release is the folder in SCENEGRAPH_RELEASE, or else it is taken from git. So that either can
be the one that a process imports, nothing here imports `scenegraph` at the top.
"""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from benchmarks.harness import Peer, Trial, Work

RELEASE = "2e889ee"


def our_picture(scale: int) -> Trial:
    import scenegraph as sg
    from benchmarks.released_gearbox import model

    folder = tempfile.TemporaryDirectory()
    size = round(1200 * scale**0.5), round(900 * scale**0.5)

    def run() -> Path:
        sg.render(model, path := Path(folder.name, "gearbox.png"), size=size)
        return path

    def pixels(path: Path) -> Any:
        with Image.open(path) as picture:
            return np.asarray(picture, np.int16)

    sg.render(model, size=(16, 16))  # mesh the solids, and load the kernels
    return Trial(run, pixels)


def released_picture(scale: int) -> Trial:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(os.environ.get("SCENEGRAPH_RELEASE") or _extracted(scratch)).resolve()
        sys.path.insert(0, str(source))
        trial = our_picture(scale)
        trial.run()  # it imports all that it needs while the folder is there
        if not Path(sys.modules["scenegraph"].__file__ or "").is_relative_to(source):
            raise RuntimeError(f"scenegraph was not imported from {source}")
    return trial


def _extracted(folder: str) -> str:
    """A folder, with the release's package written into it."""
    command = ["git", "archive", "--format=zip", RELEASE, "scenegraph"]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


WORK = [
    Work(
        "render",
        "the gearbox to a 1200 × 900 PNG",
        our_picture,
        (Peer(f"release {RELEASE}", released_picture, 4),),
        tolerance=2.5 / 255,  # each byte of each pixel is within 2
    ),
]
