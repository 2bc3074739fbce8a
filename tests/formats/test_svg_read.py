"""SVG files, against closed forms and against what Chromium paints."""

import io
import math

import numpy as np
import pytest
from PIL import Image

import scenegraph as sg
from scenegraph.sketches.probing import is_within
from scenegraph.sketches.sketch import region_of
from tests.formats.drawings import counts, random_sketch
from tests.support import need, program

pytestmark = pytest.mark.filterwarnings("error::scenegraph.SceneGraphWarning")

IN_MM = 'width="100mm" height="100mm" viewBox="0 0 100 100"'
SQUARE = '<rect width="10" height="10"/>'


def document(body, page=IN_MM):
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" {page}>{body}</svg>'
    )


@pytest.fixture
def read(tmp_path):
    def saved_and_read(body, page=IN_MM, prolog="", **options):
        (tmp_path / "art.svg").write_text(prolog + document(body, page), encoding="utf-8")
        return sg.load_sketch(tmp_path / "art.svg", **options)

    return saved_and_read


@pytest.mark.parametrize(
    ("body", "area", "edges"),
    [
        ('<rect x="1" width="60" height="40" rx="5"/>', 2400 - 25 * (4 - math.pi), (4, 4)),
        ('<rect width="30" height="10" ry="5"/>', 200 + 25 * math.pi, (2, 2)),
        ('<circle cx="50%" cy="50%" r="4"/>', 16 * math.pi, (0, 2)),
        ('<ellipse cx="9" cy="9" rx="2" ry="4" transform="scale(2 1)"/>', 16 * math.pi, (0, 2)),
        ('<polygon points="0,0 4,0 4 3"/>', 6, (3, 0)),
        ('<polyline points="0,0 4,0 4 3"/>', 6, (3, 0)),
        ('<path d="M10,10h4.v3e0L1e1+10z"/>', 6, (3, 0)),
        ('<path d="M10 20a5 5 0 1010 0z"/>', 12.5 * math.pi, (1, 1)),
        ('<path d="M10 20A1 1 0 0 1 20 20"/>', 12.5 * math.pi, (1, 1)),
        ('<path d="M20 20h5a5 5 0 1 1-5-5z"/>', 18.75 * math.pi, (2, 1)),
        ('<path d="M0 0h4A0 5 0 0 1 4 3z"/>', 6, (3, 0)),
    ],
)
def test_lines_and_true_arcs_are_exact(body, area, edges, read):
    sketch = read(body)
    assert sketch.area == pytest.approx(area, rel=1e-12)
    assert counts(sketch) == edges


@pytest.mark.parametrize(
    ("body", "area"),
    [
        ('<ellipse cx="30" cy="30" rx="20" ry="10"/>', 200 * math.pi),
        ('<circle cx="20" cy="20" r="10" transform="skewX(30)"/>', 100 * math.pi),
        ('<path d="M0 0Q15 40 30 0z"/>', 2 / 3 * 30 * 20),
        ('<path d="M0 0C0 20 30 20 30 0z"/>', 0.6 * 30 * 20),
    ],
)
def test_other_curves_are_followed(body, area, read):
    assert read(body).area == pytest.approx(area, abs=0.05)


@pytest.mark.parametrize(
    ("page", "mm"),
    [
        ('width="4in" height="2in" viewBox="0 0 40 20"', 2.54),
        ('width="96" height="96"', 25.4 / 96),
        ('width="50mm" height="50mm"', 25.4 / 96),
        ('width="72pt" height="72pt" viewBox="0,0,72,72"', 25.4 / 72),
        ('width="10cm" viewBox="-5 -5 50 20"', 2),
        ('width="100mm" height="40mm" viewBox="0 0 20 20"', 2),
        ('style="width:40mm;height:40mm" viewBox="0 0 20 20"', 2),
    ],
)
def test_the_page_gives_the_unit_and_y_is_negated(page, mm, read):
    body = '<rect x="1" y="2" width="10" height="5"/>'
    bounds = np.array([[1, -7], [11, -2]])
    assert read(body, page).bounds == pytest.approx(bounds * mm, rel=1e-12)
    assert read(body, page, units="cm").bounds == pytest.approx(bounds * 10)


