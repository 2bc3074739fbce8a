"""`scenegraph view` as a user meets it, in headless Chromium."""

import contextlib
import io
import re
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image

import scenegraph as sg
from scenegraph.cli import model_file
from scenegraph.cli.app import main
from tests.support import need, program

need("viser")
playwright = need("playwright.sync_api")
screenshots = need("docs.make_screenshot")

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
MOTION = 'motion = sg.Motion({0: {"lift": 0}, 2: {"lift": 6}, 4: {"lift": 6}, 6: {"lift": 0}})\n'

MARKED_UP = "<b>&\"`a`'*b*"
PLATE = f"""
import scenegraph as sg
solid = sg.box(60, 40, 10)
for x, diameter in (15, 12), (45, 8.5):
    solid -= sg.cylinder(diameter=diameter, height=10).moved(sg.translate(x, 20))
model = sg.Assembly("jig")
model.add(sg.Part({MARKED_UP!r}, solid, color="#00c000"))
model.add(sg.Part("core", sg.box(56, 36, 6), color="#0000ff"), sg.translate(2, 2, -6))
"""


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with playwright.sync_playwright() as driver:
        running = driver.chromium.launch(executable_path=path, args=screenshots.FLAGS)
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


@contextlib.contextmanager
def viewing(model):
    """The address at which the command shows a file."""
    code = "import sys; from scenegraph.cli.app import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "view", str(model), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
        finally:
            process.kill()


@pytest.fixture
def url(model):
    with viewing(model) as address:
        yield address


@pytest.fixture
def plate(page, tmp_path):
    """The jig, once the page shows it."""
    path = tmp_path / "jig.py"
    path.write_text(PLATE, encoding="utf-8")
    with viewing(path) as address:
        page.set_viewport_size({"width": 1100, "height": 640})  # room for the selection's card
        visit(page, address)
        seen(page, lambda found: "green" in found)
        yield model_file.run(path, {}).model
        assert not page.errors
        assert page.get_by_role("alert").filter(has_text="Traceback").count() == 0


def visit(page, address):
    page.goto(f"{address}?fixedDpr=1")
    page.add_style_tag(content=screenshots.NO_NOTICES)
    page.get_by_label("Edges").wait_for()


def until(condition):
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end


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


def on_slider(page, index, fraction):
    track = page.locator(".mantine-Slider-track").nth(index)
    track.scroll_into_view_if_needed()
    box = track.bounding_box()
    return box["x"] + fraction * box["width"], box["y"] + box["height"] / 2


def slide(page, index, fraction):
    page.mouse.click(*on_slider(page, index, fraction))


def color_at(page, model, point):
    """The sRGB bytes at which a point of a model is drawn."""
    x, y = screenshots.pixel_of(page, model, point)
    shot = page.screenshot(clip={"x": round(x), "y": round(y), "width": 1, "height": 1})
    return np.array(Image.open(io.BytesIO(shot)).convert("RGB").getpixel((0, 0)))


def is_at(page, model, point, pixel):
    return screenshots.pixel_of(page, model, point) == pytest.approx(pixel, abs=3)


def middle(page):
    box = page.evaluate("window.__viserMutable.canvas.getBoundingClientRect().toJSON()")
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_the_live_viewer(page, url, model):
    visit(page, url)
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

    # Driven into the post, what they share is red; exploded, they part.
    page.get_by_label("Clashes").click()
    page.get_by_text("no clashes").wait_for()
    slide(page, 0, 0.05)
    page.get_by_role("button", name=re.compile(r"3\d\d mm³: post × ")).wait_for()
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


def test_a_hole_is_picked_and_measured_to_another(page, plate):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.mouse.click(*screenshots.pixel_of(page, plate, (15, 20, 10)))
    page.get_by_text("Hole: Ø12 mm, 10 mm deep, through").wait_for()
    assert page.get_by_text(f"Path: {MARKED_UP}").count() == 1

    page.get_by_role("button", name="Copy").click()
    page.get_by_role("button", name="Copied").wait_for()
    line = page.evaluate("navigator.clipboard.readText()")
    assert eval(line, {"sg": sg, "model": plate}) == sg.holes(plate, diameter=12)[0]

    page.mouse.click(*screenshots.pixel_of(page, plate, (45, 20, 10)))
    page.get_by_text("Axis to axis: 30 mm").wait_for()
    assert page.get_by_text("Angle: 0°, parallel").count() == 1
    assert page.get_by_text("Hole: Ø8.5 mm").count() == 1


