"""Running a user's Python model file."""

import contextlib
import inspect
import itertools
import traceback
import types
from annotationlib import Format
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.convert import as_assembly
from scenegraph.assembly.motion import Motion
from scenegraph.cli.surroundings import LIBRARIES, PACKAGE, surroundings
from scenegraph.errors import BadTypeError, BadValueError, SceneGraphError
from scenegraph.formats import decoding, files
from scenegraph.scene.scene import Scene
from scenegraph.support.messages import unknown

#: These may come out of our code with no fault in it: from `assert_fits`, from a joint that lacks
#: `coordinates`, or from a model that is too large.
_NO_BUGS = (
    SceneGraphError,
    AssertionError,
    NotImplementedError,
    MemoryError,
    RecursionError,
    Warning,
)


class Loaded(NamedTuple):
    """A model, the `motion` that its file defines if any, and the files it came from."""

    model: Assembly | Scene
    motion: Motion | None
    files: list[Path]
    #: Whether a model that has been posed or selected was a `Scene` before that.
    was_scene: bool = False


class ModelFileError(SceneGraphError):
    """A model's file failed. The message shows any lines of the user's that led to it."""


def run(path: Path, parameters: Mapping[str, Any]) -> Loaded:
    """The file's `model`, or the result of its `build(**parameters)`."""
    source = files.read_bytes(path)
    module = types.ModuleType("__model__")
    module.__file__ = str(path.resolve())
    with _errors_traced_to(path), surroundings(path, module) as neighbours:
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
    built = _call(build, parameters)
    if built is None:
        raise BadValueError("build() returned nothing; return the model")
    return built


def _motion_of(module: types.ModuleType) -> Motion | None:
    """The file's `motion`, if it has one."""
    motion = getattr(module, "motion", None)
    if motion is not None and not isinstance(motion, Motion):
        raise BadTypeError(f"`motion` must be a Motion, got a {type(motion).__name__}")
    return motion


def _call(build: Callable[..., object], given: Mapping[str, Any]) -> object:
    """Call `build`. Refuse a name that it does not take, and the lack of a value that it needs."""
    # The user's annotations may name what only a type checker imports.
    declared = inspect.signature(build, annotation_format=Format.STRING).parameters.values()
    takes_any_name = any(each.kind is each.VAR_KEYWORD for each in declared)
    named = {
        each.name: each
        for each in declared
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    }
    for name in given:
        if name not in named and not takes_any_name:
            raise unknown("parameter", name, named, "build()")
    by_position, by_name = [], dict(given)
    for name, parameter in named.items():
        if parameter.default is parameter.empty and name not in given:
            raise BadValueError(f"build() needs a value: --set {name}=...")
        if parameter.kind is parameter.POSITIONAL_ONLY:
            by_position.append(by_name.pop(name, parameter.default))
    return build(*by_position, **by_name)


@contextlib.contextmanager
def _errors_traced_to(path: Path) -> Iterator[None]:
    """Report an error with the user's lines that led to it, and none of the libraries'."""
    try:
        yield
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        frames = traceback.extract_tb(error.__traceback__)
        users_frames = [
            frame
            for frame in frames
            if frame.filename == str(path) or not frame.filename.startswith(LIBRARIES)
        ]
        if users_frames and _is_our_bug(error, frames, users_frames[-1]):
            raise
        where = "".join(traceback.format_list(users_frames))
        if isinstance(error, SceneGraphError):
            cause = str(error)
        else:
            cause = "".join(traceback.format_exception_only(error))
        shows_source_lines = bool(where) or isinstance(error, SyntaxError)
        separator = "\n" if shows_source_lines else " "
        raise ModelFileError(f"{path}:{separator}{where}{cause}".rstrip()) from error


def _is_our_bug(
    error: BaseException, frames: traceback.StackSummary, users_last: traceback.FrameSummary
) -> bool:
    """Whether the user's last line called this package, which then failed without meaning to."""
    if isinstance(error, _NO_BUGS):
        return False
    called = itertools.takewhile(lambda frame: frame is not users_last, reversed(frames))
    ours = [frame for frame in called if frame.filename.startswith(PACKAGE)]
    # These two refuse an attribute with the plain `AttributeError` that Python expects.
    return bool(ours) and ours[0].name not in ("__getattr__", "__setattr__")
