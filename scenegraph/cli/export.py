"""`scenegraph export`."""

from pathlib import Path
from typing import Annotated

import typer

from scenegraph.cli.output import print_written
from scenegraph.cli.source import Source, takes_model
from scenegraph.errors import BadValueError
from scenegraph.formats import api, registry

_WRITABLE = ", ".join(registry.writable_suffixes())
_DRAWINGS = " or ".join(registry.drawing_suffixes())
_ANIMATED = " or ".join(registry.motion_suffixes())

_OUT = typer.Argument(metavar="OUT...", help=f"Files to write: {_WRITABLE}.")
_PARTS = typer.Option(
    "--parts",
    help="One file per distinct part: OUT of print.stl fills the folder print. "
    f"As {_DRAWINGS}, the outline of each flat part.",
)
_MOTION = typer.Option("--motion", help=f"Animate a {_ANIMATED} with the file's motion.")
_ROS_PACKAGE = typer.Option(metavar="NAME", help="Give a URDF's meshes package://NAME/ addresses.")
_KERF = typer.Option(
    metavar="MM", help=f"The width of the cut: a {_DRAWINGS} outline grows by half of it."
)


@takes_model
def export(
    source: Source,
    outputs: Annotated[list[Path], _OUT],
    parts: Annotated[bool, _PARTS] = False,
    motion: Annotated[bool, _MOTION] = False,
    ros_package: Annotated[str | None, _ROS_PACKAGE] = None,
    kerf: Annotated[float | None, _KERF] = None,
) -> None:
    """Write the model to one or more files, each in the format of its suffix."""
    formats = [registry.format_to_write(path) for path in outputs]
    if motion and (parts or not any(each.holds_motion for each in formats)):
        raise BadValueError(f"--motion needs a whole model written to a {_ANIMATED} file")
    if ros_package is not None and (parts or not any(each.name == "URDF" for each in formats)):
        raise BadValueError("--ros-package needs a whole model written to a .urdf file")
    if kerf is not None and not any(each.is_drawing for each in formats):
        raise BadValueError(f"--kerf needs a {_DRAWINGS} file")
    loaded = source.load()
    animation = source.motion(loaded) if motion else None
    for path, file_format in zip(outputs, formats, strict=True):
        own_kerf = kerf if file_format.is_drawing else None
        if parts:
            written = api.save_parts(loaded.model, path.with_suffix(""), path.suffix, kerf=own_kerf)
        else:
            api.save(
                loaded.model,
                path,
                motion=animation if file_format.holds_motion else None,
                ros_package=ros_package if file_format.name == "URDF" else None,
                kerf=own_kerf,
            )
            written = [path]
        for each in written:
            print_written(each)
