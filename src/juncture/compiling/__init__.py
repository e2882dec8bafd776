"""The decorators for inner loops. numba compiles them."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

from juncture.compiling.versions import is_tested

Function = TypeVar("Function", bound=Callable[..., object])

# Elsewhere the loading of bare machine code is untried, so numba loads it.
_LOADS_MACHINE_CODE = sys.platform == "linux" and sys.maxsize > 2**32
# What machine code returns in place of a result.
OTHER_TYPES, FAILED = -(2**63), 1 - 2**63


def compiled(function: Function, **options: Any) -> Function:
    """Compile with numba, and keep the result if there is anywhere to keep it."""
    import numba

    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # neither the installation nor the user's cache folder is writable
        return cast(Function, numba.njit(nogil=True, **options)(function))


@cache
def tell_of_compiling() -> None:
    """Say that compiling has begun: once, and only at a terminal."""
    if sys.stderr and sys.stderr.isatty():
        print("Compiling for this processor. That takes about half a minute, on the first run only.", file=sys.stderr)


@cache
def source_digest(path: str) -> bytes | None:
    """A source file's digest. It is taken on import, since an upgrade may replace the file while its old code runs."""
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest()
    except OSError:  # as in a zipped or frozen application
        return None


class Kernel:
    """A function under `kernel`. It is compiled once for each combination of types that it is called with."""

    def __init__(self, function: Callable[..., int | None], any_order: bool) -> None:
        self.function, self.any_order = function, any_order
        self.source_digest = source_digest(function.__code__.co_filename)
        self._variants: list[Callable[[tuple[Any, ...]], int]] = []
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> int:
        for variant in self._variants:
            if (result := variant(arguments)) != OTHER_TYPES:
                break
        else:
            variant, result = self._first_call(arguments)
            if result == OTHER_TYPES:
                raise TypeError(f"{self.function.__name__} needs arrays that are aligned and in native byte order")
            self._variants.append(variant)
        if result == FAILED:
            raise RuntimeError(f"{self.function.__name__} failed")
        return result

    def _first_call(self, arguments: tuple[Any, ...]) -> tuple[Callable[[tuple[Any, ...]], int], int]:
        """The variant for arguments of these types, and its result for them."""
        variant = None
        if _LOADS_MACHINE_CODE and self.source_digest and is_tested():
            with suppress(Exception):  # a fault of the kernel's own shows below
                from juncture.compiling.machine_code import load

                variant = load(self, arguments)
        if variant:
            return variant, variant(arguments)
        from juncture.compiling.through_numba import through_numba

        return through_numba(self, arguments)


def kernel(function: Function) -> Function:
    """Compile an inner loop of aligning so that later runs need not import numba, which outlasts many sentences.

    A kernel takes numbers, C-contiguous arrays and tuples of those, and returns an integer or nothing. It makes no
    arrays, checks no indices, and calls only kernels of its own module.
    """
    return cast(Function, Kernel(cast(Any, function), any_order=False))


def summing_kernel(function: Function) -> Function:
    """A kernel that may add in any order, and so in vectors. It must meet neither infinity nor NaN."""
    return cast(Function, Kernel(cast(Any, function), any_order=True))


class Instructions:
    """Code that numba cannot write, for kernels. `write(builder, *values)` gets each array as its address."""

    def __init__(self, write: Callable[..., Any]) -> None:
        self.write = write


def instructions(write: Callable[..., Any]) -> Callable[..., Any]:
    """Make `Instructions`. A kernel that calls them raises TypeError on an untested numba, so have a plain way too."""
    return cast(Any, Instructions(write))
