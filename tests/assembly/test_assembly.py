import copy
import gc
import pickle
import weakref

import networkx
import numpy as np
import pytest

import scenegraph as sg

UP = sg.translate(z=1)


def part(name="bolt", **options):
    return sg.Part(name, sg.box(1, 1, 1), **options)


def random_pose(rng):
    return sg.Displacement(rng.normal(size=3) * 10, rng.normal(size=4))


def by_matrices(assembly, path="", world=None):
    """Every path and its 4×4 world matrix, by plain recursion."""
    world = np.eye(4) if world is None else world
    yield path, world
    for node in assembly if isinstance(assembly, sg.Assembly) else ():
        below = f"{path}/{node.name}".lstrip("/")
        yield from by_matrices(node.definition, below, world @ node.displacement.as_matrix())


@pytest.fixture
def car():
    wheel, car = sg.Assembly("wheel"), sg.Assembly("car")
    wheel.add_each(part(), at=sg.circular_pattern(4) * sg.translate(5), tags={"fastener"})
    car.add(wheel, at=sg.translate(100), name="front")
    car.add(wheel, at=sg.rotate(sg.Z, 90), name="rear")
    return car


@pytest.fixture
def stack():
    root, a = sg.Assembly("root"), sg.Assembly("a")
    a.add(part("b"), at=UP)
    root.add(a, at=UP)
    return root


def test_relative_poses_are_inverses_in_either_order(stack):
    assert stack.world("a/b", relative_to="a") == UP
    assert stack.world("a", relative_to="a/b") == UP.inverse()
    assert stack.flatten()["a"].relative_to("a/b") == UP.inverse()


def test_setting_a_displacement_keeps_the_parent(stack):
    stack["a/b"].displacement = sg.translate(5)
    assert stack["a/b"].parent is stack["a"].definition
    assert stack.flatten()["a/b"].world.u == (5, 0, 1)


def test_a_node_moves_in_its_own_frame_or_its_parents(car):
    car["rear"].move(sg.translate(1))
    car["rear"].move(sg.translate(2), own_frame=True)
    assert car.world("rear").u == (1, 2, 0)


def test_reparenting_keeps_the_pose_and_shows_in_the_next_read(stack):
    stack.add(part("c"), at=sg.translate(7))
    assert stack.flatten()["c"].world.u == (7, 0, 0)
    stack.reparent("c", to="a")
    assert stack.flatten()["a/c"].world.u == (7, 0, 0)
    stack["a"].move(UP)
    assert stack.world("a/c").u == stack.flatten()["a/c"].world.u == (7, 0, 1)
    assert "c" not in stack


def test_editing_a_definition_changes_every_instance_but_no_snapshot(car):
    before = car.flatten()
    bolt = car["front/bolt"].definition
    car["front"].definition.add(part("nut"))
    car["rear/bolt"].move(UP)
    bolt.color, bolt.solid = "red", sg.box(2, 2, 2)
    after = car.flatten()
    assert [p for p in after.paths if p.endswith("nut")] == ["front/nut", "rear/nut"]
    new, old = after["front/bolt"], before["front/bolt"]
    assert (new.world.u, new.color, new.solid.volume) == ((105, 0, 1), "#ff0000", 8)
    assert (old.world.u, old.color, old.solid.volume, len(before)) == ((105, 0, 0), None, 1, 11)


def test_default_names_are_numbered():
    assembly = sg.Assembly("a")
    assembly.add(part(), name="bolt_3")
    names = [assembly.add(part(n)).name for n in ("bolt", "bolt", "bolt", "../x")]
    assert names == ["bolt", "bolt_2", "bolt_4", ".._x"]


def test_rename_replace_and_remove(car):
    car.rename("front/bolt_2", "stud")
    car.replace("front/stud", part("stud"))
    car.remove("rear/bolt_3")
    assert [node.name for node in car["front"].definition] == ["bolt", "stud", "bolt_4"]
    assert car.where_used(car["rear/stud"].definition) == ["front/stud", "rear/stud"]
    assert car.world("front/stud").u == (100, 5, 0)
    assert car.where_used(part()) == []


@pytest.mark.parametrize(
    ("edit", "builtin", "words"),
    [
        (lambda car: car.add(part(), name="front"), ValueError, "already has .* 'front'"),
        (lambda car: car.add(part(), name="a/b"), ValueError, "cannot contain '/'"),
        (lambda car: car.add(car), ValueError, "cycle"),
        (lambda car: car["front"].definition.add(car), ValueError, "cycle"),
        (lambda car: car.replace("front/bolt", car), ValueError, "cycle"),
        (lambda car: car.reparent("front", to="rear"), ValueError, "cycle"),
        (lambda car: car.reparent("front", to="rear/bolt"), ValueError, "is a part"),
        (lambda car: car.rename("front", "rear"), ValueError, "already has"),
        (lambda car: car.add(part(), color="reddish"), ValueError, "color must be"),
        (lambda car: car.add(part(), material="stel"), KeyError, "did you mean 'steel'"),
        (lambda car: car.add(part(), at=(1, 2, 3)), TypeError, "sg.translate"),
        (lambda car: car.add(part(), joint=sg.Revolute), TypeError, r"sg.Revolute\(\)"),
        (lambda car: car.add(sg.box(1, 1, 1)), TypeError, "sg.Part"),
        (lambda car: car.add_each(part(), at=[UP, None]), TypeError, "Displacement"),
        (lambda car: car["front/blot"], KeyError, "'front/blot' in 'car'; .* 'front/bolt'"),
        (lambda car: car.remove("front/bolt/head"), KeyError, "did you mean 'front/bolt'"),
        (lambda car: car.flatten()["frnt"], KeyError, "did you mean 'front'"),
    ],
)
def test_a_refused_edit_changes_nothing(car, edit, builtin, words):
    before = car.flatten()
    with pytest.raises(sg.SceneGraphError, match=words) as caught:
        edit(car)
    assert isinstance(caught.value, builtin)
    after = car.copy(deep=True).flatten()
    assert (after.paths, after.world) == (before.paths, before.world)


