"""Making well-formed XML of what only ROS's lax parser, TinyXML-2, would accept."""

import re

from scenegraph.formats import xml_files

_TOKEN = re.compile(
    r"""
      <!--.*?(?:-->|\Z)         # a comment, which may hold `--`
    | <!\[CDATA\[.*?(?:]]>|\Z)
    | <[!?][^>]*+>              # a declaration, wherever it stands
    | [^<]++                    # text
    | (?P<tag> <(?: [^<>"']++ | "[^"]*+" | '[^']*+' )*+> )
    | (?P<broken> <.* )         # a tag that does not end, and all that follows
    """,
    re.DOTALL | re.VERBOSE,
)
_QUOTED = re.compile(r"""  "[^"]*"  |  '[^']*'  """, re.VERBOSE)


def tags_alone(xml: str) -> str:
    """A document's tags, mended, each on the line where it was. A URDF says nothing in text."""
    return _TOKEN.sub(_mended_token, xml)


def _mended_token(token: re.Match[str]) -> str:
    if token["tag"]:
        return _QUOTED.sub(_mended_value, token["tag"])
    return token["broken"] or "\n" * token[0].count("\n")


def _mended_value(quoted: re.Match[str]) -> str:
    """An attribute's value, escaped, and with the space that must part it from the next."""
    value = xml_files.escape_bare_ampersands(xml_files.xml_safe(quoted[0]))
    return value.replace("<", "&lt;") + " "
