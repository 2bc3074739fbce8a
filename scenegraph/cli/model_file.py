"""Running a user's Python model file."""

from __future__ import annotations

import contextlib
import inspect
import sys
import sysconfig
import traceback
import types
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import as_assembly
from scenegraph.assembly.motion import Motion
from scenegraph.errors import BadTypeError, BadValueError, SceneGraphError
from scenegraph.formats import files
from scenegraph.scene.scene import Scene
from scenegraph.support.messages import unknown

_LIBRARIES = (
    str(Path(__file__).parents[1]),
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    "<",
)


class Loaded(NamedTuple):
    """A model, the `motion` that its file defines if any, and the files it came from."""

    model: Assembly | Scene
    motion: Motion | None
    files: list[Path]


class ModelFileError(SceneGraphError):
    """The user's own code raised. The message shows their lines."""


def run(path: Path, parameters: Mapping[str, Any]) -> Loaded:
    """The file's `model`, or the result of its `build(**parameters)`."""
    source = files.read_bytes(path)
    module = types.ModuleType("__model__")
    module.__file__ = str(path.resolve())
    with _beside(path, module) as imported, _blaming(path):
        text = files.decode(source) if files.wide_encoding(source) else source
        exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
        model, build = getattr(module, "model", None), getattr(module, "build", None)
        if callable(build) and (parameters or model is None):
            model = build(**_checked(build, parameters))
            if model is None:
                raise BadValueError("build() returned nothing; return the model")
        elif model is None:
            raise BadValueError("it must define `model`, or a function `build(**parameters)`")
        elif parameters:
            raise BadValueError("--set needs it to define a function `build(**parameters)`")
        motion = getattr(module, "motion", None)
        if motion is not None and not isinstance(motion, Motion):
            raise BadTypeError(f"`motion` must be a Motion, got a {type(motion).__name__}")
        model = model if isinstance(model, Scene) else as_assembly(model)
    return Loaded(model, motion, [path, *imported])


def _checked(build: Callable[..., Any], given: Mapping[str, Any]) -> Mapping[str, Any]:
    parameters = inspect.signature(build).parameters
    if not any(p.kind is p.VAR_KEYWORD for p in parameters.values()):
        for name in given.keys() - parameters.keys():
            raise unknown("parameter", name, parameters, "build()")
    for name, p in parameters.items():
        if p.default is p.empty and name not in given and p.kind < p.VAR_POSITIONAL:
            raise BadValueError(f"build() needs a value: --set {name}=...")
    return given


@contextlib.contextmanager
def _beside(path: Path, module: types.ModuleType) -> Iterator[list[Path]]:
    """Let the file import its neighbours, afresh on each run; gives their files at the end.

    What it prints goes to standard error, to keep a report on standard output clean.
    """
    folder, before = path.resolve().parent, set(sys.modules)
    imported: list[Path] = []
    sys.path.insert(0, str(folder))
    sys.modules[module.__name__] = module
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield imported
    finally:
        sys.path.remove(str(folder))
        del sys.modules[module.__name__]
        for name in set(sys.modules) - before:
            file = vars(sys.modules[name]).get("__file__") if sys.modules[name] else None
            if file and Path(file).is_relative_to(folder) and not file.startswith(_LIBRARIES):
                imported.append(Path(file))
                del sys.modules[name]


@contextlib.contextmanager
def _blaming(path: Path) -> Iterator[None]:
    """Report an error with the user's lines that led to it, and none of the libraries'."""
    try:
        yield
    except (Exception, SystemExit) as error:
        stack = traceback.extract_tb(error.__traceback__)
        theirs = [
            f for f in stack if f.filename == str(path) or not f.filename.startswith(_LIBRARIES)
        ]
        if isinstance(error, SceneGraphError):
            cause = str(error)
        else:
            cause = "".join(traceback.format_exception_only(error))
        where = "".join(traceback.format_list(theirs))
        joint = "\n" if where or isinstance(error, SyntaxError) else " "
        raise ModelFileError(f"{path}:{joint}{where}{cause}".rstrip()) from error
