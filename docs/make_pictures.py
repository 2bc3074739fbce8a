"""Make the pictures in docs/images: all of them, or those named on the command line."""

import ast
import contextlib
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

import shape_pictures
from PIL import Image

import scenegraph as sg
from scenegraph.cli.app import main as command

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
IMAGES = ROOT / "docs" / "images"
SIZE = (800, 600)
#: The direction from a model to the eye, for those that the default view does not suit.
VIEWS = {
    "stepper_drive": (-0.45, -1, 0.55),
    "gearbox": (0.7, -1, 0.75),
    "four_bar": (0.2, -1, 1.3),
    "slider_crank": (0.4, -1, 1),
}


@cache
def example(name):
    """An example's variables, with `model` among them."""
    variables = runpy.run_path(str(EXAMPLES / f"{name}.py"))
    return variables if "model" in variables else {**variables, "model": variables["build"]()}


def defines_a_model(path):
    """Judged from the text, as other examples do their work when they are run."""
    for statement in ast.parse(path.read_text(encoding="utf-8")).body:
        match statement:
            case ast.FunctionDef(name="build") | ast.Assign(targets=[ast.Name(id="model")]):
                return True
    return False


def whole(name, path):
    sg.render(example(name)["model"], path, view=VIEWS.get(name), size=SIZE)


def moving(name, path):
    model = example(name)["model"]
    motion = example(name)["motion"]
    sg.render(model, path, view=VIEWS[name], size=(480, 320), motion=motion, fps=16)


def flown(path):
    model, size = example("gearbox")["model"], (400, 300)
    sides = (1, -1, 1), (1, 1, 0.4), (-1, 1, 1), (-1, -1, 1.6), (1, -1, 1)
    keys = [sg.framing(model, side, size=size).move("back 160") for side in sides]
    sg.render(model, path, sg.Flight(dict(enumerate(keys))), size=size, fps=10)


def exploded(path):
    sg.render(sg.explode(example("gearbox")["model"]), path, view=(1, 0.75, 0.7), size=(1000, 750))


def cut(path):
    half = sg.section(example("gearbox")["model"], sg.Z, about=(0, 0, 0))
    sg.render(half, path, view=(0.35, -1, 1.25), size=SIZE)


def figures(path):
    """What each observer of that example sees, side by side."""
    model = example("observer")["model"]
    observers = example("observer")["figures"].values()
    side, gap = 300, 4  # pixels
    sheet = Image.new("RGB", (len(observers) * (side + gap) - gap, side), "white")
    for index, observer in enumerate(observers):
        picture = sg.render(model, None, observer, size=(side, side), fov=80, background="#eef1f4")
        sheet.paste(picture, (index * (side + gap), 0))
    sheet.save(path)


def tutorial(path):
    """The model that the tutorial's code ends with."""
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    variables = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), variables)
    sg.render(variables["opened"], path, size=(600, 450))


def hardware(path):
    """One of each kind, in three rows. The small parts are in front."""
    made = sg.hardware
    heads = "socket", "button", "countersunk", "hex"
    screws = [made.screw("M8", 20, head=head) for head in heads]
    small = [*screws, made.nut("M8"), made.washer("M8"), made.insert("M8"), made.dowel(6, 24)]
    gears = [made.spur_gear(module=2, teeth=teeth, width=8, bore=8) for teeth in (10, 24)]
    gears[1].material = "brass"
    places = [(part, 22 * index, 0) for index, part in enumerate(small)] + [
        (made.rack(module=2, teeth=14, width=8), -10, 38),
        (gears[0], 5.7, 48),
        (gears[1], 50, 72),
        (made.bearing("608"), 108, 42),
        (made.bearing("6002"), 145, 42),
        (made.profile("2040", 30), 5, 115),
        (made.stepper("NEMA17", 34), 125, 105),
    ]
    tray = sg.Assembly("tray")
    for part, x, y in places:
        tray.add(part, at=sg.translate(x, y, -part.solid.bounds[0, 2]))
    sg.render(tray, path, view=(0.15, -1, 1.1), size=(800, 560))


