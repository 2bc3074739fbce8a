"""The rigid groups between which contact is excluded."""

from __future__ import annotations

from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.contacts import Contacts, GroupPair, group_pair
from scenegraph.formats.robots.driving import Driver
from scenegraph.formats.robots.tree import LinkTree
from scenegraph.scene.scene_arrays import SceneArrays


def exclusions(
    scene: SceneArrays, tree: LinkTree, driver: Driver, notes: Notes
) -> dict[str, list[GroupPair]]:
    """The pairs, each once, under the reasons for them."""
    contacts = Contacts(scene, tree, driver)
    related = _related(scene, tree)
    at_start = set(contacts.overlapping_at(driver.start, ignored=related))
    in_motion = set(contacts.false_in_motion(ignored=related | at_start))

    machine = tree.machines()
    for a, b in sorted(at_start):
        if machine[a] != machine[b]:
            message = "free bodies pass through what their convex hulls overlap at the start"
            notes.add(message, tree.links[max(machine[a], machine[b])].name)
    return {
        "A joint, a loop or a coupling relates these.": sorted(related),
        "The convex hulls of these overlap at the start.": sorted(at_start),
        "As these move, their convex hulls meet where the parts do not.": sorted(in_motion),
    }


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
