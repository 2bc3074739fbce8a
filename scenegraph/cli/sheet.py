"""`scenegraph sheet`."""

from pathlib import Path
from typing import Annotated

import typer

from scenegraph.cli.output import print_written, progress_bar
from scenegraph.cli.picture_options import parse_view
from scenegraph.cli.source import Source, takes_model

_OUT = typer.Argument(metavar="OUT", help="An .html file.")
_VIEW = typer.Option(
    metavar="SIDE", help="One side for every picture, as for render. By default each has its best."
)


@takes_model
def sheet(
    source: Source,
    output: Annotated[Path, _OUT],
    view: Annotated[str | None, _VIEW] = None,
) -> None:
    """Write a page to print and build from: an exploded picture, the bill, and the steps."""
    from scenegraph.visual.sheet.build import build_sheet, checked_path

    checked_path(output)  # before a model that may be slow to load
    side = None if view is None else parse_view(view)
    model = source.load().model
    with progress_bar("drawing") as progress:
        build_sheet(model, output, view=side, progress=progress)
    print_written(output)
