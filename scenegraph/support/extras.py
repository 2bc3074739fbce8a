"""Optional dependencies."""

import importlib
from types import ModuleType

from scenegraph.errors import MissingExtraError

#: What a user must know besides an extra's name.
_PROVISOS = {"exact": " (on Python 3.14: OpenCASCADE may have no build for a later one)"}


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        requirement = f"scenegraph-mcad[{extra}]"
        raise MissingExtraError(
            f"{purpose} needs the '{extra}' extra ({error}). "
            f'To add it, run: python -m pip install "{requirement}"{_PROVISOS.get(extra, "")}',
            requirement=requirement,
        ) from error
