"""What tests need from outside the project.

Without it they skip, except in CI (SCENEGRAPH_NO_SKIPS), where they fail. The corpus is the one
thing that CI may lack, since it is not part of the repository.
"""

import importlib
import json
import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
NAMED_CORPUS = os.environ.get("SCENEGRAPH_CORPUS")
CORPUS = Path(NAMED_CORPUS or ROOT.parent / "shared" / "corpus").absolute()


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
    if CORPUS.is_dir():
        return CORPUS / name
    if NAMED_CORPUS:
        pytest.fail(f"SCENEGRAPH_CORPUS is {CORPUS}, which is not a folder", pytrace=False)
    pytest.skip("the corpus of real files is not here (set SCENEGRAPH_CORPUS)")


def expected(*prefixes):
    """The corpus's measurements under some folders, as pytest parameters (name, entry)."""
    if not CORPUS.is_dir():
        return [pytest.param("", {}, id="no-corpus")]  # corpus("") then skips
    entries = json.loads((CORPUS / "expected.json").read_text(encoding="utf-8"))
    return [pytest.param(k, v, id=k) for k, v in entries.items() if k.startswith(prefixes)]
