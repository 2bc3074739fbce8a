"""Reading bytes, text, XML and zips safely, and writing a file whole or not at all."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from scenegraph.errors import (
    BadTypeError,
    BadValueError,
    FileAccessError,
    FormatError,
    MissingFileError,
)
from scenegraph.support import limits
from scenegraph.support.messages import describe

if TYPE_CHECKING:
    import zipfile
    from xml.etree.ElementTree import Element

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def as_path(path: object) -> Path:
    """`path` as a `Path`, with `~` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise BadTypeError(f"path must be text or a Path, got {describe(path)}")
    if "\0" in str(path):
        raise BadValueError(f"a path cannot hold a null character, got {describe(path)}")
    return Path(path).expanduser() if str(path).startswith(("~/", "~\\")) else Path(path)


def require_file(path: Path) -> None:
    """Refuse what is not an ordinary file within the size limit."""
    with _access(path, "read"):
        if not path.exists():
            raise MissingFileError(f"{path}: no such file")
        if not path.is_file():
            raise FileAccessError(f"{path}: is not an ordinary file")
        limits.check_bytes(path.stat().st_size)


def read_bytes(path: Path) -> bytes:
    """All of a file."""
    require_file(path)
    with _access(path, "read"):
        return path.read_bytes()


def wide_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark gives, or that the zeros of unmarked UTF-16 show."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:256]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if len(head) < 4 or max(even, odd) < len(head) / 4 or min(even, odd) > len(head) / 32:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def decode(data: bytes, declared: str | None = None) -> str:
    """Text as people save it, with `\\n` for every line ending.

    A mark decides, then valid UTF-8, then a `declared` encoding, and last Windows-1252.
    """
    if encoding := wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeError as error:
            if encoding != "utf-8-sig":
                raise FormatError(f"it is damaged or truncated {encoding} text: {error}") from None
            return decode(data[3:])
    elif not declared and _mostly_utf8(data):
        text = data.decode("utf-8", "replace")
    else:
        for encoding in ("utf-8", declared or "cp1252", "cp1252", "latin-1"):
            with contextlib.suppress(UnicodeError, LookupError):
                text = data.decode(encoding)
                break
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _mostly_utf8(data: bytes) -> bool:
    """Whether a few stray bytes spoil text in which as many or more characters are sound UTF-8."""
    if data.isascii():
        return False
    text = data.decode("utf-8", "replace")
    return 0 < 2 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", "ignore"))


def xml_text(data: bytes) -> str:
    """An XML document as text without its declaration. One that defines entities is refused."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)", data[:200])
    encoding = declared and declared[1].decode("ascii").lower()
    text = decode(data, None if not encoding or encoding.startswith("utf") else encoding)
    if "<!ENTITY" in text:
        raise FormatError("it defines XML entities, which are not allowed")
    prologue = re.match(r"\s*<\?xml[^>]*\?>", text, re.IGNORECASE)
    return "\n" * prologue[0].count("\n") + text[prologue.end() :] if prologue else text


def parse_xml(data: bytes | str) -> Element:
    """The root element of a document, given as bytes or as the result of `xml_text`."""
    from xml.etree import ElementTree

    try:
        return ElementTree.fromstring(xml_text(data) if isinstance(data, bytes) else data)
    except ElementTree.ParseError as error:
        raise FormatError(f"it is not well-formed XML, or is truncated: {error}") from None


def xml_safe(text: str) -> str:
    """Text with the characters that XML cannot hold replaced. It still needs escaping."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def open_zip(path: Path) -> zipfile.ZipFile:
    """An archive whose members, all together, are within the size limit."""
    import io
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(read_bytes(path)))
    except zipfile.BadZipFile as error:
        raise FormatError(f"it is not a zip archive, or is truncated: {error}") from None
    limits.check_bytes(sum(member.file_size for member in archive.infolist()))
    return archive


def zip_entry(name: str) -> zipfile.ZipInfo:
    """A deflated member with no trace of when or where it was written."""
    import zipfile

    entry = zipfile.ZipInfo(name)
    entry.compress_type, entry.create_system, entry.external_attr = (
        zipfile.ZIP_DEFLATED,
        3,
        0o644 << 16,
    )
    return entry


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream that becomes the file at `path`, with its folders, only if the block succeeds."""
    with _access(path, "write"):
        target = path.resolve()  # a link keeps pointing at the new content
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise FileAccessError(f"{path}: cannot write it: it is read-only, or no ordinary file")
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
        try:
            with draft.open("xb") as stream:
                yield stream
            if target.is_file():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


class FileNames:
    """Makes of any text a file's stem that is valid everywhere, and distinct in any letter case."""

    def __init__(self) -> None:
        self._taken: dict[str, int] = {}

    def __call__(self, text: str) -> str:
        """The next free stem for `text`."""
        stem = re.sub(r"[^\w.+=() -]", "_", text)[:60].strip(". ") or "part"
        name = stem = f"_{stem}" if _DEVICES.match(stem) else stem
        while _alike(name) in self._taken:
            self._taken[_alike(stem)] += 1
            name = f"{stem}_{self._taken[_alike(stem)]}"
        self._taken[_alike(name)] = 1
        return name


def _alike(name: str) -> str:
    return name.casefold().replace(" ", "_")  # an OBJ's MTL file has no spaces in its name


@contextlib.contextmanager
def _access(path: Path, verb: str) -> Iterator[None]:
    try:
        yield
    except FileAccessError:
        raise
    except OSError as error:
        raise FileAccessError(f"{path}: cannot {verb} it: {error.strerror or error}") from error
