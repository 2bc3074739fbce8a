"""Replacing several files at one instant.

A file system renames one file at a time, so the files are switched through one symbolic link:

    .saving-1a2b/old/0, 1, …       a hard link to each file that is there
    .saving-1a2b/new/0, 1, …       what is to replace each
    .saving-1a2b/current → old

1. Each file becomes a link to its number in `current`. It still reads as it did.
2. `current` is pointed at `new`. This one rename changes them all.
3. Each link is *settled*: replaced by the file that it leads to.

So a process that is killed at any point leaves all the old contents or all the new. Settling also
undoes step 1 after a failure, and is what the next save does with the links that a kill left.

Where there are no links, as on Windows, the files are renamed in turn, and put back on a failure.
"""

import contextlib
import itertools
import os
import re
import shutil
from pathlib import Path

_SWITCHED_LINK = re.compile(r"(.*/)?\.saving-[0-9a-f]{12}/current/\d+", re.DOTALL)


class Transaction:
    """The new contents of some files, kept in a hidden folder until `commit`."""

    def __init__(self) -> None:
        #: Names of side files and folders that a model in this save has taken, in folded case.
        self.claimed: set[str] = set()
        self._targets: list[Path] = []
        self._is_target: set[Path] = set()
        self._new_folders: list[Path] = []  # each after its parent
        self._folder_name = f".saving-{os.urandom(6).hex()}"

    @property
    def _folder(self) -> Path:
        return self._targets[0].with_name(self._folder_name)

    def _draft(self, number: int) -> Path:
        return self._folder / "new" / str(number)

    def draft_of(self, target: Path) -> Path:
        """Where to write what is to become `target`, an absolute path with no links in it."""
        if target in self._is_target:
            raise OSError("a link makes it the same file as another of this save")
        missing = itertools.takewhile(lambda folder: not folder.exists(), target.parents)
        self._new_folders += reversed(list(missing))
        target.parent.mkdir(parents=True, exist_ok=True)
        self._targets.append(target)
        self._is_target.add(target)
        draft = self._draft(len(self._targets) - 1)
        draft.parent.mkdir(parents=True, exist_ok=True)
        return draft

    def commit(self) -> None:
        """Put every draft in its file's place, or none."""
        if len(self._targets) == 1:
            self._draft(0).replace(self._targets[0])
        elif os.name != "posix" or not self._switch():
            self._rename_in_turn()
        self._new_folders.clear()

    def clean_up(self) -> None:
        """Remove the hidden folder and, if nothing was committed, the folders made for it."""
        if self._targets and not any(map(_is_unsettled, self._targets)):
            shutil.rmtree(self._folder, ignore_errors=True)
        for folder in reversed(self._new_folders):
            with contextlib.suppress(OSError):  # something else has been put in it
                folder.rmdir()

    def _switch(self) -> bool:
        """Commit through links. False, with nothing changed, if the file system refuses."""
        current = self._folder / "current"
        try:
            (self._folder / "old").mkdir()
            current.symlink_to("old")
            for number, target in enumerate(self._targets):
                if target.exists():
                    os.link(target, self._folder / "old" / str(number))
                self._make_link(target, to=current / str(number))
            self._make_link(current, to=self._folder / "new")
        except OSError:
            return False
        finally:
            try:
                self._settle_all()
            except KeyboardInterrupt:
                self._settle_all()
                raise
        return True

    def _make_link(self, path: Path, to: Path) -> None:
        """Replace what is at `path` by a link, which survives a move of the folder around both."""
        link = self._folder / "link"
        link.symlink_to(os.path.relpath(to, path.parent))
        link.replace(path)

    def _settle_all(self) -> None:
        for target in self._targets:
            if _is_unsettled(target):
                _settle(target)

    def _rename_in_turn(self) -> None:
        """Commit with plain renames, which only a kill can leave half done."""
        with contextlib.ExitStack() as tidy, contextlib.ExitStack() as undo:
            for number, target in enumerate(self._targets):
                new = target.with_name(f"{self._folder_name}-{number}.new")
                old = new.with_suffix(".old")
                tidy.callback(new.unlink, missing_ok=True)
                tidy.callback(old.unlink, missing_ok=True)
                shutil.move(self._draft(number), new)  # the target may be on another disk
                # The undoing is noted before the rename, as Ctrl-C may come just after that.
                if target.exists():
                    _duplicate(target, old)
                    undo.callback(old.replace, target)
                else:
                    undo.callback(target.unlink, missing_ok=True)
                new.replace(target)
            undo.pop_all()


def recover(path: Path) -> None:
    """Make an ordinary file of `path`, if it is a link that a killed save left."""
    if not _is_unsettled(path):
        return
    current = (path.parent / path.readlink()).parent
    _settle(path)
    if current.is_dir() and not any(current.iterdir()):  # no other link has a file there
        shutil.rmtree(current.parent, ignore_errors=True)


def _is_unsettled(path: Path) -> bool:
    return path.is_symlink() and _SWITCHED_LINK.fullmatch(path.readlink().as_posix()) is not None


def _settle(link: Path) -> None:
    """Replace a link by the file that it leads to, or remove it if there is none."""
    content = link.parent / link.readlink()
    if content.exists():
        content.replace(link)
    else:
        link.unlink()


def _duplicate(file: Path, copy: Path) -> None:
    try:
        os.link(file, copy)
    except OSError:
        shutil.copy2(file, copy)
