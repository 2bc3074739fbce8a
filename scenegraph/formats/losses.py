"""What a source holds and a model cannot, gathered for one warning of each kind."""

from __future__ import annotations

from pathlib import Path

from scenegraph.support.messages import listing, warn

ONE_COLOR = "a part has one colour, so only the commonest is kept"
NO_TEXTURE = "the texture is left out"


class Losses:
    """The names that each kind of loss befell, in the order in which they were met."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def add(self, loss: str, name: str) -> None:
        """Note that the thing called `name` suffers `loss`, which is the warning's text."""
        self._names.setdefault(loss, {})[name] = None

    def report(self, path: Path | None = None) -> None:
        """Warn once of each kind of loss, naming the file if there is one."""
        prefix = "" if path is None else f"{path}: "
        for loss, names in self._names.items():
            warn(f"{prefix}{loss}: {listing(names)}")
