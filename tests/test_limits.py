"""What would take too much memory is refused first, with the limit. None of these allocates."""

import pytest

import scenegraph as sg

CUBE = sg.Part("cube", sg.box(1, 1, 1))


def doubled(times):
    model = CUBE
    for _ in range(times):
        inner, model = model, sg.Assembly("twice")
        model.add_each(inner, [sg.IDENTITY] * 2)
    return model


def hinged():
    model = sg.Assembly("hinged")
    model.add(doubled(10), joint=sg.Revolute())
    return model


@pytest.mark.parametrize(
    ("what", "limit", "make"),
    [
        ("occurrences", "20,000,000", lambda: doubled(24).flatten()),
        ("occurrences", "20,000,000", lambda: doubled(200).tree()),
        ("members", "20,000,000", lambda: sg.linear_pattern(10**9, sg.X)),
        ("members", "20,000,000", lambda: sg.circular_pattern(10**9)),
        ("members", "20,000,000", lambda: sg.grid_pattern((10**4, 10**4), 1)),
        ("triangles", "100,000,000", lambda: sg.sphere(diameter=5, segments=100_000)),
        ("triangles", "100,000,000", lambda: sg.sphere(diameter=1e6)),
        ("triangles", "100,000,000", lambda: sg.cylinder(diameter=5, height=1, segments=2**31)),
        ("triangles", "100,000,000", lambda: sg.cone(bottom_radius=1, height=1, segments=10**30)),
        ("triangles", "100,000,000", lambda: sg.revolve([(0, 0), (1, 0), (0, 1)], segments=10**9)),
        (
            "triangles",
            "100,000,000",
            lambda: sg.torus(major_radius=2, minor_radius=1, segments=10**5),
        ),
        ("facets", "100,000", lambda: sg.cylinder(diameter=1e12, height=1)),
        ("poses", "200,000,000", lambda: hinged().poses({"twice": range(100_000)})),
        ("poses", "200,000,000", lambda: sg.Motion({1e300: {"twice": 1}}).poses(hinged())),
    ],
)
def test_too_much_is_refused_with_the_limit(what, limit, make):
    with pytest.raises(sg.BadValueError, match=rf"{what}.*, and the limit is {limit}\b"):
        make()
