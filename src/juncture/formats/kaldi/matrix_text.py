"""Compiled loops that print and parse the rows of a Kaldi text matrix, for corpora with millions of frames."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from juncture.compiling import compiled

Bytes: TypeAlias = NDArray[np.uint8]
Singles: TypeAlias = NDArray[np.float32]

_DIGITS = 7
_POWERS = np.array([float(10**power) for power in range(64)])
_SPACE, _NEWLINE, _PLUS, _MINUS, _POINT, _ZERO, _E = b" \n+-.0e"


@compiled
def _scaled(value: float, power: int) -> float:
    return value * _POWERS[power] if power >= 0 else value / _POWERS[-power]


@compiled
def print_rows(matrix: Singles) -> Bytes:
    """Each row on a new, indented line, and each finite number as "%.7g " prints it."""
    text, digits, at = np.empty(14 * matrix.size + 3 * len(matrix), np.uint8), np.empty(_DIGITS, np.uint8), 0
    for row in matrix:
        text[at], text[at + 1], text[at + 2] = _NEWLINE, _SPACE, _SPACE
        at += 3
        for single in row:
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
    return text[:at]


@compiled
def parse_rows(text: Bytes) -> Singles:
    """The inverse of `print_rows`, for text that ends in a newline. Anything else may give an empty matrix."""
    values, nothing = np.empty(len(text) // 2, np.float32), np.empty((0, 0), np.float32)
    at = count = row_start = columns = 0
    while at < len(text):
        if text[at] == _NEWLINE and count > row_start:
            if columns and count - row_start != columns:
                return nothing
            columns, row_start = count - row_start, count
        if text[at] == _NEWLINE or text[at] == _SPACE:
            at += 1
            continue
        sign = -1.0 if text[at] == _MINUS else 1.0
        at += sign < 0
        whole, length, point = 0, 0, -1
        while _ZERO <= text[at] <= _ZERO + 9 or (text[at] == _POINT and point < 0):
            if text[at] == _POINT:
                point = length
            else:
                whole, length = 10 * whole + text[at] - _ZERO, length + 1
            at += 1
        power = point - length if point >= 0 else 0
        if text[at] == _E and at + 4 < len(text) and text[at + 1] in (_PLUS, _MINUS):
            tens, ones = int(text[at + 2] - _ZERO), int(text[at + 3] - _ZERO)
            if not (0 <= tens <= 4 and 0 <= ones <= 9):
                return nothing
            power += (10 * tens + ones) * (1 if text[at + 1] == _PLUS else -1)
            at += 4
        if not 0 < length <= 14 or (text[at] != _SPACE and text[at] != _NEWLINE):
            return nothing
        values[count] = sign * _scaled(float(whole), power)
        count += 1
    return values[:count].copy().reshape(-1, columns) if columns else nothing
