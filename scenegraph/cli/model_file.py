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
from scenegraph.formats import decoding, files
from scenegraph.scene.scene import Scene
from scenegraph.support.messages import unknown

#: How the file names of code that is not the user's begin.
_LIBRARIES = (
    str(Path(__file__).parents[1]),
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    "<",  # frozen and generated code, such as "<frozen importlib._bootstrap>"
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
    with _running_in_its_folder(path, module) as neighbours, _errors_traced_to(path):
        # Python reads a file's own encoding line, but cannot read UTF-16.
        code = decoding.decode(source) if decoding.evident_encoding(source) else source
        exec(compile(code, str(path), "exec", dont_inherit=True), vars(module))
        made = _model_of(module, parameters)
        motion = _motion_of(module)
        model = made if isinstance(made, Scene) else as_assembly(made)
    return Loaded(model, motion, files=[path, *neighbours])


def _model_of(module: types.ModuleType, parameters: Mapping[str, Any]) -> Any:
    """What the file gives as its model. If it has both, `build` is called only for parameters."""
    model = getattr(module, "model", None)
    if model is not None and not parameters:
        return model
    build = getattr(module, "build", None)
    if not callable(build):
        if model is None:
            raise BadValueError("it must define `model`, or a function `build(**parameters)`")
        raise BadValueError("--set needs it to define a function `build(**parameters)`")
    _check_parameters(build, parameters)
    built = build(**parameters)
    if built is None:
        raise BadValueError("build() returned nothing; return the model")
    return built


def _motion_of(module: types.ModuleType) -> Motion | None:
    """The file's `motion`, if it has one."""
    motion = getattr(module, "motion", None)
    if motion is not None and not isinstance(motion, Motion):
        raise BadTypeError(f"`motion` must be a Motion, got a {type(motion).__name__}")
    return motion


def _check_parameters(build: Callable[..., object], given: Mapping[str, Any]) -> None:
    """Refuse a name that `build` does not take, and the lack of a value that it needs."""
    declared = inspect.signature(build).parameters
    takes_any_name = any(each.kind is each.VAR_KEYWORD for each in declared.values())
    for name in given:
        if name not in declared and not takes_any_name:
            raise unknown("parameter", name, declared, "build()")
    for name, parameter in declared.items():
        is_positional = parameter.kind < parameter.VAR_POSITIONAL
        if is_positional and parameter.default is parameter.empty and name not in given:
            raise BadValueError(f"build() needs a value: --set {name}=...")


@contextlib.contextmanager
def _running_in_its_folder(path: Path, module: types.ModuleType) -> Iterator[list[Path]]:
    """Let the file import its neighbours, afresh on each run. The list gets their files at the end.

    What it prints goes to standard error, to keep a report on standard output clean.
    """
    folder = path.resolve().parent
    imported_before = set(sys.modules)
    neighbours: list[Path] = []
    sys.path.insert(0, str(folder))
    sys.modules[module.__name__] = module
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield neighbours
    finally:
        sys.path.remove(str(folder))
        del sys.modules[module.__name__]
        for name in set(sys.modules) - imported_before:
            file = _users_file(sys.modules[name])
            if file is not None and file.is_relative_to(folder):
                neighbours.append(file)
                del sys.modules[name]


def _users_file(module: types.ModuleType | None) -> Path | None:
    """A module's file, unless it has none or is a library's."""
    file = vars(module).get("__file__") if module else None
    return Path(file) if file and not file.startswith(_LIBRARIES) else None


@contextlib.contextmanager
def _errors_traced_to(path: Path) -> Iterator[None]:
    """Report an error with the user's lines that led to it, and none of the libraries'."""
    try:
        yield
    except (Exception, SystemExit) as error:
        users_frames = [
            frame
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename == str(path) or not frame.filename.startswith(_LIBRARIES)
        ]
        where = "".join(traceback.format_list(users_frames))
        if isinstance(error, SceneGraphError):
            cause = str(error)
        else:
            cause = "".join(traceback.format_exception_only(error))
        shows_source_lines = bool(where) or isinstance(error, SyntaxError)
        separator = "\n" if shows_source_lines else " "
        raise ModelFileError(f"{path}:{separator}{where}{cause}".rstrip()) from error
