"""Names for the files that are written, which every file system takes and tells apart."""

import re
import unicodedata

#: Names that Windows keeps for devices, with or without a suffix.
_DEVICE_NAME = re.compile(r"(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)", re.IGNORECASE)
_LONGEST_STEM = 60
#: File systems allow 255 bytes in a name. The rest is for a number and a suffix.
_LONGEST_STEM_BYTES = 200


class FileNames:
    """Makes of any text a file's stem that is valid everywhere, and distinct in any letter case."""

    def __init__(self) -> None:
        #: For each stem that is taken, folded: the last number that was tried after it.
        self._last_number: dict[str, int] = {}

    def __call__(self, text: str) -> str:
        """The next free stem for `text`."""
        wanted = _valid_stem(text)
        stem = wanted
        while _folded(stem) in self._last_number:
            self._last_number[_folded(wanted)] += 1
            stem = f"{wanted}_{self._last_number[_folded(wanted)]}"
        self._last_number[_folded(stem)] = 1
        return stem


def shortened(stem: str) -> str:
    """As much of a stem as leaves room, in a file's name, for a number and a suffix."""
    return stem.encode(errors="replace")[:_LONGEST_STEM_BYTES].decode(errors="ignore")


def _valid_stem(text: str) -> str:
    """Text without what some file system would refuse, or take for a folder."""
    stem = re.sub(r"[^\w.+=() -]", "_", text)[:_LONGEST_STEM]
    stem = shortened(stem).strip(". ") or "part"
    return f"_{stem}" if _DEVICE_NAME.match(stem) else stem


def _folded(stem: str) -> str:
    """Equal for stems whose files could overwrite each other."""
    composed = unicodedata.normalize("NFC", stem)  # macOS takes both spellings as one name
    return composed.casefold().replace(" ", "_")  # an OBJ's MTL file has no spaces in its name
