"""Composing poses: trees, chains, single pairs, arrays and joints."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import scenegraph as sg
from benchmarks.harness import Peer, Trial, Work
from scenegraph.collision.screening import CHECKING
from scenegraph.kinematics.mechanism import POSING

CUBE = sg.Part("cube", sg.box(1, 1, 1))
SHIFTS = [(1.0, 2.0, 3.0), (4.0, 5.0, 6.0)]  # a moved node goes to each in turn
#: Calls to a run. The first ten find the processor's caches cold. It is odd, to end on each shift.
_IN_A_LOOP = 201


def random_poses(count: int, seed: int = 0) -> sg.Displacements:
    rng = np.random.default_rng(seed)
    return sg.Displacements(rng.normal(size=(count, 3)), rng.normal(size=(count, 4)))


def rows(count: int, fan: int) -> list[tuple[int, list[float], list[float]]]:
    """(parent, u, r) for the nodes from 1 up; node 0 is the root."""
    poses = random_poses(count)
    return [
        (i // fan, u, r)
        for i, (u, r) in enumerate(zip(poses.u.tolist(), poses.r.tolist(), strict=True))
    ]


def our_tree(table: list[Any]) -> tuple[sg.Assembly, list[sg.Node]]:
    groups, nodes, inner = [sg.Assembly("root")], [], table[-1][0]
    for i, (parent, u, r) in enumerate(table, 1):
        if i <= inner:
            groups.append(sg.Assembly("group"))
        at = sg.Displacement(u, r)
        nodes.append(groups[parent].add(groups[i] if i <= inner else CUBE, at, name=f"n{i}"))
    return groups[0], nodes


def usd_tree(table: list[Any]) -> tuple[Any, list[Any], list[Any]]:
    from pxr import Gf, Usd, UsdGeom

    stage = Usd.Stage.CreateInMemory()
    prims, shifts = [UsdGeom.Xform.Define(stage, "/root").GetPrim()], []
    for i, (parent, u, r) in enumerate(table, 1):
        xform = UsdGeom.Xform.Define(stage, prims[parent].GetPath().AppendChild(f"n{i}"))
        shifts.append(xform.AddTranslateOp())
        shifts[-1].Set(Gf.Vec3d(*u))
        xform.AddOrientOp(UsdGeom.XformOp.PrecisionDouble).Set(Gf.Quatd(*r))
        prims.append(xform.GetPrim())
    return stage, prims, shifts


def usd_world(prims: list[Any]) -> list[Any]:
    from pxr import UsdGeom

    return list(map(UsdGeom.XformCache().GetLocalToWorldTransform, prims))


def our_sum(scene: sg.Scene) -> Any:
    return scene.world.u.sum(axis=0)


def usd_sum(matrices: list[Any]) -> Any:
    return np.sum([m.ExtractTranslation() for m in matrices], axis=0)


def ours_moved(count: int, fan: int, scale: int) -> Trial:
    root, nodes = our_tree(rows(count * scale, fan))
    root.flatten()
    moves = itertools.cycle([sg.Displacement(u, nodes[0].displacement.r) for u in SHIFTS])

    def run() -> sg.Scene:
        nodes[0].displacement = next(moves)
        return root.flatten()

    return repeated(run, our_sum, calls=_IN_A_LOOP if count * scale <= 10_000 else 1)


def compiled(setup: Callable[[int], Trial], scale: int) -> Trial:
    """A trial as it goes in a program's loop, once that has loaded the compiled kernels."""
    POSING.heat()
    CHECKING.heat()
    trial = setup(scale)
    trial.run()
    trial.run()  # twice, as some work goes back and forth
    return trial


def repeated(run: Callable[[], Any], answer: Callable[[Any], Any], calls: int) -> Trial:
    """Work that is too short to time alone."""

    def run_all() -> Any:
        for _ in range(calls):
            result = run()
        return result

    return Trial(run_all, answer, calls=calls)


def usd_moved(count: int, fan: int, scale: int) -> Trial:
    tree, moves = usd_tree(rows(count * scale, fan)), itertools.cycle(SHIFTS)

    def run() -> list[Any]:
        tree[2][0].Set(next(moves))
        return usd_world(tree[1])

    return Trial(run, usd_sum)


def trimesh_moved(count: int, fan: int, scale: int) -> Trial:
    from trimesh.scene.transforms import SceneGraph

    table, graph, moves = rows(count * scale, fan), SceneGraph("0"), itertools.cycle(SHIFTS)
    for i, (parent, u, r) in enumerate(table, 1):
        graph.update(str(i), str(parent), matrix=sg.Displacement(u, r).as_matrix())
    names = [str(i + 1) for i in range(len(table))]

    def run() -> list[Any]:
        graph.update("1", "0", matrix=sg.Displacement(next(moves), table[0][2]).as_matrix())
        return [graph.get(name)[0] for name in names]

    return Trial(run, lambda matrices: np.array(matrices)[:, :3, 3].sum(axis=0))


