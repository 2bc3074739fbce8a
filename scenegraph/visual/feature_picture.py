"""A picture of a model with its holes, shafts and planes outlined and numbered.

A feature is numbered once, in a view that shows it. The opposite view is added if it shows some
that the first does not. What neither shows is dashed, in the view that it faces.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from scenegraph.parts.features import Feature, Hole, Plane, Shaft
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Floats
from scenegraph.visual.balloons import Balloon, placed_balloons, room_in, slots_within
from scenegraph.visual.camera import Camera, facing, framed
from scenegraph.visual.feature_marks import Mark, marks_of
from scenegraph.visual.lens import Lens
from scenegraph.visual.observer import Observer
from scenegraph.visual.overlay import Overlay
from scenegraph.visual.painter import Painter
from scenegraph.visual.render import supersampling
from scenegraph.visual.segments import divided
from scenegraph.visual.sight import Sight


class _Kind(NamedTuple):
    letter: str
    name: str
    color: str


_KINDS: dict[type[Feature], _Kind] = {
    Hole: _Kind("H", "hole", "#d81b3c"),
    Shaft: _Kind("S", "shaft", "#0a5fd0"),
    Plane: _Kind("P", "plane", "#0b7d45"),
}
_GREY = "#444444"

#: A balloon's radius is this share of the picture's mean side, within these bounds in pixels.
_RADIUS_SHARE, _LEAST_RADIUS, _GREATEST_RADIUS = 1 / 65, 11, 20
#: The picture has at most this many balloons: in a larger one they grow instead.
_MOST_BALLOONS = 200
#: No more features than this are looked for in the views.
_MOST_CANDIDATES = 1000
#: In radii: the height of the legend, and the side of the corner of a view that holds its axes.
_LEGEND_HEIGHT, _AXES_CORNER = 2.6, 5.6
#: The model is drawn this much smaller than would fill its view, to leave a margin for balloons.
_SHRINK = 0.9
#: A face shows if the cosine between its normal and the way to the eye is above this,
_LEAST_COSINE = 0.05
#: and a feature shows if this share of its targets is seen.
_LEAST_SEEN = 0.1


class FeaturePicture(NamedTuple):
    """An RGB image, and its balloons by their labels, such as "H0"."""

    image: Image.Image
    balloons: dict[str, Balloon]


class _Item(NamedTuple):
    """A feature that is to be numbered."""

    label: str
    kind: _Kind
    mark: Mark


class _View(NamedTuple):
    """One panel of the picture."""

    corner: tuple[int, int]  # its top left, in the picture's pixels
    sight: Sight


def feature_picture(
    scene: SceneArrays,
    tables: Sequence[Sequence[Feature]],
    observer: Observer,
    size: tuple[int, int],
) -> FeaturePicture:
    """Draw a scene as `observer` faces it, and label each feature with its index in its table.

    If there is no room for all, those that are seen come before the hidden, and low indices before
    high. Those of a part that is not visible are left out. `size` is (width, height), in pixels.
    """
    width, height = size
    radius = _balloon_radius(size)
    above_legend = width, max(height - round(_LEGEND_HEIGHT * radius), 1)
    room = min(room_in(_slots(above_legend, radius)), _MOST_BALLOONS)
    candidates = _first_items(scene, tables, _MOST_CANDIDATES if room else 0)
    views = _views(scene, candidates, observer, above_legend)
    candidates.sort(key=lambda item: not any(_shows(item.mark, view.sight) for view in views))
    items = candidates[:room]

    image = Image.new("RGBA", size, "white")
    balloons = {}
    has_hidden = False
    for view, own in zip(views, _shared_out(items, views), strict=True):
        panel, placed = _panel(scene, view.sight, own, radius)
        image.alpha_composite(panel, view.corner)
        for item, (center, tip) in zip(own, placed, strict=False):
            balloons[item.label] = Balloon(center + view.corner, tip + view.corner)
            has_hidden |= not _shows(item.mark, view.sight)

    kinds = [kind for kind in _KINDS.values() if any(item.kind == kind for item in items)]
    total = sum(map(len, tables))
    remark = "" if len(balloons) == total else f"{len(balloons):,} of {total:,} numbered"
    legend = _legend((width, height - above_legend[1]), radius, kinds, has_hidden, remark)
    image.paste(legend, (0, above_legend[1]))
    return FeaturePicture(image.convert("RGB"), balloons)


def _balloon_radius(size: tuple[int, int]) -> float:
    """In pixels. A larger picture first gains room for more balloons, and then larger ones."""
    in_proportion = _RADIUS_SHARE * math.sqrt(size[0] * size[1])
    return max(min(in_proportion, _GREATEST_RADIUS), in_proportion / 2, _LEAST_RADIUS)


def _first_items(scene: SceneArrays, tables: Sequence[Sequence[Feature]], most: int) -> list[_Item]:
    """Up to `most` features of the visible parts, taken from each table in turn."""
    hierarchy = scene.hierarchy
    in_turn = itertools.chain(*itertools.zip_longest(*map(enumerate, tables)))
    on_visible_parts = (
        (index, feature)
        for index, feature in filter(None, in_turn)
        if hierarchy.visible[hierarchy.find(feature.path)]
    )
    chosen = list(itertools.islice(on_visible_parts, most))
    marks = marks_of(feature for _, feature in chosen)
    items = []
    for (index, feature), mark in zip(chosen, marks, strict=True):
        kind = _KINDS[type(feature)]
        items.append(_Item(f"{kind.letter}{index}", kind, mark))
    return items


def _views(
    scene: SceneArrays, items: list[_Item], observer: Observer, size: tuple[int, int]
) -> list[_View]:
    """The observer's view alone, or beside or above its opposite: whichever is drawn larger."""
    whole = Sight.of(scene, _camera(scene, observer, size))
    unseen = [item for item in items if not _shows(item.mark, whole)]
    if not unseen:
        return [_View((0, 0), whole)]

    width, height = size
    halves = {(width // 2, 0): (width // 2, height), (0, height // 2): (width, height // 2)}
    corner = max(halves, key=lambda each: _camera(scene, observer, halves[each]).scale)
    opposite = Sight.of(scene, _camera(scene, facing(observer.direction), halves[corner]))
    if not any(_shows(item.mark, opposite) for item in unseen):
        return [_View((0, 0), whole)]
    first = Sight.of(scene, _camera(scene, observer, halves[corner]))
    return [_View((0, 0), first), _View(corner, opposite)]


def _camera(scene: SceneArrays, observer: Observer, size: tuple[int, int]) -> Camera:
    """An orthographic camera that frames the scene, with a margin."""
    camera = framed([scene], observer, Lens(*size, tan_half_fov=1.0, orthographic=True))
    return camera._replace(scale=_SHRINK * camera.scale)


def _shared_out(items: list[_Item], views: list[_View]) -> list[list[_Item]]:
    """The items of each view. One goes to the first that shows it, or else to one that it faces."""
    shares: list[list[_Item]] = [[] for _ in views]
    for item in items:
        merits = [(_shows(item.mark, sight), _faces(item.mark, sight)) for _, sight in views]
        shares[merits.index(max(merits))].append(item)
    return shares


def _faces(mark: Mark, sight: Sight) -> bool:
    """Whether the eye is on the side that a feature shows from."""
    to_eye = -np.array(sight.camera.observer.direction)
    return mark.normal is None or bool(mark.normal @ to_eye > _LEAST_COSINE)


def _seen(points: Floats, mark: Mark, sight: Sight) -> Bools:
    """(N,): whether each of some points (N, 3) of a mark is seen, and from its own side."""
    return sight.sees(points) & _faces(mark, sight)


def _shows(mark: Mark, sight: Sight) -> bool:
    """Whether enough of a feature is seen to point at."""
    return bool(_seen(mark.targets, mark, sight).mean() >= _LEAST_SEEN)


def _slots(size: tuple[int, int], radius: float) -> Floats:
    """Where (S, 2) a view's balloons may be: anywhere but on its axes, at the bottom left."""
    slots = slots_within((0, 0), size, radius)
    from_corner = np.abs(slots - (0, size[1])).max(axis=1)
    return slots[from_corner > (_AXES_CORNER + 1) * radius]


def _panel(
    scene: SceneArrays, sight: Sight, items: list[_Item], radius: float
) -> tuple[Image.Image, list[Balloon]]:
    """One view as an RGBA image, and the balloons of as many items as it has slots for."""
    camera = sight.camera
    size = camera.lens.width, camera.lens.height
    slots = _slots(size, radius)
    items = items[: len(slots)]
    are_hidden = [not _shows(item.mark, sight) for item in items]
    targets = [
        sight.pixels(mark.targets[is_hidden | _seen(mark.targets, mark, sight)])
        for (_, _, mark), is_hidden in zip(items, are_hidden, strict=True)
    ]
    balloons = placed_balloons(targets, slots, radius, sight.covers)

    overlay = Overlay(*size)
    axes_origin = np.array([0, size[1]]) + np.array([1, -1]) * _AXES_CORNER * radius / 2
    overlay.axes(axes_origin, 1.7 * radius, camera.observer)
    rows = list(zip(items, are_hidden, balloons, strict=True))
    # A mouth is also an edge of the plane that it is in, and is drawn after it.
    for item, is_hidden, _ in sorted(rows, key=lambda row: row[0].kind != _KINDS[Plane]):
        outline = _outline(item.mark, sight, radius / 4, is_hidden)
        overlay.lines(outline, item.kind.color, radius / (12 if is_hidden else 8))
    for item, is_hidden, balloon in rows:
        overlay.leader(balloon, radius, item.kind.color, is_hidden=is_hidden)
    for item, is_hidden, balloon in rows:
        overlay.balloon(balloon.center, radius, item.label, item.kind.color, is_hidden=is_hidden)
    model = Painter(camera, supersampling(camera.lens), draws_outlines=True).paint(scene)
    return overlay.laid_over(model), balloons


def _outline(mark: Mark, sight: Sight, dash: float, is_hidden: bool) -> Floats:
    """Segments (N, 2, 2): what is seen of an outline, or dashes `dash` pixels long of all of it."""
    pieces = divided(mark.outline, dash / 2 / sight.camera.scale)  # (N, 2, 3)
    on_screen = sight.pixels(pieces)
    if not is_hidden:
        return on_screen[_seen(pieces.mean(axis=1), mark, sight)]
    along = np.cumsum(np.linalg.norm(on_screen[:, 1] - on_screen[:, 0], axis=1))
    return on_screen[along // dash % 2 == 0]


def _legend(
    size: tuple[int, int], radius: float, kinds: list[_Kind], has_hidden: bool, remark: str
) -> Image.Image:
    """A strip that says what the balloons stand for."""
    strip = Image.new("RGBA", size, "#f1f3f5")
    if not size[1]:
        return strip
    overlay = Overlay(*size)
    keys = [*kinds, _Kind("", "hidden", _GREY)] if has_hidden else kinds
    column, row = radius, size[1] / 2
    for letter, name, color in keys:
        center = np.array([column + 0.8 * radius, row])
        overlay.balloon(center, 0.8 * radius, letter, color, is_hidden=not letter)
        column += 2 * radius
        column += overlay.text((column, row), name, radius, _GREY, "lm") + 1.5 * radius
    overlay.text((column, row), remark, radius, _GREY, "lm")
    return overlay.laid_over(strip)
