"""What is public is kept for good, so `public_api.txt` may gain lines and options but lose none."""

from operator import attrgetter

import pytest

import scenegraph as sg
from docs import make_api
from docs.make_api import surface
from tests.support import ROOT


def test_names_signatures_and_flags_are_the_pinned_ones():
    pinned = (ROOT / "tests" / "public_api.txt").read_text(encoding="utf-8").splitlines()
    assert sorted(surface()) == pinned


def test_the_package_offers_nothing_else():
    offered = {n for n, v in vars(sg).items() if n[0] != "_" and not isinstance(v, type(sg))}
    assert offered | {"hardware"} == set(sg.__all__)


def test_the_hardware_module_offers_nothing_else():
    inside = vars(sg.hardware).items()
    offered = {n for n, v in inside if n[0] != "_" and not isinstance(v, type(sg))}
    assert offered == set(sg.hardware.__all__)


@pytest.mark.parametrize(
    "entry", [*make_api.entries()], ids=lambda entry: entry[0].partition("(")[0]
)
def test_every_public_name_is_described(entry):
    heading, doc, members = entry
    assert doc
    for base in getattr(attrgetter(heading.partition("(")[0])(sg), "__mro__", ()):
        doc += base.__doc__ or ""
    for member, text in members:
        assert text or f"`{member}`" in doc, member


def test_the_reference_is_made_from_todays_docstrings():
    assert (ROOT / "docs" / "api.md").read_text(encoding="utf-8") == make_api.page()
