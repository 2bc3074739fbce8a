"""Choosing rows by path, pattern and tag. Each result is a mask, (rows,)."""

import fnmatch
import re
from collections.abc import Collection, Iterable

import numpy as np

from scenegraph.errors import UnknownNameError
from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.support.arguments import as_text
from scenegraph.support.messages import unknown, warn
from scenegraph.support.types import Bools


def chosen(
    hierarchy: Hierarchy, patterns: Collection[str], tags: Collection[str], without: Collection[str]
) -> Bools:
    """The rows that `Scene.select` asks for."""
    rows = _any_of(hierarchy, patterns) if patterns else np.ones(len(hierarchy), bool)
    if tags:
        rows &= _any_of(hierarchy, _tag_patterns(hierarchy, tags))
    if without:
        rows &= ~_any_of(hierarchy, _tag_patterns(hierarchy, without))
    return rows


def matching(hierarchy: Hierarchy, pattern: str) -> Bools:
    """The rows that match a pattern, and their contents. A path that exists is never a glob."""
    found = np.zeros(len(hierarchy), bool)
    if pattern == "" or hierarchy.has(as_text(pattern, "a pattern")):
        found[hierarchy.find(pattern)] = True
    elif pattern.startswith("#"):
        return hierarchy.tagged(frozenset([pattern[1:]]))
    else:
        match = re.compile(fnmatch.translate(pattern)).match
        found[:] = [match(path) is not None for path in hierarchy.paths]
    return hierarchy.under(found)


def no_match(hierarchy: Hierarchy, pattern: str) -> UnknownNameError:
    """The error for a pattern that matches nothing."""
    if pattern.startswith("#"):
        return unknown("tag", pattern, _known_tags(hierarchy))
    return unknown("path", pattern, hierarchy.paths[1:])


def _any_of(hierarchy: Hierarchy, patterns: Iterable[str]) -> Bools:
    """What matches. A slip must not pass in silence, or a check of the result would pass too."""
    found = np.zeros(len(hierarchy), bool)
    for pattern in patterns:
        rows = matching(hierarchy, pattern)
        if not rows.any():
            is_plain_path = not re.search(r"^#|[*?]", pattern)
            if is_plain_path:
                raise no_match(hierarchy, pattern)
            if pattern not in _known_tags(hierarchy):  # a selection may have left a tag's rows out
                warn(f"nothing matches: {no_match(hierarchy, pattern)}")
        found |= rows
    return found


def _tag_patterns(hierarchy: Hierarchy, tags: Iterable[str]) -> list[str]:
    """Tags as `#tag`. One may come with its `#` already, unless that is part of a tag's name."""
    known = _known_tags(hierarchy)
    return [tag if tag[0] == "#" and f"#{tag}" not in known else f"#{tag}" for tag in tags]


def _known_tags(hierarchy: Hierarchy) -> list[str]:
    """Every tag of the model, as `#tag`."""
    tag_sets = {style.tags for style in hierarchy.styles}
    tag_sets |= {record.tags for record in hierarchy.records}
    return sorted({f"#{tag}" for tags in tag_sets for tag in tags})