def features(path):
    """What `scenegraph features` draws of a bracket with a boss and counterbored holes."""
    bracket = sg.box(70, 44, 8) | sg.box(6, 44, 40)
    bracket |= sg.cylinder(diameter=18, height=16).moved(sg.translate(34, 22, 0))
    bracket -= sg.cylinder(diameter=8, height=16).moved(sg.translate(34, 22, 0))
    for y in 9, 35:
        bracket -= sg.hardware.hole("M4", depth=8, counterbore=True).moved(sg.translate(60, y, 8))
        in_the_wall = sg.translate(6, y, 31) * sg.rotate(sg.Y, 90)
        bracket -= sg.hardware.hole("M5", depth=6).moved(in_the_wall)
    bracket -= sg.cylinder(diameter=5, height=4).moved(sg.translate(16, 22, 0))  # from below
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "bracket.sgz"
        sg.save(sg.Part("bracket", bracket), saved)
        if command(["features", str(saved), "--picture", str(path), "--size", "1200x680"]):
            sys.exit("scenegraph features failed")


def clashes(path):
    """The gearbox, with a probe that runs into a gear and a guard that is too near the base."""
    model = example("gearbox")["build"]()
    model.add(sg.Part("probe", sg.cylinder(diameter=10, height=45)), at=sg.translate(54, 8, 25))
    model.add(sg.Part("guard", sg.box(4, 30, 30)), at=sg.translate(119, -15, -36))
    pairs = [("output/gear_54", "probe"), ("base", "guard")]
    others = [
        part.path for part in model.flatten().parts() if not any(part.path in p for p in pairs)
    ]
    found = sg.clashes(model, clearance=10, allow=[*others, ("base", "output/gear_54")])
    sg.render(model, path, view=VIEWS["gearbox"], size=SIZE, clashes=found)


def frames(path):
    sg.render(example("four_bar")["model"], path, view=VIEWS["four_bar"], size=SIZE, frames=True)


def build_sheet(path):
    """Two pages of the gearbox's sheet. It needs Chromium and poppler's pdftoppm."""
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as name, sync_playwright() as driver:
        folder = Path(name)
        sg.build_sheet(example("gearbox")["model"], folder / "sheet.html")
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page()
        page.goto((folder / "sheet.html").as_uri())
        page.pdf(path=folder / "sheet.pdf", format="Letter")
        browser.close()
        subprocess.run(["pdftoppm", "-r", "90", folder / "sheet.pdf", folder / "page"], check=True)
        first, _, third, *_ = (Image.open(file).copy() for file in sorted(folder.glob("page*")))
    gap = 6  # pixels
    spread = Image.new("RGB", (2 * first.width + 3 * gap, first.height + 2 * gap), "#c9cdd3")
    spread.paste(first, (gap, gap))
    spread.paste(third, (first.width + 2 * gap, gap))
    spread.save(path)


def main(names):
    models = [path.stem for path in sorted(EXAMPLES.glob("*.py")) if defines_a_model(path)]
    pictures = {f"{name}.png": partial(whole, name) for name in models} | {
        "gearbox_exploded.png": exploded,
        "gearbox_cut.png": cut,
        "four_bar.gif": partial(moving, "four_bar"),
        "flight.gif": flown,
        "observer_figures.png": figures,
        "features.png": features,
        "clashes.png": clashes,
        "frames.png": frames,
        "build_sheet.png": build_sheet,
        "hardware.png": hardware,
        "tutorial.png": tutorial,
        "shapes": shape_pictures.make,
    }
    unknown = set(names) - set(pictures)
    if unknown:
        sys.exit(f"no picture {', '.join(sorted(unknown))}; there is {', '.join(pictures)}")
    IMAGES.mkdir(exist_ok=True)
    for name in names or pictures:
        pictures[name](IMAGES / name)
        files = list((IMAGES / name).glob("*.png")) or [IMAGES / name]
        print(f"{name}: {sum(file.stat().st_size for file in files):,} bytes")


if __name__ == "__main__":
    main(sys.argv[1:])
