"""A box with a hinged lid, checked through the lid's travel and written out for printing."""

import scenegraph as sg


def build(width=80, depth=50, height=25, wall=2):
    # The hinge's Z runs along the back edge, so that a positive angle opens the lid.
    hinge = sg.Displacement.from_axes((width / 2, depth + 4, height), z=-sg.X, x=-sg.Y)

    def bracket(at, length, level, thickness):
        """A knuckle on the hinge, joined to the back wall from `level` above the hinge."""
        root = sg.rectangle(1, thickness).moved(sg.translate(3, level))
        outline = sg.hull([sg.circle(diameter=7), root])
        return sg.extrude(outline, length).moved(hinge * sg.translate(z=at - length / 2))

    pin = sg.cylinder(diameter=3, height=51, center=True).moved(hinge)
    inside = sg.box(width - 2 * wall, depth - 2 * wall, height).moved(
        sg.translate(wall, wall, wall)
    )
    body = sg.box(width, depth, height) | bracket(-20, 10, -10, 9) | bracket(20, 10, -10, 9)
    lid = sg.box(width, depth, wall).moved(sg.translate(z=height)) | bracket(0, 29, 0, wall)

    box = sg.Assembly("enclosure", material="pla")
    box.add(sg.Part("body", body - inside - pin, color="#2a9d8f", frames={"hinge": hinge}))
    box.mate(
        sg.Part("lid", lid - pin, color="#e9c46a", frames={"hinge": hinge}),
        "hinge",
        to="body:hinge",
        joint=sg.Revolute(limits=(0, 120), rest=60),
    )
    box.add(sg.Part("pin", pin, material="steel"), tags={"bought"})
    return box


if __name__ == "__main__":
    model = build()
    sg.assert_fits(model, joints="lid", require_proof=True)
    print(*sg.save_parts(model.flatten().select(without={"bought"}), "enclosure_parts"), sep="\n")
