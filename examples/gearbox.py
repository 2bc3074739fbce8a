"""A two-stage 7:1 reducer: involute gears, a split housing made by CSG, and reused bolt sets."""

import numpy as np

import scenegraph as sg

MODULE = 1.5
PINION, FIRST_WHEEL, SECOND_WHEEL = 18, 42, 54  # teeth
AXES = {
    "input": -MODULE * (PINION + FIRST_WHEEL) / 2,
    "lay": 0,
    "output": MODULE * (PINION + SECOND_WHEEL) / 2,
}
FRAMES = {name: sg.translate(x) * sg.rotate(sg.X, -90) for name, x in AXES.items()}  # Z along Y
BOLTS = [sg.translate(x, y) for x in (-70, -22.5, 27, 90) for y in (-28, 28)]


def rod(diameter, start, end, segments=None):
    shape = sg.cylinder(diameter=diameter, height=end - start, segments=segments)
    return shape.moved(sg.translate(z=start))


def gear(teeth, material, backlash=0.1):
    """A spur gear with a pressure angle of 20°, 12 wide, with a tooth on its X axis."""
    pitch = MODULE * teeth / 2
    base, root = pitch * np.cos(np.radians(20)), pitch - 1.25 * MODULE
    radii = np.unique([root, *np.linspace(max(base, root), pitch + MODULE, 6)])
    roll = np.arccos(np.minimum(base / np.append(radii, pitch), 1))
    involute = np.tan(roll) - roll
    half = np.pi / 2 / teeth - backlash / 4 / pitch + involute[-1] - involute[:-1]
    tooth = np.concatenate([radii * np.exp(-1j * half), (radii * np.exp(1j * half))[::-1]])
    outline = np.outer(np.exp(2j * np.pi * np.arange(teeth) / teeth), tooth).ravel()
    solid = sg.extrude(np.column_stack([outline.real, outline.imag]), 12) - rod(10, 0, 12)
    if teeth > 30:
        for turn in sg.circular_pattern(6):
            solid -= rod(0.38 * pitch, 0, 12).moved(turn * sg.translate(0.56 * pitch))
    return sg.Part(f"gear_{teeth}", solid, material=material, tags={"gear"})


def housing():
    """The base and the cover, split through the shafts."""
    sizes = {"input": 40, "lay": 72, "output": 90}
    cavity = sg.hull(sg.circle(diameter=d).moved(sg.translate(AXES[n])) for n, d in sizes.items())

    def drum(wall):
        shape = sg.extrude(cavity.offset(wall), 36 + 2 * wall)
        return shape.moved(FRAMES["lay"] * sg.translate(z=-18 - wall))

    flange = sg.extrude(sg.rectangle(189, 70).rounded(8), 10).moved(sg.translate(-78, -35, -5))
    foot = sg.box(150, 76, 6).moved(sg.translate(-50, -38, -56))
    web = sg.box(110, 8, 45).moved(sg.translate(-40, -4, -52))
    body = (
        drum(4) | flange | foot | web | sg.union(rod(33, -36, 36).moved(f) for f in FRAMES.values())
    )
    body -= drum(0)
    for frame in FRAMES.values():
        body -= sg.union([rod(20, -37, 37), rod(26, 24, 32), rod(26, -32, -24)]).moved(frame)
    for place in BOLTS:
        body -= rod(4.5, -5, 5).moved(place)
    for x, y in (-42, -30), (-42, 30), (92, -30), (92, 30):
        body -= rod(6.6, -56, -50).moved(sg.translate(x, y))
    cover, base = body.split(sg.Z)
    window = sg.box(170, 60, 40).moved(sg.translate(-57, -30, 21))
    return (
        sg.Part("base", base, material="aluminium", color="#4f7cac", frames=FRAMES),
        sg.Part("cover", cover - window, material="aluminium", color="#7aa5d2"),
    )


def bolt_set():
    """An M4 bolt through 10 mm of flange, with a washer under the head and one under the nut."""
    washer = sg.Part("washer", rod(9, 0, 0.8) - rod(4.3, 0, 0.8), part_number="ISO 7089-4")
    head = rod(7, 0, 4) - rod(3.46, 1.5, 4, segments=6)
    bolt = sg.Part("bolt", head | rod(4, -16, 0), color="#3c4046", part_number="ISO 4762-M4x16")
    nut = sg.Part("nut", rod(8.08, 0, 3.2, segments=6) - rod(4, 0, 3.2), part_number="ISO 4032-M4")
    lock = sg.Assembly("nut_and_washer")
    lock.add(washer)
    lock.add(nut, at=sg.translate(z=0.8))
    fastener = sg.Assembly("bolt_set", material="steel", tags={"fastener"})
    fastener.add(washer, at=sg.translate(z=5))
    fastener.add(bolt, at=sg.translate(z=5.8))
    fastener.add(lock, at=sg.translate(z=-5) * sg.rotate(sg.X, 180))
    return fastener


def build(backlash=0.1):
    pinion = gear(PINION, "steel", backlash)
    # Each wheel is turned by half a tooth, so that a gap faces its pinion's tooth.
    first, second = (
        (gear(teeth, "brass", backlash), sg.translate(z=z) * sg.rotate(sg.Z, 180 / teeth))
        for teeth, z in ((FIRST_WHEEL, -14), (SECOND_WHEEL, 2))
    )
    shafts = {
        "input": (rod(10, -62, 33), [(pinion, sg.translate(z=-14))]),
        "lay": (rod(10, -33, 33), [first, (pinion, sg.translate(z=2))]),
        "output": (rod(10, -33, 62), [second]),
    }
    bearing = sg.Part(
        "bearing", rod(26, 0, 8) - rod(10, 0, 8), mass=19, color="#c8553d", part_number="6000-2RS"
    )

    gearbox = sg.Assembly("gearbox")
    for half in housing():
        gearbox.add(half)
    for name, (solid, gears) in shafts.items():
        shaft = sg.Assembly(f"{name}_shaft")
        shaft.add(sg.Part(f"{name}_axle", solid, material="stainless steel"), name="axle")
        for part, place in gears:
            shaft.add(part, at=place)
        gearbox.mate(shaft, to=f"base:{name}", name=name, joint=sg.Revolute())
        for z in -32, 24:
            gearbox.mate(bearing, to=f"base:{name}", offset=sg.translate(z=z))
    gearbox.couple("lay", to="input", ratio=-PINION / FIRST_WHEEL)
    gearbox.couple("output", to="lay", ratio=-PINION / SECOND_WHEEL)
    gearbox.add_each(bolt_set(), at=BOLTS)
    return gearbox


model = build()
motion = sg.Motion({0: {"input": 0}, 2: {"input": 360}})

if __name__ == "__main__":
    sg.save(model, "gearbox.glb")
    print(model.tree(depth=1))
