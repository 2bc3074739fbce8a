"""The text of `model.json`: parsed strictly, and laid out so that it can be read and diffed."""

import json
from typing import Any

from scenegraph.errors import FormatError
from scenegraph.formats.sgz.fields import Json
from scenegraph.support.messages import listing

#: The lists of an assembly that have a line for each item.
_LONG_LISTS = ("nodes", "loops", "couplings")

_encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode


def parse(text: bytes) -> object:
    """The value of strict JSON in UTF-8, with no key given twice."""
    try:
        return json.loads(text.decode("utf-8-sig"), object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"model.json is not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Json:
    """The object of some keys and values, if the keys are distinct."""
    result = dict(pairs)
    if len(result) < len(pairs):
        raise ValueError(f"a key is given twice among {listing(key for key, _ in pairs)}")
    return result


def laid_out(header: Json, tables: dict[str, list[Json]]) -> str:
    """One object in ASCII: the header on the first line, then a line for each table's entries."""
    pieces = [_encode(header).removesuffix("}")]
    for name, entries in tables.items():
        try:
            lines = ",".join(f"\n  {_entry_text(entry)}" for entry in entries)
        except ValueError as error:  # a number that is not finite
            raise FormatError(f"an archive cannot hold one of its {name}: {error}") from None
        pieces.append(f',\n "{name}": [{lines}\n ]')
    pieces.append("\n}\n")
    return "".join(pieces)


def _entry_text(entry: Json) -> str:
    """An entry on one line, or an assembly with a further line for each node, loop and coupling."""
    if "nodes" not in entry:
        return _encode(entry)
    first_line = {key: value for key, value in entry.items() if key not in _LONG_LISTS}
    pieces = [_encode(first_line).removesuffix("}")]
    for key in _LONG_LISTS:
        if key in entry:
            lines = ",\n   ".join(map(_encode, entry[key]))
            pieces.append(f', "{key}": [\n   {lines}\n  ]')
    pieces.append("}")
    return "".join(pieces)
