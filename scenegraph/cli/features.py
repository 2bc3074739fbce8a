"""`scenegraph features`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scenegraph.algebra.displacement import translate
from scenegraph.assembly.convert import as_scene
from scenegraph.cli.feature_filters import FILTERS, Diameter, Facing, Near, On, parse_filters
from scenegraph.cli.options import Json, option
from scenegraph.cli.output import print_json, print_written, progress_bar
from scenegraph.cli.picture_options import (
    DEFAULT_SIZE,
    DEFAULT_VIEW,
    Size,
    View,
    parse_size,
    parse_view,
    require_picture_options,
)
from scenegraph.cli.source import Source, takes_model
from scenegraph.errors import BadValueError
from scenegraph.formats import files
from scenegraph.scene.scene import Scene, arrays_of
from scenegraph.support import arguments
from scenegraph.support.messages import printable, warn
from scenegraph.visual import camera
from scenegraph.visual.observer import Observer

if TYPE_CHECKING:
    from scenegraph.cli.feature_listing import Listing

#: A real part has a hundred planes. Unless they are asked for, only this many are listed.
_FEW_PLANES = 6

_HOLES = option("--holes", None, "List the holes, and no kind that is not named.", FILTERS)
_SHAFTS = option("--shafts", None, "List the shafts, likewise.", FILTERS)
_PLANES = option("--planes", None, f"List the planes, and not only {_FEW_PLANES}.", FILTERS)
_FIRST = option("--first", "COUNT", "List up to this many of each kind.", FILTERS)
_PICTURE = typer.Option(metavar="OUT.png", help="Also draw them, numbered as in the tables.")


@takes_model
def features(
    source: Source,
    holes: Annotated[bool, _HOLES] = False,
    shafts: Annotated[bool, _SHAFTS] = False,
    planes: Annotated[bool, _PLANES] = False,
    diameter: Diameter = None,
    facing: Facing = None,
    near: Near = None,
    on: On = None,
    first: Annotated[int | None, _FIRST] = None,
    picture: Annotated[Path | None, _PICTURE] = None,
    view: View = DEFAULT_VIEW,
    size: Size = DEFAULT_SIZE,
    json: Json = False,
) -> None:
    """List the holes, shafts and largest planes, with the index that Python gives each."""
    from scenegraph.cli.feature_listing import Listing

    filters = parse_filters(diameter, facing, near, on)
    named = {"holes": holes, "shafts": shafts, "planes": planes}
    most_by_kind = _most_by_kind(named, first, has_diameter=diameter is not None)
    require_picture_options(picture, view, size)
    observer, pixels = camera.facing(parse_view(view)), parse_size(size)

    loaded = source.load()
    scene = as_scene(loaded.model)
    with progress_bar("finding features"):
        listings = [Listing.of(scene, kind, filters, most) for kind, most in most_by_kind.items()]
    if picture is not None:
        with progress_bar("drawing"):
            _draw(scene if on is None else scene.select(on), listings, picture, observer, pixels)

    preamble = [*source.as_python(loaded), *_note_on_load_part(source, scene)]
    if json:
        print_json({"python": preamble} | {each.kind: each.as_json() for each in listings})
        return
    if preamble:
        print(*map(printable, preamble), "", sep="\n")
    print(*_tables(scene, listings), sep="\n\n")
    if picture is not None:
        print()
        print_written(picture)


def _most_by_kind(
    named: dict[str, bool], first: int | None, *, has_diameter: bool
) -> dict[str, int | None]:
    """The kinds to list, and how many of each: None for all."""
    if first is not None:
        arguments.integer(first, "--first", 1)
    kinds = [kind for kind, is_named in named.items() if is_named]
    if has_diameter and kinds == ["planes"]:
        raise BadValueError("--diameter is for holes and shafts: a plane has none")
    if kinds or has_diameter:
        return dict.fromkeys(kinds or ["holes", "shafts"], first)
    return {"holes": first, "shafts": first, "planes": first or _FEW_PLANES}


def _note_on_load_part(source: Source, scene: Scene) -> list[str]:
    """A comment, if the file turns its only part. `load_part` then has the file's X for its own."""
    parts = [] if source.is_python or source.select else list(scene.parts())
    if len(parts) != 1 or parts[0].world.is_close(translate(parts[0].world.u)):
        return []
    return ["# sg.load_part gives the same rows, but their frames may be turned about Z"]


def _tables(scene: Scene, listings: list[Listing]) -> list[str]:
    """The text of each kind. Near misses are shown only if the filters leave nothing at all."""
    has_several_parts = int(arrays_of(scene).hierarchy.is_part.sum()) > 1
    is_empty = not any(each.found for each in listings)
    return [each.as_text(with_paths=has_several_parts, with_nearest=is_empty) for each in listings]


def _draw(
    scene: Scene, listings: list[Listing], path: Path, observer: Observer, size: tuple[int, int]
) -> None:
    """Write the picture, and warn if it leaves some of the listed features unnumbered."""
    from scenegraph.visual import png
    from scenegraph.visual.feature_picture import feature_picture
    from scenegraph.visual.render import write_picture

    drawn = feature_picture(arrays_of(scene), [each.shown for each in listings], observer, size)
    write_picture(files.as_path(path), png.encode(drawn.image))
    listed = sum(len(each.shown) for each in listings)
    if len(drawn.balloons) < listed:
        warn(
            f"the picture numbers {len(drawn.balloons):,} of the {listed:,} features: it has no "
            "room for the rest, or their parts are not visible; filter them, or raise --size"
        )
