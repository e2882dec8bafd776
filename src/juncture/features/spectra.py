"""Filtered power spectra of many frames at once.

numpy transforms one frame after another. Here the frames of a block lie side by side, so each step of the transform
is done on a vector of them, which is several times quicker.
"""

from functools import cache

import numpy as np

from juncture.arrays import Floats, Ints, aligned_empty
from juncture.compiling import kernel

_FRAMES = 64  # in a block


def filter_spectra(samples: Floats, hop: int, taper: Floats, filters: Floats, bands: Floats, first_column: int) -> None:
    """Put `abs(rfft(frames(samples) * taper, norm="forward")) ** 2 @ filters` in `bands`, from a column on.

    All are float32. The rows of `filters` tell the size of the transform, which is a power of two.
    """
    half = len(filters) - 1
    if half < 1 or half & (half - 1) or len(taper) > 2 * half or hop < 1:
        raise ValueError("the taper, filters and hop do not fit a transform whose size is a power of two")
    if not len(samples) or not 0 <= first_column <= bands.shape[1] - filters.shape[1]:
        raise ValueError("there are no samples, or no room for the bands")
    scaled = np.zeros(2 * half, np.float32)
    np.divide(taper, 4 * half, out=scaled[: len(taper)])
    hops = _FRAMES + 2 * half // hop + 1
    stretch, by_phase = np.empty(hops * hop, np.float32), np.empty((hop, hops), np.float32)
    rows = aligned_empty((2 * half + filters.shape[1] + 1, _FRAMES), np.float32)
    real, imaginary, sums = rows[:half], rows[half : 2 * half], rows[2 * half :]
    work = (stretch, by_phase, real, imaginary, real.ravel(), imaginary.ravel(), sums)
    reach = np.empty((half + 1, 2), np.int64)
    _filter_spectra(samples, len(taper), scaled, *_tables(half), filters, reach, work, bands, first_column)


@cache
def _tables(half: int) -> tuple[Floats, Ints]:
    """The cosine and sine of each bin's angle, and each index with its bits reversed."""
    angles, bits = -np.pi * np.arange(half + 1) / half, half.bit_length() - 1
    reversed_bits = np.array([int(f"{index:0{bits}b}"[::-1], 2) for index in range(half)])
    return np.column_stack([np.cos(angles), np.sin(angles)]).astype(np.float32), reversed_bits


@kernel
def _filter_spectra(
    samples: Floats,
    window: int,
    taper: Floats,
    turns: Floats,
    reversed_bits: Ints,
    filters: Floats,
    reach: Ints,
    work: tuple[Floats, ...],
    bands: Floats,
    first_column: int,
) -> None:
    stretch, by_phase, real, imaginary, flat_real, flat_imaginary, sums = work
    (half, frames), hop = real.shape, len(by_phase)
    _find_reach(filters, reach)
    for first in range(0, len(bands), frames):
        _mirrored(samples, first * hop + hop // 2 - window // 2, stretch)
        # The same sample of each frame then lies in a row.
        for phase in range(hop):
            for step in range(by_phase.shape[1]):
                by_phase[phase, step] = stretch[np.uint64(step * hop + phase)]
        # Even samples as the real part and odd ones as the imaginary make a transform of half the size.
        phase = step = 0
        for place in range(2 * half):
            row, sample = imaginary[place // 2] if place % 2 else real[place // 2], by_phase[phase, step:]
            weight = taper[place]
            for frame in range(frames):
                row[frame] = weight * sample[frame]
            phase, step = (phase + 1, step) if phase + 1 < hop else (0, step + 1)
        _transform(flat_real, flat_imaginary, turns, reversed_bits)
        sums[:] = 0
        power = sums[-1]
        for line in range(half + 1):
            here, there = reversed_bits[line & (half - 1)], reversed_bits[-line & (half - 1)]
            _power(real[here], imaginary[here], real[there], imaginary[there], turns[line, 0], turns[line, 1], power)
            for band in range(reach[line, 0], reach[line, 1]):
                weight, total = filters[line, band], sums[band]
                for frame in range(frames):
                    total[frame] += weight * power[frame]
        for frame in range(min(frames, len(bands) - first)):
            row = bands[first + frame, first_column:]
            for band in range(filters.shape[1]):
                row[band] = sums[band, frame]


@kernel
def _mirrored(samples: Floats, start: int, stretch: Floats) -> None:
    if 0 <= start <= len(samples) - len(stretch):
        inside = samples[start:]
        for place in range(len(stretch)):
            stretch[place] = inside[place]
        return
    for place in range(len(stretch)):
        index = start + place
        while not 0 <= index < len(samples):
            index = -1 - index if index < 0 else 2 * len(samples) - 1 - index
        stretch[place] = samples[index]


@kernel
def _find_reach(filters: Floats, reach: Ints) -> None:
    """Put in `reach` the range of filters that take some of each line of the spectrum."""
    for line in range(len(filters)):
        start, stop = 0, filters.shape[1]
        while start < stop and filters[line, start] == 0:
            start += 1
        while start < stop and filters[line, stop - 1] == 0:
            stop -= 1
        reach[line, 0], reach[line, 1] = start, stop


@kernel
def _transform(real: Floats, imaginary: Floats, turns: Floats, reversed_bits: Ints) -> None:
    """Run Cooley and Tukey's FFT down the columns, in place. The rows come out in bit-reversed order."""
    size = len(reversed_bits)
    frames = len(real) // size
    for first in range(0, size, 2):
        # Depth first, so that most steps work on rows that are still in the first cache.
        rows = first & -first if first else size
        while rows > 1:
            turn = turns[reversed_bits[first // rows]]
            cosine, sine, rows = turn[0], turn[1], rows // 2
            low, high, span = first * frames, (first + rows) * frames, rows * frames
            low_real, low_imaginary = real[low:], imaginary[low:]
            high_real, high_imaginary = real[high:], imaginary[high:]
            for at in range(span):
                across = high_real[at] * cosine - high_imaginary[at] * sine
                up = high_real[at] * sine + high_imaginary[at] * cosine
                left, right = low_real[at], low_imaginary[at]
                low_real[at], low_imaginary[at] = left + across, right + up
                high_real[at], high_imaginary[at] = left - across, right - up


@kernel
def _power(
    real: Floats,
    imaginary: Floats,
    other_real: Floats,
    other_imaginary: Floats,
    cosine: float,
    sine: float,
    power: Floats,
) -> None:
    """Put in `power` four times the power of one spectral line, from the half-size FFT's line and its mirror image."""
    for frame in range(len(power)):
        odd_real, odd_imaginary = imaginary[frame] + other_imaginary[frame], other_real[frame] - real[frame]
        across = real[frame] + other_real[frame] + odd_real * cosine - odd_imaginary * sine
        up = imaginary[frame] - other_imaginary[frame] + odd_real * sine + odd_imaginary * cosine
        power[frame] = across * across + up * up
