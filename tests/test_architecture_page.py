"""The architecture page's format works, and the manual's tables keep up with the registries."""

import re

import pytest

import scenegraph as sg
from scenegraph.formats import registry
from scenegraph.formats.options import ReadOptions, WriteOptions
from scenegraph.kinematics.joint import BUILT_IN_KINDS
from tests.support import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_example_format_writes_and_reads(tmp_path):
    facets = {}
    exec(re.search(r"```python\n(.*?)```", page("architecture.md"), re.DOTALL)[1], facets)
    model = sg.Assembly("two")
    model.add_each(sg.Part("block", sg.box(1, 2, 3)), sg.linear_pattern(2, (5, 0, 0)))
    path = tmp_path / "two.facets"
    facets["write"](model, path, WriteOptions())
    back = facets["read"](path, ReadOptions(scale=10)).flatten()
    assert [part.solid.volume for part in back.parts()] == pytest.approx([6000, 6000])
    assert back.bounds.tolist() == [[0, 0, 0], [60, 20, 30]]

    path.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf a 1 2 4\n", encoding="ascii")
    with pytest.raises(sg.FormatError, match="index 4 is out of range: there are 3"):
        facets["read"](path, ReadOptions())


@pytest.mark.parametrize("entry", registry.FORMATS, ids=lambda entry: entry.name)
def test_the_manual_names_every_format(entry):
    assert entry.name.lower() in page("files.md").lower()


@pytest.mark.parametrize("kind", BUILT_IN_KINDS)
def test_the_manual_has_a_row_for_every_kind_of_joint(kind):
    assert f"| `sg.{BUILT_IN_KINDS[kind].__name__}(" in page("mechanisms.md")
    assert f"| `{kind}` |" in page("sgz-format.md")
