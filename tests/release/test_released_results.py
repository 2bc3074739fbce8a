"""The archives and the example programs of release 2e889ee give the results that it gave."""

import json

import pytest

import scenegraph as sg
from tests.release.measurements import EXAMPLES, MEASUREMENTS, RESULTS, Subject

RELEASED = json.loads(RESULTS.read_text(encoding="utf-8"))

#: Far above the rounding of another platform, and far below one facet more on a round shape.
TOLERANCE = {"rel": 1e-8, "abs": 1e-7}
#: A sweep finds the ends of a span by bisection, each within 0.005° of the truth.
SPAN_TOLERANCE = {"abs": 0.01}

SOURCES = {
    "archive": lambda example: sg.load(example.archive),
    "program": lambda example: example.build(),
}


def leaves(value, place=""):
    """Nested data as a flat dict by place. Each length is an entry, so that none goes unseen."""
    if not isinstance(value, dict | list | tuple):
        return {place: value}
    found = {f"len({place})": len(value)}
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        found |= leaves(inner, f"{place}[{key!r}]")
    return found


def approximately(place, value):
    if not isinstance(value, float):
        return value
    return pytest.approx(value, **(SPAN_TOLERANCE if "['spans']" in place else TOLERANCE))


@pytest.fixture(scope="module", params=EXAMPLES, ids=lambda example: example.name)
def example(request):
    return request.param


@pytest.fixture(scope="module", params=SOURCES)
def subject(request, example):
    return Subject(example, SOURCES[request.param](example))


@pytest.mark.parametrize("measure", MEASUREMENTS, ids=lambda measure: measure.__name__)
def test_the_result_is_that_of_the_release(subject, measure):
    released = leaves(RELEASED[subject.example.name][measure.__name__])
    expected = {place: approximately(place, value) for place, value in released.items()}
    assert leaves(measure(subject)) == expected
