"""Make docs/images/viewer.png. Needs the `view` extra, playwright, and Chromium on PATH."""

import io
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page, sync_playwright

import scenegraph as sg
from scenegraph.cli import model_file

DOCS = Path(__file__).resolve().parent
#: Software rendering, and none of the browser's own traffic.
FLAGS = [
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
#: Hides viser's notice that there is no GPU.
NO_NOTICES = ".mantine-Notification-root { display: none }"

_PROJECT = """point => {
    const {camera, canvas, nodeRefFromName} = window.__viserMutable;
    const box = canvas.getBoundingClientRect();
    const vector = camera.up.clone().set(...point);
    const {x, y} = nodeRefFromName[""].localToWorld(vector).project(camera);
    return [box.x + box.width * (1 + x) / 2, box.y + box.height * (1 - y) / 2];
}"""


def pixel_of(page: Page, model: sg.Assembly, point: Sequence[float]) -> tuple[float, float]:
    """Where a viewer's page now draws a point of the model, which is in mm."""
    low, high = model.flatten().bounds
    on_stage = (2 * np.array(point) - low - high) / np.linalg.norm(high - low)
    x, y = page.evaluate(_PROJECT, on_stage.tolist())
    return x, y


def screenshot(url: str, gearbox: sg.Assembly) -> bytes:
    """The viewer with the gearbox cut open, and two of its shafts measured."""
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if path is None:
        sys.exit("no Chromium")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=FLAGS)
        page = browser.new_page(viewport={"width": 1300, "height": 780})
        page.set_default_timeout(120_000)
        page.goto(f"{url}?fixedDpr=2")
        page.add_style_tag(content=NO_NOTICES)
        page.get_by_label("Section").first.click()
        page.get_by_role("option", name="across Y").click()
        page.get_by_label("Other side").wait_for()
        page.wait_for_timeout(5000)
        for point, wanted in ((54, 1, 5), "Shaft: Ø10 mm"), ((-45, 8, 5), "Axis to axis"):
            page.mouse.click(*pixel_of(page, gearbox, point))
            page.get_by_text(wanted).wait_for()
        page.wait_for_timeout(5000)
        return page.screenshot()


if __name__ == "__main__":
    gearbox, motion, *_ = model_file.run(DOCS.parent / "examples" / "gearbox.py", {})
    assert isinstance(gearbox, sg.Assembly)
    with sg.show(gearbox, motion=motion, port=0, browser=False, wait=False) as viewer:
        picture = Image.open(io.BytesIO(screenshot(viewer.url, gearbox))).convert("RGB")
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(DOCS / "images" / "viewer.png", optimize=True)
