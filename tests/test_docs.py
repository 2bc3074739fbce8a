"""Every code block in the manual runs, and so does every example.

A page's Python blocks share one namespace, and a text block right after one is what it prints.
A shell line runs if it starts with `scenegraph` or `python`, unless it installs or runs tests.
"""

import contextlib
import io
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest

from scenegraph.errors import MissingExtraError
from tests.support import ROOT, missing

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?P<skip><!-- not run: .* -->\n+)?^```(?P<language>\w*)\n(?P<code>(?s:.*?))^```\n"
    r"(?:\s*^```text\n(?P<output>(?s:.*?))^```\n)?",
    re.MULTILINE,
)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


def lines(text):
    return [line.rstrip() for line in text.strip().splitlines()]


def run_line(line, command):
    words = shlex.split(line, comments=True)
    words = words[: words.index(">")] if ">" in words else words
    if words[:1] == ["scenegraph"]:
        status, out, err = command(*words[1:])
        if "' extra" in err:
            missing(err)
        assert status == (1 if "# exits 1" in line else 0), f"{line}\n{out}{err}"
        return out
    if words[:1] == ["python"] and not {"pip", "pytest", "venv"} & set(words):
        python = [sys.executable, "-X", "utf8"]  # a pipe on Windows has a narrow code page
        return subprocess.check_output([*python, *words[1:]], encoding="utf-8")
    return ""


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_code_runs_and_prints_what_it_shows(page, scratch, command):
    namespace = {"__name__": "__main__"}
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        if block["skip"] or block["language"] not in ("python", "sh"):
            continue
        if block["language"] == "sh":
            printed = "".join(run_line(line, command) for line in block["code"].splitlines())
        else:
            try:
                with contextlib.redirect_stdout(io.StringIO()) as stream:
                    exec(compile(block["code"], page.name, "exec"), namespace)
            except (MissingExtraError, ModuleNotFoundError) as error:
                missing(str(error))
            printed = stream.getvalue()
        if block["output"] is not None:
            assert lines(printed) == lines(block["output"])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for target in re.findall(r'(?:\]\(|src=")(?!https?:|#)([^)#"]+)', prose):
        assert (page.parent / target).exists(), target


def test_each_call_beside_a_picture_makes_a_shape():
    rows = list(runpy.run_path(str(ROOT / "docs" / "shape_pictures.py"))["shapes"]())
    assert sorted(path for path, _, _ in rows) == sorted(ROOT.glob("docs/images/shapes/*"))
    assert not any(shape.is_empty for _, shape, _ in rows)


def test_the_workflow_runs_the_readmes_commands():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    workflow = (ROOT / ".github" / "workflows" / "ci.yml").read_text(encoding="utf-8")
    install, test = (block["code"] for block in BLOCK.finditer(readme) if block["language"] == "sh")
    assert f"run: {install}" in workflow
    assert f"run: {test}" in workflow


@pytest.mark.parametrize("name", sorted(path.name for path in (ROOT / "examples").glob("*.py")))
def test_an_example_runs_and_reports(name, scratch, capsys):
    runpy.run_path(f"examples/{name}", run_name="__main__")
    assert capsys.readouterr().out.strip()
