"""`scenegraph mass`."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import numpy as np
import typer

from scenegraph.assembly.convert import as_arrays, as_scene
from scenegraph.cli.options import Json, literal
from scenegraph.cli.output import print_json, progress_bar
from scenegraph.cli.source import Source, takes_model
from scenegraph.reports.mass import MassProperties, mass_properties
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.solids.solid import shape_of
from scenegraph.support.progress import Progress

DefaultMaterial = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|DENSITY", help="For parts with no density: a material's name, or g/cm³."
    ),
]


@takes_model
def mass(source: Source, material: DefaultMaterial = None, json: Json = False) -> None:
    """Print the mass, its centre, the inertia tensor and the principal axes."""
    scene = as_scene(source.load().model)
    with progress_bar("weighing") as progress:
        _evaluate_solids(as_arrays(scene).hierarchy, progress)
        properties = mass_properties(scene, material=material and literal(material))
    if json:
        print_json(_json_report(properties))
    else:
        print(*_text_report(properties), sep="\n")


def _evaluate_solids(hierarchy: Hierarchy, progress: Progress) -> None:
    """Make each part's mesh, which is kept. This is the slow step, so it drives the bar."""
    definitions = np.unique(hierarchy.definition).tolist()
    for done, definition in enumerate(definitions):
        progress(done, len(definitions))
        solid = hierarchy.records[definition].solid
        if solid is not None:
            shape_of(solid).mesh()


def _json_report(properties: MassProperties) -> dict[str, Any]:
    return {
        "mass": properties.mass,
        "volume": properties.volume,
        "center": properties.center.tolist(),
        "inertia": properties.inertia.tolist(),
        "principal_moments": properties.principal_moments.tolist(),
        "principal_axes": properties.principal_axes.tolist(),
    }


def _text_report(properties: MassProperties) -> Iterator[str]:
    """The lines to print."""
    yield f"mass     {properties.mass:.7g} g"
    if properties.volume is None:
        yield "volume   unknown: a part is not closed"
    else:
        yield f"volume   {properties.volume:.7g} mm³"
    yield f"centre   ({', '.join(_figures(properties.center, size=1.0))}) mm"

    yield ""
    yield "inertia about the centre (g·mm²)"
    largest = abs(properties.inertia).max()
    for row in properties.inertia:
        yield "".join(f"{text:>15}" for text in _figures(row, size=largest))

    yield ""
    yield "principal moments (g·mm²) and axes"
    axes = properties.principal_axes.round(6) + 0.0  # with no negative zero
    for moment, axis in zip(properties.principal_moments, axes, strict=True):
        components = ", ".join(f"{component:.6f}" for component in axis)
        yield f"{moment:>15.7g}  ({components})"


def _figures(values: Iterable[float], size: float) -> list[str]:
    """Numbers with what is only rounding, beside `size`, shown as zero."""
    return [f"{value if abs(value) > 1e-9 * size else 0:.7g}" for value in values]
