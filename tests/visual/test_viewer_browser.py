"""`scenegraph view` as a user meets it, in headless Chromium."""

import io
import re
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image

from scenegraph.cli.app import main
from tests.support import need, program

need("viser")
playwright = need("playwright.sync_api")
FLAGS = need("docs.make_screenshot").FLAGS

#: Seconds before giving up on what should happen at once. Software rendering can be very slow.
PATIENCE = 120

NAME = "<img src=x onerror=window.hit=1>*a*"
MODEL = f"""
import scenegraph as sg
model = sg.Assembly("</title><b>rig")
model.add(sg.Part("post", sg.box(10, 10, 10), color="#00c000"))
block = sg.Part({NAME!r}, sg.box(10, 10, 10), color="#0000ff", material="steel")
model.add(block, sg.translate(z=12), joint=sg.Prismatic(name="lift", limits=(-6, 6)))
"""


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with playwright.sync_playwright() as driver:
        running = driver.chromium.launch(executable_path=path, args=FLAGS)
        yield running
        running.close()


@pytest.fixture
def page(browser):
    """A page on which every request is noted, and none but to our own server or file is sent."""

    def note(route):
        if route.request.url.startswith(("http://127.0.0.1:", "file:", "blob:")):
            route.continue_()
        else:
            route.abort()

    context = browser.new_context(viewport={"width": 900, "height": 640})
    context.set_default_timeout(PATIENCE * 1000)
    context.route("**/*", note)
    page = context.new_page()
    page.asked, page.errors = [], []
    context.on("request", lambda request: page.asked.append(request.url))
    page.on("websocket", lambda link: page.asked.append(link.url))
    page.on("pageerror", lambda error: page.errors.append(error))
    yield page
    context.close()


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "rig.py"
    path.write_text(MODEL, encoding="utf-8")
    return path


@pytest.fixture
def url(model):
    code = "import sys; from scenegraph.cli.app import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "view", str(model), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
        finally:
            process.kill()


def seen(page, condition):
    """The middle (x, y) of the red, green and blue in the picture, once they meet a condition."""
    end = time.monotonic() + PATIENCE
    while True:
        shot = page.screenshot(clip={"x": 0, "y": 0, "width": 500, "height": 640})
        pixels = np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), int)
        found = {}
        for channel, color in enumerate(["red", "green", "blue"]):
            others = np.delete(pixels, channel, axis=2).max(axis=2)
            where = np.argwhere(pixels[..., channel] > 1.6 * others + 20)
            if len(where) > 2000:
                found[color] = np.median(where, axis=0)[::-1]
        if condition(found):
            return found
        assert time.monotonic() < end, f"the picture stayed at {found}"


def only(*colors):
    return lambda found: found.keys() == set(colors)


def slide(page, index, fraction):
    box = page.locator(".mantine-Slider-track").nth(index).bounding_box()
    page.mouse.click(box["x"] + fraction * box["width"], box["y"] + box["height"] / 2)


def test_the_live_viewer(page, url, model):
    page.goto(f"{url}?fixedDpr=1")
    start = seen(page, only("green", "blue"))
    assert start["blue"][1] < start["green"][1]  # Z is up
    assert page.locator(".tabler-icon-share").count() == 0

    # A joint's slider moves its part, and only that.
    slide(page, 0, 0.95)
    lifted = seen(page, lambda found: found["blue"][1] < start["blue"][1] - 40)
    assert lifted["green"][0] == pytest.approx(start["green"][0], abs=3)

    # A click, where the part now is, gives its path and mass. Its name stays text.
    page.mouse.click(*lifted["blue"])
    page.get_by_text("Mass: 7.85 g").wait_for()
    assert page.get_by_text(f"Path: {NAME}").count() == 1
    page.get_by_role("button", name="Hide", exact=True).click()
    alone = seen(page, only("green"))
    assert alone["green"][1] > 370
    page.get_by_role("button", name="Fit in the window").click()
    seen(page, lambda found: abs(found["green"][1] - 320) < 20)
    page.get_by_label(NAME).click()
    page.get_by_role("button", name="Fit in the window").click()
    seen(page, only("green", "blue"))

    # Driven into the post, both are highlighted; exploded, they part.
    page.get_by_label("Clashes").click()
    page.get_by_text("no clashes").wait_for()
    slide(page, 0, 0.05)
    page.get_by_text(re.compile(r"overlap by 3\d\d mm³")).wait_for()
    seen(page, only("red"))
    page.get_by_label("Clashes").click()
    together = seen(page, only("green", "blue"))
    slide(page, 1, 0.5)
    seen(page, lambda found: found["blue"][1] < together["blue"][1] - 30)

    # An error in the file is shown over the last good model, until the file is mended.
    model.write_text(MODEL + "1 / 0\n", encoding="utf-8")
    error = page.get_by_role("alert").filter(has_text="ZeroDivisionError")
    error.wait_for()
    seen(page, only("green", "blue"))
    model.write_text(MODEL.replace("#00c000", "red"), encoding="utf-8")
    seen(page, only("red", "blue"))
    error.wait_for(state="detached")

    assert page.evaluate("window.hit") is None
    assert not page.errors
    ours = (url, url.replace("http", "ws"), "blob:", "data:")
    assert [asked for asked in page.asked if not asked.startswith(ours)] == []


def test_the_offline_page_makes_no_request(page, model, tmp_path):
    file = tmp_path / "out" / "rig.html"
    assert main(["view", str(model), "--html", str(file), "--joint", "lift=3"]) == 0
    page.context.set_offline(True)
    page.goto(file.as_uri())
    found = seen(page, only("green", "blue"))
    assert found["blue"][1] < found["green"][1]
    assert page.title() == "</title><b>rig"
    assert page.evaluate("window.hit") is None
    assert not page.errors
    assert [url for url in page.asked if not url.startswith(("blob:", "data:"))] == [file.as_uri()]
