"""Find the underscore names that are used outside the package that defines them.

The check reads syntax and knows no types, so it refuses what it cannot tell apart:

- `from other import _x`, and `other._x` on what was imported from another package, are crossings.
- `self._x`, or a definition of `_x` in a class, is one if a base in another package has `_x`.
- `thing._x` is one if any other package has a member `_x`, even when this package has one too:
  `thing` could be either's. Rename one of the two.

`getattr(thing, "_x")` and its kin count as `thing._x`. A name that none of our packages defines,
such as NamedTuple's `_replace` or another library's private name, is never a crossing.
"""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

#: Python's and IPython's hooks are not private, whoever defines them.
HOOK = re.compile(r"__\w+__|_(repr|ipython)_\w+_")
#: Functions that take (object, the name of an attribute), and those that take names alone.
READERS = {"getattr", "hasattr", "delattr", "__getattribute__"}
WRITERS = {"setattr", "__setattr__"}
GETTER_FACTORIES = {"attrgetter", "methodcaller"}


def is_private(name: str) -> bool:
    return name.startswith("_") and name != "_" and not HOOK.fullmatch(name)


def module_name(path: Path) -> str:
    """`a.b` for a/b.py or a/b/__init__.py."""
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def package_of(dotted_name: str) -> str:
    """`root.a` for `root.a.b.c`. A top-level module, or the root, is a package of its own."""
    return ".".join(dotted_name.split(".")[:2])


def strings_in(node: ast.AST) -> list[str]:
    constants = (each.value for each in ast.walk(node) if isinstance(each, ast.Constant))
    return [value for value in constants if isinstance(value, str)]


@dataclass(eq=False)
class Class:
    name: str
    package: str
    bases: list[str]  # dotted names, with import aliases resolved
    members: set[str] = field(default_factory=set)


class Use(NamedTuple):
    """One place where an underscore attribute is read, written or defined."""

    name: str
    line: int
    own_class: Class | None  # if it is on `self`, `cls` or `super()`, or in the class's body
    imported_as: str | None  # the object's dotted name, if the object was imported


