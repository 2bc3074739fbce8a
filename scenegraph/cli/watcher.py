"""`Watcher`: reloading the viewer's model when its file is saved."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

from scenegraph.assembly.assembly import Assembly
from scenegraph.assembly.motion import Motion
from scenegraph.cli.model_process import ModelProcess
from scenegraph.cli.output import print_problem
from scenegraph.cli.source import Source
from scenegraph.cli.status import bug_report, input_fault
from scenegraph.formats import files
from scenegraph.scene.scene import Scene
from scenegraph.support.messages import printable

if TYPE_CHECKING:
    from scenegraph.visual.viewer import Viewer

#: By a model's suffix, the files beside it that it may come to use.
_NEIGHBOURS = {".py": "*.py", ".xacro": "*.xacro"}


class _Stamp(NamedTuple):
    """What changes when a file is saved."""

    modified_ns: int
    size: int
    inode: int


class Watcher:
    """Notices when a model's file, or one that it imports or includes, is saved."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._path = files.as_path(source.path)
        #: The watched files, as they were when the model was last read.
        self._at_load = _stamps([self._path])
        #: The same files, as they were at the last look.
        self._at_poll = self._at_load
        #: The files of the last good model.
        self._used = list(self._at_load)
        #: The `motion` of the last good model's file.
        self.motion: Motion | None = None
        self._process = ModelProcess()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.close()

    def load(self) -> Assembly | Scene:
        """Read the model. A save meanwhile starts that again, and so ends an endless loop."""
        while (model := self._load_unless_saved()) is None:
            pass
        return model

    def _load_unless_saved(self) -> Assembly | Scene | None:
        """Files are stamped first, so that a save during the reading is not missed."""
        # After an error, any neighbour may be the file that is about to be mended.
        pattern = _NEIGHBOURS.get(self._path.suffix.lower())
        neighbours = self._path.parent.glob(pattern) if pattern else ()
        before = _stamps([*self._at_load, *neighbours])
        self._watch(before)

        def is_outdated() -> bool:
            return any(_stamp(file) != before[file] for file in self._used)

        loaded = self._process.load(self._source, is_outdated)
        if loaded is None:
            return None
        used = _stamps(files.as_path(file) for file in loaded.files)
        self._used = list(used)
        self._watch({file: before.get(file, stamp) for file, stamp in used.items()})
        self.motion = loaded.motion
        return loaded.model

    def poll(self, viewer: Viewer) -> None:
        """Reload if the files have changed, and then stayed as they are since the last poll."""
        stamps = _stamps(self._at_load)
        has_changed = stamps != self._at_load
        has_settled = stamps == self._at_poll
        self._at_poll = stamps
        if has_changed and has_settled:
            self._reload(viewer)

    def _reload(self, viewer: Viewer) -> None:
        from scenegraph.visual.viewer.live import show_error

        try:
            viewer.update(self.load(), motion=self.motion)
        except Exception as error:
            message = input_fault(error) or bug_report(error)
            show_error(viewer, f"{message}\n\nThe last good model is still shown.")
            print_problem("error", message)
        else:
            print(printable(f"reloaded {self._source.path}"), flush=True)

    def _watch(self, stamps: dict[Path, _Stamp | None]) -> None:
        """Watch these files, for a change from these stamps."""
        self._at_load = stamps
        self._at_poll = stamps


def _stamps(paths: Iterable[Path]) -> dict[Path, _Stamp | None]:
    """Each file's stamp, by its absolute path."""
    return {path.absolute(): _stamp(path) for path in paths}


def _stamp(path: Path) -> _Stamp | None:
    """A file's stamp, or None while it is not there."""
    try:
        status = path.stat()
    except OSError:
        return None
    return _Stamp(status.st_mtime_ns, status.st_size, status.st_ino)
