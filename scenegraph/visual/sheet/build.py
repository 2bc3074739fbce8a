"""`build_sheet`: plan the steps, draw each within a budget, and write the page."""

import os
from pathlib import Path

import numpy as np

from scenegraph.assembly.convert import Model, as_arrays
from scenegraph.errors import BadValueError
from scenegraph.formats import files
from scenegraph.support.messages import warn
from scenegraph.support.progress import Progress
from scenegraph.support.types import VectorLike
from scenegraph.visual.camera import facing
from scenegraph.visual.observer import Observer
from scenegraph.visual.sheet import page
from scenegraph.visual.sheet.figure import Figure, Setup, figure_of, triangles_in
from scenegraph.visual.sheet.plan import Step, plan_of
from scenegraph.visual.sheet.product import Product

#: The most triangles in one picture, and in all of a sheet's.
MOST_TRIANGLES, MOST_TRIANGLES_IN_ALL = 5_000_000, 20_000_000

#: The greatest width and height of a picture in mm: the first, a step's, and that of a step of
#: up to `_FEW_PARTS`. They suit the margins in `page`.
_OVERVIEW, _STEP, _SMALL_STEP = (180, 132), (116, 96), (116, 58)
_FEW_PARTS = 4


def build_sheet(
    model: Model,
    path: str | os.PathLike[str],
    *,
    view: str | VectorLike | None = None,
    progress: Progress | None = None,
) -> None:
    """Write one self-contained .html page to print on A4 or Letter, and build the model from.

    It has an exploded picture whose balloons number the rows of `bom(model)`, and then the steps:
    each sub-assembly once, in the order of building, with the parts that it needs. An assembly of
    many kinds of part takes several steps. What a large model has no room for is named on the
    page, with a warning.

    Each picture is from the side that shows its parts best, unless `view` gives one for all, as in
    `render`. `progress(done, total)` is called after each picture.
    """
    target = checked_path(path)
    observer = None if view is None else facing(view)
    product = Product(as_arrays(model))
    if not product.bill:
        raise BadValueError(f"{product.scene.name!r} has no parts to build it from")
    plan = plan_of(product)
    figures, too_large = _figures(product, plan.steps, observer, progress)

    omissions = page.omissions(product.bill, plan, too_large)
    content = page.html(product.bill, plan, figures, omissions)
    with files.replacing(target) as file:
        file.write(content.encode())
    if omissions:
        warn(f"{target} leaves out {'; '.join(omissions)}")


def checked_path(path: str | os.PathLike[str]) -> Path:
    """`path`, if it is that of a web page."""
    target = files.as_path(path)
    if target.suffix.lower() not in (".html", ".htm"):
        hint = "; print that from a browser for a PDF" if target.suffix.lower() == ".pdf" else ""
        raise BadValueError(f"{target}: a build sheet is written to an .html file{hint}")
    return target


def _figures(
    product: Product, steps: list[Step], observer: Observer | None, progress: Progress | None
) -> tuple[list[Figure | None], int]:
    """The first picture and each step's, or None for one; and how many were too large to draw."""
    figures: list[Figure | None] = []
    too_large = 0
    budget = MOST_TRIANGLES_IN_ALL
    for step in None, *steps:
        setup = _overview(product) if step is None else _step(product, step)
        triangles = triangles_in(setup.scene) * (2 if setup.shows_result else 1)
        repeats_overview = step is not None and len(steps) == 1
        figure = None
        if triangles > min(budget, MOST_TRIANGLES):
            too_large += not repeats_overview
        elif triangles and not repeats_overview:
            before = figures[-1] if step and step.built else None
            figure = figure_of(setup, observer, preferred=before.observer if before else None)
            budget -= triangles
        figures.append(figure)
        if progress is not None:
            progress(len(figures), len(steps) + 1)
    return figures, too_large


def _overview(product: Product) -> Setup:
    """Every item apart. A subject is a line of the bill."""
    scene, source, unit = product.extract(0, product.items_in(0))
    return Setup(scene, unit, product.line[source[unit]], _OVERVIEW, shows_result=False)


def _step(product: Product, step: Step) -> Setup:
    """What a step adds, apart from what is built. A subject is an index into its needs."""
    added = [row for need in step.needs for row in need.rows]
    scene, source, unit = product.extract(step.assembly, step.built + added)
    subject = np.full(len(product.scene), -1)
    for index, need in enumerate(step.needs):
        subject[need.rows] = index
    is_built = np.isin(source[unit], step.built)
    together = np.where(is_built, np.searchsorted(source, step.assembly), unit)
    is_small = step.assembly and scene.hierarchy.is_part.sum() <= _FEW_PARTS
    size = _SMALL_STEP if is_small else _STEP
    return Setup(scene, together, subject[source[unit]], size, shows_result=not step.stays_loose)
