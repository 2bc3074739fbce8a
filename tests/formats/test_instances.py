"""What the glTF and 3MF writers take the instances of a node or an assembly to share."""

import numpy as np

import scenegraph as sg
from scenegraph.assembly.convert import as_arrays
from scenegraph.formats.instances import Instances, shared_local_poses


def three_arms():
    arm = sg.Assembly("arm")
    block = sg.Part("block", sg.box(1, 2, 3), frames={"top": sg.translate(0.1, 0.2, 3)})
    arm.add(block, name="base")
    arm.mate(block, to="base:top", name="link", joint=sg.Revolute(rest=33))
    model = sg.Assembly("model")
    for name, degrees in ("a", 17), ("b", 71), ("c", 133):
        model.add(arm, at=sg.translate(degrees, 0.3) * sg.rotate((1, 2, 3), degrees), name=name)
    return model


def test_instances_of_a_mated_node_share_a_pose_unless_their_joints_differ():
    scene = as_arrays(three_arms().flatten({"a/link": 33.001}))
    a, b, c = (scene.hierarchy.find(f"{name}/link") for name in "abc")
    assert (scene.local[:, b] != scene.local[:, c]).any()  # by rounding
    local = shared_local_poses(scene)
    assert (local[:, b] == local[:, c]).all()
    assert (local[:, a] == scene.local[:, a]).all()
    np.testing.assert_allclose(local, scene.local, rtol=0, atol=1e-12)


def first_alike(model):
    scene = as_arrays(model)
    hierarchy = scene.hierarchy
    instances = Instances(hierarchy, shared_local_poses(scene))
    return [hierarchy.path(instances.first_like(row)) for row in hierarchy.children(0)]


def test_assemblies_are_alike_until_a_pose_or_a_colour_inside_differs():
    model = three_arms()
    assert first_alike(model) == ["a", "a", "a"]
    assert first_alike(model.flatten({"b/link": 90})) == ["a", "b", "a"]
    model["a"].color = "red"
    assert first_alike(model) == ["a", "b", "b"]