def mujoco_moved(count: int, fan: int, scale: int) -> Trial:
    import mujoco

    spec = mujoco.MjSpec()
    bodies, moves = [spec.worldbody], itertools.cycle(SHIFTS)
    for parent, u, r in rows(count * scale, fan):
        bodies.append(bodies[parent].add_body(pos=u, quat=r))
    model = spec.compile()
    data = mujoco.MjData(model)

    def run() -> Any:
        model.body_pos[1] = next(moves)
        mujoco.mj_kinematics(model, data)
        return data.xpos

    return repeated(run, lambda positions: positions.sum(axis=0), calls=_IN_A_LOOP)


def ours_built(scale: int) -> Trial:
    table = rows(100_000 * scale, 8)
    return Trial(lambda: our_tree(table)[0].flatten(), our_sum)


def usd_built(scale: int) -> Trial:
    table = rows(100_000 * scale, 8)
    usd_tree(table[:9])
    return Trial(lambda: ((tree := usd_tree(table)), usd_world(tree[1])), lambda r: usd_sum(r[1]))


def ours_edited(scale: int) -> Trial:
    root, nodes = our_tree(rows(100_000 * scale, 8))
    steps = [100_000]
    while steps[-1] > 8:
        steps.append((steps[-1] - 1) // 8)
    path, top = "/".join(f"n{i}" for i in reversed(steps)), nodes[steps[-1] - 1]
    moves = [sg.Displacement(u, top.displacement.r) for u in SHIFTS] * 500
    root.flatten()

    def run() -> Any:
        for move in moves:
            top.displacement = move
            pose = root.world(path)
        return pose.u

    return Trial(run, tuple, calls=len(moves))


def usd_edited(scale: int) -> Trial:
    from pxr import Gf, UsdGeom

    tree = usd_tree(rows(100_000 * scale, 8))
    leaf = UsdGeom.Xformable(tree[1][100_000])
    top = int(leaf.GetPath().GetPrefixes()[1].name[1:]) - 1
    moves = [Gf.Vec3d(*u) for u in SHIFTS] * 500

    def run() -> Any:
        for move in moves:
            tree[2][top].Set(move)
            pose = leaf.ComputeLocalToWorldTransform(0)
        return pose

    return Trial(run, lambda pose: tuple(pose.ExtractTranslation()), calls=len(moves))


def ours_shared(scale: int) -> Trial:
    def prepare() -> sg.Assembly:
        level: Any = CUBE
        for count in (10, 10, 10, 10, 10, 10 * scale):
            below, level = level, sg.Assembly("level")
            level.add_each(below, at=random_poses(count))
        return level

    return Trial(sg.Assembly.flatten, len, prepare)


def matmul(scale: int) -> Trial:
    a, b = (random_poses(10**6 * scale, seed).as_matrix() for seed in (1, 2))
    return Trial(lambda: np.matmul(a, b), len)


def products(count: int, theirs: bool, scale: int) -> Trial:
    a, b = (random_poses(count * scale, seed) for seed in (1, 2))
    x, y = (a, b) if count > 1 else (a[0], b[0])
    x, y = (x.as_scipy(), y.as_scipy()) if theirs else (x, y)
    calls = 1 if count > 1 else 2000

    def run() -> Any:
        for _ in range(calls):
            result = x * y
        return result

    return Trial(run, lambda result: result.as_matrix().reshape(-1, 4, 4)[::1000], calls=calls)


USD = "OpenUSD `XformCache`"
WORK = [
    Work(
        "tree",
        "all poses of a 100,000-node tree, after a top node moves",
        partial(ours_moved, 100_000, 8),
        (
            Peer(USD, partial(usd_moved, 100_000, 8), 40),
            Peer("trimesh", partial(trimesh_moved, 100_000, 8), 500),
        ),
    ),
    Work("build", "build that tree and flatten it", ours_built, (Peer("OpenUSD", usd_built, 4),)),
    Work(
        "chain",
        "all poses of a chain 10,000 deep",
        partial(ours_moved, 10_000, 1),
        (Peer(USD, partial(usd_moved, 10_000, 1), 4),),
    ),
    Work("edit", "edit a node, read a leaf's pose", ours_edited, (Peer("OpenUSD", usd_edited, 1),)),
    Work(
        "shared",
        "first flatten of 1,111,111 shared occurrences",
        ours_shared,
        (Peer("`np.matmul`, a million 4×4", matmul, 1 / 3, same_answer=False),),
    ),
    Work(
        "pair",
        "compose two pairs",
        partial(products, 1, False),
        (Peer("SciPy", partial(products, 1, True), 40),),
        scales=False,
    ),
    Work(
        "pairs",
        "compose a million pairs",
        partial(products, 10**6, False),
        (Peer("SciPy", partial(products, 10**6, True), 6),),
    ),
    Work(
        "bodies",
        "all poses of 10,000 bodies, after a move",
        partial(compiled, partial(ours_moved, 10_000, 8)),
        (Peer("MuJoCo `mj_kinematics`", partial(mujoco_moved, 10_000, 8), 1.5),),
    ),
]
