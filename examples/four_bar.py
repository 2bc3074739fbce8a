"""A crank-rocker: four links, and a last mate that closes the loop."""

import scenegraph as sg


def link(name, length, color):
    """A bar with a hole at each end. Frames `a` and `b` are under it, `on_a` and `on_b` on top."""
    far, top = sg.translate(length), sg.translate(z=4)
    bar = sg.slot(length=length + 14, width=14).moved(sg.translate(length / 2))
    hole = sg.circle(diameter=5)
    solid = sg.extrude(bar - hole - hole.moved(far), 4)
    frames = {"a": sg.IDENTITY, "b": far, "on_a": top, "on_b": far * top}
    return sg.Part(name, solid, color=color, material="acrylic", frames=frames)


model = sg.Assembly("four_bar")
model.add(link("ground", 100, "#6b7280"))
model.mate(link("crank", 30, "#d1495b"), "a", to="ground:on_a", joint=sg.Revolute())
# The rest values are rough guesses. They choose the branch: here, the one above the ground link.
model.mate(link("coupler", 110, "#edae49"), "a", to="crank:on_b", joint=sg.Revolute(rest=40))
model.mate(link("rocker", 70, "#00798c"), "a", to="ground:on_b", joint=sg.Revolute(rest=80))
model.close_loop("coupler:b", to="rocker:on_b", name="pin", joint=sg.Revolute())

motion = sg.Motion({0: {"crank": 0}, 2: {"crank": 360}})

if __name__ == "__main__":
    for scene in model.poses({"crank": [0, 90, 180, 270]}):
        x, y, _ = scene["rocker"].frames["b"].u
        print(f"crank at {scene.joints['crank'].value:3.0f} degrees: pin at ({x:.3f}, {y:.3f})")
