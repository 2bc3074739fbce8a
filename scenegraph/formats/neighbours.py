"""Finding a file that another refers to by name."""

import re
from pathlib import Path

from scenegraph.formats.options import ReadOptions


def file_beside(path: Path, name: str, options: ReadOptions) -> Path | None:
    """The file that the one at `path` calls `name`, in any letter case; None if there is none.

    An absolute name is from another machine, so its last step is sought beside `path`.
    """
    folder = path.parent
    steps = re.split(r"[/\\]", name.strip('"'))
    is_relative = steps[0] != "" and ":" not in name
    as_named = options.reachable(folder.joinpath(*steps)) if is_relative else None
    try:
        if as_named is not None and as_named.is_file():
            return as_named
        wanted = steps[-1].lower()
        return next((file for file in folder.iterdir() if file.name.lower() == wanted), None)
    except OSError:
        return None
