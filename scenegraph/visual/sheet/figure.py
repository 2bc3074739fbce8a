"""One exploded picture of a build sheet, with the places of its balloons and its trails.

A *trail* is the line along which a part goes home. Places and sizes are in the picture's pixels.
"""

import math
from typing import NamedTuple

import numpy as np
from PIL import Image

from scenegraph.scene.placements import part_bounds, placements, triangle_count
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.types import Bools, Floats, Ints
from scenegraph.visual import png
from scenegraph.visual.balloons import Balloon, placed_balloons, room_in, slots_within
from scenegraph.visual.camera import FILL, Camera, facing, framed
from scenegraph.visual.explosion.bounds import centers, is_filled, sizes
from scenegraph.visual.explosion.directions import MateAxes, mate_axes
from scenegraph.visual.explosion.moves import Moves, exploded_world, moves_of_units, unit_boxes
from scenegraph.visual.lens import Lens
from scenegraph.visual.observer import Observer
from scenegraph.visual.painter import Painter
from scenegraph.visual.recoloring import colors_of, recolored
from scenegraph.visual.sheet import pointing
from scenegraph.visual.sight import Sight

#: The pictures are printed at about 200 dots an inch.
PIXELS_PER_MM = 8
BALLOON_RADIUS = 2.75 * PIXELS_PER_MM

#: The directions from the model to the eye that are tried: round it, lower, and then from below.
_VIEWS = [
    (x, y, z) for z in (0.8, 0.35, -0.6) for x, y in ((0.8, -1), (1, 0.8), (-1, -0.8), (-0.8, 1))
]
#: A later view is taken only if it is this many times as good as the best so far.
_BETTER = 1.2
#: A view from below is harder to read, and counts this much.
_FROM_BELOW = 0.5
#: Views are compared at this many samples across, and only up to this many triangles and solids.
_TRIAL_SAMPLES, _MOST_TRIAL_TRIANGLES, _MOST_TRIAL_SOLIDS = 400, 300_000, 60
#: The clear space at each side of the model, for balloons.
_MARGIN = 2.2 * BALLOON_RADIUS
#: The width and height of the picture of a result.
_RESULT_SIZE = 60 * PIXELS_PER_MM, 29 * PIXELS_PER_MM
#: What is in place already keeps this share of its colour. The rest is white.
_PALE = 0.22
#: With more moving parts than this, trails would only hide them.
_MOST_TRAILS = 80
_TRAIL_SAMPLES = 200


class Setup(NamedTuple):
    """What a figure is to show. Arrays are by the scene's rows."""

    scene: SceneArrays
    unit: Ints  # the row that each stays with
    subject: Ints  # the number of the balloon that stands for each, or −1 for one that is pale
    size: tuple[float, float]  # the greatest width and height, in mm
    shows_result: bool  # whether to add a small picture of it all in place


class Picture(NamedTuple):
    """The content of a PNG file, and its width and height."""

    png: bytes
    size: tuple[int, int]


class Figure(NamedTuple):
    """An exploded picture, and what is to be drawn over it."""

    picture: Picture
    observer: Observer
    balloons: dict[int, Balloon]  # by subject, for those that show and that there is room for
    trails: Floats  # (N, 2, 2): line segments
    result: Picture | None  # from the same side, put together


def triangles_in(scene: SceneArrays) -> int:
    """How many triangles a picture of a scene has."""
    return triangle_count(placements(scene))


def figure_of(setup: Setup, observer: Observer | None, preferred: Observer | None) -> Figure:
    """Draw a scene exploded, as an `observer` faces it.

    With none, it is from the side that shows most: the `preferred` one, unless another is better.
    """
    moves = moves_of_units(setup.scene, setup.unit)
    exploded = setup.scene.fixed_at(exploded_world(setup.scene, moves.in_world, 1.0))
    colors = colors_of(exploded)
    colors[:, 3] = 1  # through a clear part, a leader could mean either
    colors[setup.subject < 0] = 1 - _PALE * (1 - colors[setup.subject < 0])
    scene = recolored(exploded, colors, exploded.hierarchy.visible)

    observer = observer or _best_observer(scene, setup, preferred)
    camera = _camera(scene, observer, setup.size)
    sight = Sight.of(scene, camera, samples=max(camera.lens.width, camera.lens.height))
    result = None
    if setup.shows_result:
        small = Lens(*_RESULT_SIZE, tan_half_fov=1.0, orthographic=True)
        result = _picture(setup.scene, framed([setup.scene], observer, small))
    return Figure(
        picture=_picture(scene, camera),
        observer=observer,
        balloons=_balloons(sight, setup.subject),
        trails=_trails(scene, moves, mate_axes(setup.scene), sight),
        result=result,
    )


