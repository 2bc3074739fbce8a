"""From the paths and `"path:frame"` texts that users write, to nodes."""

from typing import Literal

from scenegraph.algebra.displacement import IDENTITY
from scenegraph.assembly.structure import Anchor, BaseAssembly, BaseNode, Chain, path_of
from scenegraph.errors import BadTypeError, BadValueError, UnknownNameError
from scenegraph.kinematics.joint import has_one_value
from scenegraph.parts.definition import Definition
from scenegraph.scene.hierarchy import steps_of
from scenegraph.support.messages import describe, unknown


def find_chain(start: Definition, path: str) -> Chain:
    """The nodes along a path; none for `""`."""
    if type(path) is str and isinstance(start, BaseAssembly) and path in start._by_name:
        return (start._by_name[path],)  # the commonest kind of path, with one step
    steps = steps_of(path)
    chain = _longest_chain(start, steps)
    if len(chain) < len(steps):
        raise _no_such_path(start, path, chain)
    return tuple(chain)


def has_path(start: Definition, path: str) -> bool:
    """Whether a path leads to a node."""
    steps = steps_of(path)
    return 0 < len(steps) == len(_longest_chain(start, steps))


def find_anchor(start: Definition, text: str, *, bare: Literal["path", "frame"]) -> Anchor:
    """Read `"path:frame"`. Text with no colon is taken as `bare` says."""
    if not isinstance(text, str):
        raise BadTypeError(f'expected "path:frame", got {describe(text)}')
    path, colon, frame = text.rpartition(":")
    if not colon and bare == "path":
        path, frame = text, ""
    try:
        chain = find_chain(start, path) if path else ()
        if frame:
            require_frame(end_of(start, chain), frame)
    except UnknownNameError:
        if colon and has_path(start, text):  # a name such as "bolt:1"
            return Anchor(find_chain(start, text), IDENTITY)
        if path and has_path(start, child := f"{path}/{frame}"):  # as a robot's links are
            message = f"{text!r} is no frame, but a node; did you mean {child!r}?"
            raise UnknownNameError(message, name=frame, suggestions=(child,)) from None
        raise
    return Anchor(chain, frame or IDENTITY)


def find_coupled_joint(start: BaseAssembly, path: str) -> Chain:
    """The nodes down to the one whose joint has this path. That joint must have one value."""
    assembly_path, _, name = str(path).rpartition("/")
    chain = find_chain(start, assembly_path)
    owner = end_of(start, chain)
    jointed = owner._jointed if isinstance(owner, BaseAssembly) else {}
    if name not in jointed:
        known = (f"{assembly_path}/{other}".lstrip("/") for other in jointed)
        raise unknown("joint of a node", str(path), known, repr(start.name))
    if not has_one_value(jointed[name]._joint):
        raise BadValueError(f"joint {path!r} has several values, so it cannot be coupled")
    return (*chain, jointed[name])


def end_of(start: Definition, chain: Chain) -> Definition:
    """The definition that a chain leads to."""
    return chain[-1]._definition if chain else start


def require_frame(definition: Definition, name: str) -> None:
    """Raise the error, with suggestions, for a frame that a definition lacks."""
    definition.frames[name]


def _longest_chain(start: Definition, steps: list[str]) -> list[BaseNode]:
    """The nodes along as many of some steps as exist."""
    chain = []
    here = start
    for step in steps:
        node = here._by_name.get(step) if isinstance(here, BaseAssembly) else None
        if node is None:
            break
        chain.append(node)
        here = node._definition
    return chain


def _no_such_path(start: Definition, path: str, found: list[BaseNode]) -> UnknownNameError:
    if not isinstance(start, BaseAssembly):
        return UnknownNameError(f"no path {path!r} in {start.name!r}, which is a part", name=path)
    last, path_found = end_of(start, tuple(found)), path_of(found)
    if isinstance(last, BaseAssembly):
        known = [f"{path_found}/{name}" if found else name for name in last._by_name]
    else:
        known = [path_found]
    return unknown("path", path, known, repr(start.name))
