"""The machine code between Python and a kernel. Taking the arguments apart in Python would outlast most kernels."""

from typing import Any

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


def wrapper(name: str, inner_name: str, kinds: tuple[Any, ...]) -> str:
    """A module whose function `name` takes a tuple of arguments, and calls numba's function with them in 64-bit words.

    An array becomes its address and its shape. Other threads may run meanwhile.
    """
    writer = _Writer(name)
    code, words = writer.code, writer.words(writer.code.function.args[0], kinds)
    memory = code.alloca(_WORD, len(words) + 2)
    for place, word in enumerate(words, 2):
        code.store(word, code.gep(memory, [_INT(place)]))
    thread = writer.call("PyEval_SaveThread", _POINTER)
    # numba's functions take places for the result and for an exception first, and return 0 for success.
    status = writer.call(inner_name, _INT, *(code.gep(memory, [_INT(place)]) for place in range(3)))
    writer.call("PyEval_RestoreThread", ir.VoidType(), thread)
    code.ret(code.select(code.icmp_signed("==", status, _INT(0)), code.load(memory), _WORD(FAILED)))
    return str(code.module)


class _Writer:
    def __init__(self, name: str) -> None:
        function = ir.Function(ir.Module(), ir.FunctionType(_WORD, [_POINTER]), name)
        self.code = ir.IRBuilder(function.append_basic_block())
        self._buffer = self.code.alloca(_BUFFER)

    def call(self, name: str, result: Any, *values: Any) -> Any:
        module, kind = self.code.module, ir.FunctionType(result, [value.type for value in values])
        return self.code.call(module.globals.get(name) or ir.Function(module, kind, name), values)

    def words(self, value: Any, kind: Any) -> list[Any]:
        if isinstance(kind, tuple):
            self._require(self.call("PyTuple_Size", _WORD, value), len(kind))
            members = [self.call("PyTuple_GetItem", _POINTER, value, _WORD(place)) for place in range(len(kind))]
            return [word for member, own in zip(members, kind, strict=True) for word in self.words(member, own)]
        if kind not in ("int", "float"):
            return self._array(value, kind[0], int(kind[1:]))
        self._require(self.call("PyIndex_Check", _INT, value), int(kind == "int"))
        number = self.call(
            *(("PyLong_AsLongLong", _WORD) if kind == "int" else ("PyFloat_AsDouble", ir.DoubleType())), value
        )
        self._require(self.code.ptrtoint(self.call("PyErr_Occurred", _POINTER), _WORD), 0)
        return [self.code.bitcast(number, _WORD)]

    def _array(self, value: Any, letter: str, dimensions: int) -> list[Any]:
        code, buffer = self.code, self._buffer
        self._require(self.call("PyObject_GetBuffer", _INT, value, buffer, _INT(_CONTIGUOUS_WITH_FORMAT)), 0)
        fields = (_ADDRESS, _DIMENSIONS, _FORMAT, _SHAPE)
        address, count, format, shape = (code.load(code.gep(buffer, [_INT(0), _INT(field)])) for field in fields)
        # The tuple of arguments keeps the array alive, and numpy keeps these fields as long as the array.
        self.call("PyBuffer_Release", ir.VoidType(), buffer)
        self._require(count, dimensions)
        self._require(code.load(format), ord(letter))
        return [
            code.ptrtoint(address, _WORD),
            *(code.load(code.gep(shape, [_INT(axis)])) for axis in range(dimensions)),
        ]

    def _require(self, value: Any, wanted: int) -> None:
        """Otherwise return. If Python has set an exception, ctypes raises it."""
        with self.code.if_then(self.code.icmp_signed("!=", value, value.type(wanted)), likely=False):
            self.code.ret(_WORD(OTHER_TYPES))
