"""Meshing a STEP file with cascadio's OpenCASCADE.

OpenCASCADE prints to the terminal, cannot be interrupted, and may crash on a damaged file, so it
gets a process of its own.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from scenegraph.errors import FormatError
from scenegraph.formats import files

#: Meshing is given this many seconds, and as many again for each megabyte.
SECONDS = 60.0

# trimesh is hidden from cascadio, which would spend most of the time importing it.
_PROGRAM = """
import sys
source, target, chord_error, *sys.path = sys.argv[1:]
sys.modules["trimesh"] = None
import cascadio
with open(source, "rb") as step, open(target, "wb") as glb:
    glb.write(cascadio.load(step.read(), tol_linear=float(chord_error)))
"""
_TERMINAL_COLOR = re.compile(r"\x1b\[[\d;]*m")


class Meshed(NamedTuple):
    """OpenCASCADE's result, and what it printed on the way."""

    glb: bytes  # in metres, with the file's own axes; empty after a failure
    has_unresolved_reference: bool
    faults: list[str]
    unmeshed_faces: list[str]  # the lines that tell of them


def run_mesher(step: bytes, chord_error: float) -> Meshed:
    """A STEP file's surfaces, faceted to within `chord_error` mm."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.step")
        target = Path(folder, "out.glb")
        source.write_bytes(step)
        log = _run_program(source, target, chord_error, seconds=SECONDS * (1 + len(step) / 1e6))
        return Meshed(
            glb=files.read_bytes(target),
            has_unresolved_reference="Unresolved Reference" in log,
            faults=re.findall(r"ERR \w+ : (.*?) *\*\*", log),
            unmeshed_faces=re.findall(r".*(?:without triangulation|Failed to mesh).*", log),
        )


def _run_program(source: Path, target: Path, chord_error: float, seconds: float) -> str:
    """What the program prints, or an error if it fails or runs out of time."""
    arguments = [source, target, chord_error, *sys.path]
    command = [sys.executable, "-P", "-c", _PROGRAM, *map(str, arguments)]
    try:
        process = subprocess.run(command, input=b"", capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise FormatError(
            f"meshing it was stopped after {seconds:,.0f} s; give a larger chord_error"
        ) from None
    log = _TERMINAL_COLOR.sub("", (process.stdout + process.stderr).decode(errors="replace"))
    if process.returncode:
        last_line = log.strip().rpartition("\n")[2].strip("* ")
        reason = last_line or f"exit status {process.returncode}"
        raise FormatError(f"OpenCASCADE failed on it, so it may be damaged: {reason}")
    return log
