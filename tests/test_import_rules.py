"""The import rules catch what they should: .ci/import_rules.py, run on a small planted project."""

import re
import subprocess
import sys

import pytest

from tests.support import ROOT, need

need("importlinter")

SETTINGS = """
[tool.importlinter]
root_package = "toy"

[[tool.importlinter.contracts]]
name = "The order"
type = "layers"
containers = ["toy"]
exhaustive = true
layers = ["late", "early"]
ignored_imports = ["toy.early.base -> toy.late.user"]
"""

BASE = """
from typing import NamedTuple

_TABLE = {}

def _helper(): ...

class Point(NamedTuple):
    x: float

class Base:
    __slots__ = ("_slot",)
    _field: int

    def __init__(self):
        self._record = self._layout = _helper()

    def _hook(self): ...

    def _repr_html_(self): ...

    def convenience(self):
        from toy.late import user
"""

# All of this is allowed.
USER = """
import sys
import zipfile
from toy.early import base
from toy.early.base import Base as _Base, Point

def _helper(): ...

class Own:
    def __init__(self, other):
        self._record = _helper()
        self._mine = other._mine, self._record, getattr(self, "_record")

class Child(_Base):
    def _repr_html_(self):
        self._extra = super()._repr_html_(), base.__name__

Point(1)._replace(x=2)._asdict(), Point._fields
sys._getframe()
zipfile.ZipInfo()._compresslevel = 1
"""

CLEAN = {
    "__init__.py": "from toy.late.user import Own",
    "early/__init__.py": "",
    "early/base.py": BASE,
    "early/sibling.py": "from toy.early.base import _helper\ndef f(thing): return thing._layout",
    "late/__init__.py": "",
    "late/user.py": USER,
}

ORDER = "The order"
CYCLES = "No module is in an import cycle"
UNDERSCORES = "No underscore name crosses a package"


@pytest.fixture
def check(tmp_path):
    """Check the clean project with some files added. Gives (the rules broken, the output)."""

    def run(planted):
        (tmp_path / "pyproject.toml").write_text(SETTINGS, encoding="utf-8")
        for name, text in (CLEAN | planted).items():
            path = tmp_path / "toy" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        script = [sys.executable, "-X", "utf8", ROOT / ".ci" / "import_rules.py"]
        done = subprocess.run(script, cwd=tmp_path, capture_output=True, encoding="utf-8")
        broken = re.findall(r"^(.*) BROKEN", done.stdout, re.MULTILINE)
        assert done.returncode == (1 if broken else 0), done.stdout + done.stderr
        return broken, done.stdout

    return run


def test_a_clean_project_passes(check):
    broken, output = check({})
    assert broken == []
    assert all(f"{rule} KEPT" in output for rule in (ORDER, CYCLES, UNDERSCORES))


PLACES = {
    "at the top": "import {}",
    "in a function": "def f():\n    import {}",
    "for type checking": "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import {}",
}


@pytest.mark.parametrize("place", PLACES)
def test_a_cycle_fails(check, place):
    broken, output = check(
        {
            "late/a.py": "from . import b",
            "late/b.py": "import toy.late.c",
            "late/c.py": PLACES[place].format("toy.late.a"),
        }
    )
    assert broken == [CYCLES]
    assert "toy.late.c -> toy.late.a" in output


def test_a_cycle_through_a_packages_init_fails(check):
    planted = {"late/__init__.py": "X = 1\nfrom . import a", "late/a.py": "from toy.late import X"}
    assert check(planted)[0] == [CYCLES]


@pytest.mark.parametrize("place", PLACES)
def test_an_import_from_a_later_package_fails(check, place):
    broken, output = check({"early/a.py": PLACES[place].format("toy.late.user")})
    assert broken == [ORDER]
    assert "toy.early.a -> toy.late.user" in output


def test_the_root_is_no_way_to_a_later_package(check):
    assert check({"early/a.py": "from toy import Own"})[0] == [ORDER]


def test_a_package_with_no_place_in_the_order_fails(check):
    broken, output = check({"extra/__init__.py": ""})
    assert broken == [ORDER]
    assert "toy.extra" in output


def test_a_folder_that_is_no_package_fails(check):
    broken, output = check({"early/folder/a.py": "import toy.late.user"})
    assert broken
    assert "toy/early/folder/a.py" in output


IMPORT_BASE = "from toy.early.base import Base\n"
#: Files whose last line uses an underscore name of the package `early`.
CROSSINGS = {
    "imported": "from toy.early.base import _helper",
    "imported_under_another_name": "from ..early.base import _TABLE as TABLE",
    "a_private_module": "import toy.early._hidden",
    "on_a_module": "from toy.early import base\nbase._helper()",
    "on_a_dotted_module": "import toy.early.base\ntoy.early.base._TABLE",
    "on_a_class": IMPORT_BASE + "Base._hook",
    "attribute": "def f(thing): return thing._layout",
    "slot": "def f(thing): return thing._slot",
    "field": "def f(thing): return thing._field",
    "in_an_f_string": "def f(thing): return f'{thing._layout}'",
    "assigned": "def f(thing): thing._layout = 1",
    "defined_in_both_packages": "def f(thing): return thing._record",
    "by_getattr": "def f(thing): return getattr(thing, '_layout', None)",
    "by_setattr": "def f(thing): object.__setattr__(thing, '_layout', 1)",
    "by_attrgetter": "import operator\noperator.attrgetter('a._layout')",
    "by_vars": "def f(thing): return vars(thing)['_layout']",
    "inherited": IMPORT_BASE + "class A(Base):\n def f(self): return self._layout",
    "inherited_and_assigned": IMPORT_BASE + "class B(Base):\n def f(self): self._record = 1",
    "inherited_by_a_grandchild": "from .user import Child as C\nclass D(C):\n _record = 1",
    "through_super": IMPORT_BASE + "class E(Base):\n def f(self): super()._hook()",
    "overridden": IMPORT_BASE + "class F(Base):\n def _hook(self): ...",
    "in_a_mixin": "class G:\n def f(self): return self._record",
}


def test_every_way_to_another_packages_underscore_name_fails(check):
    broken, output = check({f"late/{name}.py": text for name, text in CROSSINGS.items()})
    assert broken == [UNDERSCORES]
    for name, text in CROSSINGS.items():
        assert f"toy/late/{name}.py:{len(text.splitlines())}: " in output


def test_an_underscore_name_of_a_later_package_fails_too(check):
    broken, output = check({"early/a.py": "def f(thing): return thing._mine"})
    assert broken == [UNDERSCORES]
    assert "toy/early/a.py:1: _mine belongs to toy.late" in output
