"""What tests need from outside the project. Without it they skip, except in CI, where they fail."""

import importlib
import json
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
CORPUS = Path(os.environ.get("SCENEGRAPH_CORPUS", ROOT.parent / "shared" / "corpus"))


def missing(reason):
    if os.environ.get("SCENEGRAPH_NO_SKIPS"):
        pytest.fail(f"{reason}, and CI may not skip", pytrace=False)
    pytest.skip(reason, allow_module_level=True)


def need(module):
    """An optional module: an extra, or an independent judge."""
    try:
        return importlib.import_module(module)
    except ImportError:
        return missing(f"{module} is not installed")


def program(*names):
    """The path of the first of these programs that is installed."""
    return next(filter(None, map(shutil.which, names)), None) or missing(f"no {names[0]} on PATH")


def corpus(name):
    """A file of the corpus of real models."""
    if not CORPUS.is_dir():
        missing("the corpus of real files is not here (set SCENEGRAPH_CORPUS)")
    return CORPUS / name


def expected(*prefixes):
    """The corpus's measurements under some folders, as pytest parameters (name, entry)."""
    if not CORPUS.is_dir():
        return [pytest.param("", {}, id="no-corpus")]  # corpus("") then skips
    entries = json.loads((CORPUS / "expected.json").read_text(encoding="utf-8"))
    return [pytest.param(k, v, id=k) for k, v in entries.items() if k.startswith(prefixes)]
