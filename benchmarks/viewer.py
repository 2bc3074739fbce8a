"""The viewer's rates: `python -m benchmarks.viewer`. Needs `view`, playwright and Chromium."""

import contextlib
import io
import shutil
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import scenegraph as sg
from docs.make_screenshot import FLAGS, NO_NOTICES
from scenegraph.cli import model_file

_GEARBOX = Path(__file__).resolve().parents[1] / "examples" / "gearbox.py"
_DRAG_SECONDS = 8

#: Drags the first slider to and fro, and counts the poses that reach the page and its frames.
_DRAG = """async seconds => {
    const tree = window.__viserSceneTree, info = window.__viserTestpoints.rendererInfo;
    const axle = Object.keys(tree.getState()).find(name => name.includes("input_axle"));
    const pose = () => tree.getState()[axle].message.props.batched_wxyzs.join();
    const track = document.querySelector(".mantine-Slider-track");
    const box = track.getBoundingClientRect();
    const send = (target, type, share) => target.dispatchEvent(new MouseEvent(type, {
        bubbles: true, clientX: box.x + share * box.width, clientY: box.y}));
    const start = performance.now(), firstFrame = info.render.frame;
    let last = pose(), poses = 0;
    send(track, "mousedown", 0.5);
    while (performance.now() - start < 1000 * seconds) {
        send(document, "mousemove", 0.5 + 0.45 * Math.sin((performance.now() - start) / 500));
        await new Promise(resolve => setTimeout(resolve, 10));
        poses += pose() != last;
        last = pose();
    }
    send(document, "mouseup", 0.5);
    return [poses / seconds, (info.render.frame - firstFrame) / seconds];
}"""

#: Orbits a step a frame. Reading a pixel back waits until the frame has really been drawn.
_ORBIT = """async count => {
    const viewer = window.__viserMutable, info = window.__viserTestpoints.rendererInfo;
    const gl = viewer.canvas.getContext("webgl2"), times = [];
    for (let n = 0; n < count; n++) {
        const start = performance.now(), frame = info.render.frame;
        viewer.cameraControl.rotate(0.03, 0, false);
        viewer.requestRender();
        while (info.render.frame == frame) await new Promise(requestAnimationFrame);
        gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
        times.push(performance.now() - start);
    }
    return [times, info.render.calls, info.render.triangles, info.render.lines];
}"""


def gearbox(*, is_jammed: bool) -> sg.Assembly:
    """The example; if jammed, with a block in the teeth of its largest wheel."""
    model = model_file.run(_GEARBOX, {}).model
    assert isinstance(model, sg.Assembly)
    if is_jammed:
        model.add(sg.Part("block", sg.box(8, 8, 6)), sg.translate(50, 4, 39))
    return model


def rack() -> sg.Assembly:
    """10,000 placements of 20 different blocks."""
    parts = [sg.Part(f"block_{n}", sg.box(10, 10, 5 + n)) for n in range(20)]
    model = sg.Assembly("rack")
    for n in range(10_000):
        model.add(parts[n % 20], sg.translate(20 * (n % 25), 20 * (n // 25 % 20), 30 * (n // 500)))
    return model


def shown(model: sg.Assembly) -> sg.Viewer:
    with contextlib.redirect_stdout(io.StringIO()):
        return sg.show(model, port=0, browser=False, wait=False)


@contextlib.contextmanager
def page_of(browser: Browser, viewer: sg.Viewer) -> Iterator[Page]:
    with contextlib.closing(browser.new_page(viewport={"width": 900, "height": 640})) as page:
        page.set_default_timeout(120_000)
        page.goto(f"{viewer.url}?fixedDpr=1")
        page.add_style_tag(content=NO_NOTICES)
        page.wait_for_function("window.__viserTestpoints?.rendererInfo.render.triangles > 1000")
        yield page


def served_rate(viewer: sg.Viewer, clearance: float) -> float:
    """Poses a second that the server solves, checks, marks and sends, with no browser."""
    state = viewer._state
    state.choices.check, state.choices.clearance = True, clearance

    def move(degrees: float) -> float:
        start = time.perf_counter()
        viewer._actions.put(lambda: state.drive("input", 0, degrees))
        viewer._actions.join()
        assert state.clashes() is not None
        return time.perf_counter() - start

    return 1 / statistics.median([move(1.7 * n) for n in range(60)][10:])


def drags(browser: Browser) -> Iterator[list[str]]:
    for title, is_jammed, clearance in (
        ("as it is", False, 0.0),
        ("with a block in a wheel's teeth", True, 0.0),
        ("at a clearance of 0.2 mm", False, 0.2),
    ):
        with shown(gearbox(is_jammed=is_jammed)) as viewer:
            served = served_rate(viewer, clearance)
            count = len(viewer._state.clashes() or ())
            with page_of(browser, viewer) as page:
                _, frames = page.evaluate(_DRAG, _DRAG_SECONDS)
                # With nothing to draw, the page is as quick as a GPU would leave it.
                page.evaluate("window.__viserMutable.scene.visible = false")
                poses, _ = page.evaluate(_DRAG, _DRAG_SECONDS)
        yield [title, str(count), f"{served:.0f}", f"{poses:.0f}", f"{frames:.1f}"]


def orbit(page: Page, title: str) -> list[str]:
    page.evaluate(_ORBIT, 3)  # shaders are compiled
    times, *counts = page.evaluate(_ORBIT, 15)
    return [title, f"{statistics.median(times):.0f} ms", *(f"{count:,}" for count in counts)]


def orbits(browser: Browser) -> Iterator[list[str]]:
    def wait_for(condition: str) -> None:
        page.wait_for_function(f"window.__viserTestpoints.rendererInfo.render.{condition}")

    with shown(rack()) as viewer, page_of(browser, viewer) as page:
        yield orbit(page, "as it opens")
        page.get_by_label("Edges").click()
        wait_for("lines > 0")
        yield orbit(page, "with edges switched on")
        page.get_by_label("Edges").click()
        wait_for("lines == 0")
        page.get_by_label("Section").first.click()
        page.get_by_role("option", name="across Z").click()
        wait_for("triangles < 100000")
        yield orbit(page, "with a section")


def print_table(header: list[str], rows: Iterator[list[str]]) -> None:
    print("|", " | ".join(header), "|\n" + "| --- " * len(header) + "|")
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)
    print()


def main() -> None:
    path = shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=FLAGS)
        rates = ["served a second", "reach the page", "drawn in software"]
        print_table(["the gearbox", "clashes", *rates], drags(browser))
        print_table(
            ["10,000 parts", "a frame", "draw calls", "triangles", "lines"], orbits(browser)
        )


if __name__ == "__main__":
    main()
