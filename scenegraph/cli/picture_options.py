"""The options that every command that draws a picture shares."""

import re
from pathlib import Path
from typing import Annotated

import typer

from scenegraph.cli.options import numbers
from scenegraph.errors import BadValueError
from scenegraph.visual.camera import VIEWS

_VIEW = typer.Option(
    metavar="SIDE", help=f"Where to look from: {', '.join(VIEWS)}, or a direction X,Y,Z."
)
_SIZE = typer.Option(metavar="WIDTHxHEIGHT", help="The picture's size in pixels.")
View = Annotated[str, _VIEW]
Size = Annotated[str, _SIZE]
DEFAULT_VIEW, DEFAULT_SIZE = "iso", "1200x900"

_SIZE_TEXT = r"(?P<width>\d{1,30})\s*[xX×,]\s*(?P<height>\d{1,30})"


def require_picture_options(picture: Path | None, view: str, size: str) -> None:
    """Refuse a --picture that is no PNG file, and a --view or a --size without one."""
    if picture is None and (view, size) != (DEFAULT_VIEW, DEFAULT_SIZE):
        raise BadValueError("--view and --size are for a picture: add --picture OUT.png")
    if picture is not None and picture.suffix.lower() != ".png":
        raise BadValueError(f"--picture takes a .png file, got {str(picture)!r}")


def parse_view(text: str) -> str | tuple[float, ...]:
    """The name of a side, or a direction."""
    if "," not in text:
        return text
    return numbers(text, ",", [3], "--view takes a name or a direction X,Y,Z")


def parse_size(text: str) -> tuple[int, int]:
    """The width and the height, in pixels."""
    from scenegraph.visual.lens import checked_size

    match = re.fullmatch(_SIZE_TEXT, text.strip())
    if not match:
        raise BadValueError(f"--size takes WIDTHxHEIGHT, such as 800x600; got {text!r}")
    return checked_size((int(match["width"]), int(match["height"])))
