"""The inertial of each link of a URDF that is written."""

from scenegraph.formats.notes import Notes
from scenegraph.formats.robots.inertials import TOKEN, Inertials, is_point
from scenegraph.formats.robots.tree import Link, LinkTree
from scenegraph.formats.urdf.layout import FileLink
from scenegraph.reports.moments import NOTHING, Moments

#: By a convention that simulators share, a root of this name is fixed, and has no mass.
_WORLD = "world"


def link_masses(
    file_links: list[FileLink], tree: LinkTree, inertials: Inertials, notes: Notes
) -> list[Moments | None]:
    """Each link's mass and inertia in its own frame; None where no inertial is to be written."""
    groups = tree.members()
    bodies = [_own_mass(link, tree, groups, inertials, notes) for link in file_links]
    if not all(bodies) and not any(body and body.amount for body in bodies):
        # With only zeros for inertials, a reader would take the unknown masses for zero too.
        return [None] * len(bodies)

    unladen = inertials.unladen(tree)
    for number, (link, body) in enumerate(zip(file_links, bodies, strict=True)):
        if body is None or body.amount:
            continue
        if link.members and link.members[0] in unladen:
            bodies[number] = inertials.for_unladen(link.name)
        elif link.joint is not None:
            bodies[number] = TOKEN

    # PyBullet fixes a root of no mass to the world. That is right only if no part is fixed to it.
    root = bodies[0]
    is_ground = file_links[0].name == _WORLD or not any(map(inertials.has_mass, groups[0]))
    if root is not None and not root.amount and not is_ground:
        bodies[0] = TOKEN
    return bodies


def _own_mass(
    link: FileLink,
    tree: LinkTree,
    groups: dict[int, list[Link]],
    inertials: Inertials,
    notes: Notes,
) -> Moments | None:
    """What the model says of a link's mass; None, with a note, if that is not known."""
    members = [tree.links[number] for number in link.members]
    if not members:
        return NOTHING
    massive = [member for member in members if inertials.has_mass(member)]
    if massive and not any(map(inertials.is_known, massive)):
        for member in massive:
            if inertials.lacks_density(member):
                notes.add("no inertial is written for parts with no density or mass", member.name)
            else:
                notes.add("no inertial is written for open parts with no stated mass", member.name)
        return None
    body = inertials.together(members, members[0].pose)
    group = tree.group.item(link.members[0])
    needs_inertia = False
    if group and body.amount and is_point(body) and all(map(inertials.is_known, groups[group])):
        needs_inertia = is_point(inertials.together(groups[group], members[0].pose))
    return inertials.possible(body, link.name, needs_inertia=needs_inertia)