def test_the_section_is_dragged_and_capped(page, plate):
    def shows(point, channel):
        color = color_at(page, plate, point)
        return color[channel] > 1.6 * np.delete(color, channel).max() + 20

    green, blue = 1, 2
    page.get_by_label("Section").first.click()
    page.get_by_role("option", name="across Z").click()
    until(lambda: page.locator(".mantine-Slider-track").count() == 2)
    until(lambda: shows((30, 20, 2), green))  # uncapped, the core would show from here
    assert shows((30, 30, 0), green)

    page.mouse.move(*on_slider(page, 1, 0.5))
    page.mouse.down()
    page.mouse.move(*on_slider(page, 1, 0.2), steps=5)
    page.mouse.up()
    seen(page, only("blue"))
    # Only a cap has one shade from side to side: the walls within would have several.
    shades = [color_at(page, plate, (x, y, -2.8)) for x, y in [(30, 20), (4, 20), (30, 36)]]
    assert shows((30, 20, -2.8), blue) and np.ptp(shades, axis=0).max() <= 4


def test_a_descriptor_moves_the_camera_and_a_drag_orbits(page, plate):
    center, corner = plate.flatten().bounds.mean(axis=0), (60, 0, 10)
    before = screenshots.pixel_of(page, plate, corner)
    page.mouse.move(100, 500)
    page.mouse.down()
    page.mouse.move(160, 500, steps=3)
    page.mouse.up()
    until(lambda: not is_at(page, plate, corner, before))

    box = page.locator("form").get_by_role("textbox")
    box.fill("sideways <b>")
    box.press("Enter")
    page.get_by_role("alert").filter(has_text="got 'sideways'").wait_for()
    box.fill("turn right 5")
    box.press("Enter")
    x, y = middle(page)
    shift = y * np.tan(np.radians(5)) / np.tan(np.radians(15))  # the field of view is 30°
    until(lambda: is_at(page, plate, center, (x - shift, y)))


def test_a_sweep_jumps_to_its_worst_pose_and_a_clash_is_flown_to(page, url, model):
    rig = model_file.run(model, {}).model
    shared_center = (5, 5, 8)  # with the lift at −6
    visit(page, url)
    seen(page, only("green", "blue"))
    assert not is_at(page, rig, shared_center, middle(page))

    page.get_by_role("button", name="Start the sweep").click()
    page.get_by_text("1 clash; every other pair is proved clear").wait_for()
    listed = page.get_by_role("button", name="400 mm³: post × ")
    listed.click()
    until(lambda: listed.count() == 2)  # the pose's own list has it too
    until(lambda: is_at(page, rig, shared_center, middle(page)))
    seen(page, only("red"))
    assert page.locator("input[value='-6']").count() > 0

    slide(page, 0, 0.75)
    page.get_by_text("no clashes").wait_for()
    page.get_by_label("Clearance (mm)").fill("6")
    page.get_by_role("button", name=re.compile(r"gap [45][.\d]* mm: post × ")).click()
    where = re.search(r"at \((.*?)\)", page.get_by_text("mm apart at").inner_text())[1]
    gap_center = [float(each) for each in where.split(",")]
    until(lambda: is_at(page, rig, gap_center, middle(page)))
    until(lambda: (np.diff(color_at(page, rig, gap_center)) * [-1, 1] > 30).all())  # purple
    assert page.evaluate("window.hit") is None
    assert not page.errors


def test_the_motion_plays_live_and_offline(page, model, tmp_path):
    def rises():
        heights = []

        def has_risen(found):
            if found.keys() == {"green", "blue"}:
                heights.append(found["blue"][1])
            return bool(heights) and np.ptp(heights) > 40

        seen(page, has_risen)

    model.write_text(MODEL + MOTION, encoding="utf-8")
    with viewing(model) as address:
        visit(page, address)
        page.get_by_role("button", name="Play", exact=True).click()
        rises()
        page.get_by_role("button", name="Pause", exact=True).click()
        page.get_by_role("button", name="Play", exact=True).wait_for()

    file = tmp_path / "rig.html"
    assert main(["view", str(model), "--html", str(file)]) == 0
    page.context.set_offline(True)
    page.goto(file.as_uri())
    rises()
    assert not page.errors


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
