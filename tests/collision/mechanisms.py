"""Random mechanisms, each with a part called `tip`, and obstacles planted where that can reach.

The obstacles are placed by posing the model densely, which shares nothing with the proof.
"""

import itertools
from dataclasses import dataclass

import numpy as np

import scenegraph as sg

GRAZE = 0.05
#: Only the tip and the obstacle are checked against each other.
ALLOW = ["link*"]
DOT = sg.box(1, 1, 1)


@dataclass
class Mechanism:
    model: sg.Assembly
    kind: str
    joint_count: int  # that are swept; along a motion, that move
    ranges: dict  # (low, high) by path, or of "time"
    motion: sg.Motion | None = None

    @property
    def ends(self):
        return np.array(list(self.ranges.values())).T

    def poses(self, points):
        """The model at points (N, axes)."""
        if self.motion:
            return self.motion.poses(self.model, points[:, 0])
        return self.model.poses(dict(zip(self.ranges, points.T, strict=True)))

    def tip_matrices(self, points):
        return self.poses(points)["tip"].as_matrix()

    def sweep(self, **options):
        what = {"motion": self.motion} if self.motion else {"joints": self.ranges}
        return sg.sweep(self.model, **what, allow=ALLOW, **options)

    def place_obstacle(self, size, pose):
        if "obstacle" in self.model:
            self.model.remove("obstacle")
        self.model.add(sg.Part("obstacle", sg.box(*size, center=True)), at=pose)

    def clashes_at(self, point):
        return bool(sg.clashes(self.poses(point[None])[0], allow=ALLOW))


def direction(random):
    vector = random.normal(size=3)
    return vector / np.linalg.norm(vector)


def some_pose(random, reach):
    return sg.translate(*direction(random) * reach) * sg.rotate(
        direction(random), random.uniform(0, 180)
    )


def some_axis(random):
    return [sg.X, sg.Y, sg.Z, direction(random)][random.integers(4)]


def some_joint(random):
    """A joint with one value."""
    axis, kind = some_axis(random), random.choice(["turn", "slide", "screw"], p=[0.65, 0.2, 0.15])
    if kind == "slide":
        return sg.Prismatic(axis=axis, limits=(-random.uniform(5, 80), random.uniform(5, 80)))
    limits = (-random.uniform(20, 180), random.uniform(20, 180))
    if kind == "screw":
        return sg.Screw(axis=axis, lead=random.uniform(-40, 40), limits=limits)
    return sg.Revolute(axis=axis, limits=limits)


def add_links(model, random, joints, on=None):
    """A serial chain. Returns its joints' paths, and the name of its last link."""
    names = []
    for joint in joints:
        name = f"link{len(model)}"
        reach = random.uniform(30, 100)
        offset = some_pose(random, reach) if random.random() < 0.5 else sg.translate(reach)
        if on is None:
            model.add(sg.Part(name, DOT), joint=joint)
        else:
            model.mate(sg.Part(name, DOT), to=on, offset=offset, joint=joint)
        names.append(on := name)
    return names, on


def finished(model, random, on, kind, ranges, motion=None, joint_count=None):
    size = random.uniform(20, 90), random.uniform(2, 20), random.uniform(2, 20)
    model.mate(sg.Part("tip", sg.box(*size)), to=on, offset=some_pose(random, 20))
    return Mechanism(model, kind, joint_count or len(ranges), ranges, motion)


def chain(random):
    model, joints = sg.Assembly("chain"), [some_joint(random) for _ in range(random.integers(1, 7))]
    names, last = add_links(model, random, joints)
    ranges = {name: joint.limits for name, joint in zip(names, joints, strict=True)}
    return finished(model, random, last, "chain", ranges)


def coupled(random):
    """A chain in which one or two more joints follow the first."""
    model, joints = (
        sg.Assembly("geared"),
        [some_joint(random) for _ in range(random.integers(1, 5))],
    )
    names, last = add_links(model, random, joints)
    followers = [sg.Revolute(axis=some_axis(random)) for _ in range(random.integers(1, 3))]
    following, last = add_links(model, random, followers, on=last)
    for name in following:
        model.couple(name, to=names[0], ratio=random.uniform(-3, 3), offset=random.uniform(0, 90))
    ranges = {name: joint.limits for name, joint in zip(names, joints, strict=True)}
    return finished(model, random, last, "coupled", ranges)


