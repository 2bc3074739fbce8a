"""`Notes`: what was left out, changed or assumed, gathered into one warning of each kind."""

from __future__ import annotations

from pathlib import Path

from scenegraph.support.messages import listing, warn


class Notes:
    """Messages, each with the links, joints or files that it holds for."""

    def __init__(self) -> None:
        #: For each message, its names as the keys of a dict: once each, and in order.
        self._names: dict[str, dict[str, None]] = {}

    def add(self, message: str, name: str) -> None:
        """Note that `message` holds for `name`."""
        self._names.setdefault(message, {})[name] = None

    def issue(self, path: Path) -> None:
        """Give a warning for each message, about the file at `path`."""
        for message, names in self._names.items():
            warn(f"{path}: {message}: {listing(names, most=20)}")
