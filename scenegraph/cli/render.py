"""`scenegraph render`."""

import re
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from scenegraph.algebra.vector import Vector
from scenegraph.assembly.convert import as_scene
from scenegraph.cli.observer_options import Eye, Fly, LookAt, Move, ObserverOptions
from scenegraph.cli.output import print_written, progress_bar
from scenegraph.cli.picture_options import (
    DEFAULT_SIZE,
    DEFAULT_VIEW,
    Size,
    View,
    parse_size,
    parse_view,
)
from scenegraph.cli.source import Source, takes_model
from scenegraph.errors import BadValueError
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.visual import camera, views

_OUT = typer.Argument(metavar="OUT", help="A .png file, or with --motion or --fly a .gif file.")
_ORTHOGRAPHIC = typer.Option("--orthographic", help="No perspective.")
_EXPLODE = typer.Option(metavar="FACTOR", help="Pull the parts apart; at 1 they are clear.")
_SECTION = typer.Option(
    metavar="AXIS[=MM]",
    help="Cut across x, y or z, in the middle or at MM. The near side goes, or that of -x, +x...",
)
_BACKGROUND = typer.Option(metavar="COLOR", help="A name or hex text; #0000 is transparent.")
_FRAMES = typer.Option("--frames", help="Draw the named frames and the axes of the joints.")
_MOTION = typer.Option("--motion", help="Animate the file's motion.")

_SECTION_TEXT = r"(?P<sign>[-+]?)(?P<axis>[xyz])(?:=(?P<mm>[-+]?(?:\d+\.?\d*|\.\d+)))?"


@takes_model
def render(
    source: Source,
    output: Annotated[Path, _OUT],
    view: View = DEFAULT_VIEW,
    size: Size = DEFAULT_SIZE,
    orthographic: Annotated[bool, _ORTHOGRAPHIC] = False,
    explode: Annotated[float | None, _EXPLODE] = None,
    section: Annotated[str | None, _SECTION] = None,
    background: Annotated[str, _BACKGROUND] = "white",
    frames: Annotated[bool, _FRAMES] = False,
    motion: Annotated[bool, _MOTION] = False,
    fps: Annotated[float, typer.Option(help="Frames a second, for a GIF.")] = 20,
    eye: Eye = None,
    look_at: LookAt = None,
    move: Move = None,
    fly: Fly = None,
) -> None:
    """Draw the model as a PNG picture, or its motion as an animated GIF."""
    from scenegraph.visual.render import framing
    from scenegraph.visual.render import render as draw

    if motion and (explode is not None or section is not None):
        raise BadValueError("--explode and --section show one pose, so cannot go with --motion")
    suffix = ".gif" if motion or fly else ".png"
    if output.suffix.lower() != suffix:
        raise BadValueError(
            f"{output}: OUT must be a .png file, or with --motion or --fly a .gif file"
        )
    side = parse_view(view)
    pixels = parse_size(size)
    line_of_sight = camera.facing(side).direction
    loaded = source.load()
    scene = as_scene(loaded.model)
    if section is not None:
        scene = _cut(scene, section, line_of_sight)
    if explode is not None:
        scene = views.explode(scene, explode)
    movement = source.motion(loaded) if motion else None
    observer = None
    if any(placing := ObserverOptions(eye, look_at, move, fly)):
        seconds = movement.duration if movement else None
        observer = placing.observer(framing(scene, side, size=pixels), scene, seconds)
    with progress_bar("drawing") as progress:
        draw(
            scene,
            output,
            observer,
            view=side if observer is None else None,
            size=pixels,
            orthographic=orthographic,
            background=background,
            frames=frames,
            motion=movement,
            fps=fps,
            progress=progress,
        )
    print_written(output)


def _cut(scene: Scene, text: str, line_of_sight: Vector) -> Scene:
    """The section that `text` asks for. If it has no sign, the side nearer the eye is removed."""
    match = re.fullmatch(_SECTION_TEXT, text.strip().lower())
    if not match:
        raise BadValueError(f"--section takes an axis, such as y, -y or y=12.5; got {text!r}")
    axis = np.eye(3)["xyz".index(match["axis"])]
    eye_is_on_low_side = axis @ line_of_sight > 1e-9
    removes_low_side = match["sign"] == "-" if match["sign"] else eye_is_on_low_side
    normal = -axis if removes_low_side else axis
    about = None if match["mm"] is None else axis * float(match["mm"])
    remainder = views.section(scene, normal, about=about)
    if not arrays_of(remainder).hierarchy.is_part.any():
        low, high = scene.bounds @ axis
        raise BadValueError(
            f"--section {text} leaves nothing: {match['axis']} runs from {low:g} to {high:g} mm"
        )
    return remainder
