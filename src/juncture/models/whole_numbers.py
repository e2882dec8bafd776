"""The network's layers in 16-bit whole numbers, which an x86 processor multiplies twice as fast as floats.

Each step of time has its own scale, so an output does not depend on where a recording was cut. The sums are exact,
and the rounding before them changes an output by a few parts in ten thousand.
"""

from typing import Any

import numpy as np

from juncture.arrays import Floats, Ints, aligned_empty
from juncture.compiling import instructions, kernel, summing_kernel
from juncture.compiling.processor import has_feature

# A tile of the product is summed in registers: this many rows, by this many vectors of so many columns.
_ROWS = 6
_VECTORS, _LANES = (4, 16) if has_feature("avx512bw") else (2, 8)
_COLUMNS = _VECTORS * _LANES
_BLOCK_ROWS = 8 * _ROWS  # their sums stay in the first cache
_LARGEST_INPUT = 2**13


def is_supported() -> bool:
    return has_feature("avx2")


class WholeLayer:
    """A convolution with one tap or three. `taps` has the shape (taps, inputs, outputs)."""

    def __init__(self, taps: Floats, bias: Floats) -> None:
        count, inputs, self._outputs = taps.shape
        padded = np.zeros((count, inputs + inputs % 2, self._outputs + -self._outputs % _COLUMNS), np.float32)
        padded[:, :inputs, : self._outputs] = taps
        sizes = np.abs(padded)
        # As fine as 16 bits allow, and as no sum can pass 32, with a margin for rounding.
        steps = np.maximum(sizes.max(axis=(0, 1)) / 32_000, sizes.sum(axis=1).max(axis=0) * _LARGEST_INPUT / 2e9)
        self._steps = np.maximum(steps, 1e-30).astype(np.float32)
        # By tile, then tap, then pair of inputs: the order in which they are used.
        whole = np.rint(padded / self._steps).reshape(count, -1, 2, padded.shape[2] // _COLUMNS, _COLUMNS)
        whole = whole.transpose(3, 0, 1, 4, 2)
        self._weights = aligned_empty(whole.shape, np.int16)
        self._weights[:] = whole
        self._bias = np.ascontiguousarray(bias, np.float32)

    def __call__(self, hidden: Floats, dilation: int, floor: float) -> Floats:
        """Outputs are raised to `floor`."""
        reach = dilation * (self._weights.shape[1] // 2)
        rows = len(hidden) + 2 * reach + _ROWS
        whole, scales = np.empty((rows, 2 * self._weights.shape[2]), np.int16), np.zeros(rows, np.float32)
        _round_rows(np.ascontiguousarray(hidden, np.float32), whole[reach:], scales[reach:])
        outputs = aligned_empty((len(hidden), self._outputs), np.float32)
        sums = aligned_empty((_BLOCK_ROWS, len(self._steps)), np.float32)
        _convolve(whole, scales, dilation, self._weights, self._steps, self._bias, floor, sums, outputs)
        return outputs


@summing_kernel
def _round_rows(rows: Floats, whole: Ints, scales: Floats) -> None:
    """Whatever else `whole` holds counts for nothing, since its scale or its weight is 0."""
    for row in range(len(rows)):
        largest = np.int32(0)
        for column in range(rows.shape[1]):  # the bits of positive floats are in the order of their values
            largest = np.int32(max(largest, np.float32(abs(rows[row, column])).view(np.int32)))
        scales[row] = (np.int32(largest).view(np.float32) + np.float32(1e-20)) / np.float32(_LARGEST_INPUT)
        factor = np.float32(1) / scales[row]
        for column in range(rows.shape[1]):
            whole[row, column] = np.int32(np.rint(rows[row, column] * factor))


@kernel
def _convolve(
    whole: Ints,
    scales: Floats,
    dilation: int,
    weights: Ints,
    steps: Floats,
    bias: Floats,
    floor: float,
    sums: Floats,
    outputs: Floats,
) -> None:
    tiles, taps, pairs = weights.shape[:3]
    lowest = np.float32(floor)
    for first in range(0, len(outputs), _BLOCK_ROWS):
        count = min(_BLOCK_ROWS, len(outputs) - first)
        for tile in range(tiles):
            for tap in range(taps):
                for row in range(0, count, _ROWS):
                    source, corner = first + row + tap * dilation, sums[row, tile * _COLUMNS :]
                    _add_tile(whole[source], scales[source:], weights[tile, tap], pairs, corner, len(steps), tap > 0)
        for row in range(count):
            own, output = sums[row], outputs[first + row]
            for column in range(len(output)):
                value = own[column] * steps[column] + bias[column]
                output[column] = value if value > lowest else lowest


@instructions
def _add_tile(code: Any, whole: Any, scales: Any, weights: Any, pairs: Any, sums: Any, width: Any, adds: Any) -> None:
    """sums[:_ROWS, :_COLUMNS] = scales * (whole @ weights), on top of what they were if it `adds`."""
    from llvmlite import ir
    from numba.core import cgutils

    int32, int64 = ir.IntType(32), ir.IntType(64)
    wholes, floats = ir.VectorType(int32, _LANES), ir.VectorType(ir.FloatType(), _LANES)

    def place(array: Any, kind: Any, offset: Any) -> Any:
        return code.bitcast(code.gep(array, [offset]), kind.as_pointer())

    def spread(value: Any, kind: Any) -> Any:
        return code.shuffle_vector(code.insert_element(kind(None), value, int32(0)), kind(None), wholes(None))

    whole, weights = code.bitcast(whole, int32.as_pointer()), code.bitcast(weights, wholes.as_pointer())
    totals = [[cgutils.alloca_once_value(code, wholes(None)) for _ in range(_VECTORS)] for _ in range(_ROWS)]
    with cgutils.for_range(code, pairs) as loop:
        own = code.gep(weights, [code.mul(loop.index, int64(_VECTORS))])
        columns = [code.load(code.gep(own, [int64(vector)]), align=2) for vector in range(_VECTORS)]
        for row in range(_ROWS):
            pair = spread(code.load(code.gep(whole, [code.add(code.mul(pairs, int64(row)), loop.index)])), wholes)
            for total, column in zip(totals[row], columns, strict=True):
                code.store(_multiply_pairs(code, code.load(total), pair, column), total)
    for row in range(_ROWS):
        scale = spread(code.load(code.gep(scales, [int64(row)])), floats)
        for vector, total in enumerate(totals[row]):
            target = place(sums, floats, code.add(code.mul(width, int64(row)), int64(vector * _LANES)))
            before = code.select(adds, code.load(target, align=4), floats(None))
            code.store(code.fadd(before, code.fmul(scale, code.sitofp(code.load(total), floats))), target, align=4)


def _multiply_pairs(code: Any, total: Any, left: Any, right: Any) -> Any:
    """Each 32-bit lane of `total`, plus the products of the two 16-bit numbers that each other vector has there."""
    from llvmlite import ir
    from numba.core import cgutils

    def call(name: str, *values: Any) -> Any:
        kind = ir.FunctionType(total.type, [value.type for value in values])
        return code.call(cgutils.get_or_insert_function(code.module, kind, f"llvm.x86.{name}"), values)

    if has_feature("avx512vnni"):
        return call("avx512.vpdpwssd.512", total, left, right)
    halves = (code.bitcast(each, ir.VectorType(ir.IntType(16), 2 * _LANES)) for each in (left, right))
    return code.add(total, call("avx512.pmaddw.d.512" if _LANES == 16 else "avx2.pmadd.wd", *halves))
