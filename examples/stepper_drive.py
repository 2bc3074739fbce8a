"""A stepper motor on a bracket drives a gear on a shaft in two bearings."""

import scenegraph as sg

hardware = sg.hardware
motor = hardware.stepper("NEMA17", length=40)
pinion = hardware.spur_gear(module=1.5, teeth=18, width=12, bore=5)
wheel = hardware.spur_gear(module=1.5, teeth=42, width=12, bore=8)
wheel.material = "brass"

outline = sg.rectangle(92, 48).moved(sg.translate(-24, -24)).rounded(5) - sg.circle(diameter=23)
boss = sg.cylinder(diameter=30, height=24).moved(sg.translate(45, 0, -20))
body = sg.extrude(outline, 5.5) | boss
for place in sg.grid_pattern((2, 2), 31, center=True):
    body -= hardware.hole("M3", depth=5.5).moved(place * sg.translate(z=5.5))
for diameter, z, depth in (22, -1.5, 7), (12, -20, 24), (22, -20, 7):
    body -= sg.cylinder(diameter=diameter, height=depth).moved(sg.translate(45, 0, z))
bracket = sg.Part("bracket", body, material="aluminium", color="#4f7cac")
shaft = sg.Part("shaft", sg.cylinder(diameter=8, height=55), material="steel")

model = sg.Assembly("stepper_drive")
model.add(bracket)
[pilot] = sg.holes(model, diameter=23, facing=-sg.Z)
model.mate(motor, sg.shafts(motor, diameter=22)[0], to=pilot, name="motor")
model.fasten(sg.holes(model, on="bracket", diameter=3.4, facing=sg.Z), "M3")
lower, upper = sg.holes(model, on="bracket", diameter=22)
for seat in lower, upper:
    model.mate(hardware.bearing("608"), to=seat)

model.mate(pinion, to="motor", offset=sg.translate(z=10), name="pinion", joint=sg.Revolute())
model.mate(shaft, to=upper, offset=sg.translate(z=-35), joint=sg.Revolute())
model.mate(wheel, to="shaft", offset=sg.translate(z=39.5) * sg.rotate(sg.Z, 180 / 42), name="wheel")
model.couple("shaft", to="pinion", ratio=-18 / 42)
motion = sg.Motion({0: {"pinion": 0}, 2: {"pinion": 360}})

if __name__ == "__main__":
    sg.assert_fits(model, "pinion", require_proof=True)
    print(sg.bom(model))
