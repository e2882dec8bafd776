"""All that rests on numba's private names. It is imported only to compile, and only with a tested release."""

import ctypes
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types
from numba.core.event import install_timer
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from juncture.compiling import Instructions, Kernel, tell_of_compiling
from juncture.compiling.processor import processor
from juncture.compiling.wrapper import wrapper

# Without numba's runtime there is no counting of references, and making an array is an error of compilation.
BARE: Any = {"_nrt": False}
INLINED: Any = {"forceinline": True}
_UNWRAPPED: Any = {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def telling_of_compiling() -> AbstractContextManager[object]:
    """A context in which the user is told if numba compiles, and not if it loads from its cache."""
    return install_timer("numba:compile", lambda seconds: tell_of_compiling())


def translate(kernel: Kernel, plain: Callable[..., Any], kinds: tuple[Any, ...], name: str) -> Any:
    """An LLVM module whose function `name` calls `plain`, the kernel's function, on a tuple of these kinds."""
    result = types.none if kernel.function.__annotations__["return"] is None else types.int64
    signature = result(*map(_numba_type, kinds))
    function = numba.njit(signature, fastmath=kernel.any_order, **BARE, **_UNWRAPPED)(plain)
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


def as_intrinsic(instructions: Instructions) -> Any:
    """The instructions as a function that numba's functions can call."""
    # LLVM ends the process at an instruction that its processor lacks, and numba has settings that choose another.
    if set(cpu_target.target_context.codegen().magic_tuple()[2].split(",")) != set(processor()[1].split(",")):
        raise TypeError("numba compiles for another processor")

    def typed(typing_context: Any, *kinds: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            values = [builder.extract_value(packed[0], place) for place in range(len(kinds))]
            for place, kind in enumerate(kinds):
                if isinstance(kind, types.Array):
                    values[place] = context.make_array(kind)(context, builder, values[place]).data
            instructions.write(builder, *values)
            return context.get_dummy_value()

        return types.none(types.StarArgTuple(kinds)), generate

    return intrinsic(typed)


def _numba_type(kind: Any) -> Any:
    if isinstance(kind, tuple):
        return types.Tuple(tuple(map(_numba_type, kind)))
    if kind in ("int", "float"):
        return types.int64 if kind == "int" else types.float64
    return types.Array(numba.from_dtype(np.dtype(kind[0])), int(kind[1:]), "C")
