"""`Notes`: what was left out, changed or assumed, gathered into one warning of each kind."""

from pathlib import Path

from scenegraph.support.messages import listing, warn


class Notes:
    """Messages, each with the names of what it holds for, in the order in which they were met."""

    #: How many names a warning lists.
    most_names = 20

    def __init__(self) -> None:
        #: For each message, its names as the keys of a dict: once each, and in order.
        self._names: dict[str, dict[str, None]] = {}

    def add(self, message: str, name: str) -> None:
        """Note that `message` holds for `name`."""
        self._names.setdefault(message, {})[name] = None

    def issue(self, path: Path | None = None) -> None:
        """Give a warning for each message, naming the file if there is one."""
        prefix = "" if path is None else f"{path}: "
        for message, names in self._names.items():
            warn(f"{prefix}{message}: {listing(names, self.most_names)}")
