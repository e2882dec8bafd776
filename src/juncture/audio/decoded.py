"""A recording that is decoded once, into a temporary file, because its format cannot be sought to a sample."""

import functools
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.errors import InputError
from juncture.files import temporary_space, version_of

EXPORT_AGAIN = "Copy the recording again, or export it as WAV or FLAC."


class Limits(NamedTuple):
    hours: float
    rates: range
    channels: int


class Decoded(NamedTuple):
    samples: Floats  # frames by channels, at `rate`
    rate: int
    recorded_rate: int
    tracks: int = 1
    centre: int | None = None  # the centre channel of surround sound, counted from 1
    lost_seconds: float = 0.0  # of packets that never arrived


Decoder = Callable[[Path, Limits, int], Decoded]


def decoded(decode: Decoder, path: Path, limits: Limits, rate: int) -> Decoded:
    """The result of `decode`, which is kept for the next call: a recording is read once for each of its turns."""
    return _kept(decode, path, limits, rate, version_of(path))


@functools.lru_cache(maxsize=1)
def _kept(decode: Decoder, path: Path, limits: Limits, rate: int, version: object) -> Decoded:
    return decode(path, limits, rate)


def stored(blocks: Iterable[tuple[Floats, int]], path: Path, limits: Limits, new_rate: int) -> Floats:
    """The blocks as one array at `new_rate`, kept in a temporary file.

    Each block is (frames, channels) and comes with their common rate.
    """
    import soxr

    resampler, frames, channels = None, 0, 0
    with temporary_space(), tempfile.TemporaryFile(prefix="juncture-") as store:
        for block, rate in blocks:
            frames, channels = frames + len(block), block.shape[1]
            if frames > limits.hours * 3600 * rate:
                raise InputError(path, f"lasts longer than the limit of {limits.hours} hours", "Split it.")
            if rate != new_rate:
                resampler = resampler or soxr.ResampleStream(rate, new_rate, channels)
                block = resampler.resample_chunk(block)
            store.write(block.tobytes())
        if resampler:
            store.write(resampler.resample_chunk(np.zeros((0, channels), np.float32), last=True).tobytes())
        if not store.tell():
            raise InputError(path, "has no samples", EXPORT_AGAIN)
        store.flush()
        return np.memmap(store, np.float32, "r").reshape(-1, channels)
