"""The names of links and joints in a file that is written."""

from collections.abc import Iterable

from scenegraph.formats import xml_files
from scenegraph.scene.hierarchy import Hierarchy

#: A longer path, as in a very deep tree, gives way to its last step.
_LONGEST_PATH = 200


class UniqueNames:
    """Hands out names that XML keeps, each once."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        #: Each name that is taken, and the last number that was put after it.
        self._last_number = dict.fromkeys(taken, 1)

    def claim(self, text: str) -> str:
        """`text`, numbered if it is taken."""
        stem = xml_files.xml_safe(text).strip() or "link"
        name = stem
        while name in self._last_number:
            self._last_number[stem] += 1
            name = f"{stem}_{self._last_number[stem]}"
        self._last_number[name] = 1
        return name


def short_paths(hierarchy: Hierarchy) -> list[str]:
    """Each row's path, which starts afresh wherever its parent's has grown too long."""
    paths = [""]
    for parent, node in zip(
        hierarchy.parent[1:].tolist(), hierarchy.node[1:].tolist(), strict=True
    ):
        name = hierarchy.names[node]
        if 0 < len(paths[parent]) < _LONGEST_PATH:
            paths.append(f"{paths[parent]}/{name}")
        else:
            paths.append(name)
    return paths
