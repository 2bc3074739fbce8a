# A frozen copy of examples/observer.py from release 2e889ee. It is never edited.
"""The observer of Maillot's "Using Quaternions for Coding 3D Transformations", figures 4 to 6."""

import scenegraph as sg

# The article's observer stands 2 away, so the scene is small: a cube, and a rod along each axis.
model = sg.Assembly("axes")
model.add(sg.Part("cube", sg.box(0.5, 0.5, 0.5, center=True), color="#e8e2d0"))
shaft = sg.cylinder(radius=0.025, height=0.55, segments=32)
tip = sg.cone(bottom_radius=0.06, top_radius=0, height=0.18, segments=32)
arrow = shaft | tip.moved(sg.translate(z=0.55))
for name, axis, color in ("x", sg.X, "#d1495b"), ("y", sg.Y, "#4c9f70"), ("z", sg.Z, "#3f7cac"):
    model.add(sg.Part(name, arrow, color=color), at=sg.Displacement.from_axes(z=axis))

figure_4 = sg.Observer.at((2, 0, 0))
figure_5 = figure_4.translate(sg.Z, 1)
figure_6 = figure_5.rotate(sg.Y, -26.57)  # which is figure_5.look_at((0, 0, 0)), to four digits
figures = {4: figure_4, 5: figure_5, 6: figure_6}

if __name__ == "__main__":
    for number, observer in figures.items():
        p, q = (
            [round(value, 2) + 0.0 for value in part]
            for part in (observer.displacement.u, observer.displacement.r)
        )
        print(f"figure {number}: P = {p}, Q = {q}")
        sg.render(model, f"figure_{number}.png", observer, size=(400, 400), fov=80)
    print(figure_6.as_matrix(layout="article").round(2) + 0.0)
