"""Tables for a terminal."""

from collections.abc import Mapping, Sequence

from scenegraph.support.messages import printable

type Cell = str | int | float | bool | None


def text_table(columns: Mapping[str, Sequence[Cell]]) -> str:
    """Columns of equal length, each under its title and a rule."""
    shown = [_text_column(title, cells) for title, cells in columns.items()]
    return "\n".join("  ".join(line).rstrip() for line in zip(*shown, strict=True))


def cell_text(cell: Cell) -> str:
    """A cell as it is printed, with any control character spelled out."""
    if isinstance(cell, float):
        return f"{cell:.2f}" if abs(cell) >= 1e4 else f"{cell:.6g}"
    return "" if cell is None else printable(str(cell))


def _text_column(title: str, cells: Sequence[Cell]) -> list[str]:
    """The title, a rule and the cells, all of one width: text to the left, numbers to the right."""
    from rich.cells import cell_len  # a terminal gives some characters two places

    texts = [cell_text(cell) for cell in (title, *cells)]
    width = max(map(cell_len, texts))
    texts.insert(1, "-" * width)
    if any(isinstance(cell, str) for cell in cells):
        return [text + " " * (width - cell_len(text)) for text in texts]
    return [" " * (width - cell_len(text)) + text for text in texts]
