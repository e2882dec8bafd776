"""The decorators for inner loops. numba compiles them."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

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
    """Once, and only to someone who is waiting at a terminal."""
    if sys.stderr and sys.stderr.isatty():
        print("Compiling for this processor. That takes up to half a minute, on the first run only.", file=sys.stderr)


@cache
def source_digest(path: str) -> bytes | None:
    """Taken on import, since an upgrade may replace the file while its old code still runs."""
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest()
    except OSError:  # as in a zipped or frozen application
        return None


class Kernel:
    """What `kernel` makes of a function. It is compiled once for each combination of types that it is called with."""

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
            variant = self._variant_for(arguments)
            if (result := variant(arguments)) == OTHER_TYPES:
                raise TypeError(f"{self.function.__name__} needs arrays that are aligned and in native byte order")
            self._variants.append(variant)
        if result == FAILED:
            raise RuntimeError(f"{self.function.__name__} failed")
        return result

    def _variant_for(self, arguments: tuple[Any, ...]) -> Callable[[tuple[Any, ...]], int]:
        if _LOADS_MACHINE_CODE and self.source_digest:
            with suppress(Exception):  # as with a later numba or llvmlite. A fault of the kernel's own shows below
                from juncture.compiling.machine_code import load

                return load(self, arguments)
        from juncture.compiling.translation import through_numba

        return through_numba(self, arguments)


def kernel(function: Function) -> Function:
    """For the loops of aligning, which must not wait for numba's import: that takes longer than many sentences do.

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
    return cast(Any, Instructions(write))
