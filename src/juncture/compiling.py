"""The decorators for inner loops: `numba.njit(cache=True)`, put off until a loop first runs.

Importing numba takes longer than aligning dozens of sentences, so a command that runs no loop does not pay for it.
"""

import importlib
import logging
import multiprocessing
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from typing import Any, TypeVar, cast

from juncture.progress import at_terminal, progress_bar

Function = TypeVar("Function", bound=Callable[..., object])

# Without numba's runtime a kernel counts no references, so it compiles sooner and runs faster. No C code calls one.
OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

logger = logging.getLogger(__name__)
_unknown_to_numba: list["_Kernel"] = []
_started: set[Callable[..., Any]] = set()


def kernel(function: Function) -> Function:
    """Compile an inner loop with numba.

    A kernel takes numbers, arrays and tuples of those. It makes no arrays and checks no indices. It calls only kernels
    of its own module, because numba renews its cache when that file changes. Each further combination of argument
    types, such as a strided or read-only array, is compiled again. The first run's wait grows with each kernel, loop
    and slice, so what numpy does as quickly is left to numpy.
    """
    return cast(Function, _Kernel(function, fastmath={"contract"}))  # a product and a sum may be one instruction


def summing_kernel(function: Function) -> Function:
    """A kernel that may add in any order, and so in vectors. It must meet neither infinity nor NaN."""
    return cast(Function, _Kernel(function, fastmath=True))


class _Kernel:
    def __init__(self, function: Callable[..., Any], fastmath: bool | set[str]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._options = OPTIONS | {"fastmath": fastmath}
        self._compiled: Any = None
        _unknown_to_numba.append(self)

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            _started.add(self._function)
            try:
                self._compiled = self._njit(cache=True)
            except RuntimeError:  # neither the installation nor the user's cache folder can be written
                _warn_of_no_cache()
                self._compiled = self._njit(cache=False)
        try:
            return self._compiled(*arguments)
        except OSError:  # as on a full disk. numba keeps the code that it could not store
            _warn_of_no_cache()
            if not self._compiled.signatures:
                self._compiled = self._njit(cache=False)
        except (EOFError, pickle.UnpicklingError):
            self._compiled.recompile()  # replaces the damaged cache
        return self._compiled(*arguments)

    def _njit(self, cache: bool) -> Any:
        return import_numba().njit(cache=cache, nogil=True, **self._options)(self._function)

    def let_kernels_call(self) -> None:
        import_numba().extending.overload(self, jit_options=self._options, strict=False)(lambda *types: self._function)


@cache
def _warn_of_no_cache() -> None:
    logger.warning("Compiled code cannot be stored, so every run compiles. Set NUMBA_CACHE_DIR to a folder with room.")


@cache
def import_numba() -> Any:
    """numba, ready to compile kernels."""
    import numba.extending
    from numba.core import event

    # numba imports scipy.linalg here only to learn whether it could use BLAS, which no kernel does.
    blas = "scipy.linalg.cython_blas"
    if "scipy.linalg" not in sys.modules:
        sys.modules[blas] = cast(Any, None)
        try:
            with suppress(ImportError):
                importlib.import_module("numba.np.arraymath")
        finally:
            del sys.modules[blas]

    class Listener(event.Listener):  # type: ignore[misc]
        """numba tells it of compiling, and not of loading from the cache."""

        count = 0
        line: Any = None
        shown: Any = None  # the kernel that the line is for. Those that it calls are compiled meanwhile

        def on_start(self, compiling: Any) -> None:
            while _unknown_to_numba:
                _unknown_to_numba.pop().let_kernels_call()
            if self.line is None and compiling.data["dispatcher"].py_func in _started:
                self.count += 1
                self.line, self.shown = _progress_line(self.count), compiling.data["dispatcher"]

        def on_end(self, compiling: Any) -> None:
            if self.line is not None and compiling.data["dispatcher"] is self.shown:
                self.line.close()
                self.line = None

    event.register("numba:compile", Listener())
    return numba


def _progress_line(count: int) -> Any:
    """A line that shows until it is closed. Logs and workers get none."""
    if multiprocessing.parent_process() or not at_terminal():
        return None
    return progress_bar(initial=count, bar_format="Compiling for this processor, on the first run only: loop {n}")