def bar(name, length):
    return sg.Part(name, DOT, frames={"end": sg.translate(length)})


def four_bar(random, model):
    model.add(bar("link_crank", random.uniform(15, 35)), joint=sg.Revolute())
    coupler = bar("link_coupler", random.uniform(100, 115))
    model.mate(coupler, to="link_crank:end", joint=sg.Revolute(rest=40))
    rocker = bar("link_rocker", random.uniform(60, 80))
    model.add(rocker, at=sg.translate(100), joint=sg.Revolute(rest=80))
    model.close_loop("link_coupler:end", to="link_rocker:end", name="pin", joint=sg.Revolute())
    return {"link_crank": (0, 360)}


def slider_crank(random, model):
    model.add(bar("link_crank", random.uniform(15, 35)), joint=sg.Revolute())
    model.mate(
        bar("link_coupler", random.uniform(60, 110)), to="link_crank:end", joint=sg.Revolute()
    )
    place = sg.translate(y=random.uniform(-15, 15))
    model.add(bar("link_rocker", 0), at=place, joint=sg.Prismatic(axis=sg.X, rest=100))
    model.close_loop("link_coupler:end", to="link_rocker:end", name="pin", joint=sg.Revolute())
    return {"link_crank": (0, 360)}


def five_bar(random, model):
    model.add(bar("link_crank", random.uniform(15, 25)), joint=sg.Revolute())
    model.add(bar("link_other", random.uniform(15, 25)), at=sg.translate(100), joint=sg.Revolute())
    model.mate(bar("link_coupler", 100), to="link_crank:end", joint=sg.Revolute(rest=60))
    model.mate(bar("link_rocker", 100), to="link_other:end", joint=sg.Revolute(rest=120))
    model.close_loop("link_coupler:end", to="link_rocker:end", name="pin", joint=sg.Revolute())
    return {"link_crank": (-120, 120), "link_other": (-120, 120)}


def tie_rod(random, model):
    """A crank and a rocker on skew axes, and between them a rod on two balls, free to spin."""
    model.add(bar("link_crank", random.uniform(10, 20)), joint=sg.Revolute())
    model.mate(bar("link_coupler", 110), to="link_crank:end", joint=sg.Ball(rest=(0, 0, 35)))
    place = sg.translate(100, 0, random.uniform(0, 20)) * sg.rotate(sg.X, random.uniform(0, 35))
    model.add(bar("link_rocker", 70), at=place, joint=sg.Revolute(rest=85))
    model.close_loop("link_coupler:end", to="link_rocker:end", name="pin", joint=sg.Ball())
    return {"link_crank": (0, 360)}


def looped(random):
    """A closed loop, which may carry a joint or two more."""
    model = sg.Assembly("linkage")
    make = random.choice([four_bar, slider_crank, five_bar, tie_rod], p=[0.35, 0.3, 0.1, 0.25])
    ranges = make(random, model)
    on = "link_rocker" if make is tie_rod or random.random() < 0.3 else "link_coupler"
    joints = [some_joint(random) for _ in range(random.choice([0, 0, 1, 2]))]
    names, last = add_links(model, random, joints, on=on)
    ranges |= {name: joint.limits for name, joint in zip(names, joints, strict=True)}
    return finished(model, random, last, make.__name__, ranges)


