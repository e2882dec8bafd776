"""The network's layers quantized to int16, which an x86 processor multiplies twice as fast as floats.

Each output has its own scale for its weights, and each step of time for its inputs. So nothing has to be calibrated,
and a result does not depend on where a recording was cut. The sums are exact.
"""

import threading
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np

from juncture.arrays import Floats, Ints, aligned_empty
from juncture.compiling import OPTIONS, import_numba, kernel

_ROWS = 6  # of a tile of the product, which is summed in registers
_BLOCK_ROWS = 8 * _ROWS  # their sums stay in the first cache
_LARGEST_INPUT, _LARGEST_WEIGHT = 2**13, 32_000
_LARGEST_SUM = 2e9  # under 32 bits, with a margin for rounding


def is_supported() -> bool:
    return has_feature("avx2")


@cache
def has_feature(name: str) -> bool:
    """Whether the processor that numba compiles for has this kind of AVX. numba's settings may name another."""
    import llvmlite.binding as llvm

    config = import_numba().config
    if config.CPU_FEATURES is not None:
        return f"+{name}" in config.CPU_FEATURES.split(",")
    try:
        return bool(config.ENABLE_AVX and llvm.get_host_cpu_features().get(name))
    except RuntimeError:  # LLVM cannot tell on every system
        return False


def _tile_row() -> tuple[int, int]:
    """The number of vectors in a row of a tile, and of columns in a vector."""
    return (4, 16) if has_feature("avx512bw") else (2, 8)


