import copy

import scenegraph as sg


def test_a_deep_copy_keeps_what_its_items_share():
    part = sg.Part("part", sg.box(1, 1, 1))
    inner = sg.Assembly("inner")
    inner.add(part)
    outer = sg.Assembly("outer")
    outer.add(inner)
    items = {"outer": outer, "scene": outer.flatten(), "part": part, "inner": inner}
    for order in items, dict(reversed(items.items())):
        new = copy.deepcopy(order | {"node": inner["part"]})
        assert new["part"] is not part
        assert new["outer"]["inner"].definition is new["inner"] is new["node"].parent
        assert new["inner"]["part"].definition is new["part"]
        assert new["scene"]["inner/part"].definition is new["part"]
