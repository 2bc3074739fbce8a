"""Choosing rows by path, pattern and tag."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Collection, Iterable

import numpy as np

from scenegraph.errors import UnknownNameError
from scenegraph.scene.hierarchy import Layout
from scenegraph.support.arguments import as_text
from scenegraph.support.messages import unknown, warn
from scenegraph.support.types import Bools


def chosen(
    layout: Layout, patterns: Collection[str], tags: Collection[str], without: Collection[str]
) -> Bools:
    """The rows that `Scene.select` asks for. A tag may be written with its `#` or without."""
    rows = _any_of(layout, patterns) if patterns else np.ones(len(layout), bool)
    known = _known_tags(layout) if tags or without else []
    wanted, unwanted = (
        [tag if tag[0] == "#" and f"#{tag}" not in known else f"#{tag}" for tag in each]
        for each in (tags, without)
    )
    if wanted:
        rows &= _any_of(layout, wanted)
    return rows & ~_any_of(layout, unwanted)


def matching(layout: Layout, pattern: str) -> Bools:
    """The rows that match a pattern, and their contents."""
    found = np.zeros(len(layout), bool)
    if pattern == "" or layout.has(as_text(pattern, "a pattern")):
        found[layout.find(pattern)] = True
    elif pattern.startswith("#"):
        return layout.tagged(frozenset([pattern[1:]]))
    else:
        match = re.compile(fnmatch.translate(pattern)).match
        found[:] = [match(path) is not None for path in layout.paths]
    return layout.under(found)


def no_match(layout: Layout, pattern: str) -> UnknownNameError:
    """The error for a pattern that matches nothing."""
    if pattern.startswith("#"):
        return unknown("tag", pattern, _known_tags(layout))
    return unknown("path", pattern, layout.paths[1:])


def _any_of(layout: Layout, patterns: Iterable[str]) -> Bools:
    """What matches. A slip must not pass in silence, or a check of the result would pass too."""
    found = np.zeros(len(layout), bool)
    for pattern in patterns:
        if not (rows := matching(layout, pattern)).any():
            if not re.search(r"^#|[*?]", pattern):
                raise no_match(layout, pattern)
            if pattern not in _known_tags(layout):
                warn(f"nothing matches: {no_match(layout, pattern)}")
        found |= rows
    return found


def _known_tags(layout: Layout) -> list[str]:
    sets = {style.tags for style in layout.styles} | {record.tags for record in layout.records}
    return sorted({f"#{tag}" for tags in sets for tag in tags})
