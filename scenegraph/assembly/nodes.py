"""An assembly's list of nodes: putting one in, taking one out, and keeping their names distinct.

Nodes and loops share one set of names, and so do joints and loops.
"""

from collections.abc import Container

from scenegraph.assembly import nesting
from scenegraph.assembly.structure import BaseAssembly, BaseNode, joint_name_of
from scenegraph.errors import BadValueError
from scenegraph.kinematics.joint import Joint, as_joint
from scenegraph.parts.definition import mark_edited, record_of
from scenegraph.support.arguments import as_name


def insert(owner: BaseAssembly, node: BaseNode, name: str | None, stem: str | None = None) -> None:
    """Put a node at the end of an assembly, under a name that must be free.

    With no name it becomes `stem`, or else `stem_2` and so on. That is by default its definition's.
    """
    definition, joint, number = node._definition, node._joint, 1
    if name is None:
        stem = (record_of(definition).name if stem is None else stem).replace("/", "_")
        name, number = next_free_name(owner, stem)
    else:
        require_free_name(owner, as_name(name))
    if joint is not None:
        as_joint(joint)
        require_free_joint_name(owner, joint.name or name)
    if isinstance(definition, BaseAssembly):
        nesting.prepare_to_place(definition, owner)

    node._name = name
    node._owner = owner
    owner._nodes[node] = None
    owner._by_name[name] = node
    if joint is not None:
        _list_joint(owner, node)
    if stem is not None and number > 1:
        owner._last_numbers[stem] = number
    mark_edited(owner)


def take_out(node: BaseNode) -> None:
    """Part a node from its assembly. Nothing may still refer to it."""
    owner = owner_of(node)
    _unlist_joint(owner, node)
    del owner._nodes[node]
    del owner._by_name[node._name]
    owner._moves.pop(node, None)
    node._owner = None
    mark_edited(owner)


def rename(node: BaseNode, name: str) -> None:
    """Give a node another name. A joint with no name of its own takes it too."""
    owner = owner_of(node)
    if as_name(name) == node._name:
        return
    require_free_name(owner, name)
    if node._joint is not None and node._joint.name is None:
        require_free_joint_name(owner, name)
    _unlist_joint(owner, node)
    owner._by_name[name] = owner._by_name.pop(node._name)
    node._name = name
    _list_joint(owner, node)
    mark_edited(owner)


def swap_joint(node: BaseNode, joint: Joint | None) -> None:
    """Give a node another joint, or none, unless the name of that joint is taken."""
    owner = node._owner
    if owner is None:
        node._joint = joint
        return
    if joint is not None:
        require_free_joint_name(owner, joint.name or node._name, but_for=node)
    _unlist_joint(owner, node)
    node._joint = joint
    _list_joint(owner, node)
    mark_edited(owner)


def owner_of(node: BaseNode) -> BaseAssembly:
    """The assembly that holds a node which has not been removed."""
    assert node._owner is not None
    return node._owner


def next_free_name(
    owner: BaseAssembly, stem: str, also_taken: Container[str] = ()
) -> tuple[str, int]:
    """The next free name of `stem`, `stem_2`, `stem_3` and so on, and its number."""
    name, number = stem, owner._last_numbers.get(stem, 1)
    while name in owner._by_name or name in owner._loops or name in also_taken:
        number += 1
        name = f"{stem}_{number}"
    return name, number


def require_free_name(owner: BaseAssembly, name: str, but_for: BaseNode | None = None) -> None:
    """Refuse the name of a loop, or of a node other than `but_for`."""
    if owner._by_name.get(name, but_for) is not but_for or name in owner._loops:
        raise BadValueError(f"{owner.name!r} already has a node or loop named {name!r}")


def require_free_joint_name(
    owner: BaseAssembly, name: str, but_for: BaseNode | None = None
) -> None:
    """Refuse the name of a loop, or of the joint of a node other than `but_for`."""
    if owner._jointed.get(name, but_for) is not but_for or name in owner._loops:
        raise BadValueError(f"{owner.name!r} already has a joint or loop named {name!r}")


def _list_joint(owner: BaseAssembly, node: BaseNode) -> None:
    if node._joint is not None:
        owner._jointed[joint_name_of(node)] = node


def _unlist_joint(owner: BaseAssembly, node: BaseNode) -> None:
    if node._joint is not None:
        del owner._jointed[joint_name_of(node)]
