"""Write docs/api.md from the docstrings, and pin new public names: `python docs/make_api.py`."""

import inspect
import re
from functools import cached_property
from pathlib import Path

import attrs
import typer

import scenegraph as sg
from scenegraph.cli.app import application
from scenegraph.parts.definition import Attribute

CONSTANTS = {
    "IDENTITY": "The displacement that moves nothing.",
    "X": "The unit vector (1, 0, 0). Like `Displacement.u`, a tuple with vector arithmetic.",
    "Y": "The unit vector (0, 1, 0).",
    "Z": "The unit vector (0, 0, 1).",
    "MATERIALS": "Common materials by name, with typical densities in g/cm³: "
    + ", ".join(f"{m.name} {m.density:g}" for m in sg.MATERIALS.values())
    + ".",
}
#: These come from the library's functions. Calling the class itself is not part of the API.
RESULTS = (
    *(sg.Node, sg.Scene, sg.Occurrence, sg.Joint, sg.JointState, sg.Poses, sg.Viewer),
    *(sg.Coordinate, sg.Mate, sg.Loop, sg.Coupling),
    *(sg.Feature, sg.Features, sg.Hole, sg.Shaft, sg.Plane),
    *(
        sg.Clash,
        sg.Clashes,
        sg.SweptClash,
        sg.Sweep,
        sg.Unproved,
        sg.MassProperties,
        sg.Bom,
        sg.BomRow,
    ),
)
SPELLING = {repr(sg.IDENTITY): "IDENTITY", repr(sg.Z): "Z", "(0.0, 0.0, 0.0)": "(0, 0, 0)"}


def is_result(value):
    """Whether a class is only ever made by the library."""
    return value in RESULTS or (inspect.isclass(value) and issubclass(value, Exception))


def signature(function):
    """The parameters and their defaults, without `self` or annotations."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    text = str(inspect.Signature(bare))
    for long, short in SPELLING.items():
        text = text.replace(long, short)
    return text


def members(cls):
    """(name and signature, docstring) of each public member; a plain field has no docstring."""
    fields = [f.name for f in attrs.fields(cls)] if attrs.has(cls) else []
    ours = [base for base in cls.__mro__ if base.__module__.startswith("scenegraph")]
    names = [*fields, *(n for base in ours for n in (*inspect.get_annotations(base), *vars(base)))]
    for name in dict.fromkeys(name for name in names if not name.startswith("_")):
        member = inspect.getattr_static(cls, name, None)
        if isinstance(member, property | cached_property | Attribute):
            yield name, inspect.getdoc(member) or ""
        elif callable(getattr(cls, name, None)):
            yield name + signature(getattr(cls, name)), inspect.getdoc(getattr(cls, name)) or ""
        else:
            yield name, None


def entries():
    """(heading, docstring, members) of each public name."""
    for name in sg.__all__:
        value = getattr(sg, name)
        if name in CONSTANTS:
            yield name, CONSTANTS[name], []
        elif inspect.ismodule(value):
            yield name, inspect.getdoc(value), []
            for inner in value.__all__:
                function = getattr(value, inner)
                yield f"{name}.{inner}{signature(function)}", inspect.getdoc(function), []
        else:
            heading = name if is_result(value) else name + signature(value)
            yield (
                heading,
                inspect.getdoc(value),
                [*members(value)] if inspect.isclass(value) else [],
            )


def page():
    source = Path(sg.__file__).read_text(encoding="utf-8")
    sections = {first: title for title, first in re.findall(r'# (\w+)\n +"(\w+)"', source)}
    blocks = [
        "# API reference",
        "Every public name, as `sg.name` after `import scenegraph as sg`. A `model` is a `Solid`,\n"
        "`Part`, `Assembly` or `Scene`. A class shown without brackets is a result, not made by\n"
        "calling it. `python docs/make_api.py` writes this page from the docstrings.",
    ]
    for heading, doc, inside in entries():
        name = heading.partition("(")[0]
        blocks += [f"## {sections[name]}"] if name in sections else []
        blocks += [f"### {name}", *[f"`{heading}`"] * (heading != name), doc]
        items = [f"- `{m}`: {' '.join(text.split())}" for m, text in inside if text is not None]
        blocks += ["\n".join(items)] if items else []
    return "\n\n".join(blocks) + "\n"


def surface():
    """Every public name, signature and flag: the lines of tests/public_api.txt."""
    for heading, _, inside in entries():
        yield heading
        yield from (f"{heading.partition('(')[0]}.{member}" for member, _ in inside)
    for name, command in typer.main.get_command(application()).commands.items():
        for parameter in command.params:
            flags = (*parameter.opts, *parameter.secondary_opts)
            yield from (f"scenegraph {name} {flag}" for flag in flags if flag[0] == "-")


def pin():
    """Add what is new to tests/public_api.txt. No line is taken out: each is a promise."""
    pinned = Path(__file__).parents[1] / "tests" / "public_api.txt"
    lines = {*pinned.read_text(encoding="utf-8").splitlines(), *surface()}
    pinned.write_text("\n".join(sorted(lines)) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    pin()
    Path(__file__).with_name("api.md").write_text(page(), encoding="utf-8", newline="\n")
