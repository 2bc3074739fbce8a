"""The graph of definitions: its order, its freedom from cycles, and searches in it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from scenegraph.assembly.structure import BaseAssembly
from scenegraph.errors import BadValueError
from scenegraph.parts.definition import Definition

if TYPE_CHECKING:
    import networkx


def contents_first(roots: Iterable[Definition]) -> Iterator[Definition]:
    """Every definition in `roots` or under them, once, each after all that it contains."""
    seen: set[Definition] = set()
    # Each assembly that the walk is inside, with those of its contents that are still to come.
    stack: list[tuple[BaseAssembly | None, Iterator[Definition]]] = [(None, iter(roots))]
    while stack:
        assembly, remaining = stack[-1]
        for definition in remaining:
            if definition in seen:
                continue
            seen.add(definition)
            if isinstance(definition, BaseAssembly):
                stack.append((definition, (node._definition for node in definition._nodes)))
                break
            yield definition
        else:
            stack.pop()
            if assembly is not None:
                yield assembly


def prepare_to_place(child: Definition, parent: BaseAssembly) -> None:
    """Refuse to place `child` in `parent` if that makes a cycle; else rank it below `parent`.

    The ranks are a topological order, kept up as the graph grows. A child that already ranks lower
    needs no search, so building top-down or bottom-up never searches more than one new assembly.
    """
    if not isinstance(child, BaseAssembly):
        return
    if child._rank >= parent._rank:
        if not parent._is_placed and child is not parent:
            parent._rank = child._rank + 1  # nothing is above it, so it can rise freely
        else:
            _lower_below(child, parent)
    child._is_placed = True


def _lower_below(child: BaseAssembly, parent: BaseAssembly) -> None:
    below = [each for each in contents_first([child]) if isinstance(each, BaseAssembly)]
    if parent in below:
        inside = "itself" if child is parent else f"{parent.name!r}, which it contains"
        raise BadValueError(f"placing {child.name!r} in {inside} would make a cycle")
    # Dropping further than needed, by the cost of this search, pays for the next one.
    search_cost = sum(1 + len(assembly._nodes) for assembly in below)
    drop = child._rank - parent._rank + search_cost
    for assembly in below:
        assembly._rank -= drop


def graph(root: BaseAssembly) -> networkx.MultiDiGraph:
    """The definitions as vertices, with an edge for each node."""
    import networkx

    result = networkx.MultiDiGraph()
    for definition in reversed(list(contents_first([root]))):
        result.add_node(definition, name=definition.name)
        if isinstance(definition, BaseAssembly):
            for node in definition._nodes:
                result.add_edge(definition, node._definition, node._name, node=node)
    return result


def paths_to(root: BaseAssembly, definition: Definition) -> list[str]:
    """The path of every occurrence of a definition, visiting only branches that hold one."""
    import networkx

    dag = graph(root)
    if definition not in dag:
        return []
    on_the_way = {definition, *networkx.ancestors(dag, definition)}
    paths = []
    stack: list[tuple[str, Definition]] = [("", root)]
    while stack:
        path, here = stack.pop()
        if here is definition:
            paths.append(path.removeprefix("/"))
        elif isinstance(here, BaseAssembly):
            inside = (node for node in reversed(here._nodes) if node._definition in on_the_way)
            stack.extend((f"{path}/{node._name}", node._definition) for node in inside)
    return paths
