"""Filtered power spectra of many frames at once.

numpy transforms one frame after another. Here the frames of a block lie side by side, so each step of the transform
is done on a vector of them, which is several times quicker.
"""

from functools import cache

import numpy as np

from juncture.arrays import Floats, Ints, aligned_empty
from juncture.compiling import kernel

_FRAMES = 96  # in a block


class FilterBank:
    """Computes `abs(rfft(frames(samples) * taper, norm="forward")) ** 2 @ filters`, all in float32.

    The rows of `filters` tell the size of the transform, which is a power of two.
    """

    def __init__(self, hop: int, taper: Floats, filters: Floats) -> None:
        half = len(filters) - 1
        if half < 1 or half & (half - 1) or len(taper) > 2 * half or hop < 1:
            raise ValueError("the taper, filters and hop do not fit a transform whose size is a power of two")
        self.hop, self.taper, self.filters = hop, taper, filters
        scaled = np.zeros(2 * half, np.float32)
        np.divide(taper, 4 * half, out=scaled[: len(taper)])
        # For each line of the spectrum, the range of filters that take some of it.
        takes = filters != 0
        stops = np.where(takes.any(axis=1), filters.shape[1] - takes[:, ::-1].argmax(axis=1), 0)
        self._tables = (scaled, *_tables(half), filters, np.column_stack([takes.argmax(axis=1), stops]))

    def fill(self, samples: Floats, bands: Floats, first_column: int) -> None:
        """Put the bands of each frame in `bands`, from a column on."""
        half, count = len(self.filters) - 1, self.filters.shape[1]
        if not len(samples) or not 0 <= first_column <= bands.shape[1] - count:
            raise ValueError("there are no samples, or no room for the bands")
        by_phase = np.empty((self.hop, _FRAMES + 2 * half // self.hop + 1), np.float32)
        rows = aligned_empty((2 * half + count + 1, _FRAMES), np.float32)
        real, imaginary, sums = rows[:half], rows[half : 2 * half], rows[2 * half :]
        start = self.hop // 2 - len(self.taper) // 2
        work = (by_phase, real, imaginary, real.ravel(), imaginary.ravel(), sums)
        _filter_spectra(samples, start, *self._tables, work, bands, first_column)


@cache
def _tables(half: int) -> tuple[Floats, Ints]:
    """The cosine and sine of each bin's angle, and each index with its bits reversed."""
    angles, bits = -np.pi * np.arange(half + 1) / half, half.bit_length() - 1
    reversed_bits = np.array([int(f"{index:0{bits}b}"[::-1], 2) for index in range(half)])
    return np.column_stack([np.cos(angles), np.sin(angles)]).astype(np.float32), reversed_bits


@kernel
def _filter_spectra(
    samples: Floats,
    start: int,
    taper: Floats,
    turns: Floats,
    reversed_bits: Ints,
    filters: Floats,
    reach: Ints,
    work: tuple[Floats, ...],
    bands: Floats,
    first_column: int,
) -> None:
    """The first frame begins at the sample `start`. Beyond their ends, the samples are mirrored."""
    by_phase, real, imaginary, flat_real, flat_imaginary, sums = work
    (half, frames), (hop, steps) = real.shape, by_phase.shape
    for first in range(0, len(bands), frames):
        # The same sample of each frame then lies in a row.
        for step in range(steps):
            begin = start + (first + step) * hop
            is_inside = 0 <= begin <= len(samples) - hop
            for phase in range(hop):
                index = begin + phase
                while not (is_inside or 0 <= index < len(samples)):
                    index = -1 - index if index < 0 else 2 * len(samples) - 1 - index
                by_phase[phase, step] = samples[np.uint64(index)]
        # Even samples as the real part and odd ones as the imaginary make a transform of half the size.
        phase = step = 0
        for place in range(2 * half):
            row, weight = imaginary[place >> 1] if place & 1 else real[place >> 1], taper[place]
            for frame in range(frames):
                row[frame] = weight * by_phase[phase, np.uint64(step + frame)]
            phase, step = (phase + 1, step) if phase + 1 < hop else (0, step + 1)
        _transform(flat_real, flat_imaginary, turns, reversed_bits)
        for band in range(len(sums)):
            for frame in range(frames):
                sums[band, frame] = 0
        power = sums[-1]
        for line in range(half + 1):
            here, there = reversed_bits[line & (half - 1)], reversed_bits[-line & (half - 1)]
            _power(real, imaginary, here, there, turns[line, 0], turns[line, 1], power)
            for band in range(reach[line, 0], reach[line, 1]):
                weight = filters[line, band]
                for frame in range(frames):
                    sums[band, frame] += weight * power[frame]
        for frame in range(min(frames, len(bands) - first)):
            for band in range(filters.shape[1]):
                bands[first + frame, np.uint64(first_column + band)] = sums[band, frame]


@kernel
def _transform(real: Floats, imaginary: Floats, turns: Floats, reversed_bits: Ints) -> None:
    """Run Cooley and Tukey's FFT down the columns, in place. The rows come out in bit-reversed order."""
    size = len(reversed_bits)
    frames = len(real) // size
    for first in range(0, size, 2):
        # Depth first, so that most steps work on rows that are still in the first cache.
        rows = first & -first if first else size
        while rows > 1:
            turn = reversed_bits[first // rows]
            cosine, sine, rows = turns[turn, 0], turns[turn, 1], rows >> 1
            for at in range(rows * frames):
                # Unsigned, so that the compiler need not check for negative indices.
                low, high = np.uint64(first * frames + at), np.uint64((first + rows) * frames + at)
                left, right, high_real, high_imaginary = real[low], imaginary[low], real[high], imaginary[high]
                across, up = high_real * cosine - high_imaginary * sine, high_real * sine + high_imaginary * cosine
                real[low], imaginary[low] = left + across, right + up
                real[high], imaginary[high] = left - across, right - up


@kernel
def _power(real: Floats, imaginary: Floats, here: int, there: int, cosine: float, sine: float, power: Floats) -> None:
    """Put in `power` four times the power of one spectral line, from the half-size FFT's line and its mirror image."""
    for frame in range(len(power)):
        own_real, own_imaginary = real[here, frame], imaginary[here, frame]
        other_real, other_imaginary = real[there, frame], imaginary[there, frame]
        odd_real, odd_imaginary = own_imaginary + other_imaginary, other_real - own_real
        across = own_real + other_real + odd_real * cosine - odd_imaginary * sine
        up = own_imaginary - other_imaginary + odd_real * sine + odd_imaginary * cosine
        power[frame] = across * across + up * up
