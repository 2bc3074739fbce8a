"""One arm, placed twice in two poses, and a walk down its transform tree."""

import scenegraph as sg

SIDEWAYS = sg.rotate(sg.X, 90)  # puts a frame's Z, and so its joint's axis, on the horizontal


def link(name, length, color):
    far = sg.translate(length)
    outline = sg.hull([sg.circle(diameter=24), sg.circle(diameter=18).moved(far)])
    frames = {"tip": far * sg.translate(z=12)}
    return sg.Part(name, sg.extrude(outline, 12), color=color, frames=frames)


post = sg.cylinder(diameter=44, height=8) | sg.box(24, 16, 62).moved(sg.translate(-12, -8))
arm = sg.Assembly("arm", material="aluminium")
arm.add(
    sg.Part(
        "turret", post, color="#4b5563", frames={"shoulder": sg.translate(0, -8, 50) * SIDEWAYS}
    ),
    joint=sg.Revolute(limits=(-180, 180)),
)
arm.mate(link("upper", 80, "#e07a2f"), to="turret:shoulder", joint=sg.Revolute(limits=(0, 180)))
arm.mate(link("fore", 65, "#f2c14e"), to="upper:tip", joint=sg.Revolute(limits=(-150, 150)))

cell = sg.Assembly("cell")
table = sg.box(320, 120, 8, center=True).moved(sg.translate(z=-4))
cell.add(sg.Part("table", table, material="plywood"))
cell.add(arm, at=sg.translate(-120), name="left")
cell.add(arm, at=sg.translate(120) * sg.rotate(sg.Z, 180), name="right")

model = cell.flatten(
    {"left/upper": 70, "left/fore": -100, "right/turret": 25, "right/upper": 110, "right/fore": -60}
)

if __name__ == "__main__":
    for occurrence in model.walk():
        x, y, z = occurrence.world.u
        print(f"{'  ' * occurrence.depth + occurrence.name:12} at ({x:6.1f}, {y:6.1f}, {z:6.1f})")
    left, right = (model[f"{side}/fore"].frames["tip"] for side in ("left", "right"))
    print("from one tip to the other:", left.to(right))
