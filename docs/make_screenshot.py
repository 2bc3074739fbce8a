"""Make docs/images/viewer.png. Needs the `view` extra, playwright, and Chromium on PATH."""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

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


def screenshot(url: str) -> bytes:
    """The viewer with the gearbox's cover hidden, and the part in the middle clicked."""
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if path is None:
        sys.exit("no Chromium")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=FLAGS)
        page = browser.new_page(viewport={"width": 1100, "height": 700})
        page.set_default_timeout(120_000)
        page.goto(f"{url}?fixedDpr=2")
        page.add_style_tag(content=".mantine-Notification-root { display: none }")  # "no GPU"
        page.get_by_label("cover", exact=True).click()
        page.wait_for_timeout(5000)
        page.mouse.click(400, 290)
        page.get_by_text("Mass:").wait_for()
        page.mouse.move(5, 5)  # off the model
        page.wait_for_timeout(5000)
        return page.screenshot()


if __name__ == "__main__":
    gearbox = model_file.run(DOCS.parent / "examples" / "gearbox.py", {}).model
    with sg.show(gearbox, port=0, browser=False, wait=False) as viewer:
        picture = Image.open(io.BytesIO(screenshot(viewer.url))).convert("RGB")
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(DOCS / "images" / "viewer.png", optimize=True)
