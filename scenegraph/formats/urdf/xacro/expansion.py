"""Expanding a xacro file into the elements of a URDF."""

import contextlib
import importlib.util
import json
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

from scenegraph.formats.notes import Notes
from scenegraph.formats.options import ReadOptions
from scenegraph.formats.urdf import document
from scenegraph.formats.urdf.xacro import errors, program
from scenegraph.formats.urdf.xacro.errors import Outcome
from scenegraph.formats.urdf.xacro.sources import Sources, plain_address
from scenegraph.support.extras import import_extra
from scenegraph.support.messages import printable, warn


def expanded(path: Path, options: ReadOptions) -> Element:
    """The `<robot>` that a file makes. An error about an element names its file and its macro."""
    if importlib.util.find_spec("xacrodoc") is None:  # it is not imported into this process
        import_extra("xacrodoc", "xacro", "expanding xacro")
    notes = Notes()
    sources = Sources(path, options, notes)
    outcome = _run(path, options.parameters, sources)
    notes.issue(path)
    for remark in dict.fromkeys(outcome.remarks):
        warn(f"{path}: it says: {printable(remark)}")
    errors.require_success(outcome, path, options.parameters, sources.texts.values())

    robot = document.root_of(outcome.xml)
    if robot.find("link") is None:
        raise errors.no_links(sources.texts.values())
    places = [errors.place_in_words(file, macro, path) for file, macro in outcome.places]
    for element in robot.iter():
        index = element.get(program.PLACE)
        document.set_place(element, "after expansion" if index is None else places[int(index)])
    for mesh in robot.iterfind(".//mesh[@filename]"):
        mesh.set("filename", plain_address(mesh.attrib["filename"]))
    return robot


def _run(path: Path, parameters: Mapping[str, str], sources: Sources) -> Outcome:
    """Start `program`, and answer its questions until it is done."""
    # -P keeps its folder off the import path, and YAML files are to be read as UTF-8 everywhere.
    command = [sys.executable, "-P", "-X", "utf8", program.__file__]
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    questions: dict[str, Callable[..., object]] = {
        "data_file": sources.data_file,
        "included_files": sources.included_files,
        "text": sources.text,
    }
    request = {
        "path": str(path.absolute()),
        "parameters": dict(parameters),
        "import_path": list(map(str, sys.path)),
    }
    with contextlib.suppress(BrokenPipeError), process:
        assert process.stdout is not None
        try:
            _send(process, request)
            for line in process.stdout:
                if not line.startswith(b"{"):  # printed by something else, as Python started
                    continue
                message = json.loads(line)
                if "question" not in message:
                    return Outcome(**message)
                _send(process, questions[message["question"]](*message["arguments"]))
        finally:
            process.kill()
    return Outcome(problem="the process that runs xacro ended without an answer")


def _send(process: subprocess.Popen[bytes], message: object) -> None:
    assert process.stdin is not None
    process.stdin.write(json.dumps(message).encode() + b"\n")
    process.stdin.flush()
