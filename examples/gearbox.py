"""A two-stage 7:1 reducer: standard gears, bearings and bolts in a split housing made by CSG."""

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


def rod(diameter, start, end):
    return sg.cylinder(diameter=diameter, height=end - start).moved(sg.translate(z=start))


def gear(teeth, material, backlash):
    """A spur gear. A large one is drilled, to lighten it."""
    part = sg.hardware.spur_gear(module=MODULE, teeth=teeth, width=12, bore=10, backlash=backlash)
    part.material, part.tags = material, {"gear"}
    if teeth > 30:
        radius = MODULE * teeth / 2
        for turn in sg.circular_pattern(6):
            part.solid -= rod(0.38 * radius, 0, 12).moved(turn * sg.translate(0.56 * radius))
    return part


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
        body -= sg.hardware.hole("M4", depth=10).moved(place * sg.translate(z=5))
    for x, y in (-42, -30), (-42, 30), (92, -30), (92, 30):
        body -= sg.hardware.hole("M6", depth=6).moved(sg.translate(x, y, -50))
    cover, base = body.split(sg.Z)
    window = sg.box(170, 60, 40).moved(sg.translate(-57, -30, 21))
    return (
        sg.Part("base", base, material="aluminium", color="#4f7cac", frames=FRAMES),
        sg.Part("cover", cover - window, material="aluminium", color="#7aa5d2"),
    )


def bolt_set():
    """An M4 bolt through 10 mm of flange, with a washer under the head and one under the nut."""
    washer = sg.hardware.washer("M4")
    lock = sg.Assembly("nut_and_washer")
    lock.add(washer, name="washer")
    lock.mate(sg.hardware.nut("M4"), to="washer:top", name="nut")
    fastener = sg.Assembly("bolt_set", tags={"fastener"})
    fastener.add(washer, at=sg.translate(z=5), name="washer")
    fastener.mate(sg.hardware.screw("M4", 20), to="washer:top", name="bolt")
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
    bearing = sg.hardware.bearing("6000-2RS")
    bearing.name, bearing.color = "bearing", "#c8553d"

    gearbox = sg.Assembly("gearbox")
    for half in housing():
        gearbox.add(half)
    for name, (solid, gears) in shafts.items():
        shaft = sg.Assembly(f"{name}_shaft")
        shaft.add(sg.Part(f"{name}_axle", solid, material="stainless steel"), name="axle")
        for part, place in gears:
            shaft.add(part, at=place)
        gearbox.mate(shaft, to=f"base:{name}", name=name, joint=sg.Revolute())
        for z in -24, 32:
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
