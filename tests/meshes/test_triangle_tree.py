import math

import numpy as np
import pytest
import trimesh

import scenegraph as sg
from scenegraph.meshes.erosion import eroded
from scenegraph.meshes.inscribed_ball import largest_diameter
from scenegraph.meshes.kernels import building, crossings, gaps, points
from scenegraph.meshes.mesh import EMPTY, Mesh, normalized
from scenegraph.meshes.triangle_tree import TriangleTree
from tests.support import need

CUBE = sg.box(2, 2, 2, center=True)
#: A second cube 5 along X, turned so that an edge points at the first one's face.
EDGE_ON = sg.translate(5) * sg.rotate(sg.Z, 45)
GAP = 5 - 1 - math.sqrt(2)

FLOOR = [(0, 0, 0), (4, 0, 0), (0, 4, 0)]
#: A triangle, its distance from the floor, and the middle of that gap.
CASES = {
    "a corner over the face": ([(1, 1, 2), (1, 1, 5), (2, 1, 5)], 2, (1, 1, 1)),
    "skew edges": ([(2, -3, -1), (2, -3, 1), (2, -9, 0)], 3, (2, -1.5, 0)),
    "corner to corner": ([(7, -4, 0), (9, -5, 0), (9, -9, 1)], 5, (5.5, -2, 0)),
    "a needle through the face": ([(1, 1, -1), (1, 1, 1), (1, 1, 3)], 0, (1, 1, 0)),
    "a point": ([(1, 2, -6)] * 3, 6, (1, 2, -3)),
}


def mesh_of(solid):
    return Mesh(solid.vertices, solid.faces)


def tree_of(solid):
    return TriangleTree(mesh_of(solid))


def sheets(*triangles):
    corners = np.array(triangles, float).reshape(-1, 3)
    return TriangleTree(EMPTY, Mesh(corners, np.arange(len(corners)).reshape(-1, 3)))


def matrices(*poses):
    return np.array([pose.as_matrix()[:3] for pose in poses])


def random_poses(rng, count, reach):
    turns = [sg.Quaternion(*rng.normal(size=4)) for _ in range(count)]
    return [sg.Displacement(reach * rng.normal(size=3), turn) for turn in turns]


@pytest.mark.parametrize("case", CASES)
def test_each_way_of_being_nearest(case):
    triangle, distance, midpoint = CASES[case]
    floor, others = sheets(FLOOR), sheets(np.add(triangle, 100), triangle)
    for a, b in (floor, others), (others, floor):
        gap = a.gaps(b, matrices(sg.IDENTITY))
        assert gap.distances[0] == pytest.approx(distance)
        assert (gap.on_a[0] + gap.on_b[0]) / 2 == pytest.approx(midpoint)


def test_a_gap_has_its_width_and_its_ends_in_the_first_frame():
    (distance,), (on_a,), (on_b,) = tree_of(CUBE).gaps(tree_of(CUBE), matrices(EDGE_ON))
    assert distance == pytest.approx(GAP)
    assert [*on_a[:2], *on_b[:2]] == pytest.approx([1, 0, 1 + GAP, 0])


def test_nothing_beyond_the_bound_is_found():
    found = tree_of(CUBE).gaps(tree_of(CUBE), matrices(EDGE_ON, EDGE_ON), bound=np.array([2, 3]))
    assert found.distances == pytest.approx([2, GAP])


def test_a_buried_part_is_at_no_distance_but_one_in_a_cavity_is():
    block = sg.box(20, 20, 20, center=True)
    hollow = block - sg.box(10, 10, 10, center=True)
    here = matrices(sg.IDENTITY)
    assert tree_of(block).gaps(tree_of(CUBE), here).distances == [0]
    assert tree_of(CUBE).gaps(tree_of(block), here).distances == [0]
    assert tree_of(hollow).gaps(tree_of(CUBE), here).distances == pytest.approx([4])


@pytest.mark.parametrize("seed", range(4))
def test_random_distances_agree_with_fcl(seed):
    fcl = need("fcl")
    rng = np.random.default_rng(seed)
    ring = sg.torus(major_radius=20, minor_radius=3, segments=24)
    plate = sg.box(40, 30, 3) - sg.cylinder(diameter=9, height=3).moved(sg.translate(12, 15))

    def placed(solid, pose):
        model = fcl.BVHModel()
        model.beginModel(len(solid.vertices), len(solid.faces))
        model.addSubModel(solid.vertices, solid.faces)
        model.endModel()
        return fcl.CollisionObject(model, fcl.Transform(pose.r.as_matrix(), np.array(pose.u)))

    poses = random_poses(rng, 50, reach=20)
    theirs = [max(fcl.distance(placed(ring, sg.IDENTITY), placed(plate, at)), 0) for at in poses]
    ours = tree_of(ring).gaps(tree_of(plate), matrices(*poses)).distances
    assert 5 < np.count_nonzero(ours) < 50
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-6)


