"""A crank, a connecting rod and a slider, whose position the closed loop gives."""

import scenegraph as sg

CRANK, ROD = 20, 70
pin = sg.cylinder(diameter=6, height=4)

rail = sg.box(75, 4, 4).moved(sg.translate(35, 0, 0))
bed = sg.box(146, 64, 4).moved(sg.translate(-32, -32, -4))
bed = bed | pin | rail.moved(sg.translate(y=10)) | rail.moved(sg.translate(y=-14))
disc = (sg.cylinder(radius=CRANK + 7, height=4) - pin) | pin.moved(sg.translate(CRANK, 0, 4))
eye, far = sg.circle(diameter=12), sg.translate(ROD)
rod = sg.extrude(sg.hull([eye, eye.moved(far)]), 4) - pin - pin.moved(far)
block = sg.box(24, 20, 4).moved(sg.translate(-12, -10)) | pin.moved(sg.translate(z=4))

model = sg.Assembly("slider_crank", material="steel")
model.add(sg.Part("bed", bed, color="#9aa3ad"))
model.add(
    sg.Part("crank", disc, color="#d1495b", frames={"pin": sg.translate(CRANK, 0, 4)}),
    joint=sg.Revolute(),
)
model.mate(
    sg.Part("rod", rod, color="#edae49", frames={"end": far}), to="crank:pin", joint=sg.Revolute()
)
model.add(
    sg.Part("slider", block, color="#00798c", frames={"pin": sg.translate(z=4)}),
    joint=sg.Prismatic(axis=sg.X, rest=CRANK + ROD),
)
model.close_loop("rod:end", to="slider:pin", name="wrist", joint=sg.Revolute())

motion = sg.Motion({0: {"crank": 0}, 2: {"crank": 360}})

if __name__ == "__main__":
    travel = model.poses({"crank": range(0, 360, 5)}).joints["slider"]
    print(f"the slider runs from {travel.min():.1f} to {travel.max():.1f} mm")
