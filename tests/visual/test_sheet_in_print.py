"""Build sheets as Chromium prints them, judged from the pixels of the PDF's pages."""

import colorsys
import itertools
import math
import runpy
import subprocess

import numpy as np
import pytest
from PIL import Image

import scenegraph as sg
from tests.support import ROOT, need, program

playwright = need("playwright.sync_api")

DOTS_PER_INCH = 200
#: Hide all but some shapes, and fill the nth of those with the colour (255, n, 0).
SINGLE_OUT = """selector => {
    document.body.style.visibility = "hidden";
    document.querySelectorAll(selector).forEach((shape, n) => {
        shape.style.cssText = `visibility: visible; stroke: none; fill: rgb(255, ${n}, 0)`;
    });
}"""


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with playwright.sync_playwright() as driver:
        running = driver.chromium.launch(executable_path=path)
        yield running
        running.close()


@pytest.fixture
def page(browser):
    context = browser.new_context(offline=True)
    yield context.new_page()
    context.close()


@pytest.fixture(scope="module")
def gearbox(tmp_path_factory):
    """Its sheet with a hue for each part, and the hues that each label may point at."""
    model = runpy.run_path(str(ROOT / "examples" / "gearbox.py"))["model"]
    names = [row.name for row in sg.bom(model)]
    hue = {name: n / len(names) for n, name in enumerate(names)}
    definitions = {each.name: each for each in model.definitions()}
    for name in names:
        definitions[name].color = colorsys.hsv_to_rgb(hue[name], 1, 0.9)
    hues = {str(n): [hue[name]] for n, name in enumerate(names, 1)}
    made = {"A": "input_shaft", "B": "lay_shaft", "C": "output_shaft", "D": "bolt_set"}
    for letter, name in made.items():
        hues[letter] = [hue[row.name] for row in sg.bom(definitions[name])]
    path = tmp_path_factory.mktemp("sheet") / "gearbox.html"
    sg.build_sheet(model, path)
    return path, hues


def printed(page, paper, folder):
    """The pages as one array (pages, height, width, 3)."""
    folder.mkdir()
    page.pdf(path=folder / "sheet.pdf", format=paper)
    command = [program("pdftoppm"), "-r", str(DOTS_PER_INCH), folder / "sheet.pdf", folder / "page"]
    subprocess.run(command, check=True)
    return np.array([Image.open(file) for file in sorted(folder.glob("page*"))])


def places_of(selector, page, path, paper, folder):
    """The pixels (N, 3) of each shape in print: their page, row and column."""
    page.goto(path.as_uri())
    page.evaluate(SINGLE_OUT, selector)
    pages = printed(page, paper, folder)
    pixels = np.argwhere((pages[..., 0] == 255) & (pages[..., 2] == 0))
    number = pages[(*pixels.T, 1)]
    return [pixels[number == n] for n in range(page.locator(selector).count())]


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_each_leader_ends_on_its_own_part(gearbox, page, paper, tmp_path):
    path, hues = gearbox
    tips = places_of(".tip", page, path, paper, tmp_path / "tips")
    page.goto(path.as_uri())
    labels = page.locator("svg text").all_text_contents()
    page.add_style_tag(content="svg > :not(image) { display: none }")
    pages = printed(page, paper, tmp_path / "parts")
    assert len(pages) <= 4 and len(labels) == 29
    for label, tip in zip(labels, tips, strict=True):
        hue, saturation, _ = colorsys.rgb_to_hsv(*np.median(pages[tuple(tip.T)], axis=0) / 255)
        assert saturation > 0.5, label
        assert min(abs(math.remainder(hue - own, 1)) for own in hues[label]) < 1 / 48, label


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_no_balloon_is_cut_off_or_touches_another(gearbox, page, paper, tmp_path):
    balloons = places_of(".balloon", page, gearbox[0], paper, tmp_path / "balloons")
    diameter = 5.5 / 25.4 * DOTS_PER_INCH
    assert len(balloons) == 29
    for pixels in balloons:  # the squares have nearly the area of the circles
        assert len(pixels) > 0.7 * math.pi * diameter**2 / 4
        assert np.ptp(pixels[:, 0]) == 0
    for a, b in itertools.combinations((pixels.mean(axis=0) for pixels in balloons), 2):
        assert a[0] != b[0] or math.dist(a, b) > 1.05 * diameter


def test_names_stay_text_and_nothing_is_fetched(page, tmp_path):
    name = '<b>&"x" &amp; <img src=a.png>'
    material = sg.Material(name, density=1)
    inner = sg.Assembly(name)
    part = sg.Part(name, sg.box(5, 5, 5), part_number=f"</td>{name}", material=material)
    inner.add_each(part, [sg.IDENTITY, sg.translate(z=5)])
    model = sg.Assembly(f"</title>{name}")
    model.add_each(inner, [sg.IDENTITY, sg.translate(10)])
    path = tmp_path / "names.html"
    sg.build_sheet(model, path)

    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(path.as_uri())
    assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]
    assert page.locator("b, script, img:not([src^='data:'])").count() == 0
    assert page.title() == f"</title>{name}: build sheet"
    assert page.locator("svg").first.get_attribute("aria-label") == f"</title>{name}, exploded"
    assert page.locator("#step-A h2").text_content() == f"Step A: {name}, make 2"
    cells = page.locator("#overview td").all_text_contents()
    assert cells == ["1", "4", name, f"</td>{name}", name, ""]
