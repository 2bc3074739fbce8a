"""Naming what is saved beside a model, such as an OBJ's MTL file, so that it is no other model's.

The usual name may well be in use: `arm v2.obj` and `arm_v2.obj` both want `arm_v2.mtl`, and a copy
of `arm.urdf` that was kept as `arm_old.urdf` still needs what is in `arm_meshes`.
"""

import itertools
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from scenegraph.errors import FormatError
from scenegraph.formats import decoding, files, transaction

#: A file is searched this far for the names of its side files.
_SEARCHED_BYTES = {".obj": 2**16, ".urdf": 2**26, ".xml": 2**26, ".xacro": 2**26}


def free_path(model: Path, stem: str, suffix: str, may_use: Callable[[Path], bool]) -> Path:
    """`stem + suffix` beside `model`; or, if that is taken, with `_2`, `_3`… between the two.

    `may_use` is asked about each that exists. The caller is inside `files.together`.
    """
    numbered = (f"{stem}_{number}" for number in itertools.count(2))
    paths = (model.with_name(each + suffix) for each in itertools.chain([stem], numbered))
    with files.accessing(model, "write"):
        return next(
            path for path in paths if (not os.path.lexists(path) or may_use(path)) and _claim(path)
        )


def is_shared(side: Path, model: Path) -> bool:
    """Whether another model in the folder of `model` refers to a side file or folder."""
    return any(_refers_to(other, side) for other in _other_models(model))


def is_own(file: Path, model: Path, signature: re.Pattern[bytes]) -> bool:
    """Whether a file is one that `model` uses so far, or one that we wrote.

    Ours start with `signature`. A link is nobody's own, since others may use what it leads to.
    """
    transaction.recover(file)
    if file.is_symlink():
        return False
    if not file.is_file():
        return True  # there is nothing to lose
    with file.open("rb") as stream:
        is_ours = signature.match(stream.read(100)) is not None
    return is_ours or _refers_to(model, file)


def _claim(path: Path) -> bool:
    """Take a name, unless another model of the same save has."""
    claimed = files.current_transaction().claimed
    name = str(path).casefold()
    is_free = name not in claimed
    claimed.add(name)
    return is_free


def _other_models(model: Path) -> Iterator[Path]:
    """The files beside `model` that can have side files."""
    exists = model.exists()
    for other in model.parent.iterdir():
        is_model = other.suffix.lower() in _SEARCHED_BYTES and other.is_file()
        if is_model and not (exists and other.samefile(model)):
            yield other


def _refers_to(model: Path, side: Path) -> bool:
    """Whether a model's text has the side file's path from their folder, in any letter case."""
    try:
        with model.open("rb") as stream:
            text = decoding.decode(stream.read(_SEARCHED_BYTES[model.suffix.lower()]))
    except OSError, FormatError:
        return False
    name = side.relative_to(model.parent).as_posix()
    whole_name = rf"(?<![\w.-]){re.escape(name)}(?![\w.-])"
    return re.search(whole_name, text.replace("\\", "/"), re.IGNORECASE) is not None
