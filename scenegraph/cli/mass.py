"""`scenegraph mass`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Annotated

import numpy as np
import typer

from scenegraph.assembly.convert import as_scene
from scenegraph.cli.options import Json, literal
from scenegraph.cli.output import print_json, progress_bar
from scenegraph.cli.source import Source, takes_model
from scenegraph.reports.mass import mass_properties
from scenegraph.scene.scene import arrays_of
from scenegraph.solids.solid import shape_of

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
    layout = arrays_of(scene).hierarchy
    with progress_bar("weighing") as progress:
        present = np.unique(layout.definition).tolist()
        for done, definition in enumerate(present):
            progress(done, len(present))
            if solid := layout.records[definition].solid:
                shape_of(solid).mesh()  # the slow step, whose result is kept
        result = mass_properties(scene, material=material and literal(material))
    if json:
        keys = ("mass", "volume", "center", "inertia", "principal_moments", "principal_axes")
        print_json({key: np.asarray(getattr(result, key)).tolist() for key in keys})
        return
    volume = (
        "unknown: a part is not closed" if result.volume is None else f"{result.volume:.7g} mm³"
    )
    print(f"mass     {result.mass:.7g} g\nvolume   {volume}")
    print(f"centre   ({', '.join(_figures(result.center, 1.0))}) mm")
    print("\ninertia about the centre (g·mm²)")
    for row in result.inertia:
        print("".join(f"{text:>15}" for text in _figures(row, abs(result.inertia).max())))
    print("\nprincipal moments (g·mm²) and axes")
    for moment, axis in zip(result.principal_moments, result.principal_axes, strict=True):
        print(f"{moment:>15.7g}  ({', '.join(f'{v:.6f}' for v in axis.round(6) + 0.0)})")


def _figures(values: Iterable[float], size: float) -> list[str]:
    """Numbers with what is only rounding, beside `size`, shown as zero."""
    return [f"{value if abs(value) > 1e-9 * size else 0:.7g}" for value in values]
