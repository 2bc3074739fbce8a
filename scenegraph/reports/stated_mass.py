"""Which stated masses count in a scene. Each result is a mask, (rows,)."""

import numpy as np

from scenegraph.scene.hierarchy import Hierarchy
from scenegraph.support.messages import listing, warn
from scenegraph.support.types import Bools


def outermost_stated(hierarchy: Hierarchy) -> Bools:
    """The rows whose stated mass counts, in place of all that is under them."""
    is_stated = _has_stated_mass(hierarchy) & ~stated_but_partial(hierarchy)
    is_inside_another = hierarchy.under(is_stated)[hierarchy.parent]
    is_inside_another[0] = False  # the root is its own parent
    return is_stated & ~is_inside_another


def stated_but_partial(hierarchy: Hierarchy) -> Bools:
    """The assemblies with a stated mass that a scene holds only some of, with a warning.

    Such a mass cannot be divided, so it does not count.
    """
    is_partial = _has_stated_mass(hierarchy) & hierarchy.is_partial
    if is_partial.any():
        definitions = hierarchy.definition[is_partial].tolist()
        names = dict.fromkeys(hierarchy.records[definition].name for definition in definitions)
        warn(
            f"the stated mass of {listing(names)} is for the whole assembly, of which only "
            "some is selected or left after a cut; its parts are weighed instead"
        )
    return is_partial


def _has_stated_mass(hierarchy: Hierarchy) -> Bools:
    by_definition = np.array([record.mass is not None for record in hierarchy.records])
    return by_definition[hierarchy.definition]
