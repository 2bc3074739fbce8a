"""Check the import rules on the project in the current folder: `python .ci/import_rules.py`.

1. A package imports only from the packages before it (import-linter's contracts).
2. No module is in an import cycle.
3. No underscore name crosses a package (`underscore_names.py`).

Imports inside functions and under TYPE_CHECKING count. The order of the packages, and the only
exceptions to rules 1 and 2, are in the layers contract in pyproject.toml.
"""

import sys
import tomllib
from itertools import pairwise
from pathlib import Path

import grimp
import networkx
from importlinter.cli import lint_imports
from underscore_names import crossings, module_name


def import_graph(root: str, exceptions: list[str]) -> grimp.ImportGraph:
    """The imports between our modules, less the exceptions, each as "importer -> imported"."""
    graph = grimp.build_graph(root, cache_dir=None)
    for exception in exceptions:
        importer, imported = exception.split(" -> ")
        if {importer, imported} <= graph.modules:
            graph.remove_import(importer=importer, imported=imported)
    return graph


def unseen_files(root: str, graph: grimp.ImportGraph) -> list[str]:
    """A finding for each source file that the graph lacks, since no rule would apply to it."""
    return [
        f"{path.as_posix()}: not checked, because a folder above it has no __init__.py"
        for path in sorted(Path(root).rglob("*.py"))
        if module_name(path) not in graph.modules
    ]


def cycles(graph: grimp.ImportGraph) -> list[str]:
    """A finding for each group of modules that import one another, with its shortest cycle."""
    imports = networkx.DiGraph(
        (importer, imported)
        for importer in sorted(graph.modules)
        for imported in sorted(graph.find_modules_directly_imported_by(importer))
    )
    findings = []
    for group in networkx.strongly_connected_components(imports):
        ways_round = [
            [importer, *networkx.shortest_path(imports, imported, importer)]
            for importer, imported in sorted(imports.subgraph(group).edges)
        ]
        if not ways_round:
            continue
        lines = [f"an import cycle among {len(group)} modules; the shortest way round is"]
        for importer, imported in pairwise(min(ways_round, key=len)):
            first = graph.get_import_details(importer=importer, imported=imported)[0]
            lines.append(f"    {importer} -> {imported} (line {first['line_number']})")
        findings.append("\n".join(lines))
    return findings


def report(rule: str, findings: list[str]) -> bool:
    """Print a rule's findings and its verdict. True if it is kept."""
    print(*findings, f"{rule} {'BROKEN' if findings else 'KEPT'}", sep="\n")
    return not findings


def main() -> int:
    sys.path.insert(0, str(Path.cwd()))  # check this folder's source, not an installed copy
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
    settings = project["tool"]["importlinter"]
    root = settings["root_package"]
    [layers] = [contract for contract in settings["contracts"] if contract["type"] == "layers"]
    graph = import_graph(root, layers["ignored_imports"])

    kept = [
        lint_imports(no_cache=True, no_logo=True) == 0,
        report("Every source file is in a package", unseen_files(root, graph)),
        report("No module is in an import cycle", cycles(graph)),
        report("No underscore name crosses a package", crossings(Path(root))),
    ]
    return 0 if all(kept) else 1


if __name__ == "__main__":
    sys.exit(main())
