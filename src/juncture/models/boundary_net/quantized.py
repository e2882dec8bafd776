"""The network's layers quantized to int16, which an x86 processor multiplies twice as fast as floats.

Each output has its own scale for its weights, and each step of time for its inputs. So nothing has to be calibrated,
and a result does not depend on where a recording was cut. The sums are exact.
"""

from typing import Any

import numpy as np

from juncture.arrays import Floats, Ints, aligned_empty
from juncture.compiling import instructions, kernel
from juncture.compiling.processor import has_feature

# A tile of the product is summed in registers: this many rows, by this many vectors of so many columns.
_ROWS = 6
_VECTORS, _LANES = (4, 16) if has_feature("avx512bw") else (2, 8)
_COLUMNS = _VECTORS * _LANES
_BLOCK_ROWS = 8 * _ROWS  # their sums stay in the first cache
_LARGEST_INPUT, _LARGEST_WEIGHT = 2**13, 32_000
_LARGEST_SUM = 2e9  # under 32 bits, with a margin for rounding


def is_supported() -> bool:
    return has_feature("avx2")


class QuantizedLayer:
    """A convolution with one tap or three. `taps` is (taps, inputs, outputs)."""

    def __init__(self, taps: Floats, bias: Floats) -> None:
        count, self._inputs, self._outputs = taps.shape
        if count not in (1, 3) or bias.shape != (self._outputs,):
            raise ValueError("a layer's weights and bias do not fit each other")
        if not is_supported():  # LLVM would end the process
            raise ValueError("whole numbers need a processor with AVX2")
        # Inputs are multiplied in pairs.
        self._padded_inputs, width = self._inputs + self._inputs % 2, self._outputs + -self._outputs % _COLUMNS
        padded = np.zeros((count, self._padded_inputs, width), np.float32)
        padded[:, : self._inputs, : self._outputs] = taps
        sizes = np.abs(padded)
        # As fine as it can be while every weight and every sum fits.
        steps = np.maximum(
            sizes.max(axis=(0, 1)) / _LARGEST_WEIGHT, sizes.sum(axis=1).max(axis=0) * _LARGEST_INPUT / _LARGEST_SUM
        )
        steps = np.maximum(steps, 1e-30).astype(np.float32)
        # By tile, then tap, then pair of inputs: the order in which they are used.
        whole = np.rint(padded / steps).reshape(count, -1, 2, width // _COLUMNS, _COLUMNS).transpose(3, 0, 1, 4, 2)
        weights = aligned_empty(whole.shape, np.int16)
        weights[:] = whole
        self._numbers = weights, steps, np.ascontiguousarray(bias, np.float32)
        self._sums = _BLOCK_ROWS * width

    def __call__(self, hidden: Floats, dilation: int, floor: float) -> Floats:
        """The convolution of the inputs, with its outputs raised to `floor`."""
        if hidden.shape[1:] != (self._inputs,) or dilation < 0:
            raise ValueError(f"a layer for {self._inputs} inputs was given {hidden.shape}, at a dilation of {dilation}")
        rows = _BLOCK_ROWS + 2 * dilation  # that a block needs
        whole, scales = np.empty((rows, self._padded_inputs), np.int16), np.empty(rows, np.float32)
        # One array for a block's sums and for the outputs, since finding an aligned start takes time.
        floats = aligned_empty((self._sums + len(hidden) * self._outputs,), np.float32)
        sums, outputs = floats[: self._sums], floats[self._sums :].reshape(-1, self._outputs)
        hidden = np.ascontiguousarray(hidden, np.float32)
        _convolve(hidden, dilation, self._numbers, floor, whole, scales, sums, outputs)
        return outputs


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
    tiles, taps, pairs = weights.shape[:3]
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
                    source, corner = row + tap * dilation, sums[row * width + tile * _COLUMNS :]
                    _add_tile(whole[source], scales[source:], weights[tile, tap], pairs, corner, width, tap > 0)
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


@instructions
def _add_tile(code: Any, whole: Any, scales: Any, weights: Any, pairs: Any, sums: Any, width: Any, adds: Any) -> None:
    """sums[:_ROWS, :_COLUMNS] = scales * (whole @ weights), on top of what they were if it `adds`."""
    from llvmlite import ir
    from numba.core import cgutils

    int32, int64 = ir.IntType(32), ir.IntType(64)
    wholes, floats = ir.VectorType(int32, _LANES), ir.VectorType(ir.FloatType(), _LANES)

    def spread(value: Any, kind: Any) -> Any:
        return code.shuffle_vector(code.insert_element(kind(None), value, int32(0)), kind(None), wholes(None))

    def add_products(total: Any, left: Any, right: Any) -> Any:
        """To each lane, those of the two numbers that the other vectors have in it."""
        halves = ir.VectorType(ir.IntType(16), 2 * _LANES)
        name = "llvm.x86.avx512.pmaddw.d.512" if _LANES == 16 else "llvm.x86.avx2.pmadd.wd"
        multiply = cgutils.get_or_insert_function(code.module, ir.FunctionType(wholes, [halves, halves]), name)
        return code.add(total, code.call(multiply, [code.bitcast(left, halves), code.bitcast(right, halves)]))

    whole, weights = code.bitcast(whole, int32.as_pointer()), code.bitcast(weights, wholes.as_pointer())
    totals = [[cgutils.alloca_once_value(code, wholes(None)) for _ in range(_VECTORS)] for _ in range(_ROWS)]
    with cgutils.for_range(code, pairs) as loop:
        own = code.gep(weights, [code.mul(loop.index, int64(_VECTORS))])
        columns = [code.load(code.gep(own, [int64(vector)]), align=1) for vector in range(_VECTORS)]
        for row in range(_ROWS):
            pair = spread(code.load(code.gep(whole, [code.add(code.mul(pairs, int64(row)), loop.index)])), wholes)
            for total, column in zip(totals[row], columns, strict=True):
                code.store(add_products(code.load(total), pair, column), total)
    for row in range(_ROWS):
        scale = spread(code.load(code.gep(scales, [int64(row)])), floats)
        for vector, total in enumerate(totals[row]):
            offset = code.add(code.mul(width, int64(row)), int64(vector * _LANES))
            target = code.bitcast(code.gep(sums, [offset]), floats.as_pointer())
            before = code.select(adds, code.load(target, align=4), floats(None))
            code.store(code.fadd(before, code.fmul(scale, code.sitofp(code.load(total), floats))), target, align=4)
