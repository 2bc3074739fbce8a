"""Compiling loops with numba. Import this only on first need: numba takes half a second to load."""

import functools
import gc
import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

import numba
from numba.core import event
from numba.extending import register_jitable

#: With NumPy's rules a division by zero raises nothing, so no loop has to test for it.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
#: Python never calls a helper. None makes or returns an array, so none counts references.
_HELPER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
_ALGEBRA = [Path(__file__).parents[1] / "algebra" / name for name in ("formulas.py", "compiled.py")]
#: `_quick_cache` reaches into numba, so it serves only the versions that it was tried on.
_NEWEST_KNOWN_NUMBA = (0, 68)
#: Ours, among all that a program may compile.
_kernels: set[Callable[..., Any]] = set()


def kernel[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function that Python calls, when it first does, and keep the result on disk.

    Always give it arguments of the same types, since each new signature is compiled again.
    """
    _kernels.add(function)
    # numba sees a change to the kernel's own file, but not to the helpers beside it.
    folder = Path(function.__code__.co_filename).parent
    function.__qualname__ += f"_{_digest(folder)}"
    if numba.config.DISABLE_JIT:
        return function
    compiled: Any = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # neither the installation nor the user's cache can be written
        if numba.version_info.short <= _NEWEST_KNOWN_NUMBA:
            compiled._cache = _quick_cache(function)
        else:
            compiled.enable_caching()
    return cast(Function, compiled)


def helper[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function that only kernels call, from the same folder, into each of its callers."""
    return numba.njit(forceinline=True, **_HELPER_OPTIONS)(function)


def routine[Function: Callable[..., Any]](function: Function) -> Function:
    """A helper that is too large to copy into its callers: that would take seconds to compile."""
    return numba.njit(**_HELPER_OPTIONS)(function)


def share(*functions: Callable[..., Any]) -> None:
    """Let kernels call some plain functions, which stay as they are for Python."""
    for function in functions:
        register_jitable(forceinline=True, **_HELPER_OPTIONS)(function)


@functools.cache
def _digest(folder: Path) -> str:
    """A few characters that change when any module in a folder does, or the shared algebra."""
    sources = b"".join(path.read_bytes() for path in [*sorted(folder.glob("*.py")), *_ALGEBRA])
    return hashlib.sha256(sources).hexdigest()[:8]


def _quick_cache(function: Callable[..., Any]) -> Any:
    """What `cache=True` gives, except that loading a kernel does not make the compiler ready.

    That would import all that numba can compile, and SciPy, and double the time to start.
    """
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    class QuickCache(FunctionCache):  # type: ignore[misc]
        def load_overload(self, signature: Any, context: Any) -> Any:
            rtsys.initialize(context)  # the memory manager, which every kernel is linked to
            with self._guard_against_spurious_io_errors():
                return self._load_overload(signature, context)

    return QuickCache(function)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says, once, why there is a wait. Loading a kernel from the disk is no event.

    It also holds off the garbage collector, which would take a tenth of the time.
    """

    has_spoken = False
    was_collecting = False

    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func not in _kernels:
            return
        self.was_collecting = gc.isenabled()
        gc.disable()
        if not self.has_spoken:
            self.has_spoken = True
            logging.getLogger("scenegraph").warning(
                "scenegraph: compiling, which takes some seconds and is kept for later runs"
            )

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"].py_func in _kernels and self.was_collecting:
            gc.enable()


event.register("numba:compile", _Announcer())
