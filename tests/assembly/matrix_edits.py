"""The library's edits, made on the naive model of `matrix_model`.

Each takes the library's arguments, after the definition that it is called on. An edit may stop
half way with `RefusedError` or `AvoidedError`, so rehearse it on a copy.
"""

from copy import deepcopy
from dataclasses import replace

from tests.assembly import matrix_model as naive
from tests.assembly.matrix_model import EYE, Anchor, Coupling, Mate, Node, Pose

MOST_OCCURRENCES = 40  # in one assembly, to keep the test quick
ORIGIN = Pose()


class RefusedError(Exception):
    """The library must refuse this edit."""


class AvoidedError(Exception):
    """The edit is not put to the library: the model would grow too large, or not flatten."""


def require(condition, reason):
    if not condition:
        raise RefusedError(reason)


def steps(text):
    return tuple(text.split("/")) if text else ()


def read_anchor(text, *, bare):
    """`"path:frame"` as an anchor. Text with no colon is a `bare` "path" or "frame"."""
    if ":" not in text:
        text = f"{text}:" if bare == "path" else f":{text}"
    path, frame = text.split(":")
    return Anchor(steps(path), frame or EYE)


def find(assembly, path):
    """The node at a path, and the assembly that holds it."""
    found = naive.occurrences(assembly)
    require(steps(path) in found, "no such path")
    return found[steps(path)], naive.definitions(assembly)[steps(path)[:-1]]


def find_joint(assembly, joint_path):
    """The path of the node that has a joint."""
    found = {text: path for path, text in naive.joint_paths(assembly).items()}
    require(joint_path in found, "no such joint")
    return found[joint_path]


def nodes_along(start, path):
    found = naive.occurrences(start)
    return [found[path[: i + 1]] for i in range(len(path))]


def position(node, start, path):
    """Which step of a path from the definition `start` is `node`; None if none is."""
    nodes = nodes_along(start, path)
    return nodes.index(node) if node in nodes else None


def ends(assembly, node):
    """A node's anchors, each with the definition that its path starts from."""
    return [(node.definition, node.mate.own), (assembly, node.mate.target)] if node.mate else []


def default_name(assembly, stem):
    """`stem` if it is free, or else with a number that the assembly has not given before."""
    taken = {node.name for node in assembly.nodes}
    name = stem
    while name in taken:
        assembly.last_numbers[stem] = assembly.last_numbers.get(stem, 1) + 1
        name = f"{stem}_{assembly.last_numbers[stem]}"
    return name


def require_no_cycle(assembly, definition):
    require(assembly not in naive.definitions(definition).values(), "a cycle")


def require_free_name(assembly, name, node=None):
    require(all(other is node or other.name != name for other in assembly.nodes), "name taken")


def require_sound(assembly):
    """Refuse joints of one name, and a mate or a coupling that refers to nothing."""
    joint_names = [node.joint_name for node in assembly.nodes if node.joint]
    require(len(set(joint_names)) == len(joint_names), "joint name taken")
    for node in assembly.nodes:
        for start, anchor in ends(assembly, node):
            holder = naive.definitions(start).get(anchor.path)
            require(holder, "a mate lacks its node")
            if isinstance(anchor.frame, str):
                require(anchor.frame in holder.frames, "a mate lacks its frame")
    joints = naive.joints(assembly)
    for coupling in assembly.couplings:
        for path in coupling.follower, coupling.leader:
            require(path in joints and joints[path].has_one_value, "a coupling lacks its joint")


def couplings_conflict(assembly):
    """Whether a joint follows two others, or itself."""
    couplings = naive.couplings(assembly)
    leaders = {each.follower: each.leader for each in couplings}
    reached = set(leaders)
    for _ in couplings:
        reached = {leaders[path] for path in reached if path in leaders} & set(leaders)
    return len(leaders) < len(couplings) or bool(reached)


def duplicate(assembly, *, deep):
    """A copy with its own nodes; if `deep`, with its own definitions too."""
    shared = {} if deep else {id(node.definition): node.definition for node in assembly.nodes}
    copy = deepcopy(assembly, shared)
    for definition in naive.definitions(copy).values() if deep else [copy]:
        definition.last_numbers = {}
    return copy


