"""`scenegraph render`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from scenegraph.algebra.vector import Vector
from scenegraph.assembly.convert import as_scene
from scenegraph.cli.common import Source, progress_bar, takes_model
from scenegraph.errors import BadValueError
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.visual import camera, views

_OUT = typer.Argument(metavar="OUT", help="A .png file, or with --motion a .gif file.")
_VIEW = typer.Option(
    metavar="SIDE", help=f"Where to look from: {', '.join(camera.VIEWS)}, or a direction X,Y,Z."
)
_SIZE = typer.Option(metavar="WIDTHxHEIGHT", help="The picture's size in pixels.")
_ORTHOGRAPHIC = typer.Option("--orthographic", help="No perspective.")
_EXPLODE = typer.Option(metavar="FACTOR", help="Pull the parts apart; at 1 they are clear.")
_SECTION = typer.Option(
    metavar="AXIS[=MM]",
    help="Cut across x, y or z, in the middle or at MM. The near side goes, or that of -x, +x...",
)
_BACKGROUND = typer.Option(metavar="COLOR", help="A name or hex text; #0000 is transparent.")
_MOTION = typer.Option("--motion", help="Animate the file's motion.")


@takes_model
def render(
    source: Source,
    output: Annotated[Path, _OUT],
    view: Annotated[str, _VIEW] = "iso",
    size: Annotated[str, _SIZE] = "1200x900",
    orthographic: Annotated[bool, _ORTHOGRAPHIC] = False,
    explode: Annotated[float | None, _EXPLODE] = None,
    section: Annotated[str | None, _SECTION] = None,
    background: Annotated[str, _BACKGROUND] = "white",
    motion: Annotated[bool, _MOTION] = False,
    fps: Annotated[float, typer.Option(help="Frames a second, with --motion.")] = 20,
) -> None:
    """Draw the model as a PNG picture, or its motion as an animated GIF."""
    from scenegraph.visual.render import render as draw

    if motion and (explode is not None or section is not None):
        raise BadValueError("--explode and --section show one pose, so cannot go with --motion")
    if output.suffix.lower() != (".gif" if motion else ".png"):
        raise BadValueError(f"{output}: OUT must be a .png file, or with --motion a .gif file")
    side, pixels = _side(view), _pixels(size)
    sight = camera.facing(side).direction
    loaded = source.load()
    scene = as_scene(loaded.model)
    if section is not None:
        scene = _cut(scene, section, sight)
    if explode is not None:
        scene = views.explode(scene, explode)
    with progress_bar("drawing") as progress:
        draw(
            scene,
            output,
            view=side,
            size=pixels,
            orthographic=orthographic,
            background=background,
            motion=source.motion(loaded) if motion else None,
            fps=fps,
            progress=progress,
        )
    print(f"wrote {output} ({output.expanduser().stat().st_size:,} bytes)")


def _side(text: str) -> str | list[float]:
    try:
        return [float(each) for each in text.split(",")] if "," in text else text
    except ValueError:
        raise BadValueError(f"--view takes a name or a direction X,Y,Z, got {text!r}") from None


def _pixels(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,9})\s*[xX×,]\s*(\d{1,9})", text.strip())):
        raise BadValueError(f"--size takes WIDTHxHEIGHT, such as 800x600; got {text!r}")
    return int(match[1]), int(match[2])


def _cut(scene: Scene, text: str, sight: Vector) -> Scene:
    match = re.fullmatch(r"([-+]?)([xyz])(?:=([-+]?(?:\d+\.?\d*|\.\d+)))?", text.strip().lower())
    if not match:
        raise BadValueError(f"--section takes an axis, such as y, -y or y=12.5; got {text!r}")
    sign, axis, at = match[1], np.eye(3)["xyz".index(match[2])], match[3]
    backward = sign == "-" if sign else axis @ sight > 1e-9
    about = None if at is None else axis * float(at)
    rest = views.section(scene, -axis if backward else axis, about=about)
    if not arrays_of(rest).hierarchy.is_part.any():
        low, high = scene.bounds @ axis
        raise BadValueError(
            f"--section {text} leaves nothing: {match[2]} runs from {low:g} to {high:g} mm"
        )
    return rest
