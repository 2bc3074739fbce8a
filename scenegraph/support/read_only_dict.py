"""`ReadOnlyDict`: a view like `types.MappingProxyType`, which can be pickled and copied."""

from collections.abc import ItemsView, Iterator, KeysView, Mapping, ValuesView


class ReadOnlyDict[V](Mapping[str, V]):
    """A dict that cannot be changed through this view of it."""

    __slots__ = ("_entries",)

    def __init__(self, entries: Mapping[str, V]) -> None:
        self._entries = entries

    def __getitem__(self, key: str) -> V:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __reversed__(self) -> Iterator[str]:
        return reversed(list(self._entries))

    def __len__(self) -> int:
        return len(self._entries)

    def keys(self) -> KeysView[str]:
        """The dict's own view, which is quicker than that of `Mapping`, and reversible."""
        return self._entries.keys()

    def values(self) -> ValuesView[V]:
        """The dict's own view."""
        return self._entries.values()

    def items(self) -> ItemsView[str, V]:
        """The dict's own view."""
        return self._entries.items()

    def copy(self) -> dict[str, V]:
        """An ordinary dict with the same entries."""
        return dict(self._entries)

    def __or__(self, other: Mapping[str, V]) -> dict[str, V]:
        return {**self._entries, **other}

    def __ror__(self, other: Mapping[str, V]) -> dict[str, V]:
        return {**other, **self._entries}

    def __reduce__(self) -> tuple[object, ...]:
        return ReadOnlyDict, (self._entries,)

    def __repr__(self) -> str:
        return repr(self._entries)