class QuantizedLayer:
    """A convolution with one tap or three. `taps` is (taps, inputs, outputs)."""

    def __init__(self, taps: Floats, bias: Floats) -> None:
        count, self._inputs, self._outputs = taps.shape
        if count not in (1, 3) or bias.shape != (self._outputs,):
            raise ValueError("a layer's weights and bias do not fit each other")
        if not is_supported():  # LLVM would end the process
            raise ValueError("whole numbers need a processor with AVX2")
        _define_add_tile()
        vectors, lanes = _tile_row()
        columns = vectors * lanes
        self._padded_inputs = self._inputs + self._inputs % 2  # they are multiplied in pairs
        width = self._outputs + -self._outputs % columns
        padded = np.zeros((count, self._padded_inputs, width), np.float32)
        padded[:, : self._inputs, : self._outputs] = taps
        sizes = np.abs(padded)
        # As fine as it can be while every weight and every sum fits.
        steps = np.maximum(
            sizes.max(axis=(0, 1)) / _LARGEST_WEIGHT, sizes.sum(axis=1).max(axis=0) * _LARGEST_INPUT / _LARGEST_SUM
        )
        steps = np.maximum(steps, 1e-30).astype(np.float32)
        # By tile, then tap, then pair of inputs: the order in which they are used.
        whole = np.rint(padded / steps).reshape(count, -1, 2, width // columns, columns).transpose(3, 0, 1, 4, 2)
        weights = aligned_empty(whole.shape, np.int16)
        weights[:] = whole
        self._numbers = weights, steps, np.ascontiguousarray(bias, np.float32)
        self._width = width

    def __call__(self, hidden: Floats, dilation: int, floor: float) -> Floats:
        """The convolution of the inputs, with its outputs raised to `floor`."""
        if hidden.shape[1:] != (self._inputs,) or dilation < 0:
            raise ValueError(f"a layer for {self._inputs} inputs was given {hidden.shape}, at a dilation of {dilation}")
        outputs = np.empty((len(hidden), self._outputs), np.float32)
        work = _work_space(_BLOCK_ROWS + 2 * dilation, self._padded_inputs, self._width, threading.get_ident())
        _convolve(np.ascontiguousarray(hidden, np.float32), dilation, self._numbers, floor, *work, outputs)
        return outputs


@lru_cache(maxsize=64)
def _work_space(rows: int, inputs: int, width: int, thread: int) -> tuple[Ints, Floats, Floats]:
    """Room for the quantized rows that a block needs, for their scales and for its sums. Each thread has its own."""
    sums = aligned_empty((_BLOCK_ROWS * width,), np.float32)
    return np.empty((rows, inputs), np.int16), np.empty(rows, np.float32), sums


@kernel
def _convolve(
    hidden: Floats,
    dilation: int,
    numbers: tuple[Any, ...],
    floor: float,
    whole: Ints,
    scales: Floats,
    sums: Floats,
    outputs: Floats,
) -> None:
    weights, steps, bias = numbers
    tiles, taps, pairs, columns, _ = weights.shape
    lowest, reach, width = np.float32(floor), dilation * (taps // 2), len(steps)
    for first in range(0, len(outputs), _BLOCK_ROWS):
        count = min(_BLOCK_ROWS, len(outputs) - first)
        for row in range(_BLOCK_ROWS + 2 * reach):
            # Whatever else `whole` holds counts for nothing, since its scale or its weight is 0.
            step = first + row - reach
            scales[row] = _round(hidden[step], whole[row]) if 0 <= step < len(hidden) else 0
        for tile in range(tiles):
            for tap in range(taps):
                for row in range(0, count, _ROWS):
                    source, corner = row + tap * dilation, row * width + tile * columns
                    _add_tile(whole[source], scales[source:], weights[tile, tap], pairs, sums[corner:], width, tap > 0)
        for row in range(count):
            own, output = sums[row * width :], outputs[first + row]
            for column in range(len(output)):
                value = own[column] * steps[column] + bias[column]
                output[column] = lowest if value < lowest else value  # NaN stays, for the search to refuse


@kernel
def _round(row: Floats, whole: Ints) -> np.float32:
    """Quantize the values to int16, and return the scale."""
    largest = np.int32(0)
    for column in range(len(row)):  # the bits of positive floats are in the order of their values
        largest = np.int32(max(largest, np.float32(abs(row[column])).view(np.int32)))
    scale = (np.int32(largest).view(np.float32) + np.float32(1e-20)) / np.float32(_LARGEST_INPUT)
    factor = np.float32(1) / scale
    for column in range(len(row)):
        whole[column] = np.int32(np.rint(row[column] * factor))
    return scale


def _add_tile(whole: Ints, scales: Floats, weights: Ints, pairs: int, sums: Floats, width: int, adds: bool) -> None:
    """A tile of `sums` = scales * (whole @ weights), on top of what it was if it `adds`."""
    raise TypeError("only a kernel can call this")


@cache
def _define_add_tile() -> None:
    """Give numba the instructions for `_add_tile`. From plain loops it would not choose x86's multiply-and-add."""
    numba = import_numba()

    def instructions(typing_context: Any, arguments: Any) -> Any:
        def generate(context: Any, code: Any, signature: Any, values: Any) -> Any:
            _write_tile(code, *(code.extract_value(values[0], place) for place in range(len(arguments))))
            return context.get_dummy_value()

        return numba.types.none(arguments), generate

    run = numba.extending.intrinsic(instructions)

    def add_tile(whole: Any, scales: Any, weights: Any, pairs: int, sums: Any, width: int, adds: bool) -> None:
        run((whole.ctypes.data, scales.ctypes.data, weights.ctypes.data, pairs, sums.ctypes.data, width, adds))

    numba.extending.overload(_add_tile, jit_options=OPTIONS, strict=False)(lambda *types: add_tile)


def _write_tile(code: Any, whole: Any, scales: Any, weights: Any, pairs: Any, sums: Any, width: Any, adds: Any) -> None:
    """Write `_add_tile` with llvmlite's builder. Each array is given as its address."""
    from llvmlite import ir

    vectors, lanes = _tile_row()
    int32, int64, single = ir.IntType(32), ir.IntType(64), ir.FloatType()
    wholes, floats = ir.VectorType(int32, lanes), ir.VectorType(single, lanes)
    multiply_and_add = _multiply_and_add(code, wholes)

    def spread(value: Any, kind: Any) -> Any:
        return code.shuffle_vector(code.insert_element(kind(None), value, int32(0)), kind(None), wholes(None))

    whole, weights = code.inttoptr(whole, int32.as_pointer()), code.inttoptr(weights, wholes.as_pointer())
    scales, sums = code.inttoptr(scales, single.as_pointer()), code.inttoptr(sums, single.as_pointer())

    # A loop over the pairs of inputs, of which there is at least one.
    start, loop, end = code.block, code.append_basic_block(), code.append_basic_block()
    code.branch(loop)
    code.position_at_end(loop)
    pair = code.phi(int64)
    earlier = {(row, vector): code.phi(wholes) for row in range(_ROWS) for vector in range(vectors)}
    own = code.gep(weights, [code.mul(pair, int64(vectors))])
    columns = [code.load(code.gep(own, [int64(vector)]), align=1) for vector in range(vectors)]
    totals = {}
    for row in range(_ROWS):
        inputs = code.load(code.gep(whole, [code.add(code.mul(pairs, int64(row)), pair)]))
        inputs = spread(inputs, wholes)
        for vector, column in enumerate(columns):
            totals[row, vector] = multiply_and_add(earlier[row, vector], inputs, column)
            earlier[row, vector].add_incoming(wholes(None), start)
            earlier[row, vector].add_incoming(totals[row, vector], loop)
    next_pair = code.add(pair, int64(1))
    pair.add_incoming(int64(0), start)
    pair.add_incoming(next_pair, loop)
    code.cbranch(code.icmp_signed("<", next_pair, pairs), loop, end)

    code.position_at_end(end)
    for row in range(_ROWS):
        scale = spread(code.load(code.gep(scales, [int64(row)])), floats)
        for vector in range(vectors):
            offset = code.add(code.mul(width, int64(row)), int64(vector * lanes))
            target = code.bitcast(code.gep(sums, [offset]), floats.as_pointer())
            before = code.select(adds, code.load(target, align=4), floats(None))
            code.store(code.fadd(before, code.fmul(scale, code.sitofp(totals[row, vector], floats))), target, align=4)


def _multiply_and_add(code: Any, wholes: Any) -> Callable[[Any, Any, Any], Any]:
    """What writes `total + left * right`. Each lane of a factor holds two numbers, and both products are added."""
    from llvmlite import binding, ir

    if wholes.count == 16 and has_feature("avx512vnni"):
        # One instruction in place of two. It is spelled out because LLVM would split its own name for it.
        binding.initialize_native_asmparser()
        fused = ir.InlineAsm(ir.FunctionType(wholes, [wholes] * 3), "vpdpwssd $3, $2, $0", "=v,0,v,v")
        return lambda total, left, right: code.call(fused, [total, left, right])
    halves = ir.VectorType(ir.IntType(16), 2 * wholes.count)
    name = "llvm.x86.avx512.pmaddw.d.512" if wholes.count == 16 else "llvm.x86.avx2.pmadd.wd"
    multiply = ir.Function(code.module, ir.FunctionType(wholes, [halves, halves]), name)
    return lambda total, *factors: code.add(total, code.call(multiply, [code.bitcast(f, halves) for f in factors]))
