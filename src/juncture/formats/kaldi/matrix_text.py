"""Compiled loops that print and parse the rows of a Kaldi text matrix, for corpora with millions of frames."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from juncture.arrays import Ints
from juncture.compiling import kernel

Bytes: TypeAlias = NDArray[np.uint8]
Singles: TypeAlias = NDArray[np.float32]

_DIGITS = 7
_POWERS = np.array([float(10**power) for power in range(64)])
_SPACE, _NEWLINE, _PLUS, _MINUS, _POINT, _ZERO, _E = b" \n+-.0e"


def print_rows(matrix: Singles) -> Bytes:
    """Each row on a new, indented line, and each finite number as "%.7g " prints it."""
    text = np.empty(14 * matrix.size + 3 * len(matrix), np.uint8)
    return text[: _print(np.ascontiguousarray(matrix, np.float32), np.empty(_DIGITS, np.uint8), text)]


def parse_rows(text: Bytes) -> Singles:
    """The inverse of `print_rows`, for text that ends in a newline. Anything else may give an empty matrix."""
    values, width = np.empty(len(text) // 2, np.float32), np.zeros(1, np.int64)
    count = _parse(text, values, width)
    return values[:count].copy().reshape(-1, width[0]) if count else np.empty((0, 0), np.float32)


@kernel
def _scaled(value: float, power: int) -> float:
    return value * _POWERS[power] if power >= 0 else value / _POWERS[-power]


@kernel
def _print(matrix: Singles, digits: Bytes, text: Bytes) -> int:
    """Fill in `text`, and return its length."""
    at = 0
    for number in range(len(matrix)):
        text[at], text[at + 1], text[at + 2] = _NEWLINE, _SPACE, _SPACE
        at += 3
        for column in range(matrix.shape[1]):
            single = matrix[number, column]
            if math.copysign(1.0, single) < 0:
                text[at] = _MINUS
                at += 1
            value = abs(np.float64(single))
            exponent = math.floor(math.log10(value)) if value else 0
            whole = int(np.rint(_scaled(value, _DIGITS - 1 - exponent)))
            if whole >= 10**_DIGITS:  # rounding carried into a further digit
                whole, exponent = whole // 10, exponent + 1
            for place in range(_DIGITS - 1, -1, -1):
                digits[place], whole = _ZERO + whole % 10, whole // 10
            count = _DIGITS
            while count > 1 and digits[count - 1] == _ZERO:
                count -= 1
            units = exponent if -4 <= exponent < _DIGITS else 0  # the place of the digit before the point
            for place in range(min(0, units), max(count, units + 1)):
                if place == units + 1:
                    text[at] = _POINT
                    at += 1
                text[at] = digits[place] if place >= 0 else _ZERO
                at += 1
            if units != exponent:
                text[at], text[at + 1] = _E, _MINUS if exponent < 0 else _PLUS
                text[at + 2], text[at + 3] = _ZERO + abs(exponent) // 10, _ZERO + abs(exponent) % 10
                at += 4
            text[at] = _SPACE
            at += 1
    return at


@kernel
def _parse(text: Bytes, values: Singles, width: Ints) -> int:
    """Fill in `values` and the `width` of a row. Return the number of values, or 0 for text of another form."""
    at = count = row_start = columns = 0
    while at < len(text):
        if text[at] == _NEWLINE and count > row_start:
            if columns and count - row_start != columns:
                return 0
            columns, row_start = count - row_start, count
        if text[at] == _NEWLINE or text[at] == _SPACE:
            at += 1
            continue
        sign = 1.0
        if text[at] == _MINUS:
            sign = -1.0
            at += 1
        whole, length, point = 0, 0, -1
        while _ZERO <= text[at] <= _ZERO + 9 or (text[at] == _POINT and point < 0):
            if text[at] == _POINT:
                point = length
            else:
                whole, length = 10 * whole + text[at] - _ZERO, length + 1
            at += 1
        power = point - length if point >= 0 else 0
        if text[at] == _E and at + 4 < len(text) and (text[at + 1] == _PLUS or text[at + 1] == _MINUS):
            tens, ones = int(text[at + 2] - _ZERO), int(text[at + 3] - _ZERO)
            if not (0 <= tens <= 4 and 0 <= ones <= 9):
                return 0
            power += (10 * tens + ones) * (1 if text[at + 1] == _PLUS else -1)
            at += 4
        if not 0 < length <= 14 or (text[at] != _SPACE and text[at] != _NEWLINE):
            return 0
        values[count] = sign * _scaled(float(whole), power)
        count += 1
    width[0] = columns
    return count if columns else 0
