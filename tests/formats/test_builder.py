import numpy as np
import pytest

import scenegraph as sg
from scenegraph.errors import FormatError
from scenegraph.formats.builder import Body, Group, Link, build
from scenegraph.meshes.mesh import checked
from tests.formats.gltf_files import CORNERS, FACES

pytestmark = pytest.mark.filterwarnings("error")

BRICK = Body("brick", checked(CORNERS * (1, 2, 3), FACES))
TURN = (sg.translate(4, 5, 6) * sg.rotate((1, 2, 3), 40)).as_matrix()


def scaled(x, y, z):
    return np.diag([x, y, z, 1.0])


def placing(*matrices):
    return build(Group("top", [Link(BRICK, matrix) for matrix in matrices]))


@pytest.mark.parametrize("seed", range(20))
def test_any_nested_matrices_put_the_vertices_where_their_product_does(seed):
    rng = np.random.default_rng(seed)
    item, product = BRICK, np.eye(4)
    for _ in range(3):
        matrix = np.vstack([rng.normal(size=(3, 4)), (0, 0, 0, 1)]) if rng.random() < 0.7 else TURN
        item, product = Group("level", [Link(item, matrix)]), matrix @ product
    (part,) = build(item, 25.4, "y").flatten().parts()
    x, y, z = 25.4 * (BRICK.mesh.vertices @ product[:3, :3].T + product[:3, 3]).T
    np.testing.assert_allclose(part.solid.vertices, np.transpose([x, -z, y]), atol=1e-8)
    assert part.solid.volume == pytest.approx(6 * 25.4**3 * abs(np.linalg.det(product)))


def test_equal_scales_share_a_variant_and_so_do_all_mirrors():
    stretches = scaled(2, 1, 1), TURN @ scaled(2, 1, 1), (TURN @ scaled(2, 1, 1)).round(6)
    mirrors = scaled(-1, 1, 1), TURN @ scaled(1, -1, 1), scaled(-1, -1, -1)
    model = placing(None, *stretches, *mirrors)
    parts = model.definitions()
    assert [parts.index(node.definition) for node in model] == [0, 1, 1, 1, 2, 2, 2]
    assert [part.solid.volume for part in parts] == pytest.approx([6, 12, 6])
    assert parts[2].name == "brick_mirrored"


def test_six_digits_are_still_rigid():
    model = placing(None, TURN.round(6), scaled(1, 1, 1 + 1e-6))
    assert len(model.definitions()) == 1
    np.testing.assert_allclose(model.world("brick_2").as_matrix(), TURN, atol=1e-6)


def test_a_scale_of_zero_is_reported():
    with pytest.warns(sg.SceneGraphWarning, match="'brick'.*scale of zero"):
        assert len(placing(None, scaled(0, 0, 0))) == 1


def test_groups_merge_only_with_one_key_and_equal_contents():
    groups = [("a", TURN), ("a", TURN), ("a", None), ("b", TURN), (None, TURN), (None, TURN)]
    links = [Link(Group("g", [Link(BRICK, matrix)], key)) for key, matrix in groups]
    found = [node.definition for node in build(Group("top", links))]
    assert [found.index(definition) for definition in found] == [0, 0, 2, 3, 4, 5]


def test_a_cut_follows_the_scale_of_its_body():
    tool = Link(Body("tool", checked(CORNERS, FACES)), sg.translate(0, 0, 1).as_matrix())
    notched = Body("notched", BRICK.mesh, cuts=[tool])
    model = build(Group("top", [Link(notched, scaled(-2, 1, 1))]))
    assert model.flatten().solid().volume == pytest.approx(10)


def test_cycles_bombs_and_overflow_are_refused():
    loop = Group("loop")
    loop.links.append(Link(Group("inner", [Link(loop)])))
    with pytest.raises(FormatError, match="'loop' contains itself"):
        build(loop)
    bomb = huge = BRICK
    for _ in range(40):
        bomb = Group("level", [Link(bomb), Link(bomb)])
        huge = Group("level", [Link(huge, scaled(1e9, 1e9, 1e9))])
    with pytest.raises(FormatError, match="occurrences, and the limit"):
        build(bomb)
    with pytest.raises(FormatError, match="absurdly large"):
        build(huge)
