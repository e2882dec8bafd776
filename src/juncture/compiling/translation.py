"""From a kernel's Python to LLVM's language. Only this needs numba, so it is imported only to compile."""

import ctypes
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types
from numba.core.event import install_timer
from numba.extending import intrinsic, register_jitable

from juncture.compiling import Instructions, Kernel, compiled, tell_of_compiling
from juncture.compiling.processor import processor
from juncture.compiling.wrapper import wrapper

# Without numba's runtime there is no counting of references, and making an array is an error of compilation.
_BARE: Any = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def through_numba(kernel: Kernel, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The kernel as an ordinary function of numba's, in numba's cache."""
    plain = _with_callees(kernel, bare=False)
    options: Any = {"fastmath": kernel.any_order, "error_model": "numpy"}
    function = compiled(plain, **options)
    try:
        with install_timer("numba:compile", lambda seconds: tell_of_compiling()):
            function.compile(tuple(map(numba.typeof, arguments)))
    except Exception:  # numba fails on a cache that is damaged or full. A fault of the kernel's own shows in the call
        with suppress(Exception):
            function.recompile()  # empties the cache, for the next process
        function = numba.njit(nogil=True, **options)(plain)
    return lambda arguments: function(*arguments)


def translate(kernel: Kernel, kinds: tuple[Any, ...], name: str) -> Any:
    """A module whose function `name` takes a tuple of arguments of these kinds."""
    result = types.none if kernel.function.__annotations__["return"] is None else types.int64
    signature = result(*map(_numba_type, kinds))
    function = numba.njit(signature, fastmath=kernel.any_order, **_BARE)(_with_callees(kernel, bare=True))
    _require_same_processor(function.targetctx)
    module = llvm.parse_assembly(function.inspect_llvm(signature.args))
    inner = module.get_function(function.overloads[signature.args].fndesc.mangled_name)
    parameters = [str(each.type) for each in inner.arguments]
    module.link_in(llvm.parse_assembly(wrapper(name, kinds, inner.name, parameters)))
    module.verify()
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration and each.name != name:
            each.linkage = "internal"  # another kernel's parts may have the same names
    # LLVM would end the process for a name that it cannot find when it loads the code.
    for needed in (each.name for each in module.functions if each.is_declaration):
        if not needed.startswith("llvm.") and not hasattr(ctypes.CDLL(None), needed):
            raise TypeError(f"{kernel.function.__name__} needs {needed}, which only numba has")
    return module


def _require_same_processor(context: Any) -> None:
    """numba can have reasons of its own to forbid AVX, and an instruction that is not allowed ends the process."""
    if set(context.codegen().magic_tuple()[2].split(",")) != set(processor()[1].split(",")):
        raise TypeError("numba compiles for another processor")


@cache
def _callee(value: Kernel | Instructions, bare: bool) -> Any:
    if isinstance(value, Instructions):
        return _intrinsic(value.write)
    options = {"_nrt": not bare, "error_model": "numpy", "fastmath": value.any_order, "forceinline": True}
    return register_jitable(**options)(_with_callees(value, bare))


def _with_callees(kernel: Kernel, bare: bool) -> Any:
    """A copy of its function, for which the kernels that it calls are numba's functions."""
    function = kernel.function
    used = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    callees = {name: _callee(value, bare) for name, value in used.items() if isinstance(value, Kernel | Instructions)}
    return FunctionType(function.__code__, function.__globals__ | callees)


def _intrinsic(write: Callable[..., Any]) -> Any:
    def typed(typing_context: Any, *kinds: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            _require_same_processor(context)
            values = [builder.extract_value(packed[0], place) for place in range(len(kinds))]
            for place, kind in enumerate(kinds):
                if isinstance(kind, types.Array):
                    values[place] = context.make_array(kind)(context, builder, values[place]).data
            write(builder, *values)
            return context.get_dummy_value()

        return types.none(types.StarArgTuple(kinds)), generate

    return intrinsic(typed)


def _numba_type(kind: Any) -> Any:
    if isinstance(kind, tuple):
        return types.Tuple(tuple(map(_numba_type, kind)))
    if kind in ("int", "float"):
        return types.int64 if kind == "int" else types.float64
    return types.Array(numba.from_dtype(np.dtype(kind[0])), int(kind[1:]), "C")
