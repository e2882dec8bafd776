"""The machine code between Python and a kernel. Taking the arguments apart in Python would outlast most kernels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir

from juncture.compiling import FAILED, OTHER_TYPES

_BYTE, _INT, _WORD = map(ir.IntType, (8, 32, 64))
_POINTER = _BYTE.as_pointer()
# Py_buffer, of Python's stable interface, and the places of what is read from it.
_BUFFER = ir.LiteralStructType(
    [_POINTER, _POINTER, _WORD, _WORD, _INT, _INT, _POINTER, _WORD.as_pointer(), *[_POINTER] * 3]
)
_ADDRESS, _DIMENSIONS, _FORMAT, _SHAPE = 0, 5, 6, 7
_CONTIGUOUS_WITH_FORMAT = 0x3C


def wrapper(name: str, kinds: tuple[Any, ...], inner_name: str, inner_parameters: Sequence[str]) -> str:
    """A module whose function `name` takes a tuple of arguments and calls numba's, while other threads run.

    That one takes places for its result and for an exception, then every field of every argument. It returns 0 for
    success. Its parameters' types are given, so that a numba which has changed its ways is noticed.
    """
    writer = _Writer(name)
    code, result, exception = writer.code, writer.code.alloca(_WORD), writer.code.alloca(_POINTER)
    values = [result, exception, *writer.fields(code.function.args[0], kinds)]
    if [_plain(str(value.type)) for value in values] != [*map(_plain, inner_parameters)]:
        raise TypeError("this release of numba passes arguments in another way")
    thread = writer.call("PyEval_SaveThread", _POINTER)
    status = writer.call(inner_name, _INT, *values)
    writer.call("PyEval_RestoreThread", ir.VoidType(), thread)
    code.ret(code.select(code.icmp_signed("==", status, _INT(0)), code.load(result), _WORD(FAILED)))
    return str(code.module)


def _plain(kind: str) -> str:
    return "ptr" if kind.endswith("*") else kind


class _Writer:
    def __init__(self, name: str) -> None:
        function = ir.Function(ir.Module(), ir.FunctionType(_WORD, [_POINTER]), name)
        self.code = ir.IRBuilder(function.append_basic_block())
        self._buffer = self.code.alloca(_BUFFER)

    def call(self, name: str, result: Any, *values: Any) -> Any:
        module, kind = self.code.module, ir.FunctionType(result, [value.type for value in values])
        return self.code.call(module.globals.get(name) or ir.Function(module, kind, name), values)

    def fields(self, value: Any, kind: Any) -> list[Any]:
        if isinstance(kind, tuple):
            self._require(self.call("PyTuple_Size", _WORD, value), len(kind))
            members = [self.call("PyTuple_GetItem", _POINTER, value, _WORD(place)) for place in range(len(kind))]
            return [each for member, own in zip(members, kind, strict=True) for each in self.fields(member, own)]
        if kind not in ("int", "float"):
            return self._array(value, kind[0], int(kind[1:]))
        self._require(self.call("PyIndex_Check", _INT, value), int(kind == "int"))
        number = self.call(
            *(("PyLong_AsLongLong", _WORD) if kind == "int" else ("PyFloat_AsDouble", ir.DoubleType())), value
        )
        self._require(self.code.ptrtoint(self.call("PyErr_Occurred", _POINTER), _WORD), 0)
        return [number]

    def _array(self, value: Any, letter: str, dimensions: int) -> list[Any]:
        code, buffer = self.code, self._buffer
        self._require(self.call("PyObject_GetBuffer", _INT, value, buffer, _INT(_CONTIGUOUS_WITH_FORMAT)), 0)
        fields = (_ADDRESS, _DIMENSIONS, _FORMAT, _SHAPE)
        address, count, format, shape = (code.load(code.gep(buffer, [_INT(0), _INT(field)])) for field in fields)
        self._require(count, dimensions, buffer)
        self._require(code.load(format), ord(letter), buffer)
        lengths = [code.load(code.gep(shape, [_INT(axis)])) for axis in range(dimensions)]
        self.call("PyBuffer_Release", ir.VoidType(), buffer)  # the tuple of arguments keeps the array alive
        size, strides = _WORD(1), list[Any]()
        item_size = _WORD(np.dtype(letter).itemsize)
        for length in reversed(lengths):
            strides.insert(0, code.mul(size, item_size))
            size = code.mul(size, length)
        # numba's array starts with two owners, which a kernel never looks at.
        return [_POINTER(None), _POINTER(None), size, item_size, address, *lengths, *strides]

    def _require(self, value: Any, wanted: int, buffer: Any = None) -> None:
        """Write a check that returns OTHER_TYPES unless `value` is `wanted`. ctypes raises any exception set."""
        with self.code.if_then(self.code.icmp_signed("!=", value, value.type(wanted)), likely=False):
            if buffer is not None:
                self.call("PyBuffer_Release", ir.VoidType(), buffer)
            self.code.ret(_WORD(OTHER_TYPES))
