"""Telling a part's own colour from its placements', for sources that colour only placements."""

from collections.abc import Mapping, Sequence

from scenegraph.formats.builder import Body, Link


def move_shared_colors_to_bodies(links_to: Mapping[Body, Sequence[Link]]) -> None:
    """Where all the links to a body have one colour, make it the body's own, and not theirs."""
    for body, links in links_to.items():
        if len({link.color for link in links}) == 1:
            body.color = links[0].color
            for link in links:
                link.color = None
