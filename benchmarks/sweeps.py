"""Proving that a mechanism is clear through its whole range."""

from functools import partial

import scenegraph as sg
from benchmarks import released_gearbox
from benchmarks.harness import Trial, Work


def verdict(found: sg.Sweep) -> str:
    return str(found).partition("\n")[0]


def gearbox(scale: int) -> Trial:
    def meshed() -> sg.Scene:
        scene = released_gearbox.build().flatten()
        assert all(len(part.definition.solid.faces) for part in scene.parts())
        return scene

    return Trial(sg.sweep, verdict, meshed)


def link(name: str, diameter: float, length: float) -> sg.Part:
    """A tube along Z, with a round housing at its foot."""
    tube = sg.cylinder(diameter=diameter, height=length - diameter * 0.75)
    housing = sg.cylinder(diameter=diameter * 1.2, height=diameter * 1.1, center=True)
    solid = tube | housing.moved(sg.rotate(sg.X, 90))
    return sg.Part(name, solid, frames={"end": sg.translate(z=length)})


def cell(reach: float) -> sg.Assembly:
    """A six-joint arm 1,250 mm long, in a fence, with a fixture. Its limits grow with `reach`."""
    model = sg.Assembly("cell")
    model.add(sg.Part("floor", sg.box(2400, 2400, 20)), at=sg.translate(-1200, -1200, -20))
    fence = sg.Part("fence", sg.box(10, 2400, 1800).moved(sg.translate(1000, -1200)))
    model.add_each(fence, at=sg.circular_pattern(4)[::2])
    model.add(sg.Part("fixture", sg.box(200, 300, 250)), at=sg.translate(500, -150))
    model.add(
        sg.Part("base", sg.cylinder(diameter=180, height=70), frames={"end": sg.translate(z=160)})
    )

    carrier = "base"
    for name, diameter, length, axis, limit in [
        ("waist", 120, 160, sg.Z, 180),
        ("shoulder", 100, 420, sg.Y, 40 * reach),
        ("elbow", 80, 250, sg.Y, 55 * reach),
        ("forearm", 70, 140, sg.Z, 180),
        ("wrist", 55, 80, sg.Y, 60 * reach),
        ("flange", 40, 70, sg.Z, 180),
    ]:
        joint = sg.Revolute(axis=axis, limits=(-limit, limit))
        model.mate(link(name, diameter, length), to=f"{carrier}:end", joint=joint)
        carrier = name
    return model


def arm(reach: float, scale: int) -> Trial:
    return Trial(partial(sg.sweep, allow="@adjacent"), verdict, partial(cell, reach))


WORK = [
    Work("gearbox", "the gearbox, through seven turns", gearbox, scales=False),
    Work("cell", "a six-joint arm, with limits that keep it clear", partial(arm, 1), scales=False),
    Work(
        "hits",
        "the same arm, with 2.5 times the travel in three joints",
        partial(arm, 2.5),
        scales=False,
    ),
]