@pytest.mark.parametrize(
    ("page", "prolog", "warning"),
    [
        ('viewBox="0 0 96 96"', "", "states no size"),
        ('width="100%" height="100%" viewBox="0 0 96 96"', "", "states no size"),
        ('width="96px" height="96px"', "<!-- Generator: Adobe Illustrator 24 -->", "25.4/72"),
        ('width="96" height="96" inkscape:version="0.48.4 r9939"', "", "25.4/90"),
    ],
)
def test_a_doubtful_unit_is_warned_of(page, prolog, warning, read):
    with pytest.warns(sg.SceneGraphWarning, match=warning):
        assert read('<rect width="96" height="96"/>', page, prolog).area == pytest.approx(25.4**2)


STAR = "M50 5 76 90 7 37h86L24 90z"
PICTURES = {
    "non-zero": f'<path d="{STAR}"/>',
    "even-odd": f'<g fill-rule="evenodd"><path d="{STAR}"/></g>',
    "smooth": '<path d="M5 50c5-40 20-40 25 0s20 30 20 0q10-30 20 0t20 0S95 90 60 90T5 80z"/>',
    "after a close": '<path d="m10 10 30 0 0 30zl0 50 20 0zm50 50h30v30z"/>',
    "arcs": "".join(
        f'<path d="M{20 + 45 * large} {25 + 45 * way}a16 9 35 {large} {way} 14 5z"/>'
        for large in (0, 1)
        for way in (0, 1)
    ),
    "transforms": '<g transform="translate(50,50) rotate(20 5 5)scale(-1.5,1)">'
    '<rect width="20" height="30" rx="40" ry="6" transform="matrix(1 .2 -.3 1 2 -9) skewY(9)"/>'
    '<path d="M-20-20h15a9 9 0 0 1-15 5z" style="transform: translate(3px, -4px)"/></g>',
    "white": '<rect width="100" height="100" fill="#fff"/><circle cx="50" cy="50" r="40"/>'
    '<rect x="30" y="30" width="70" height="30" style="fill:WHITE"/>'
    '<circle cx="50" cy="45" r="9"/>',
    "uses": '<defs><path id="a" d="M0 0h20v9z"/><symbol id="s" viewBox="5 5 10 20">'
    '<circle cx="10" cy="12" r="4"/></symbol></defs>'
    '<use xlink:href="#a" x="10" y="5" transform="rotate(20)"/><use href="#a" y="80" fill="none"/>'
    '<use href="#s" x="40" y="40" width="50" height="40"/>',
    "viewports": '<svg x="10" y="10" width="60" height="30" viewBox="0 0 10 10" '
    'preserveAspectRatio="xMaxYMin"><rect width="50%" height="9"/></svg><svg y="50" width="80" '
    'height="30" viewBox="0 0 9 9" preserveAspectRatio="none"><circle cx="5" cy="5" r="3"/></svg>',
    "styles": "<style>/* a { */ #b{fill:#000} .a, g .c{fill:none} rect.d{fill:none !important}"
    '</style><rect class="a" fill="red" width="20" height="20"/>'
    '<rect id="b" class="a" x="30" width="20" height="20"/>'
    '<rect class="c" y="30" width="20" height="20"/>'
    '<g><circle class="c" cx="70" r="9" cy="70"/></g>'
    '<rect class="x d" style="fill:#000" y="60" width="20" height="20"/>',
    "hidden": '<g display="none"><rect width="20" height="20" display="inline"/></g>'
    '<g visibility="hidden"><circle cx="50" cy="20" r="9"/>'
    '<circle cx="50" cy="50" r="9" visibility="visible"/></g>'
    '<rect y="30" width="20" height="20" opacity="0"/><symbol><circle r="30"/></symbol>'
    '<rect y="60" width="20" height="20" fill="rgba(0,0,0,0)"/>'
    '<switch><g requiredExtensions="x"/><circle cx="80" cy="80" r="9"/><circle r="40"/></switch>',
}