def test_points_against_a_torus_agree_with_its_equation():
    tree = tree_of(sg.torus(major_radius=20, minor_radius=5))
    candidates = np.random.default_rng(0).uniform(-26, 26, (3000, 3)) * (1, 1, 0.3)
    signed = np.hypot(np.hypot(*candidates[:, :2].T) - 20, candidates[:, 2]) - 5
    distances = np.linalg.norm(tree.nearest(candidates) - candidates, axis=1)
    np.testing.assert_allclose(distances, abs(signed), atol=0.02)
    is_sure = abs(signed) > 0.02
    assert (tree.contains(candidates) == (signed < 0))[is_sure].all()
    assert (np.isnan(tree.nearest(candidates, 1)[:, 0]) == (distances >= 1)).all()


def test_erosion_moves_each_face_by_the_depth_and_none_by_more():
    notched = sg.box(4, 4, 4) - sg.box(2, 2, 2).moved(sg.translate(2, 2, 2))
    assert eroded(mesh_of(notched), 0.1).volume() == pytest.approx(3.8**3 - 2**3, rel=1e-5)
    spike = mesh_of(sg.hull([notched, CUBE.scaled(0.01).moved(sg.translate(90, 3, 7))]))
    moves = eroded(spike, 0.1).vertices - spike.vertices
    inward = -np.einsum("fcx,fx->fc", moves[spike.faces], normalized(spike.normals()))
    assert inward.max() <= 0.1 + 1e-12
    assert np.linalg.norm(moves, axis=1).max() <= 0.2 + 1e-12


def test_crossings_lie_on_both_surfaces():
    ball = tree_of(sg.sphere(radius=10, segments=400))
    found = ball.crossings(ball, matrices(sg.translate(12) * sg.rotate([1, 2, 3], 40))[0], 1e-7)
    assert len(found.points) > 1024
    for center, normals in ((0, 0, 0), found.normals_a), ((12, 0, 0), found.normals_b):
        np.testing.assert_allclose(found.points - center, 10 * normals, atol=0.15)


def test_triangles_that_all_lie_on_each_other_make_a_tree():
    tree = sheets(*[FLOOR] * 1000)
    assert tree.nearest(np.array([[1.0, 1, 5]])).tolist() == [[1, 1, 0]]


@pytest.mark.parametrize("seed", range(8))
def test_the_largest_ball_in_a_convex_solid_agrees_with_a_linear_program(seed):
    optimize = need("scipy.optimize")
    rng = np.random.default_rng(seed)
    hull = trimesh.convex.convex_hull(rng.normal(size=(4 + 3 * seed, 3)) * rng.uniform(0.05, 9, 3))
    normals = hull.face_normals
    constraints = np.column_stack([normals, np.ones(len(normals))])
    offsets = np.vecdot(normals, hull.triangles[:, 0])
    radius = optimize.linprog([0, 0, 0, -1], constraints, offsets, bounds=(None, None)).x[3]
    found = largest_diameter(Mesh(np.array(hull.vertices), np.array(hull.faces)))
    assert 0.9 * 2 * radius <= found <= 2 * radius * (1 + 1e-6)


def test_the_largest_ball_is_found_in_a_peg_on_a_wide_film():
    film = sg.box(500, 500, 0.005) | sg.box(1, 1, 3).moved(sg.translate(70, 90))
    assert largest_diameter(mesh_of(film)) == pytest.approx(1, rel=0.1)


def test_each_kernel_is_compiled_for_one_signature():
    tree = tree_of(CUBE)
    locked = np.asfortranarray(matrices(EDGE_ON, EDGE_ON), np.float32)
    locked.flags.writeable = False
    for poses in matrices(EDGE_ON), locked:
        tree.gaps(tree, poses, bound=3, enough=0)
        tree.crossings(tree, poses[0], rounding=1)
        tree.nearest(poses[:, 0, :3], bound=1)
        tree.contains(poses[:, 0, :3])
    kernels = building.build, gaps.find_gaps, crossings.find_crossings
    for kernel in (*kernels, points.find_nearest, points.find_inside):
        assert len(kernel.signatures) == 1
