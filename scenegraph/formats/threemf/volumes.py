"""Making the parts of a slicer's object from its volumes."""

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats.builder import Body, Group, Link
from scenegraph.formats.losses import Losses
from scenegraph.formats.threemf.slicers import ObjectSettings, Role, Volume
from scenegraph.meshes import cleaning
from scenegraph.support.types import Floats

#: The warning for each role that neither adds material nor takes any away.
_LEFT_OUT: dict[Role, str] = {
    "modifier": "left out, as modifiers and support settings are not material",
    "other": "left out, as an object of the type 'other' is not to be made",
}


class PlacedVolume(NamedTuple):
    """A link, and what the thing that it places is for."""

    link: Link
    role: Role


class ComponentVolumes:
    """Hands out an object's volumes to its components, which are asked about in order."""

    def __init__(self, volumes: Iterable[Volume]) -> None:
        self._waiting: dict[int | None, deque[Volume]] = defaultdict(deque)
        for volume in volumes:
            self._waiting[volume.object_id].append(volume)

    def next_for(self, object_id: int) -> Volume | None:
        """The volume of the next component of that object. The last one serves any further."""
        waiting = self._waiting.get(object_id)
        if not waiting:
            return None
        return waiting.popleft() if len(waiting) > 1 else waiting[0]


def split_into_volumes(body: Body, settings: ObjectSettings, losses: Losses) -> Body | Group:
    """What a project makes of ranges of one mesh: a body, or a group if several are material."""
    is_taken = np.zeros(len(body.mesh.faces), bool)
    placed = []
    for volume in settings.volumes:
        if volume.triangles is None:
            continue
        start, stop = volume.triangles.start, volume.triangles.stop
        if not start < stop <= len(is_taken) or is_taken[start:stop].any():
            raise FormatError(
                f"a volume of {body.name!r} has the triangles {start} to {stop - 1}, "
                f"which are out of range or in another volume: there are {len(is_taken)}"
            )
        is_taken[start:stop] = True
        mesh = cleaning.only(body.mesh, np.arange(start, stop))
        volume_body = attrs.evolve(
            body,
            name=volume.name or body.name,
            mesh=mesh,
            color=body.color or volume.color,
            part_number=None,  # it names the whole object
        )
        placed.append(PlacedVolume(Link(volume_body), volume.role))
    if not placed:
        return attrs.evolve(body, color=body.color or settings.color)
    if not is_taken.all():
        losses.add("triangles that are in no volume are left out", body.name)
    links = material_links(body.name, placed, losses)
    if len(links) == 1:
        return attrs.evolve(links[0].target, name=body.name, part_number=body.part_number)
    return Group(body.name, links, part_number=body.part_number)


def material_links(owner: str, placed: list[PlacedVolume], losses: Losses) -> list[Link]:
    """The links that place material. As in a slicer, a negative volume cuts those before it."""
    material = []
    for link, role in placed:
        if role == "material":
            material.append(link)
        elif role in _LEFT_OUT:
            losses.add(_LEFT_OUT[role], f"{owner}/{link.target.name}")

    later_negatives: list[Link] = []  # the last is first
    for link, role in reversed(placed):
        if role == "negative":
            later_negatives.append(link)
        elif role == "material" and later_negatives:
            link.target = _cut_body(owner, link, later_negatives[::-1])
    return material


def _cut_body(owner: str, link: Link, negatives: list[Link]) -> Body:
    """A copy of the body that a link places, with the negative volumes as its cuts."""
    body = link.target
    if isinstance(body, Group) or any(isinstance(each.target, Group) for each in negatives):
        raise FormatError(f"{owner!r} has negative volumes and nested components together")
    into_body = np.linalg.pinv(_matrix(link))
    cuts = [Link(negative.target, into_body @ _matrix(negative)) for negative in negatives]
    return attrs.evolve(body, cuts=body.cuts + cuts)


def _matrix(link: Link) -> Floats:
    return np.eye(4) if link.matrix is None else link.matrix
