"""A format that is one file and one entry is known everywhere."""

import pkgutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import scenegraph as sg
from scenegraph import formats
from scenegraph.formats import registry
from scenegraph.formats.registry import Format
from tests.formats.meshes import put, refused

PLUGIN = Path(__file__).with_name("plugin")
TRI = Format("TRI", (".tri",), reader="tri.read", writer="tri.write")


@pytest.fixture
def register(monkeypatch):
    """Put plugin/tri.py in the package. `register(**changes)` gives it its entry."""
    monkeypatch.setattr(formats, "__path__", [str(PLUGIN), *formats.__path__])

    def add(**changes):
        monkeypatch.setattr(registry, "FORMATS", (*registry.FORMATS, TRI._replace(**changes)))

    yield add
    sys.modules.pop("scenegraph.formats.tri", None)
    vars(formats).pop("tri", None)


def two_bricks():
    model = sg.Assembly("bricks")
    model.add(sg.Part("small", sg.box(1, 2, 3)))
    model.add(sg.Part("large", sg.box(2, 4, 6)), at=sg.translate(10, 0, 0) * sg.rotate(sg.Z, 90))
    model.add(sg.Part("hidden", sg.box(50, 50, 50)), visible=False)
    return model


def python(code, *arguments):
    """What a new interpreter prints."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def test_a_new_format_is_saved_and_loaded(register, tmp_path):
    register()
    sg.save(two_bricks(), path := tmp_path / "a.TRI")
    np.testing.assert_allclose(sg.load(path).flatten().bounds, [[0, 0, 0], [10, 2, 6]], atol=1e-12)
    assert sg.load_part(path, units="cm").solid.volume == pytest.approx(54_000)
    written = sg.save_parts(two_bricks(), tmp_path, ".tri")
    volumes = {file.name: sg.load_part(file).solid.volume for file in written}
    assert volumes == pytest.approx({"small.tri": 6, "large.tri": 48})


def test_a_new_format_is_found_in_an_archive(register, tmp_path):
    register()
    sg.save(two_bricks(), tmp_path / "a.tri")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(tmp_path / "a.tri", "inside/a.tri")
    assert sg.load_part(tmp_path / "a.zip").solid.volume == pytest.approx(54)


@pytest.mark.parametrize(("states_unit", "side"), [(False, 1000), (True, 1)])
def test_a_urdf_lends_its_unit_to_a_format_that_has_none(register, tmp_path, states_unit, side):
    register(states_unit=states_unit)
    sg.save(sg.box(1, 1, 1), tmp_path / "cube.tri")
    link = "<link name='a'><visual><geometry><mesh filename='cube.tri'/></geometry></visual></link>"
    robot = sg.load(put(tmp_path / "a.urdf", f"<robot name='r'>{link}</robot>"))
    assert robot.flatten().bounds[1] == pytest.approx([side] * 3)


def test_a_new_format_is_in_the_messages(register, tmp_path):
    register(holds_motion=True)
    refused(tmp_path / "a.unknown", "?", r"use \.stl, .*\.tri or \.zip")
    with pytest.raises(sg.FormatError, match=r"use \.stl, .*\.tri$"):
        sg.save(two_bricks(), tmp_path / "a.unknown")
    with pytest.raises(sg.BadValueError, match=r"\.tri can hold a motion"):
        sg.save(two_bricks(), tmp_path / "a.stl", motion=sg.Motion({0: {"a": 0}, 1: {"a": 9}}))


def test_a_new_format_gets_the_checks_that_all_have(register, tmp_path):
    register()
    refused(tmp_path / "a.tri", "0 0 0", "truncated: 3 numbers")
    refused(tmp_path / "a.tri", "0 0 0 1 0 0 0 1 nan", "NaN")
    refused(tmp_path / "a.tri", "\n", "no surfaces")
    with pytest.raises(sg.FormatError, match="no visible geometry"):
        sg.save(sg.Assembly("nothing"), tmp_path / "a.tri")


def test_a_format_may_lack_a_reader_or_a_writer(register, tmp_path):
    register(reader=None)
    register(suffixes=(".irt",), writer=None)
    refused(tmp_path / "a.tri", "?", r"cannot read '\.tri' files; use (?!.*\.tri).*\.irt")
    with pytest.raises(sg.FormatError, match=r"cannot write '\.irt' files; use (?!.*\.irt).*\.tri"):
        sg.save(two_bricks(), tmp_path / "a.irt")


@pytest.mark.parametrize(
    ("extra", "requirement"), [(None, "absent_module"), ("tri", "scenegraph-mcad[tri]")]
)
def test_what_a_format_needs_is_named(register, tmp_path, extra, requirement):
    register(needs="absent_module", extra=extra)
    path = put(tmp_path / "a.tri", "?")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(path, "a.tri")
    for attempt in (
        lambda: sg.load(path),
        lambda: sg.load(tmp_path / "a.zip"),
        lambda: sg.save(two_bricks(), path),
    ):
        with pytest.raises(sg.MissingExtraError, match="pip install") as caught:
            attempt()
        assert caught.value.requirement == requirement


def test_the_command_knows_a_new_format(tmp_path):
    program = f"""
import sys
from scenegraph import formats
from scenegraph.formats import registry
from scenegraph.formats.registry import Format
formats.__path__.insert(0, {str(PLUGIN)!r})
registry.FORMATS += ({TRI!r},)
from scenegraph.cli.app import main
main(["export", "--help"])
main(["export", sys.argv[1], sys.argv[2]])
main(["tree", sys.argv[2]])
"""
    sg.save(two_bricks(), tmp_path / "a.sgz")
    printed = python(program, tmp_path / "a.sgz", tmp_path / "converted.tri")
    help_text, _, after_export = printed.partition("wrote ")
    assert ".tri" in help_text
    assert "converted" in after_export.partition("\n")[2]


def test_only_the_format_in_use_is_imported(tmp_path):
    program = "import sys, scenegraph as sg; sg.save(sg.box(1, 1, 1), sys.argv[1])"
    loaded = python(program + "; print(*sys.modules)", tmp_path / "a.stl").split()
    modules = {each.reader.split(".")[0] for each in registry.FORMATS if each.reader}
    assert {name for name in modules if f"scenegraph.formats.{name}" in loaded} == {"stl"}


@pytest.mark.parametrize("entry", [*registry.FORMATS, registry.ARCHIVE], ids=lambda each: each.name)
def test_an_entry_names_functions_that_exist(entry):
    assert entry.reader or entry.writer
    for name in filter(None, [entry.reader, entry.writer]):
        assert callable(pkgutil.resolve_name(f"scenegraph.formats.{name}"))
    assert all(suffix.startswith(".") and suffix == suffix.lower() for suffix in entry.suffixes)


def test_no_suffix_is_claimed_twice():
    for suffixes in registry.readable_suffixes(), registry.writable_suffixes():
        assert len(set(suffixes)) == len(suffixes)
