"""The bodies between which contact is excluded."""

import itertools
from collections.abc import Iterable

from scenegraph.formats.mjcf.bodies import Bodies
from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.contacts import Contacts, GroupPair, PartPair, group_pair
from scenegraph.formats.robots.driving import Driver
from scenegraph.formats.robots.tree import LinkTree
from scenegraph.scene.scene_arrays import SceneArrays

#: Two bodies, by name.
type BodyPair = tuple[str, str]


def exclusions(
    scene: SceneArrays, tree: LinkTree, bodies: Bodies, driver: Driver, notes: Notes
) -> dict[str, list[BodyPair]]:
    """The pairs, each once, under the reasons for them.

    A free body loses contact only with the parts that it overlaps. MuJoCo excludes whole bodies,
    so those parts are set apart in `bodies`.
    """
    contacts = Contacts(scene, tree, driver)
    related = _related(scene, tree)
    at_start = set(contacts.overlapping_at(driver.start, ignored=related))
    in_motion = set(contacts.false_in_motion(ignored=related | at_start))

    machine = tree.machines()
    with_free = {(a, b) for a, b in at_start if machine[a] != machine[b]}
    parts = sorted(contacts.parts_overlapping_at(driver.start, among=with_free))
    _note_passing(parts, tree, notes)
    _note_clashing(sorted(contacts.clashing_at(driver.start, at_start - with_free)), tree, notes)
    of_parts = [(bodies.set_apart(a), bodies.set_apart(b)) for a, b in parts]

    def of_groups(pairs: Iterable[GroupPair]) -> list[BodyPair]:
        return [
            names
            for a, b in sorted(pairs)
            for names in itertools.product(bodies.names_in(a), bodies.names_in(b))
        ]

    return {
        "A joint, a loop or a coupling relates these.": of_groups(related),
        "The convex hulls of these overlap at the start.": of_groups(at_start - with_free)
        + of_parts,
        "As these move, their convex hulls meet where the parts do not.": of_groups(in_motion),
    }


def _note_passing(parts: list[PartPair], tree: LinkTree, notes: Notes) -> None:
    """Name each part that free ones pass through, and those."""
    machine = tree.machines()
    for pair in parts:
        held, free = (tree.links[link].name for link in sorted(pair, key=machine.item))
        message = f"free parts pass through {held!r}, since their convex hulls overlap at the start"
        notes.add(message, free)


def _note_clashing(parts: list[PartPair], tree: LinkTree, notes: Notes) -> None:
    """A clash in the pose that is saved costs two whole groups their contact, at every pose."""
    for pair in parts:
        earlier, later = (tree.links[link].name for link in sorted(pair))
        message = (
            f"these overlap {earlier!r} at the start, so they will pass through all that is fixed "
            "to it; save a pose that is clear"
        )
        notes.add(message, later)


def _related(scene: SceneArrays, tree: LinkTree) -> set[GroupPair]:
    """The groups that a loop, a coupling, or a joint other than a free one relates."""
    ends = [(closure.target, closure.own) for closure in tree.closures]
    table = scene.mechanism.joints
    link_of_joint = {}
    for number, link in enumerate(tree.links):
        if link.move and not tree.floats(number):
            ends.append((link.parent, number))
            link_of_joint[link.move.number] = number
    for follower, leader in table.couplings.leader_of.items():
        if follower in link_of_joint and leader in link_of_joint:
            ends.append((link_of_joint[follower], link_of_joint[leader]))
    pairs = {group_pair(tree.group.item(a), tree.group.item(b)) for a, b in ends}
    return {(a, b) for a, b in pairs if a != b}