def moved(random):
    """A chain with joints of any kind, on a base that may be carried along a curve."""
    kinds = [
        lambda: (sg.Revolute(axis=some_axis(random)), 1, 170),
        lambda: (sg.Prismatic(axis=some_axis(random)), 1, 60),
        lambda: (sg.Cylindrical(axis=some_axis(random)), 2, 70),
        lambda: (sg.Universal(), 2, 80),
        lambda: (sg.Ball(), 3, 90),
        lambda: (sg.Planar(axis=some_axis(random)), 3, 70),
        lambda: (sg.Free(), 6, 70),
    ]
    drawn = [kinds[random.integers(len(kinds))]() for _ in range(random.integers(1, 7))]
    model = sg.Assembly("moved")
    model.add(sg.Part("link_base", DOT))
    names, last = add_links(model, random, [joint for joint, _, _ in drawn], on="link_base")
    times = np.append(0, np.cumsum(random.uniform(0.3, 2, random.integers(1, 4)))).tolist()
    keys = {time: {} for time in times}
    is_carried = random.random() < 0.6
    for frame in keys.values():
        for name, (_, count, size) in zip(names, drawn, strict=True):
            if random.random() < 0.85:
                frame[name] = random.uniform(-size, size, count).squeeze().tolist()
        if is_carried or not frame:
            frame["link_base"] = some_pose(random, random.uniform(0, 100))
    ranges = {"time": (0, times[-1])}
    return finished(model, random, last, "motion", ranges, sg.Motion(keys), len(drawn))


def random_mechanism(random):
    return random.choice([chain, coupled, looped, moved], p=[0.4, 0.2, 0.2, 0.2])(random)


def obstacle_size(random):
    """Of a blade or a needle. Half of them are 0.1 thick."""
    size = np.exp(random.uniform(np.log(0.1), np.log(15), 3))
    size[random.integers(3)] = 0.1 if random.random() < 0.5 else random.uniform(0.1, 1)
    return size


def plant_deep(mechanism, random):
    """Put an obstacle in the tip, as that stands at a random point."""
    point = random.uniform(*mechanism.ends)
    tip = mechanism.poses(point[None])[0]["tip"]
    inside = mechanism.model["tip"].definition.solid.bounds[1] * random.uniform(0.2, 0.8, 3)
    pose = tip.world * sg.translate(*inside) * some_pose(random, 0)
    mechanism.place_obstacle(obstacle_size(random), pose)
    assert mechanism.clashes_at(point)


def furthest_reach(mechanism, toward, random):
    """The point of the range at which the tip gets furthest in a direction, and that corner."""
    corners = mechanism.model["tip"].definition.solid.vertices
    low, high = mechanism.ends

    def reached(points):
        matrices = mechanism.tip_matrices(points.reshape(-1, len(low)))
        places = corners @ matrices[:, :3, :3].mT + matrices[:, None, :3, 3]
        best = places[np.arange(len(places)), (places @ toward).argmax(axis=1)]
        return best.reshape(*points.shape[:-1], 3)

    extremes = list(itertools.product(*zip(low, high, strict=True)))
    keyframes = [[time] for time in mechanism.motion.times] if mechanism.motion else []
    points = np.vstack([extremes, *keyframes, random.uniform(low, high, (3000, len(low)))])
    best = points[np.argsort(-reached(points) @ toward)[:24]]
    for size in np.geomspace(0.2, 2e-5, 8 * len(low)):
        moves = random.normal(size=(len(best), 16, len(low))) * size * (high - low)
        moves *= random.random(moves.shape) < 0.7
        moves[:, 0] = 0
        trials = np.clip(best[:, None] + moves, low, high)
        best = trials[np.arange(len(best)), (reached(trials) @ toward).argmax(axis=1)]
    places = reached(best)
    winner = (places @ toward).argmax()
    return best[winner], places[winner]


def plant_grazing(mechanism, random):
    """Put an obstacle `GRAZE` into all that the tip can reach.

    Returns a function that moves it out to as much clear.
    """
    toward = direction(random)
    point, corner = furthest_reach(mechanism, toward, random)
    while True:  # the end of a needle may share too little with a corner to be a clash
        size = obstacle_size(random)
        face = sg.Displacement.from_axes(corner, z=toward, x=np.cross(toward, direction(random)))
        mechanism.place_obstacle(size, face * sg.translate(z=size[2] / 2 - GRAZE))
        if mechanism.clashes_at(point):
            return lambda: mechanism.place_obstacle(
                size, face * sg.translate(z=size[2] / 2 + GRAZE)
            )
