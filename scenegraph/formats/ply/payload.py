"""The data after a PLY file's header: finding where each property's values are, and taking them."""

import re
import struct
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenegraph.errors import FormatError
from scenegraph.formats import decoding, number_lines
from scenegraph.formats.ply.header import Element
from scenegraph.support.types import Ints

#: The bytes that each number of a text file takes, once it is a double.
BYTES_PER_WORD = 8
_COMMENT = re.compile(r"\{.*?\}|#.*")


class Column(NamedTuple):
    """Where one property's values are, in every row of its element."""

    type_code: str
    #: (rows,): the byte at which each row's value, or first value, starts. It is a range if all
    #: the rows are laid out alike, and then the values are taken without a copy or an index.
    offsets: Ints | range
    lengths: Ints | None  # (rows,), for a list


#: An element's columns, by the property's name. It is empty if the element has no rows.
type Table = dict[str, Column]


class _Rows(NamedTuple):
    """Some rows of an element, located."""

    table: Table
    size: int  # in bytes


class Payload:
    """A file's data. Text is made an array of doubles, and then read like binary."""

    def __init__(self, data: memoryview, byte_order: str) -> None:
        self.is_text = not byte_order
        #: A text file in pieces, and the index of each one's first number.
        self._chunks: list[str] = []
        self._chunk_starts = [0]
        if self.is_text:
            data = self._as_doubles(decoding.decode(bytes(data)))
        self._bytes = data
        self._byte_order = byte_order
        self._offset = 0  # of the next element

    @property
    def bytes_left(self) -> int:
        """How many bytes no element has taken."""
        return len(self._bytes) - self._offset

    def take(self, element: Element) -> Table:
        """The columns of the next element."""
        if not element.row_count or not element.properties:
            return {}
        # Nearly always every row is laid out as the first is; only otherwise is each one walked.
        rows = self._like_first_row(element) or self._walked(element, element.row_count)
        self._offset += rows.size
        return rows.table

    def values(self, column: Column) -> NDArray[Any]:
        """A property's values, (rows,), in their stored type. Those of lists are run together."""
        if column.lengths is None:
            return self._numbers_at(column.offsets, column.type_code)
        if isinstance(column.offsets, range):
            return self._strided(column.offsets, column.type_code, column.lengths[0]).ravel()
        size = self._size(column.type_code)
        values_before = np.cumsum(column.lengths) - column.lengths
        # Value n of them all is at its list's offset, plus n − values_before values.
        offsets = np.repeat(column.offsets - size * values_before, column.lengths)
        offsets += np.arange(0, size * len(offsets), size)
        return self._numbers_at(offsets, column.type_code)

    def spellings(self, offsets: Ints) -> list[str]:
        """The words of a text file that gave the numbers at some offsets, in the file's order."""
        indices = np.sort(offsets) // BYTES_PER_WORD
        by_chunk = np.split(indices, np.searchsorted(indices, self._chunk_starts[1:-1]))
        found: list[str] = []
        for chunk, start, wanted in zip(self._chunks, self._chunk_starts, by_chunk, strict=False):
            if len(wanted):
                words = chunk.split()
                found += [words[index] for index in (wanted - start).tolist()]
        return found

    def _as_doubles(self, text: str) -> memoryview:
        """The bytes of a text's numbers. Most of its pieces hold one element, and so are tables."""
        if "#" in text or "{" in text:  # far faster than the pattern is to find nothing
            text = _COMMENT.sub("", text)
        doubles = bytearray()
        for chunk in number_lines.chunks(text, "\n"):
            doubles += number_lines.floats(chunk.strip().split("\n")).data
            self._chunks.append(chunk)
            self._chunk_starts.append(len(doubles) // BYTES_PER_WORD)
        return memoryview(doubles)

    def _stored_as(self, type_code: str) -> str:
        """The format, for `struct` or NumPy, in which a type's numbers are held."""
        return "=d" if self.is_text else self._byte_order + type_code

    def _size(self, type_code: str) -> int:
        return struct.calcsize(self._stored_as(type_code))

    def _numbers_at(self, offsets: Ints | range, type_code: str) -> NDArray[Any]:
        """The number that starts at each of some bytes, which need not be aligned."""
        if isinstance(offsets, range):
            return self._strided(offsets, type_code, 1)[:, 0]
        dtype = np.dtype(self._stored_as(type_code))
        count = max(len(self._bytes) - dtype.itemsize + 1, 0)
        number_at_every_byte: NDArray[Any] = np.ndarray(count, dtype, self._bytes, strides=(1,))
        return number_at_every_byte[offsets]

    def _strided(self, offsets: range, type_code: str, length: int) -> NDArray[Any]:
        """A view (rows, length) of the numbers that follow each of some evenly spaced bytes."""
        dtype = np.dtype(self._stored_as(type_code))
        strides = (offsets.step, dtype.itemsize)
        return np.ndarray((len(offsets), length), dtype, self._bytes, offsets.start, strides)

    def _like_first_row(self, element: Element) -> _Rows | None:
        """All of the next element, if each list is as long in every row as in the first."""
        first = self._walked(element, 1)
        size = element.row_count * first.size
        if size > self.bytes_left:
            return None

        def in_every_row(offset: int) -> range:
            return range(offset, offset + size, first.size)

        table = {}
        for name, type_code, length_code in element.properties:
            offset = int(first.table[name].offsets[0])
            lengths = first.table[name].lengths
            if length_code and lengths is not None:
                length_offsets = in_every_row(offset - self._size(length_code))
                if (self._numbers_at(length_offsets, length_code) != lengths.item()).any():
                    return None
                lengths = lengths.repeat(element.row_count)
            table[name] = Column(type_code, in_every_row(offset), lengths)
        return _Rows(table, size)

    def _walked(self, element: Element, row_count: int) -> _Rows:
        """The first rows of the next element, found by reading the length of every list."""
        # For each property: the bytes of a value and, for a list, the format of its length.
        layout = [
            (self._size(code), struct.Struct(self._stored_as(length_code)) if length_code else None)
            for _, code, length_code in element.properties
        ]
        offset = self._offset
        end = len(self._bytes)
        found: list[int] = []  # an offset and a length for each property of each row
        for row in range(row_count):
            for value_size, length_format in layout:
                length = 1
                if length_format:
                    offset += length_format.size
                    if offset <= end:
                        (length,) = length_format.unpack_from(
                            self._bytes, offset - length_format.size
                        )
                        if length < 0 or length % 1:
                            raise FormatError(
                                f"{element.name} {row + 1:,} has a list of length {length}"
                            )
                found += (offset, int(length))
                offset += value_size * int(length)
            if offset > end:
                raise FormatError(
                    f"it is truncated: the header counts {element.row_count:,} of "
                    f"{element.name!r}, and it holds {row:,}"
                )
        offsets, lengths = np.array(found).reshape(row_count, -1, 2).T  # each (properties, rows)
        table = {
            name: Column(type_code, offsets[i], lengths[i] if length_code else None)
            for i, (name, type_code, length_code) in enumerate(element.properties)
        }
        return _Rows(table, offset - self._offset)
