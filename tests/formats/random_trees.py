"""Random CSG trees, to STEP and back through OpenCASCADE's reader: `python -m` this, with a count.

Sizes and places are on a coarse grid and most turns are right angles, so that many faces are flush
or tangent. Each tree also has a test of its own for whether a point is inside, in closed form.
"""

import sys
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import scenegraph as sg


class Tree(NamedTuple):
    solid: sg.Solid
    #: For points (N, 3): negative inside, and no larger in size than the distance to the surface.
    field: Callable


def _prism(outline, height):
    return lambda p: np.maximum(outline(p[:, :2]), np.abs(p[:, 2] - height / 2) - height / 2)


def _rounded_rectangle(x, y, radius):
    def outline(p):
        beyond = np.abs(p) - (np.array([x, y]) / 2 - radius)
        return np.linalg.norm(beyond.clip(min=0), axis=1) + beyond.max(axis=1).clip(max=0) - radius

    return outline


def primitive(rng):
    a, b, c = (2.0 * rng.integers(2, 8, 3)).tolist()
    match rng.choice(["box", "box", "cylinder", "cylinder", "sphere", "cone", "torus", "plate"]):
        case "box":
            half = np.array([a, b, c]) / 2
            return Tree(sg.box(a, b, c, center=True), lambda p: (np.abs(p) - half).max(axis=1))
        case "cylinder":
            solid = sg.cylinder(diameter=a, height=c)
            return Tree(solid, _prism(_rounded_rectangle(a, a, a / 2), c))
        case "sphere":
            return Tree(sg.sphere(diameter=a), lambda p: np.linalg.norm(p, axis=1) - a / 2)
        case "cone":
            slope = (b / 2 - 2 - a / 2) / c

            def field(p):
                wall = (np.hypot(*p.T[:2]) - a / 2 - slope * p[:, 2]) / np.hypot(1, slope)
                return np.maximum(wall, np.abs(p[:, 2] - c / 2) - c / 2)

            return Tree(sg.cone(bottom_radius=a / 2, top_radius=b / 2 - 2, height=c), field)
        case "torus":
            solid = sg.torus(major_radius=a / 2 + 1, minor_radius=2)
            return Tree(solid, lambda p: np.hypot(np.hypot(*p.T[:2]) - a / 2 - 1, p[:, 2]) - 2)
    solid = sg.extrude(sg.rectangle(a, b, center=True).rounded(2), c)
    return Tree(solid, _prism(_rounded_rectangle(a, b, 2), c))


def placed(tree, rng):
    solid, field = tree
    match rng.choice(["quarter", "any", "mirror", "scale"], p=[0.7, 0.15, 0.1, 0.05]):
        case "mirror":
            return Tree(solid.mirrored(sg.Z), lambda p: field(p * [1, 1, -1]))
        case "scale":
            return Tree(solid.scaled(1.5), lambda p: 1.5 * field(p / 1.5))
        case "any":
            pose = sg.translate(*rng.uniform(-4, 4, 3)) * sg.rotate(rng.normal(size=3), 50)
        case _:
            turn = sg.rotate(np.eye(3)[rng.integers(3)], 90.0 * rng.integers(4))
            pose = sg.translate(*rng.choice([-4.0, -2, 0, 0, 0, 2, 4], 3)) * turn
    return Tree(solid.moved(pose), lambda p: field(pose.inverse().apply(p)))


def tree_of(leaves, rng):
    if leaves == 1:
        return placed(primitive(rng), rng)
    on_right = int(rng.integers(1, leaves // 2 + 1))
    a, b = tree_of(leaves - on_right, rng), tree_of(on_right, rng)
    match rng.choice(list("|-&"), p=[0.4, 0.45, 0.15]):
        case "|":
            both = Tree(a.solid | b.solid, lambda p: np.minimum(a.field(p), b.field(p)))
        case "-":
            both = Tree(a.solid - b.solid, lambda p: np.maximum(a.field(p), -b.field(p)))
        case _:
            both = Tree(a.solid & b.solid, lambda p: np.maximum(a.field(p), b.field(p)))
    return placed(both, rng) if rng.random() < 0.3 else both


def random_tree(seed):
    """Of two to six primitives, with at least 1 mm³ left."""
    rng = np.random.default_rng(seed)
    while (tree := tree_of(int(rng.integers(2, 7)), rng)).solid.volume < 1:
        pass
    return tree


def trial(seed, path):
    """The word "exact", or the warning that came with facets. It asserts that the file is right."""
    from tests.formats import step_judge

    solid, field = random_tree(seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sg.save(solid, path)
    found = step_judge.read(path)
    assert found.is_valid, "not valid"
    assert abs(found.volume - solid.volume) < 0.01 * solid.area, "another volume"
    points = np.random.default_rng(seed).uniform(solid.bounds[0] - 1, solid.bounds[1] + 1, (150, 3))
    points = points[np.abs(field(points)) > 0.05]
    assert step_judge.contains(found.shape, points) == (field(points) < 0).tolist(), "another shape"
    return str(caught[0].message).partition(": ")[2] if caught else "exact"


def main(count):
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            try:
                outcome = trial(seed, Path(folder, "tree.step"))
            except AssertionError as error:
                outcome = f"WRONG: {error}"
            if outcome != "exact":
                print(seed, outcome, flush=True)
            outcomes[outcome.split()[0].strip(":").replace("written", "facets")] += 1
    print(dict(outcomes))


if __name__ == "__main__":
    main(int(sys.argv[1]))