class Module(ast.NodeVisitor):
    """What one source file imports, defines and uses."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = module_name(path)
        self.package = package_of(self.name)
        self.imports: list[tuple[str, int]] = []  # (dotted name, line)
        self.aliases: dict[str, str] = {}  # a local name: the dotted name that it stands for
        self.classes: list[Class] = []
        self.globals: set[str] = set()
        self.members: set[str] = set()  # of its classes, or assigned on any object
        self.uses: list[Use] = []
        self._class: Class | None = None
        self._in_function = False
        self.visit(ast.parse(path.read_bytes(), str(path)))

    def visit_Import(self, node: ast.Import) -> None:
        for alias in node.names:
            self.imports.append((alias.name, node.lineno))
            top = alias.name.partition(".")[0]
            self.aliases[alias.asname or top] = alias.name if alias.asname else top

    def visit_ImportFrom(self, node: ast.ImportFrom) -> None:
        folder = ".".join(self.path.parent.parts)
        source = resolve_name("." * node.level + (node.module or ""), folder)
        for alias in node.names:
            self.imports.append((f"{source}.{alias.name}", node.lineno))
            self.aliases[alias.asname or alias.name] = f"{source}.{alias.name}"

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        self._define(node.name, node.lineno)
        plain = [base.value if isinstance(base, ast.Subscript) else base for base in node.bases]
        bases = [self._imported_as(base) or ast.unparse(base) for base in plain]
        outer = self._class, self._in_function
        self._class, self._in_function = Class(node.name, self.package, bases), False
        self.classes.append(self._class)
        self.generic_visit(node)
        self._class, self._in_function = outer

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> None:
        self._define(node.name, node.lineno)
        outer, self._in_function = self._in_function, True
        self.generic_visit(node)
        self._in_function = outer

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_Name(self, node: ast.Name) -> None:
        if isinstance(node.ctx, ast.Store):
            self._define(node.id, node.lineno)

    def visit_Assign(self, node: ast.Assign) -> None:
        if ast.unparse(node.targets[0]) == "__slots__":
            for name in strings_in(node.value):
                self._define(name, node.lineno)
        self.generic_visit(node)

    def visit_Attribute(self, node: ast.Attribute) -> None:
        self._use(node.attr, node.lineno, node.value, assigns=isinstance(node.ctx, ast.Store))
        self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> None:
        function = ast.unparse(node.func).rpartition(".")[2]
        if function in READERS | WRITERS and len(node.args) >= 2:
            for name in strings_in(node.args[1]):
                self._use(name, node.lineno, node.args[0], assigns=function in WRITERS)
        elif function in GETTER_FACTORIES:
            for name in ".".join(strings_in(node)).split("."):
                self._use(name, node.lineno, node)
        self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> None:
        table = ast.unparse(node.value)
        if table.endswith(".__dict__") or table.startswith("vars("):
            for name in strings_in(node.slice):
                self._use(name, node.lineno, node)
        self.generic_visit(node)

    def _define(self, name: str, line: int) -> None:
        """Note a name that is bound in the module's or a class's body."""
        if self._in_function or not is_private(name):
            return
        if self._class is None:
            self.globals.add(name)
        else:
            self._use(name, line, ast.Name("self"), assigns=True)

    def _use(self, name: str, line: int, on: ast.expr, *, assigns: bool = False) -> None:
        """Note the attribute `name` of the expression `on`."""
        if not is_private(name):
            return
        own_class = self._class if ast.unparse(on) in ("self", "cls", "super()") else None
        self.uses.append(Use(name, line, own_class, self._imported_as(on)))
        if assigns:
            self.members.add(name)
            if own_class:
                own_class.members.add(name)

    def _imported_as(self, node: ast.expr) -> str | None:
        first, dot, rest = ast.unparse(node).partition(".")
        return self.aliases[first] + dot + rest if first in self.aliases else None


class Project:
    """Which package defines which underscore name."""

    def __init__(self, root: Path) -> None:
        self.root = root.name
        self.modules = [Module(path) for path in sorted(root.rglob("*.py"))]
        self.classes_named = defaultdict(list)
        self.packages_with_member = defaultdict(set)
        self.packages_with_global = defaultdict(set)
        for module in self.modules:
            for each in module.classes:
                self.classes_named[each.name].append(each)
            for name in module.members:
                self.packages_with_member[name].add(module.package)
            for name in module.globals:
                self.packages_with_global[name].add(module.package)

    def is_ours(self, dotted_name: str) -> bool:
        return dotted_name.partition(".")[0] == self.root

    def lineage(self, start: Class) -> list[Class]:
        """A class and its ancestors among ours.

        An imported base is matched by its bare name, so that a re-export cannot hide it.
        """
        found = [start]
        for child in found:  # grows as it goes
            for base in child.bases:
                for parent in self.classes_named[base.rpartition(".")[2]]:
                    is_local = base == parent.name and parent.package == child.package
                    if (is_local or self.is_ours(base)) and parent not in found:
                        found.append(parent)
        return found

    def possible_owners(self, use: Use) -> set[str]:
        """The packages whose name this could be."""
        if use.own_class:
            lineage = self.lineage(use.own_class)
            if owners := {each.package for each in lineage if use.name in each.members}:
                return owners
        owners = self.packages_with_member[use.name]
        if use.imported_as and self.is_ours(use.imported_as):  # it may be a module
            return owners | (self.packages_with_global[use.name] & {package_of(use.imported_as)})
        return owners

    def crossings_in(self, module: Module) -> Iterator[tuple[int, str]]:
        """(line, what is wrong there) for one module."""
        for dotted_name, line in module.imports:
            is_foreign = self.is_ours(dotted_name) and package_of(dotted_name) != module.package
            if is_foreign and any(map(is_private, dotted_name.split("."))):
                yield line, f"imports {dotted_name}"
        for use in module.uses:
            owners = self.possible_owners(use)
            others = " and ".join(sorted(owners - {module.package}))
            if others and module.package in owners:
                yield use.line, f"{use.name} is also defined in {others}; rename one of them"
            elif others:
                yield use.line, f"{use.name} belongs to {others}"


def crossings(root: Path) -> list[str]:
    """A line "file:line: what is wrong" for each crossing under `root`, a relative path."""
    project = Project(root)
    return [
        f"{module.path.as_posix()}:{line}: {fault}"
        for module in project.modules
        for line, fault in sorted(set(project.crossings_in(module)))
    ]
