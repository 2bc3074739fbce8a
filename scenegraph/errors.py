"""Every error and warning that the library raises. An error carries its facts as fields."""

from pathlib import Path


class SceneGraphError(Exception):
    """The base of every error raised here.

    Each error is also the builtin that fits: `ValueError`, `TypeError`, `KeyError`, `IndexError`,
    `OSError` or `ImportError`.
    """


class SceneGraphWarning(UserWarning):
    """The work went on, but something was left out, changed or assumed."""


class BadValueError(SceneGraphError, ValueError):
    """A value, or an edit, that cannot be accepted. A `ValueError`."""


class BadTypeError(SceneGraphError, TypeError):
    """An argument of the wrong kind. A `TypeError`."""


class BadIndexError(SceneGraphError, IndexError):
    """A position past the end of a sequence. An `IndexError`."""


class ZeroQuaternionError(SceneGraphError, ZeroDivisionError, ValueError):
    """Zero has no inverse and stands for no rotation. A `ZeroDivisionError` and a `ValueError`."""


class UnknownNameError(SceneGraphError, KeyError):
    """A path, frame, joint or material that does not exist. A `KeyError`.

    `name` is what was asked for, and `suggestions` holds the nearest names that do exist.
    """

    name: str
    suggestions: tuple[str, ...]

    def __init__(self, message: str, *, name: str = "", suggestions: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.name = name
        self.suggestions = suggestions

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would put it in quotes


class NotClosedError(BadValueError):
    """A surface with holes where a solid is needed. A `BadValueError`.

    `name` is the part's path or name, or None if it has none. `defect` says what is wrong with it.
    """

    name: str | None
    defect: str

    def __init__(self, message: str, *, name: str | None = None, defect: str = "") -> None:
        super().__init__(message)
        self.name = name
        self.defect = defect


class LoopError(BadValueError):
    """A loop of mates that cannot close. A `BadValueError`.

    `loops` holds the paths of the loops that were solved together. At best, the two frames of one
    stay `gap` mm and `degrees` apart. Both are zero if the loops do close at the values asked
    for, but lock on the way there.
    """

    loops: tuple[str, ...]
    gap: float
    degrees: float

    def __init__(
        self, message: str, *, loops: tuple[str, ...] = (), gap: float = 0.0, degrees: float = 0.0
    ) -> None:
        super().__init__(message)
        self.loops = loops
        self.gap = gap
        self.degrees = degrees


class ReachError(BadValueError):
    """A target that `reach` found no pose for. A `BadValueError`.

    In the nearest pose that it found, the frame is `gap` mm and `degrees` from the target.
    """

    gap: float
    degrees: float

    def __init__(self, message: str, *, gap: float = 0.0, degrees: float = 0.0) -> None:
        super().__init__(message)
        self.gap = gap
        self.degrees = degrees


class _AboutFile(SceneGraphError):
    """An error whose message is a file's path, then the cause."""

    path: Path | None
    cause: str

    def __init__(self, cause: str, *, path: Path | None = None) -> None:
        super().__init__(cause if path is None else f"{path}: {cause}")
        self.path = path
        self.cause = cause


class FormatError(_AboutFile, BadValueError):
    """A file whose content cannot be read, or a model that a format cannot hold.

    `path` is the file, or None if the source is an object. `cause` is the rest of the message.
    A `BadValueError`.
    """


class FileAccessError(_AboutFile, OSError):
    """A file that cannot be opened or written. An `OSError`.

    `path` is the file, and `cause` the rest of the message.
    """


class MissingFileError(FileAccessError, FileNotFoundError):
    """A file that is not there. A `FileAccessError` and a `FileNotFoundError`."""


class MissingExtraError(SceneGraphError, ImportError):
    """An optional dependency that is not installed. An `ImportError`.

    `requirement` is what to give to `pip install`.
    """

    requirement: str

    def __init__(self, message: str, *, requirement: str = "") -> None:
        super().__init__(message)
        self.requirement = requirement
