"""`scenegraph bom`."""

from pathlib import Path
from typing import Annotated

import typer

from scenegraph.cli.mass import DefaultMaterial
from scenegraph.cli.options import Json, literal
from scenegraph.cli.output import progress_bar
from scenegraph.cli.source import Source, takes_model
from scenegraph.errors import BadValueError
from scenegraph.formats import api
from scenegraph.reports.bom import bom as bill_of_materials

_INDENTED = typer.Option("--indented", help="Show sub-assemblies, each above its contents.")
_CSV = typer.Option(metavar="FILE.csv", help="Also write the list for a spreadsheet.")


@takes_model
def bom(
    source: Source,
    indented: Annotated[bool, _INDENTED] = False,
    material: DefaultMaterial = None,
    csv: Annotated[Path | None, _CSV] = None,
    json: Json = False,
) -> None:
    """Print the bill of materials: quantities, part numbers, materials and masses."""
    if csv is not None and csv.suffix.lower() != ".csv":  # a slip must not overwrite a model
        raise BadValueError(f"--csv takes a file whose name ends in .csv, got {str(csv)!r}")
    model = source.load().model
    with progress_bar("counting and weighing"):
        rows = bill_of_materials(model, indented=indented, material=material and literal(material))
    if csv is not None:
        api.save(rows, csv)
    print(rows.to_json() if json else rows)
