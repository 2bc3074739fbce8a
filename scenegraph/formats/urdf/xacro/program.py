"""The program that runs xacro. It is started by its path, and imports nothing of ours.

xacro and xacrodoc keep their packages, arguments and stacks in globals, and print their remarks.
In a process of its own none of that reaches another load, another thread or the user's own use of
them, and their functions can be replaced.

Each message is a line of JSON. The request comes first. This side then asks questions of
`sources.Sources`, and ends with the fields of an `errors.Outcome`.
"""

import json
import os
import sys
from collections.abc import Iterator
from typing import Any
from xml.dom import minidom

#: The attribute that carries an element's index in `places` through the expansion.
PLACE = "scenegraph-place"


def _send(**message: Any) -> None:
    assert sys.__stdout__ is not None
    print(json.dumps(message), file=sys.__stdout__, flush=True)


def _ask(question: str, *arguments: str) -> Any:
    """What a method of `Sources` returns. If that raises, this process is ended."""
    _send(question=question, arguments=arguments)
    return json.loads(sys.stdin.readline())


class _Arguments(dict[str, str]):
    """The values of `$(arg ...)`, which note the names that the file declares or reads."""

    def __init__(self, given: dict[str, str]) -> None:
        super().__init__(given)
        self.asked_for: list[str] = []
        self.missing: str | None = None

    def __contains__(self, name: object) -> bool:
        self.asked_for.append(str(name))
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        if name not in self:
            self.missing = name
        return super().__getitem__(name)


class _Run:
    """One expansion, by a xacro that gets its files from the other process."""

    def __init__(self) -> None:
        import xacro
        import xacrodoc

        self._xacro = xacro
        self._parse = xacro.parse
        self._places: dict[tuple[str, str | None], int] = {}  # the index of each (file, macro)
        self._remarks: list[str] = []

        # A package stays a name until a file in it is wanted. So it is found as a mesh's is, and
        # one that only a simulator's plugin mentions need not be there.
        xacrodoc.packages.get_path = "package://{}".format
        xacro.substitution_args._eval_dict["find"] = xacrodoc.packages.get_path
        xacro.abs_filename_spec = self._data_file
        xacro.get_include_files = self._included_files
        xacro.parse = self._document
        xacro.warning = lambda *_, **__: None  # xacro's own remarks, on style
        xacro.color.message = self._remark  # the file's, by ${xacro.warning(...)}

    def outcome(self, path: str, parameters: dict[str, str]) -> dict[str, Any]:
        """The expanded document, or what went wrong and where."""
        arguments = _Arguments(parameters)
        try:
            document = self._xacro.process_file(path, mappings=arguments)
            result = {"xml": document.documentElement.toxml(), "places": list(self._places)}
        except Exception as error:
            macros = [
                (each.body.getAttribute("name"), each.history[-1][-1])
                for each in self._xacro.macrostack
            ]
            result = {
                "problem": _described(error),
                "missing": arguments.missing,
                "macros": macros,
                "files": self._xacro.filestack,
            }
        return result | {"parameters": arguments.asked_for, "remarks": self._remarks}

    def _data_file(self, name: str) -> str:
        return _ask("data_file", name, self._xacro.filestack[-1])

    def _included_files(self, expression: str, symbols: Any) -> list[str]:
        name = str(self._xacro.eval_text(expression, symbols))
        return _ask("included_files", name, self._xacro.filestack[-1])

    def _document(self, _: None, file: str) -> minidom.Document:
        """A file's XML, in which each element that may reach the robot has its `PLACE`."""
        text = _ask("text", file)
        if text is None:
            self._xacro.filestack.pop()  # as xacro does, so that the includer is blamed
            raise self._xacro.XacroException(exc=FileNotFoundError(2, "not found", file))
        document = self._parse(text)
        for node in document.documentElement.childNodes:
            # Early versions needed no prefix, and files still lack it.
            if node.nodeName == "property":
                node.tagName = node.nodeName = "xacro:property"
        for element, macro in _plain_elements(document.documentElement):
            index = self._places.setdefault((file, macro), len(self._places))
            element.setAttribute(PLACE, str(index))
        return document

    def _remark(self, *words: object, **_: object) -> None:
        self._remarks.append(" ".join(map(str, words)))


def _plain_elements(root: Any) -> Iterator[tuple[minidom.Element, str | None]]:
    """The elements that are not xacro's own, each with the name of the macro that it is in."""
    waiting: list[tuple[Any, str | None]] = [(root, None)]
    while waiting:
        element, macro = waiting.pop()
        if element.tagName == "xacro:macro":
            macro = element.getAttribute("name")
        elif not element.tagName.startswith("xacro:"):
            yield element, macro
        children = [node for node in element.childNodes if node.nodeType == node.ELEMENT_NODE]
        waiting += [(child, macro) for child in children]


def _described(error: BaseException) -> str:
    """An error on one line. xacro wraps the first cause in others, as their `exc`."""
    cause = error
    while getattr(cause, "exc", None) is not None:
        cause = cause.exc  # type: ignore[attr-defined]
    if isinstance(cause, RecursionError):
        return "macros or includes call one another without end"
    if isinstance(cause, FileNotFoundError):
        file = str(cause.filename).removeprefix(os.curdir + os.sep)
        hint = " (packages= can say where a package is)" if file.startswith("package:") else ""
        return f"cannot find {file!r}{hint}"
    if type(cause).__name__ == "ExpatError":
        return f"it is not well-formed XML, or is truncated: {cause}"
    return " ".join(str(error).split()) or type(error).__name__


def main() -> None:
    """Answer one request."""
    sys.stdout = sys.stderr  # the real one is for messages alone
    request = json.loads(sys.stdin.readline())
    sys.path[:] = request["import_path"]
    try:
        run = _Run()
    except (ImportError, AttributeError) as error:
        _send(problem=f"the xacro extra is damaged or too old; install it again ({error})")
    else:
        _send(**run.outcome(request["path"], request["parameters"]))


if __name__ == "__main__":
    main()
