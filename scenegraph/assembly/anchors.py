"""From what users give as one end of a mate, a `"path:frame"` or a feature, to an `Anchor`."""

from typing import Literal

from scenegraph.assembly import nesting, paths
from scenegraph.assembly.structure import Anchor, BaseAssembly, Chain
from scenegraph.errors import BadValueError
from scenegraph.parts.definition import Definition, record_of
from scenegraph.parts.features import Feature, is_on, site_of
from scenegraph.support.messages import listing


def find(start: Definition, end: str | Feature, *, bare: Literal["path", "frame"]) -> Anchor:
    """The anchor of a feature, or of a text as `paths.find_anchor` reads it."""
    if isinstance(end, Feature):
        return Anchor(_chain_to(start, end), site_of(end).frame)
    return paths.find_anchor(start, end, bare=bare)


def _chain_to(start: Definition, feature: Feature) -> Chain:
    """The nodes down to a feature's part.

    One that was found on a part, or on a sub-assembly, will do if that is placed only once.
    """
    if not isinstance(start, BaseAssembly):
        if _holds(start, feature):
            return ()
    elif paths.has_path(start, feature.path):
        chain = paths.find_chain(start, feature.path)
        if _holds(chain[-1]._definition, feature):
            return chain

    places = _places_of(start, feature) if isinstance(start, BaseAssembly) else []
    places = [path for path in places if _is_alike(path, feature.path)]
    if len(places) == 1:
        return paths.find_chain(start, places[0])
    if places:
        raise BadValueError(
            f"{feature} could be that of {listing(places)}; find it on {start.name!r}, with on="
        )
    raise BadValueError(
        f"{feature} is not on {start.name!r}: it was found on something else, or its part has "
        "since been changed or renamed"
    )


def _places_of(root: BaseAssembly, feature: Feature) -> list[str]:
    parts = [each for each in nesting.contents_first([root]) if _holds(each, feature)]
    return [path for part in parts for path in nesting.paths_to(root, part)]


def _holds(definition: Definition, feature: Feature) -> bool:
    return is_on(feature, record_of(definition).solid)


def _is_alike(path: str, found_at: str) -> bool:
    """Whether two paths may be one, seen from further out and from further in."""
    shorter, longer = sorted([path, found_at], key=len)
    return not shorter or longer.endswith(f"/{shorter}")
