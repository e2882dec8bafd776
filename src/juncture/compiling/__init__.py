"""The decorators for inner loops. numba compiles them."""

import sys
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., object])

# Elsewhere the loading of bare machine code is untried, so numba loads it.
_LOADS_MACHINE_CODE = sys.platform == "linux"


def compiled(function: Function, **options: object) -> Function:
    """Compile with numba, and keep the result if there is anywhere to keep it."""
    import numba

    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **options)(function))
    except RuntimeError:  # neither the installation nor the user's cache folder is writable
        return cast(Function, numba.njit(nogil=True, **options)(function))


class Kernel:
    """What `kernel` makes of a function."""

    def __init__(self, function: Callable[..., int | None], any_order: bool) -> None:
        self.function, self.any_order = function, any_order
        self._run: Callable[..., int] | None = None
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> int:
        if self._run is None:
            if _LOADS_MACHINE_CODE:
                from juncture.compiling.machine_code import MachineCode

                self._run = MachineCode(self)
            else:
                from juncture.compiling.translation import through_numba

                self._run = through_numba(self)
        return self._run(*arguments)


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
    """Code that numba cannot write, for kernels to call. `write(builder, *values)` gets each array as its address."""

    def __init__(self, write: Callable[..., Any]) -> None:
        self.write = write
        update_wrapper(self, write)


def instructions(write: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Any, Instructions(write))