class Model:
    """The definitions that are being edited. An edit in one may reach the mates of any other."""

    def __init__(self, definitions):
        self.definitions = list(definitions)
        self.warns = False  # whether the last edit released a mate or dropped a coupling

    @property
    def assemblies(self):
        return [each for each in self.definitions if not each.is_part]

    def nodes_in_use(self):
        """The nodes on the path of any mate or coupling."""
        paths = []
        for assembly in self.assemblies:
            for node in assembly.nodes:
                paths += [(start, anchor.path) for start, anchor in ends(assembly, node)]
            for coupling in assembly.couplings:
                paths += [(assembly, coupling.follower), (assembly, coupling.leader)]
        return {node for start, path in paths for node in nodes_along(start, path)}

    def apply(self, edit, *arguments, **options):
        """Make the edit of that name, and check what it leaves."""
        self.warns = False
        getattr(self, edit)(*arguments, **options)
        for assembly in self.assemblies:
            require_sound(assembly)
        for assembly in self.assemblies:
            if len(naive.occurrences(assembly)) > MOST_OCCURRENCES:
                raise AvoidedError("too large")
            # The library may accept the edit that causes either of these, and refuses to flatten.
            if couplings_conflict(assembly):
                raise AvoidedError("couplings of different assemblies conflict")
            if any(high - low < 1e-3 for low, high in naive.ranges(assembly).values()):
                raise AvoidedError("no value keeps a follower within its limits")

    # Edits of a definition

    def set_frame(self, definition, name, pose):
        definition.frames[name] = pose.matrix

    def set_color(self, definition, color):
        definition.color = color

    # Edits of an assembly

    def add(self, assembly, definition, at=ORIGIN, *, name=None, joint=None, color=None):
        name = name or default_name(assembly, definition.name)
        self._insert(assembly, Node(name, definition, at.matrix, joint=joint, color=color))

    def add_each(self, assembly, definition, at, *, name=None, color=None):
        for pose in at:
            numbered = default_name(assembly, name or definition.name)
            self.add(assembly, definition, pose, name=numbered, color=color)

    def mate(self, assembly, definition, frame="", *, to, offset=ORIGIN, flip=False, **options):
        own, target = read_anchor(frame, bare="frame"), read_anchor(to, bare="path")
        require(target.path in naive.definitions(assembly), "no such path")
        self.add(assembly, definition, **options)
        node = assembly.nodes[-1]
        node.at, node.mate = None, Mate(own, target, offset.matrix, flip)

    def couple(self, assembly, joint, *, to, ratio=1, offset=0):
        follower, leader = find_joint(assembly, joint), find_joint(assembly, to)
        assembly.couplings.append(Coupling(follower, leader, ratio, offset))
        require(not couplings_conflict(assembly), "a joint would follow two, or itself")

    def uncouple(self, assembly, joint):
        follower = find_joint(assembly, joint)
        kept = [each for each in assembly.couplings if each.follower != follower]
        require(kept != assembly.couplings, "not a follower")
        assembly.couplings = kept

    def rename(self, assembly, path, name):
        node, owner = find(assembly, path)
        require_free_name(owner, name, node)

        def renamed(start, path):
            i = position(node, start, path)
            return path if i is None else (*path[:i], name, *path[i + 1 :])

        for other in self.assemblies:
            for holder in other.nodes:
                for start, anchor in ends(other, holder):
                    anchor.path = renamed(start, anchor.path)
            for coupling in other.couplings:
                coupling.follower = renamed(other, coupling.follower)
                coupling.leader = renamed(other, coupling.leader)
        node.name = name

    def replace(self, assembly, path, definition):
        node, owner = find(assembly, path)
        require_no_cycle(owner, definition)
        node.definition = definition

    def remove(self, assembly, path):
        self._take_out(*find(assembly, path))

    def reparent(self, assembly, path, *, to, name=None):
        node, old_owner = find(assembly, path)
        new_owner = find(assembly, to)[0].definition if to else assembly
        require(not new_owner.is_part, "a part holds nothing")
        require(not node.mate, "mated")
        require_no_cycle(new_owner, node.definition)
        require_free_name(new_owner, name or node.name, node)

        before = naive.poses(assembly)
        value = naive.joint_values(assembly, {}).get(steps(path))
        self._take_out(node, old_owner)
        node.name = name or node.name
        node.at = (
            naive.between(naive.poses(assembly)[steps(to)], before[steps(path)[:-1]]) @ node.at
        )
        if node.joint:
            node.joint = replace(node.joint, rest=value)
        self._insert(new_owner, node)
        require_sound(new_owner)
        if not couplings_conflict(assembly):
            assert naive.same(before[steps(path)], naive.poses(assembly)[(*steps(to), node.name)])

    # Edits of the node at a path

    def move(self, assembly, path, pose, *, own_frame=False):
        node, _ = find(assembly, path)
        require(not node.mate, "mated")
        node.at = node.at @ pose.matrix if own_frame else pose.matrix @ node.at

    def set_displacement(self, assembly, path, pose):
        node, _ = find(assembly, path)
        require(not node.mate, "mated")
        node.at = pose.matrix

    def set_offset(self, assembly, path, pose):
        node, _ = find(assembly, path)
        require(node.mate, "not mated")
        node.mate.offset = pose.matrix

    def set_joint(self, assembly, path, joint):
        node, _ = find(assembly, path)
        node.joint = joint
        if joint is None or not joint.has_one_value:
            self._drop_couplings(lambda start, path: naive.occurrences(start)[path] is node)

    def set_node_color(self, assembly, path, color):
        node, _ = find(assembly, path)
        node.color = color

    def unmate(self, assembly, path):
        node, owner = find(assembly, path)
        if node.mate:
            node.at, node.mate = naive.poses(owner)[(node.name,)], None
            self.set_joint(assembly, path, None)

    # Inside

    def _insert(self, assembly, node):
        require_no_cycle(assembly, node.definition)
        require_free_name(assembly, node.name)
        assembly.nodes.append(node)

    def _drop_couplings(self, is_lost):
        for assembly in self.assemblies:
            for each in list(assembly.couplings):
                if is_lost(assembly, each.follower) or is_lost(assembly, each.leader):
                    assembly.couplings.remove(each)
                    self.warns = True

    def _take_out(self, node, owner):
        """What was mated to the node stays where it is at rest, and the node's couplings go."""
        before = {assembly: naive.poses(assembly) for assembly in self.assemblies}
        released = [
            (assembly, holder)
            for assembly in self.assemblies
            for holder in assembly.nodes
            if any(node in nodes_along(start, end.path) for start, end in ends(assembly, holder))
        ]
        # One that hung on the node itself loses its mate, unless it has a joint to keep.
        unmated = [
            holder
            for assembly, holder in released
            if position(node, assembly, holder.mate.target.path) == 0 and not holder.joint
        ]
        for assembly, holder in released:
            self.warns = True
            world = before[assembly]
            inside = {path[1:]: world[path] for path in world if path[:1] == (holder.name,)}
            cut_short(holder.mate.own, node, holder.definition, inside)
            cut_short(holder.mate.target, node, assembly, world)
        values = {assembly: naive.joint_values(assembly, {}) for assembly in self.assemblies}
        counts = {assembly: len(assembly.couplings) for assembly in self.assemblies}
        self._drop_couplings(lambda start, path: node in nodes_along(start, path))
        for assembly in self.assemblies:
            if len(assembly.couplings) < counts[assembly]:
                keep_values(assembly, values[assembly])
        owner.nodes.remove(node)
        for holder in unmated:
            holder.at, holder.mate = before[owner][(holder.name,)], None


def cut_short(anchor, node, start, world):
    """If an anchor's path passes `node`, end it just before, and keep its frame where it is.

    `world` holds the poses at rest, by their paths from `start`.
    """
    if (cut := position(node, start, anchor.path)) is None:
        return
    kept = anchor.path[:cut]
    pose_in_owner = naive.between(world[kept], world[anchor.path])
    anchor.frame = pose_in_owner @ naive.frame_matrix(start, anchor)
    anchor.path = kept


def keep_values(assembly, values):
    """An assembly's own joints that follow nothing rest at the values they had."""
    followers = [each.follower for each in assembly.couplings]
    for node in assembly.nodes:
        if node.joint and (node.name,) not in followers:
            node.joint = replace(node.joint, rest=values[(node.name,)])