@pytest.fixture(scope="module")
def painted():
    """Whether Chromium paints each pixel of a document, and its size in CSS pixels."""
    with need("playwright.sync_api").sync_playwright() as playwright:
        path = program("chromium", "chromium-browser", "google-chrome")
        browser = playwright.chromium.launch(executable_path=path)
        page = browser.new_page()

        def paint(text):
            page.set_content(f'<body style="margin:0">{text}')
            picture = page.locator("svg").first.screenshot()
            return np.asarray(Image.open(io.BytesIO(picture)).convert("L")) < 230

        yield paint
        browser.close()


def assert_covers(sketch, pixels, corner=0):
    rows, columns = np.indices(pixels.shape).reshape(2, -1) + 0.5
    points = corner + (columns - 1j * rows) * 25.4 / 96
    region = region_of(sketch)
    is_clear = ~is_within(region.edges, points, 0.4)
    assert pixels.any()
    assert (region.contains(points) == pixels.ravel())[is_clear].all()


@pytest.mark.slow
@pytest.mark.parametrize("name", PICTURES)
def test_it_covers_what_a_browser_paints(name, read, painted):
    assert_covers(read(PICTURES[name]), painted(document(PICTURES[name])))


@pytest.mark.slow
def test_a_browser_paints_a_saved_sketch_at_its_size(painted, tmp_path):
    sketch = random_sketch(1)
    sg.save(sketch, tmp_path / "out.svg")
    (left, _), (_, top) = sketch.bounds
    filled = (tmp_path / "out.svg").read_text("utf-8").replace('fill="none"', 'fill="#c0c0c0"')
    assert_covers(sketch, painted(filled), complex(left, top))


@pytest.mark.parametrize("fill", ["none", "white"])
def test_strokes_alone_are_outlines(fill, read):
    sketch = read(
        f'<g fill="{fill}" stroke="red" stroke-width="0.1"><path d="M0 0H40V30"/>'
        '<line x1="40" y1="30.01" x2="0" y2="30"/><polyline points="0,0 0,30"/>'
        '<circle cx="20" cy="15" r="10"/><circle cx="20" cy="15" r="2"/></g>'
    )
    assert sketch.area == pytest.approx(1200 - 96 * math.pi, abs=0.3)


def test_an_open_stroke_says_where(read):
    body = '<g inkscape:label="Cut"><path fill="none" stroke="red" d="M0 1V9H9V0H0"/></g>'
    with pytest.raises(sg.FormatError, match=r"art\.svg: .* layer 'Cut' .* \(0, -1\), \(0, 0\)"):
        read(body)
    assert read(body, gap=1).area == pytest.approx(81)


