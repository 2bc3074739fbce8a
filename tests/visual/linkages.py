"""A linkage in layers, for the tests of exploded views and of the build sheet."""

import numpy as np

import scenegraph as sg

PIVOTS = {"a": (0, 0), "b": (0, 40), "c": (90, 40), "d": (90, 0), "e": (130, -40)}
#: Each link's pivots, and the height of its underside. The tree of mates goes up and down.
LINKS = {"ground": ("ad", 0), "crank": ("ab", 7), "coupler": ("bc", 14), "rocker": ("dce", 10.5)}
LINKS["tail"] = "e", 3.5


def link(name):
    pins, _ = LINKS[name]
    places = {pin: sg.translate(*PIVOTS[pin]) for pin in pins}
    outline = sg.hull([sg.circle(diameter=12).moved(place) for place in places.values()])
    outline -= sg.union(sg.circle(diameter=3.2).moved(place) for place in places.values())
    return sg.Part(name, sg.extrude(outline, 3), frames=places)


def layered(joined_by, spacer_diameter=6):
    """The model, and the paths on each pivot from the bottom up, without its bolt and nut.

    `joined_by` is "loop" (mates, and no bolts), "bolts" (no mates) or "both", or "open" for both
    but with only a bolt at the last pivot.
    """
    z = {name: height for name, (_, height) in LINKS.items()}
    model = sg.Assembly("linkage")
    model.add(link("ground"))
    tree = ("crank", "a", "ground"), ("coupler", "b", "crank"), ("rocker", "d", "ground")
    for name, pin, to in *tree, ("tail", "e", "rocker"):
        if joined_by == "bolts":
            model.add(link(name), at=sg.translate(z=z[name]))
        else:
            offset = sg.translate(z=z[name] - z[to])
            model.mate(link(name), pin, to=f"{to}:{pin}", offset=offset, joint=sg.Revolute())
    if joined_by in ("loop", "both"):
        model.close_loop(
            "coupler:c", to="rocker:c", offset=sg.translate(z=3.5), joint=sg.Revolute()
        )

    stacks = {}
    for pin, place in PIVOTS.items():
        low, high = sorted((name for name in LINKS if pin in LINKS[name][0]), key=z.get)
        gap = z[high] - z[low] - 3
        ring = sg.extrude(sg.circle(diameter=spacer_diameter) - sg.circle(diameter=3.2), gap)
        spacer = sg.hardware.washer("M3") if gap == 0.5 else sg.Part(f"spacer_{pin}", ring)
        if joined_by == "bolts":
            node = model.add(spacer, at=sg.translate(*place, z[low] + 3))
        else:
            node = model.mate(spacer, to=f"{low}:{pin}", offset=sg.translate(z=3))
        stacks[pin] = [low, node.name, high]
        if joined_by != "loop":
            hole = sg.holes(model, on=high, facing=sg.Z, near=np.append(place, 0))[0]
            model.fasten(hole, "M3", nut=True)
    return model, stacks