def test_exactly_the_edits_that_make_a_cycle_are_refused():
    rng = np.random.default_rng(3)
    groups, judge = [sg.Assembly(f"g{i}") for i in range(40)], networkx.DiGraph()
    judge.add_nodes_from(range(40))
    for a, b in rng.integers(40, size=(400, 2)).tolist():
        if networkx.has_path(judge, b, a):
            with pytest.raises(ValueError, match="cycle"):
                groups[a].add(groups[b])
        else:
            groups[a].add(groups[b])
            judge.add_edge(a, b)


@pytest.mark.parametrize("seed", range(5))
def test_flattening_follows_random_edits_as_matrices_predict(seed):
    rng = np.random.default_rng(seed)
    pool = [part()]
    for i in range(6):
        group = sg.Assembly(f"g{i}")
        for k in rng.integers(len(pool), size=3):
            group.add(pool[k], at=random_pose(rng))
        pool.append(group)
    root = pool[-1]
    for step in range(15):
        for model in root, pool[-2]:
            scene, expected = model.flatten(), dict(by_matrices(model))
            assert scene.paths == tuple(expected)
            assert np.allclose(scene.world.as_matrix(), list(expected.values()))
        path = rng.choice(root.flatten().paths[1:])
        assert root.world(path).is_close(root.flatten()[path].world)
        assert root.flatten()[path].local == root[path].displacement
        if step % 3:
            root[path].displacement = random_pose(rng)
        else:
            root[path].parent.add(part(), at=random_pose(rng))
            root.remove(path)


@pytest.mark.parametrize("top_down", [True, False])
def test_a_chain_ten_thousand_deep(top_down, tmp_path):
    links = [sg.Assembly("a") for _ in range(10_000)] + [part("a")]
    for i in range(10_000)[:: 1 if top_down else -1]:
        links[i].add(links[i + 1], at=sg.translate(1))
    root, tip = links[0], "/".join("a" * 10_000)
    scene = root.flatten()
    assert root.world(tip).u == scene[tip].world.u == (10_000, 0, 0)
    assert sum(1 for _ in scene.walk()) == len(root.tree().splitlines()) == 10_001
    assert len(repr(root) + repr(scene)) < 100
    sg.save(root, tmp_path / "deep.sgz")
    for twin in (
        copy.deepcopy(root),
        pickle.loads(pickle.dumps(root)),
        sg.load(tmp_path / "deep.sgz"),
    ):
        assert twin.world(tip).u.x == 10_000
    assert pickle.loads(pickle.dumps(scene)).to_assembly().world(tip).u.x == 10_000


def test_copies_keep_sharing_and_only_deep_ones_are_independent(car):
    shallow, deep = car.copy("other"), car.copy(deep=True)
    assert deep["front"].definition is deep["rear"].definition
    car.remove("front/bolt")
    car["rear"].move(UP)
    assert ("rear/bolt" in shallow, "rear/bolt" in deep) == (False, True)
    assert (shallow.name, shallow.world("rear").u.z) == ("other", 0)


def test_a_shared_definition_keeps_no_user_alive(car):
    user = sg.Assembly("user")
    user.mate(part(), to=user.add(car).name + "/front")
    user.flatten()
    gone = weakref.ref(user)
    del user
    gc.collect()
    assert gone() is None


def test_too_many_occurrences_are_refused_before_expanding():
    level = part()
    for _ in range(40):
        below, level = level, sg.Assembly("level")
        level.add_each(below, at=[UP, UP])
    with pytest.raises(ValueError, match="too many occurrences"):
        level.flatten()


def test_the_graph_has_a_vertex_per_definition_and_an_edge_per_node(car):
    graph = car.to_networkx()
    assert [d.name for d in networkx.topological_sort(graph)] == ["car", "wheel", "bolt"]
    assert graph.edges[car, car["rear"].definition, "rear"]["node"] is car["rear"]
    assert graph.number_of_edges() == 6
    assert [d.name for d in car.definitions()] == ["bolt", "wheel"]


def test_the_printed_tree(car):
    car.rename("rear", "re\x1bar")
    assert car.tree(depth=1).splitlines() == [
        "car",
        "├── front (wheel) … 4 more",
        "└── re\\x1bar (wheel) … 4 more",
    ]
    assert car.tree().splitlines()[5] == "│   └── bolt_4 (bolt) #fastener"


@pytest.mark.parametrize("color", ["#F00", "red", (1, 0, 0), (255, 0, 0, 255), "#ff0000ff"])
def test_colours_are_held_in_one_form(color):
    assert part(color=color).color == "#ff0000"


def test_a_mirrored_part_mirrors_its_frames():
    left = part(frames={"hole": sg.translate(3, 1, 0) * sg.rotate(sg.Y, 90)}, part_number="7")
    right = left.mirrored(sg.X)
    assert (right.name, right.part_number, right.solid.bounds[0, 0]) == ("bolt_mirrored", None, -1)
    assert np.allclose(right.frames["hole"].apply(sg.Z), (-4, 1, 0))
