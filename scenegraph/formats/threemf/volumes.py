"""Making the parts of a slicer's object from its volumes."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable
from typing import NamedTuple

import attrs
import numpy as np

from scenegraph.errors import FormatError
from scenegraph.formats.builder import Body, Group, Link
from scenegraph.formats.losses import Losses
from scenegraph.formats.surfaces import piece
from scenegraph.formats.threemf.slicers import ObjectSettings, Role, Volume
from scenegraph.support.types import Floats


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
        mesh = piece(body.mesh, np.arange(start, stop))
        volume_body = Body(volume.name or body.name, mesh, body.color or volume.color)
        placed.append(PlacedVolume(Link(volume_body), volume.role))
    if not placed:
        return attrs.evolve(body, color=body.color or settings.color)
    if not is_taken.all():
        losses.add("triangles that are in no volume are left out", body.name)
    links = material_links(body.name, placed, losses)
    if len(links) == 1:
        return attrs.evolve(links[0].target, name=body.name)
    return Group(body.name, links)


def material_links(owner: str, placed: list[PlacedVolume], losses: Losses) -> list[Link]:
    """The links that place material, with every negative volume cut from each."""
    material = []
    negatives = []
    for link, role in placed:
        if role == "material":
            material.append(link)
        elif role == "negative":
            negatives.append(link)
        else:
            loss = "left out, as modifiers and support settings are not material"
            losses.add(loss, f"{owner}/{link.target.name}")
    if not negatives:
        return material
    if any(isinstance(link.target, Group) for link in material + negatives):
        raise FormatError(f"{owner!r} has negative volumes and nested components together")
    for link in material:
        assert isinstance(link.target, Body)
        into_body = np.linalg.pinv(_matrix(link))
        cuts = [Link(negative.target, into_body @ _matrix(negative)) for negative in negatives]
        link.target = attrs.evolve(link.target, cuts=link.target.cuts + cuts)
    return material


def _matrix(link: Link) -> Floats:
    return np.eye(4) if link.matrix is None else link.matrix
