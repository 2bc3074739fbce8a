import pytest

from tests.formats.meshes import (
    SAVED,
    U_FACES,
    U_POINTS,
    check_corpus_entry,
    measures,
    off_text,
    parts,
    refused,
)
from tests.support import expected

BODY = off_text().split("\n", 2)[2].splitlines()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.off"


def extended(keyword, vertex="", face=""):
    lines = [line + vertex for line in BODY[:8]] + [line + face for line in BODY[8:]]
    return "\n".join([keyword, "8 6 12", *lines])


@pytest.mark.parametrize(("name", "entry"), expected("off/"))
def test_corpus(name, entry):
    check_corpus_entry(name, entry)


@pytest.mark.parametrize("way", SAVED)
def test_text_however_it_is_saved(path, way):
    assert measures(path, SAVED[way]("# pièce\n" + off_text(U_POINTS, U_FACES))) == (7, 30)


@pytest.mark.parametrize(
    "text",
    [
        off_text().replace("OFF\n", "OFF"),
        off_text().replace("OFF\n", ""),
        off_text().replace("8 6 0", "8 6"),
        off_text().replace("\n", " "),
        extended("NOFF", " 0 0 1"),
        extended("nOFF\n3"),
        extended("OFF", face=" 7"),
    ],
    ids=["run-together", "no-keyword", "no-edge-count", "one-line", "normals", "dimension", "map"],
)
def test_dialects(path, text):
    assert measures(path, text) == (1, 6)


def test_a_fourth_coordinate_divides(path):
    assert measures(path, extended("4OFF", " 0.5")) == (8, 24)


@pytest.mark.parametrize(
    "text",
    [
        extended("COFF", " 255 0 51 255"),
        extended("CNOFF", " 0 0 1 1.0 0.0 0.2 1.0"),
        extended("OFF", face=" 255 0 51"),
    ],
    ids=["vertex", "after-normal", "face"],
)
def test_colours(path, text):
    assert parts(path, text)[0].color == "#ff0033"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (off_text()[:-10], "truncated or miscounted"),
        (off_text()[:-3], "truncated: face 6"),
        (off_text().replace("8 6", "8 5"), "miscounted"),
        (off_text(faces=[[0, 1, 8]]), "index 8 is out of range"),
        (off_text(faces=[]), "no surfaces"),
        ("OFF BINARY\n\0\0\0", "expected OFF text.*BINARY"),
    ],
    ids=lambda value: ascii(value[-12:]),
)
def test_bad_files_are_refused(path, text, cause):
    refused(path, text, cause)