def test_layers_are_chosen_by_label_or_id(read):
    body = (
        f'<g id="layer1" inkscape:groupmode="layer" inkscape:label="Plate">{SQUARE}'
        '<g id="lug"><rect x="10" width="2" height="2"/></g></g>'
        '<g id="spare" style="display:none"><rect y="20" width="3" height="3"/></g>'
    )
    choices = None, "Plate", "layer1", "lug", ["lug", "spare"]
    areas = [read(body, layers=each).area for each in choices]
    assert areas == pytest.approx([104, 104, 104, 4, 13])
    with pytest.raises(sg.FormatError, match="did you mean 'Plate'"):
        read(body, layers="Plat")


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ("<text>M3</text><image/>", "left out: 'text', 'image'"),
        ('<g clip-path="url(#c)" style="mask:url(#m)"/>', "'clip-path', 'mask'"),
        ('<use href="other.svg#a"/>', "not in the file .* 'other.svg#a'"),
        ('<circle id="o" cx="5" cy="5" r="2" fill="none" stroke="red"/>', "only outlined .* 'o'"),
        ('<circle cx="50" cy="50" r="2" fill="white" stroke="red"/>', "only outlined"),
        ('<circle id="o" cx="5" cy="5" r="2" fill="red"/>', "only a white fill .* 'o'"),
        ('<circle id="o" cx="5" cy="5" r="2"/>', "only a white fill .* 'o'"),
        ('<rect width="10" height="10" stroke="#000" stroke-width="3"/>', "wide strokes"),
        ('<rect width="10" height="10" fill="url(#g)"/>', "not a plain colour"),
        ('<rect width="10" height="10" fill-opacity=".1"/>', "translucent"),
        ('<rect style="width:5px;height:5px"/>', "set in a style .* 'height', 'width'"),
        ("<style>g > rect{fill:none} @media print{rect{fill:none}}</style>", "'g > rect', '@media"),
    ],
)
def test_what_may_be_missed_is_warned_of(more, warning, read):
    with pytest.warns(sg.SceneGraphWarning, match=f"art.svg: .*{warning}"):
        assert read(SQUARE + more).area == pytest.approx(100)


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        (f'<g fill="#fff">{SQUARE}</g>', "all its fills are white"),
        (f'<g transform="translate(-50)">{SQUARE}</g>', "off the page"),
        (
            f'<g fill="none" stroke="red">{SQUARE}<path stroke-dasharray="1" d="M0 5h9"/></g>',
            "dash",
        ),
    ],
)
def test_what_is_assumed_is_warned_of(body, warning, read):
    with pytest.warns(sg.SceneGraphWarning, match=warning):
        assert read(body).area == pytest.approx(100)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<path id="p" d="M0 0h9v9 NaN 3z"/>', "the path 'p': .* character 9"),
        ('<path d="M0 0h9v9L3"/>', "path data"),
        ('<path d="M0 0h9v1e999z"/>', "not a number"),
        ('<rect width="1,5" height="2"/>', "'1,5' is not a length"),
        ('<polygon points="0 0 1 1 2"/>', "without a y"),
        (f'<g transform="rotate(1 2)">{SQUARE}</g>', "transform"),
        ('<g id="a"><use href="#a"/></g>', "the g 'a' contains itself"),
        ("<g>", "not well-formed"),
        ("", "no outline"),
    ],
)
def test_a_bad_file_is_refused(body, cause, read):
    with pytest.raises(sg.FormatError, match=f"art.svg: .*{cause}"):
        read(body)


def test_plain_entities_are_read_and_others_refused(read, tmp_path):
    body = '<rect width="&w;" height="2"/>'
    assert read(body, prolog='<!DOCTYPE svg [<!ENTITY w "7">]>').area == pytest.approx(14)
    (tmp_path / "w.txt").write_text("7", encoding="utf-8")
    for definitions in '<!ENTITY w SYSTEM "w.txt">', '<!ENTITY v "7"><!ENTITY w "&v;&v;">':
        with pytest.raises(sg.FormatError, match="entities"):
            read(body, prolog=f"<!DOCTYPE svg [{definitions}]>")


def test_a_vast_expansion_is_refused_at_once(read):
    levels = "".join(f'<g id="g{n + 1}">' + f'<use href="#g{n}"/>' * 10 + "</g>" for n in range(12))
    with pytest.raises(sg.FormatError, match="the limit is 500,000"):
        read(f'<defs><g id="g0">{SQUARE}</g>{levels}</defs><use href="#g12"/>')


def test_groups_nested_very_deep(read):
    assert read("<g>" * 3000 + SQUARE + "</g>" * 3000).area == pytest.approx(100)


def test_a_stray_line_is_not_to_be_mended_by_a_wider_gap(read):
    body = f'<g fill="none" stroke="red">{SQUARE}<path d="M2 5H8"/></g>'
    with pytest.raises(sg.FormatError, match="6 mm away; close it, remove a stray line, or"):
        read(body)
