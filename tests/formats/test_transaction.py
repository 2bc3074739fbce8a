"""A save of several files is whole or not at all, and touches nothing that is another model's."""

import itertools
import os
import shutil
import signal

import pytest

import scenegraph as sg
from scenegraph.formats.transaction import Transaction

SAVES = {
    "mjcf": lambda model, folder: sg.save(model, folder / "m.xml"),
    "urdf": lambda model, folder: sg.save(model, folder / "m.urdf"),
    "obj": lambda model, folder: sg.save(model, folder / "m.obj"),
    "parts": sg.save_parts,
}


def model(size, color):
    result = sg.Assembly("m", material="steel")
    for index in range(3):
        part = sg.Part(f"p{index}", sg.box(size, 1 + index, 1), color=color)
        result.add(part, sg.translate(0, 9 * index, 0))
    return result


OLD, NEW = model(1, "red"), model(2, "blue")


def contents(folder, hidden=True):
    files = {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}
    return {
        name: path.read_bytes()
        for name, path in files.items()
        if hidden or not name.parts[0].startswith(".")
    }


def after_rename(count, action):
    """`os.replace`, which calls `action` after it has been used `count` times."""
    calls, replace = itertools.count(1), os.replace

    def replace_then_act(*paths):
        replace(*paths)
        if next(calls) == count:
            action()

    return replace_then_act


def both_states(save, tmp_path):
    save(OLD, tmp_path / "old")
    save(NEW, tmp_path / "new")
    return contents(tmp_path / "old"), contents(tmp_path / "new")


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("kind", SAVES)
def test_ctrl_c_after_any_rename_leaves_the_old_or_the_new(tmp_path, monkeypatch, kind, has_links):
    if not has_links:
        monkeypatch.setattr(Transaction, "_switch", lambda self: False)
    old, new = both_states(SAVES[kind], tmp_path)
    for count in itertools.count(1):
        folder = shutil.copytree(tmp_path / "old", tmp_path / str(count))
        with monkeypatch.context() as patch:
            interrupt = lambda: signal.raise_signal(signal.SIGINT)  # noqa: E731
            patch.setattr(os, "replace", after_rename(count, interrupt))
            try:
                SAVES[kind](NEW, folder)
                break
            except KeyboardInterrupt:
                assert contents(folder) in (old, new)
    assert count > 2 and contents(folder) == new


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs symbolic links and fork")
@pytest.mark.parametrize("kind", SAVES)
def test_a_kill_after_any_rename_leaves_the_old_or_the_new(tmp_path, kind):
    old, new = both_states(SAVES[kind], tmp_path)
    for count in itertools.count(1):
        folder = shutil.copytree(tmp_path / "old", tmp_path / str(count))
        child = os.fork()
        if not child:
            try:
                os.replace = after_rename(count, lambda: os._exit(9))
                SAVES[kind](NEW, folder)
            finally:
                os._exit(0)
        if os.waitpid(child, 0)[1] == 0:
            break
        assert contents(folder, hidden=False) in (old, new)
        SAVES[kind](NEW, folder)
        assert contents(folder, hidden=False) == new
        assert not any(path.is_symlink() for path in folder.glob("[!.]*"))
    assert count > 2


def test_a_part_that_cannot_be_written_leaves_no_other(tmp_path):
    (tmp_path / "p2.stl").mkdir()
    with pytest.raises(sg.FileAccessError, match=r"p2\.stl"):
        sg.save_parts(NEW, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["p2.stl"]


def look(path):
    scene = sg.load(path).flatten()
    return round(scene.bounds[1, 0], 6), scene.parts()[0].color


@pytest.mark.parametrize("suffix", [".urdf", ".obj"])
@pytest.mark.parametrize(("first", "second"), [("arm v2", "arm_v2"), ("a#5", "a 5"), ("a+", "a=")])
def test_similar_names_keep_their_own_side_files(tmp_path, first, second, suffix):
    sg.save(OLD, tmp_path / (first + suffix))
    sg.save(NEW, tmp_path / (second + suffix))
    assert look(tmp_path / (first + suffix)) == (1, "#ff0000")
    assert look(tmp_path / (second + suffix)) == (2, "#0000ff")
    names = set(contents(tmp_path))
    sg.save(OLD, tmp_path / (second + suffix))
    assert set(contents(tmp_path)) == names


@pytest.mark.parametrize("suffix", [".urdf", ".obj"])
def test_a_copy_that_was_kept_keeps_its_side_files(tmp_path, suffix):
    sg.save(OLD, tmp_path / f"m{suffix}")
    shutil.copy(tmp_path / f"m{suffix}", tmp_path / f"kept{suffix}")
    sg.save(NEW, tmp_path / f"m{suffix}")
    assert look(tmp_path / f"kept{suffix}") == (1, "#ff0000")
    assert look(tmp_path / f"m{suffix}") == (2, "#0000ff")


def test_a_users_own_library_is_not_replaced(tmp_path):
    (tmp_path / "m.mtl").write_text("newmtl oak\n", encoding="utf-8")
    sg.save(NEW, tmp_path / "m.obj")
    assert (tmp_path / "m.mtl").read_text(encoding="utf-8") == "newmtl oak\n"
    assert look(tmp_path / "m.obj") == (2, "#0000ff")


@pytest.mark.skipif(os.name != "posix", reason="it needs symbolic links")
def test_a_loop_of_links_is_a_file_error(tmp_path):
    (tmp_path / "a.stl").symlink_to("a.stl")
    with pytest.raises(sg.FileAccessError, match=r"a\.stl"):
        sg.save(OLD, tmp_path / "a.stl")


@pytest.mark.parametrize("name", ["COM¹", "nul", "LPT3 "])
def test_no_file_is_named_like_a_device_of_windows(tmp_path, name):
    (file,) = sg.save_parts(sg.Part(name, sg.box(1, 1, 1)), tmp_path)
    assert file.name == f"_{name.strip()}.stl"
