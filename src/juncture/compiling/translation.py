"""From a kernel's Python to LLVM's language. Only this needs numba, so it is imported only to compile."""

import ctypes
import inspect
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count
from types import FunctionType
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from juncture.compiling import Instructions, Kernel, compiled
from juncture.compiling.wrapper import wrapper

# Without numba's runtime there is no counting of references, and making an array is an error of compilation.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def through_numba(kernel: Kernel) -> Callable[..., Any]:
    """The kernel as an ordinary function of numba's."""
    function = compiled(_with_callees(kernel), fastmath=kernel.any_order, error_model="numpy")
    return lambda arguments: function(*arguments)


def translate(kernel: Kernel, kinds: tuple[Any, ...], name: str) -> Any:
    """A module whose function `name` takes a tuple of arguments of these kinds."""
    function, unpack = _callee(kernel), _unpacker(_numba_type(kinds))
    returns_nothing = kernel.function.__annotations__["return"] is None

    def entry(words: Any) -> Any:
        if returns_nothing:
            function(*unpack(words))
            return 0
        return function(*unpack(words))

    signature = types.int64(types.CPointer(types.int64))
    dispatcher = numba.njit(signature, **_OPTIONS, **_NO_WRAPPERS)(entry)
    module = llvm.parse_assembly(dispatcher.inspect_llvm(signature.args))
    module.link_in(llvm.parse_assembly(wrapper(name, dispatcher.overloads[signature.args].fndesc.mangled_name, kinds)))
    # LLVM would end the process for a name that it cannot find when it loads the code.
    for needed in (each.name for each in module.functions if each.is_declaration):
        if not needed.startswith("llvm.") and not hasattr(ctypes.CDLL(None), needed):
            raise TypeError(f"{kernel.function.__name__} needs {needed}, which only numba has")
    return module


@cache
def _callee(value: Kernel | Instructions) -> Any:
    if isinstance(value, Instructions):
        return _intrinsic(value.write)
    return numba.njit(fastmath=value.any_order, forceinline=True, **_OPTIONS, **_NO_WRAPPERS)(_with_callees(value))


def _with_callees(kernel: Kernel) -> Any:
    """A copy of its function, for which the kernels that it calls are numba's functions."""
    function = kernel.function
    used = {name: function.__globals__.get(name) for name in function.__code__.co_names}
    callees = {name: _callee(value) for name, value in used.items() if isinstance(value, Kernel | Instructions)}
    return FunctionType(function.__code__, function.__globals__ | callees)


def _intrinsic(write: Callable[..., Any]) -> Any:
    returns = inspect.signature(write).return_annotation

    def typed(typing_context: Any, *kinds: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
            values = [builder.extract_value(packed[0], place) for place in range(len(kinds))]
            for place, kind in enumerate(kinds):
                if isinstance(kind, types.Array):
                    values[place] = context.make_array(kind)(context, builder, values[place]).data
            return write(builder, *values) or context.get_dummy_value()

        return (types.none if returns is None else numba.from_dtype(returns))(types.StarArgTuple(kinds)), generate

    return intrinsic(typed)


def _numba_type(kind: Any) -> Any:
    if isinstance(kind, tuple):
        return types.Tuple(tuple(map(_numba_type, kind)))
    if kind in ("int", "float"):
        return types.int64 if kind == "int" else types.float64
    return types.Array(numba.from_dtype(np.dtype(kind[0])), int(kind[1:]), "C")


def _unpacker(whole: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = (builder.load(builder.gep(arguments[0], [ir.IntType(64)(place)])) for place in count())
        return _unpacked(context, builder, whole, words)

    return intrinsic(lambda typing_context, words: (whole(words), generate))


def _unpacked(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_unpacked(context, builder, each, words) for each in kind])
    if not isinstance(kind, types.Array):
        return builder.bitcast(next(words), context.get_value_type(kind))
    made = context.make_array(kind)(context, builder)
    data, shape = builder.inttoptr(next(words), made.data.type), [next(words) for _ in range(kind.ndim)]
    strides = [ir.IntType(64)(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    context.populate_array(made, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return made._getvalue()
