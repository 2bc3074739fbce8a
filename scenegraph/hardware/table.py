"""`Table`: the dimensions of one kind of hardware, by size."""

from collections.abc import Mapping

import attrs

from scenegraph.errors import UnknownNameError
from scenegraph.support.arguments import as_text


@attrs.frozen
class Table[Row]:
    """Rows by size, from the standard or the maker that `source` names."""

    source: str
    subject: str  # what a row describes, for messages
    rows: Mapping[str, Row]

    def __getitem__(self, size: str) -> Row:
        """A size's row, or an error that lists every size."""
        example = next(iter(self.rows))
        if as_text(size, f"the size of a {self.subject}, such as {example!r},") in self.rows:
            return self.rows[size]
        raise UnknownNameError(
            f"no {self.subject} {size!r} ({self.source}); there is {', '.join(self.rows)}",
            name=size,
            suggestions=tuple(each for each in self.rows if each == size.upper().replace(" ", "")),
        )
