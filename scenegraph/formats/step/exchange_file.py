"""The text of a STEP file (ISO 10303-21), in a form that patterns can search and edit."""

import re

from scenegraph.errors import FormatError

_STRING_OR_COMMENT = re.compile(r"((?:'[^']*')+|/\*.*?(?:\*/|\Z))", re.DOTALL)
_PLACEHOLDER = re.compile(r"'(\d+)'")
#: The last parameter but one of the header's FILE_NAME.
_ORIGINATING_SYSTEM = re.compile(r"FILE_NAME[^;]*('\d+')\s*,\s*'\d+'\s*\)\s*;")
_LENGTH_UNIT = re.compile(r"=\s*\([^;=]*\bLENGTH_UNIT\s*\([^;=]*;")
_MILLIMETRE = "=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));"
#: The control directives that a string may hold.
_DIRECTIVE = re.compile(
    r"""\\(?:
        X(?P<bytes_each>[24])\\(?P<unicode>(?:[0-9A-F]{4})*)\\X0\\  # UTF-16 or UTF-32, in hex
      | X\\(?P<latin1>[0-9A-F]{2})                                  # one character, in hex
      | S\\(?P<shifted>[ -~])                                       # the code page's upper half
      | P(?P<page>[A-I])\\                                          # a part of ISO 8859, from here
      | \\                                                          # a backslash
    )""",
    re.IGNORECASE | re.VERBOSE,
)


class ExchangeFile:
    """A STEP file whose strings are set aside, so that none can be taken for syntax.

    `code` is the file in capitals and without comments. Each string in it is a placeholder: the
    string's number, in quotes.
    """

    def __init__(self, text: str) -> None:
        self._strings: list[str] = []
        self.code = _STRING_OR_COMMENT.sub(self._set_aside, text).upper().strip()
        if not self.code.startswith("ISO-10303-21"):
            raise FormatError("it is not STEP: it does not start with ISO-10303-21")
        if "END-ISO-10303-21" not in self.code:
            raise FormatError("it is truncated: END-ISO-10303-21 is missing")

    def add_string(self, string: str) -> str:
        """Set a string aside, as it is spelled between its quotes. Returns its placeholder."""
        self._strings.append(string.replace("\n", ""))
        return f"'{len(self._strings) - 1}'"

    def string(self, parameter: str) -> str:
        """The text of a parameter of an entity; empty if it is not a string."""
        placeholder = _PLACEHOLDER.fullmatch(parameter)
        return _decoded(self._spelling(placeholder)) if placeholder else ""

    def originating_system(self) -> str:
        """What its header says that it was made with; empty if it does not."""
        found = _ORIGINATING_SYSTEM.search(self.code, endpos=self.code.find("ENDSEC"))
        return self.string(found[1]) if found else ""

    def declare_millimetres(self) -> None:
        """Make every unit of length the millimetre, so that the numbers come through unscaled."""
        self.code = _LENGTH_UNIT.sub(_MILLIMETRE, self.code)

    def require_references(self) -> None:
        """Refuse a reference to an entity that is not there."""
        defined = {0, *map(int, re.findall(r"#(\d+)\s*=", self.code))}
        missing = set(references_in(self.code)) - defined
        if missing:
            raise FormatError(f"it refers to entity #{min(missing)}, which is missing")

    def to_bytes(self) -> bytes:
        """The edited file, with its strings put back."""
        return self.with_strings(self.code).encode(errors="replace") + b"\n"

    def with_strings(self, code: str) -> str:
        """Some of its code, with the strings put back."""
        return _PLACEHOLDER.sub(lambda placeholder: f"'{self._spelling(placeholder)}'", code)

    def _set_aside(self, string_or_comment: re.Match[str]) -> str:
        text = string_or_comment[0]
        return self.add_string(text[1:-1]) if text.startswith("'") else " "

    def _spelling(self, placeholder: re.Match[str]) -> str:
        return self._strings[int(placeholder[1])]


def references_in(code: str) -> list[int]:
    """The number of each entity that some code names, in order."""
    return [int(number) for number in re.findall(r"#(\d+)", code)]


def _decoded(spelling: str) -> str:
    """A string's text, with its doubled quotes and its control directives undone."""
    code_page = "iso8859-1"

    def meaning(directive: re.Match[str]) -> str:
        nonlocal code_page
        if directive["bytes_each"]:
            encoding = f"utf-{8 * int(directive['bytes_each'])}-be"
            return bytes.fromhex(directive["unicode"]).decode(encoding, "replace")
        if directive["latin1"]:
            return chr(int(directive["latin1"], 16))
        if directive["shifted"]:
            return bytes([ord(directive["shifted"]) + 128]).decode(code_page, "replace")
        if directive["page"]:
            part = ord(directive["page"].upper()) - ord("A") + 1
            code_page = f"iso8859-{part}"
            return ""
        return "\\"

    text = _DIRECTIVE.sub(meaning, spelling.replace("''", "'")).strip()
    try:
        return text.encode("latin-1").decode("utf-8")  # CadQuery's names are encoded twice
    except UnicodeError:
        return text
