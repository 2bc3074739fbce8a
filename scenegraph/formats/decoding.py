"""Text from bytes, in the encodings that people save files in."""

import codecs
import contextlib

from scenegraph.errors import FormatError

#: UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DOS_END_OF_FILE = "\x1a"
#: Bytes that may follow a binary file's data, and mean nothing.
PADDING = b"\0\x1a \r\n"


def decode(data: bytes, declared: str | None = None) -> str:
    """Text as people save it, with `\\n` for every line ending.

    A mark decides, then valid UTF-8, then a `declared` encoding, and last Windows-1252.
    """
    encoding = evident_encoding(data)
    if encoding is None:
        text = _decode_unmarked(data, declared)
    else:
        try:
            text = data.decode(encoding)
        except UnicodeError as error:
            if encoding == "utf-8-sig":
                return decode(data.removeprefix(codecs.BOM_UTF8))
            raise FormatError(f"it is damaged or truncated {encoding} text: {error}") from None
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text


def evident_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or that the zeros of unmarked UTF-16 show."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:256]
    if len(head) < 4:
        return None
    # In UTF-16, every other byte of Latin text is zero, and hardly any of those between.
    even_zeros = head[::2].count(0)
    odd_zeros = head[1::2].count(0)
    if max(even_zeros, odd_zeros) < len(head) / 4 or min(even_zeros, odd_zeros) > len(head) / 32:
        return None
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def _decode_unmarked(data: bytes, declared: str | None) -> str:
    """The text of bytes whose encoding is not evident, by the first encoding that fits."""
    if not declared and _is_spoilt_utf8(data):
        return data.decode("utf-8", "replace")
    for encoding in ("utf-8", declared or "cp1252", "cp1252"):
        with contextlib.suppress(UnicodeError, LookupError):
            return data.decode(encoding)
    return data.decode("latin-1")  # which takes any bytes


def _is_spoilt_utf8(data: bytes) -> bool:
    """Whether a few stray bytes spoil text in which as many or more characters are sound UTF-8."""
    if data.isascii():
        return False
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return 0 < stray <= beyond_ascii - stray
