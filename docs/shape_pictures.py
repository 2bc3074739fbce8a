"""The small pictures in the manual's tables of shapes, each made from the call beside it.

A row is ``| `call` | words | ![…](images/shapes/name.png) |``. The call may use what its page's
Python blocks define. `make_pictures.py shapes` runs this.
"""

import contextlib
import io
import re
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

import scenegraph as sg
from scenegraph.sketches.sketch import region_of

DOCS = Path(__file__).resolve().parent
PAGES = ("sketches.md", "solids.md")
ROW = re.compile(r"^\| `(?P<call>[^`]+)`.*\]\((?P<image>images/shapes/\w+\.png)\)", re.MULTILINE)
SIZE = np.array([160, 110])  # pixels
#: A sketch is drawn so many times too large, and reduced, to smooth its edges.
FINER = 4
#: From a solid to the eye.
VIEW = (0.45, -1, 0.65)
FILL, EDGE, AXES, OPERAND = "#9db8d2", "#27435e", "#d5d9de", "#e0914a"


def shapes():
    """For each row: its picture's path, what its call gives, and the sketches that that names."""
    for page in PAGES:
        text = (DOCS / page).read_text(encoding="utf-8")
        variables = variables_of(text)
        for row in ROW.finditer(text):
            call = compile(row["call"].replace(r"\|", "|"), page, "eval")
            named = [variables.get(name) for name in call.co_names]
            operands = [each for each in named if isinstance(each, sg.Sketch)]
            yield DOCS / row["image"], eval(call, variables), operands


def variables_of(text):
    variables = {}
    code = "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    quietly = contextlib.redirect_stdout(io.StringIO())
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), quietly:
        exec(code, variables)
    return variables


def solid_picture(solid):
    return sg.render(sg.Part("shape", solid, color=FILL), view=VIEW, size=tuple(SIZE.tolist()))


def sketch_picture(sketch, operands):
    """With the axes, and the outlines of the sketches that it was made from."""
    corners = np.vstack([each.bounds for each in (sketch, *operands)])
    low, high = corners.min(axis=0), corners.max(axis=0)
    scale = 0.85 * FINER * (SIZE / (high - low)).min()

    def pixels(points):
        rows = np.column_stack([points.real, points.imag])
        return ((rows - (low + high) / 2) * (scale, -scale) + FINER * SIZE / 2).ravel().tolist()

    def traced(ring):
        return pixels(ring.at(np.linspace(0, 1, 40)[:, None]).T.ravel())

    picture = Image.new("RGB", (FINER * SIZE).tolist(), "white")
    pen = ImageDraw.Draw(picture)
    rings = region_of(sketch).rings()
    for ring in sorted(rings, key=lambda ring: -abs(ring.signed_areas().sum())):
        pen.polygon(traced(ring), FILL if ring.signed_areas().sum() > 0 else "white")
    for axis in 1, 1j:
        pen.line(pixels(axis * np.array([-200, 200])), AXES, FINER)
    for operand in operands:
        for ring in region_of(operand).rings():
            pen.line(traced(ring), OPERAND, FINER)
    for ring in rings:
        pen.line(traced(ring), EDGE, 6, joint="curve")
    return picture.reduce(FINER)


def make(folder):
    """Make them all, in a folder that then holds nothing else."""
    folder.mkdir(exist_ok=True)
    for old in folder.glob("*.png"):
        old.unlink()
    for path, shape, operands in shapes():
        is_flat = isinstance(shape, sg.Sketch)
        picture = sketch_picture(shape, operands) if is_flat else solid_picture(shape)
        picture.quantize(64, dither=Image.Dither.NONE).save(path, optimize=True)
