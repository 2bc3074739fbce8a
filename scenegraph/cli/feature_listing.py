"""`Listing`: the features of one kind, as `scenegraph features` prints them."""

from typing import Any, NamedTuple

import attrs

from scenegraph.cli.options import python_call
from scenegraph.features.queries import holes, planes, shafts
from scenegraph.features.table import Features, table_of
from scenegraph.parts.features import Feature, normal_of
from scenegraph.scene.scene import Scene
from scenegraph.support.messages import counted

_QUERIES: dict[str, Any] = {"holes": holes, "shafts": shafts, "planes": planes}


class Listing(NamedTuple):
    """What one call gives, and the first of those, which are shown."""

    kind: str  # "holes", "shafts" or "planes"
    filters: dict[str, Any]
    found: Features[Feature]
    shown: Features[Feature]

    @classmethod
    def of(cls, scene: Scene, kind: str, filters: dict[str, Any], most: int | None) -> Listing:
        """Find them. Planes have no diameter to filter by."""
        if kind == "planes":
            filters = {name: value for name, value in filters.items() if name != "diameter"}
        found = _QUERIES[kind](scene, **filters)
        return cls(kind, filters, found, found[:most])

    @property
    def call(self) -> str:
        """The Python that gives the same features, in the same order."""
        return python_call(f"sg.{self.kind}", "model", **self.filters)

    def as_text(self, *, with_paths: bool, with_nearest: bool) -> str:
        """The call and its table. If none match, `with_nearest` shows those that come nearest."""
        heading = f"{self.call}  # {self._extent()}"
        if not self.found:
            return f"{heading}\n{self.found}" if with_nearest else heading
        rows = [each if with_paths else attrs.evolve(each, path="") for each in self.shown]
        return f"{heading}\n{table_of(rows)}"

    def as_json(self) -> dict[str, Any]:
        """The call, how many it gives, and the fields of those that are shown."""
        rows = [{"index": index, **_fields(each)} for index, each in enumerate(self.shown)]
        return {"call": self.call, "count": len(self.found), "features": rows}

    def _extent(self) -> str:
        """How many there are, and which of them are shown."""
        total = counted(len(self.found), self.kind.removesuffix("s"))
        if len(self.shown) == len(self.found):
            return total
        order = "largest" if self.kind == "planes" else "first"
        order = "nearest" if "near" in self.filters else order
        return f"the {order} {len(self.shown):,} of {total}; --first {len(self.found)} lists all"


def _fields(feature: Feature) -> dict[str, Any]:
    """A feature's public fields, and the Z of its frame."""
    names = [field.name for field in attrs.fields(type(feature)) if field.name[0] != "_"]
    return {name: getattr(feature, name) for name in names} | {
        "frame": {"u": feature.frame.u, "r": tuple(feature.frame.r)},
        "facing": [round(each, 12) + 0.0 for each in normal_of(feature)],
    }
