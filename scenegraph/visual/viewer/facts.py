"""`PartFacts`: what the panel says of a part that is clicked."""

from functools import cached_property

import numpy as np

from scenegraph.reports.weights import Weights
from scenegraph.scene.scene_arrays import SceneArrays
from scenegraph.support.messages import figure


class PartFacts:
    """The facts of one model's parts. None of them depends on the pose."""

    def __init__(self, scene: SceneArrays) -> None:
        self._scene = scene

    def of(self, row: int) -> dict[str, str]:
        """A part's facts as text, by label. Those that it lacks are left out."""
        hierarchy = self._scene.hierarchy
        record = hierarchy.record(row)
        materials = hierarchy.materials
        material = materials.values[materials.by_row[row]]
        solid = record.solid
        facts = {
            "Path": hierarchy.path(row),
            "Part": record.name,
            "Part number": record.part_number,
            "Material": material.name if material else None,
            "Volume": f"{figure(solid.volume)} mm³" if solid and solid.is_closed else None,
            "Mass": self._mass(row),
        }
        return {label: text for label, text in facts.items() if text}

    @cached_property
    def _weights(self) -> Weights:
        return Weights(self._scene)

    def _mass(self, row: int) -> str:
        """A part's mass, or why it has none of its own."""
        weights = self._weights
        hierarchy = self._scene.hierarchy
        if weights.no_density[row]:
            return "unknown: it has no density or stated mass"
        if weights.not_closed[row]:
            return "unknown: it is not closed"
        if not weights.is_stated[row] and hierarchy.under(weights.is_stated)[row]:
            # Rows are depth first, and no stated mass that counts is inside another.
            owner = int(np.flatnonzero(weights.is_stated[:row])[-1])
            return f"within the stated mass of {hierarchy.path(owner) or self._scene.name}"
        return f"{figure(weights.total(np.array([row])).amount)} g"