def _picture(scene: SceneArrays, camera: Camera) -> Picture:
    """A scene on white."""
    parts = Painter(camera, samples=2, draws_outlines=True).paint(scene)
    on_white = Image.alpha_composite(Image.new("RGBA", parts.size, "white"), parts)
    return Picture(png.encode(on_white.convert("RGB")), parts.size)


def _camera(scene: SceneArrays, observer: Observer, size: tuple[float, float]) -> Camera:
    """An orthographic camera that fills `size` (mm) but for a margin. A flat model takes less."""
    width, height = (round(side * PIXELS_PER_MM) for side in size)
    inner_width, inner_height = (round((side - 2 * _MARGIN) / FILL) for side in (width, height))
    lens = Lens(inner_width, inner_height, tan_half_fov=1.0, orthographic=True)
    camera = framed([scene], observer, lens)
    by_height_alone = framed([scene], observer, lens._replace(width=1000 * width))
    model_height = FILL * inner_height * camera.scale / by_height_alone.scale
    height = min(height, math.ceil(max(model_height + 2 * _MARGIN, height / 2)))
    return camera._replace(lens=lens._replace(width=width, height=height))


def _best_observer(scene: SceneArrays, setup: Setup, preferred: Observer | None) -> Observer:
    """The view in which the parts show best, by the geometric mean of their areas."""
    observers = [facing(view) for view in _VIEWS]
    if preferred is not None:
        observers.insert(0, preferred)
    if triangles_in(scene) > _MOST_TRIAL_TRIANGLES or len(placements(scene)) > _MOST_TRIAL_SOLIDS:
        return observers[0]
    is_judged = is_filled(part_bounds(scene)) & (setup.subject >= 0)
    if not is_judged.any():
        return observers[0]
    subjects = np.unique(setup.subject[is_judged])
    best, best_merit = observers[0], 0.0
    for observer in observers:
        rows = Sight.of(scene, _camera(scene, observer, setup.size), _TRIAL_SAMPLES).rows()
        areas = np.bincount(rows[rows >= 0], minlength=len(scene))[is_judged]
        by_subject = np.bincount(setup.subject[is_judged], areas)[subjects]
        # Each part counts, and so does each balloon: one that is lost weighs heavily.
        merit = math.exp((np.log(areas + 1).mean() + np.log(by_subject + 0.01).mean()) / 2)
        merit *= _FROM_BELOW if observer.direction[2] > 0 else 1
        if merit > _BETTER * best_merit:
            best, best_merit = observer, merit
    return best


def _balloons(sight: Sight, subject: Ints) -> dict[int, Balloon]:
    """A balloon for each subject that shows. If there is no room for all, for the largest."""
    rows = sight.rows()
    tips = pointing.tips(rows, subject)
    slots = slots_within((0, 0), rows.shape[::-1], BALLOON_RADIUS)
    seen = subject[rows[rows >= 0]]
    areas = np.bincount(seen[seen >= 0])
    chosen = sorted(tips, key=areas.item, reverse=True)[: room_in(slots)]
    placed = placed_balloons([tips[each] for each in chosen], slots, BALLOON_RADIUS, sight.covers)
    return dict(zip(chosen, placed, strict=True))


def _trails(scene: SceneArrays, moves: Moves, mates: MateAxes, sight: Sight) -> Floats:
    """Segments (N, 2, 2): what is seen of the line from each moved unit to its place."""
    boxes = unit_boxes(part_bounds(scene), moves.unit)
    has_moved = is_filled(boxes) & moves.on_carrier.any(axis=1)
    if has_moved.sum() > _MOST_TRAILS:
        has_moved[:] = False
    boxes, backward = boxes[has_moved], -moves.on_carrier[has_moved]
    mates = mates.take(np.flatnonzero(has_moved))
    # A trail starts at its unit's middle, or level with that on the axis that it is mated along.
    to_axis = mates.origin + moves.in_world[has_moved] - centers(boxes)
    to_axis -= np.vecdot(to_axis, mates.axis)[:, None] * mates.axis
    is_on_axis = mates.is_mated & (abs(to_axis) <= sizes(boxes) / 2).all(axis=1)
    starts = centers(boxes) + is_on_axis[:, None] * to_axis

    shares = np.linspace(0, 1, _TRAIL_SAMPLES)[:, None]
    segments = []
    for start, move in zip(starts, backward, strict=True):
        points = start + shares * move  # (samples, 3)
        segments += list(sight.pixels(points)[_stretches(sight.sees(points))])
    return np.reshape(segments, (-1, 2, 2))


def _stretches(is_seen: Bools) -> Ints:
    """The first and last index (N, 2) of each run of true values."""
    changes = np.flatnonzero(np.diff(is_seen, prepend=False, append=False))
    return changes.reshape(-1, 2) - (0, 1)
