import io
import tarfile
import zipfile

import pytest

from tests.formats.meshes import (
    dae_text,
    measures,
    off_text,
    parts,
    ply_bytes,
    put,
    refused,
    stl_bytes,
)
from tests.support import need

MM = "<unit meter='0.001'/><up_axis>Z_UP</up_axis>"


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_archives(tmp_path):
    assert measures(tmp_path / "a.zae", zipped(**{"in/a.dae": dae_text(asset=MM)})) == (1, 6)
    content = zipped(
        **{"a.stl": stl_bytes(), "b.off": off_text(), "__MACOSX/._a.stl": "", "read.me": ""}
    )
    assert [part.path for part in parts(tmp_path / "two.zip", content)] == ["a/a", "b/b"]
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as tar:
        tar.add(put(tmp_path / "a.ply", ply_bytes()), "a.ply")
    assert measures(tmp_path / "a.tar.gz", units="cm") == (1000, 600)


@pytest.mark.parametrize("method", ["DEFLATED", "BZIP2", "LZMA", "ZSTANDARD"])
def test_each_method_of_packing_is_read_and_its_damage_refused(tmp_path, method):
    need({"DEFLATED": "zlib", "BZIP2": "bz2", "LZMA": "lzma"}.get(method, "compression.zstd"))
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", getattr(zipfile, f"ZIP_{method}")) as archive:
        archive.writestr("a.stl", stl_bytes())
    content = bytearray(stream.getvalue())
    assert measures(tmp_path / "a.zip", bytes(content), units="cm") == (1000, 600)

    start = content.index(b"a.stl") + len("a.stl")
    content[start + 4 : start + 20] = b"\xff" * 16
    refused(tmp_path / "b.zip", bytes(content), "'a.stl' cannot be unpacked")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.zip", zipped(**{"../a.stl": stl_bytes()}), "outside the archive"),
        ("a.zip", zipped(**{"b.stl": stl_bytes()[:-20]}), r"a\.zip: b\.stl: it is truncated"),
        ("a.zip", zipped(notes=""), "no model"),
        ("a.xyz", "0 0 0", "no surfaces"),
        ("a.sldprt", "?", r"cannot read '\.sldprt' files; use \.stl"),
    ],
    ids=["outside", "truncated", "empty", "points", "unknown"],
)
def test_other_files_are_refused(tmp_path, name, content, cause):
    refused(tmp_path / name, content, cause)
