"""What is measured of each released example, as plain data.

`results.json` holds the release's answers to exactly these questions, so they stay as they are.
What could depend on how a tie is broken is left out: the sign of a quaternion, the location of
a clash, and where in a sweep it is worst.
"""

import runpy
from dataclasses import dataclass, field
from pathlib import Path

import scenegraph as sg

HERE = Path(__file__).resolve().parent
RESULTS = HERE / "results.json"
CLEARANCE = 0.7  # mm; no gap in any example is close to it


@dataclass(frozen=True)
class Example:
    name: str
    configurations: list = field(default_factory=list)  # joint values, besides those at rest
    sweep: dict | None = None  # the arguments of a sweep from the last configuration
    close_parts: tuple = ("*",)  # what is swept, and checked for clearance; more would be slow

    @property
    def archive(self):
        return HERE / "archives" / f"{self.name}.sgz"

    @property
    def program(self):
        if self.name == "gearbox":
            return HERE.parents[1] / "benchmarks" / "released_gearbox.py"
        return HERE / "programs" / f"{self.name}.py"

    def build(self):
        """Run the frozen program, and return its assembly."""
        names = runpy.run_path(str(self.program))
        if self.name == "enclosure":
            return names["build"]()
        return names["cell" if self.name == "two_arms" else "model"]


EXAMPLES = [
    Example("enclosure", [{"lid": 0}, {"lid": 115}], sweep={"joints": "lid", "step": 15}),
    Example(
        "four_bar",
        [{"rocker": 100}, {"crank": -400}, {"crank": 90}],
        sweep={"joints": "crank", "step": 45},
    ),
    Example(
        "gearbox",
        [{"input": -1000}, {"input": 47}],
        sweep={"joints": {"input": (0, 12)}, "step": 4},
        close_parts=("#gear", "*/axle", "bearing"),
    ),
    Example("observer"),
    Example(
        "slider_crank",
        [{"crank": 200}, {"crank": 65}],
        sweep={"joints": {"crank": (0, 20)}, "step": 10, "clearance": CLEARANCE},
        close_parts=("bed", "rod"),
    ),
    Example(
        "two_arms",
        [
            {"left/upper": 70, "left/fore": -100, "right/turret": 25, "right/upper": 110},
            {"left/upper": 10, "left/fore": -90, "right/upper": 5, "right/fore": 20},
        ],
        sweep={"joints": "left/fore", "step": 20},
    ),
]


class Subject:
    """An example's assembly, and its scenes: at rest, and then in each configuration."""

    def __init__(self, example, model):
        self.example, self.model = example, model
        self.scenes = [model.flatten(joints) for joints in [{}, *example.configurations]]
        self.close_parts = self.scenes[-1].select(*example.close_parts)


def attributes(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def occurrences(subject):
    return [
        attributes(each, "path is_part color visible")
        | {
            "material": each.material and each.material.name,
            "tags": sorted(each.tags),
            "carrier": each.carrier and each.carrier.path,
        }
        for each in subject.scenes[0]
    ]


def poses(subject):
    """In each configuration, the top three rows of each occurrence's matrix."""
    return [
        {each.path: each.world.as_matrix()[:3].ravel().tolist() for each in scene}
        for scene in subject.scenes
    ]


def joints(subject):
    return [
        [
            attributes(state, "path value moves follows is_input")
            | {"kind": type(state.joint).__name__}
            | attributes(state.joint, "rest limits")
            for state in scene.joints.values()
        ]
        for scene in subject.scenes
    ]


def solids(subject):
    return [
        {"name": part.name, "bounds": part.solid.bounds.ravel().tolist()}
        | attributes(part.solid, "volume area")
        for part in subject.model.definitions()
        if isinstance(part, sg.Part)
    ]


def mass_properties(subject):
    """In each configuration. Inertia is per gram (mm²), so that one tolerance suits all sizes."""
    found = [sg.mass_properties(scene, material="pla") for scene in subject.scenes]
    return [
        attributes(each, "mass volume")
        | {"center": each.center.tolist(), "inertia": (each.inertia / each.mass).ravel().tolist()}
        for each in found
    ]


def bill_of_materials(subject):
    columns = "name level is_part quantity total_quantity part_number material mass"
    bills = {"flat": sg.bom(subject.model), "indented": sg.bom(subject.model, indented=True)}
    return {
        kind: {"mass": bill.mass, "rows": [attributes(row, columns) for row in bill]}
        for kind, bill in bills.items()
    }


def clashes(subject):
    """In the last configuration."""
    overlaps = sg.clashes(subject.scenes[-1])
    near = sg.clashes(subject.close_parts, clearance=CLEARANCE)
    return {
        "overlaps": [attributes(clash, "a b kind volume") for clash in overlaps],
        "unchecked": overlaps.unchecked,
        "near": [attributes(clash, "a b kind gap") for clash in near],
    }


def sweep(subject):
    if subject.example.sweep is None:
        return None
    found = sg.sweep(subject.close_parts, **subject.example.sweep)
    return attributes(found, "configurations steps travel") | {
        "clashes": [attributes(clash, "a b kind moving volume gap spans") for clash in found],
    }


MEASUREMENTS = [
    occurrences,
    poses,
    joints,
    solids,
    mass_properties,
    bill_of_materials,
    clashes,
    sweep,
]
