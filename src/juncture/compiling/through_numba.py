"""Running a kernel as an ordinary numba function. On an untested numba, this uses public interfaces alone."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba.extending import register_jitable

from juncture.compiling import Instructions, Kernel, compiled
from juncture.compiling.versions import is_tested


def through_numba(kernel: Kernel, arguments: tuple[Any, ...]) -> tuple[Callable[..., Any], Any]:
    """Run the kernel, from numba's cache if possible. Return a function for further tuples, and this run's result."""
    plain = with_callees(kernel)
    options: Any = {"fastmath": kernel.any_order, "error_model": "numpy"}
    function = compiled(plain, **options)
    try:
        with _private().telling_of_compiling() if is_tested() else nullcontext():
            result = function(*arguments)
    except Exception:  # numba fails on a cache that is damaged or full. A fault of the kernel's own shows again below
        with suppress(Exception):
            function.recompile()  # empties the cache, for the next process
        function = numba.njit(nogil=True, **options)(plain)
        result = function(*arguments)
    return lambda arguments: function(*arguments), result


def with_callees(kernel: Kernel, **options: Any) -> Any:
    """A copy of the kernel's function, in which the kernels that it calls are numba functions with these options."""
    function = kernel.function
    used = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    callees = {name: _callee(each, **options) for name, each in used.items() if isinstance(each, Kernel | Instructions)}
    return FunctionType(function.__code__, function.__globals__ | callees)


@cache
def _callee(callee: Kernel | Instructions, **options: Any) -> Any:
    if isinstance(callee, Instructions):
        return _private().as_intrinsic(callee)
    own = {"error_model": "numpy", "fastmath": callee.any_order} | (_private().INLINED if is_tested() else {})
    return register_jitable(**own, **options)(with_callees(callee, **options))


def _private() -> Any:
    if not is_tested():
        raise TypeError("instructions need a release of numba that has been tested")
    from juncture.compiling import private_numba

    return private_numba
