"""The framing convention of every front end.

Frame t is centred on (t + 1/2) hops, whatever the window, so the change from frame t - 1 to frame t
falls at exactly t hops, and streams with different windows line up.
"""

import numpy as np

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE


def to_samples(milliseconds: float) -> int:
    return round(milliseconds * SAMPLE_RATE / 1000)


def frame_count(sample_count: int, hop: int) -> int:
    """The number of frames whose centre lies inside the signal, and at least one."""
    return max(1, (sample_count + hop // 2) // hop)


def frames(samples: Floats, window: int, hop: int) -> Floats:
    """The signal's frames, as a read-only view (frames, window). The signal is mirrored at both ends."""
    count = frame_count(len(samples), hop)
    first = hop // 2 - window // 2
    before, after = max(0, -first), max(0, first + (count - 1) * hop + window - len(samples))
    padded = np.pad(samples, (before, after), mode="symmetric")[first + before :]
    return np.lib.stride_tricks.sliding_window_view(padded, window)[::hop][:count]


def deltas(features: Floats, reach: int) -> Floats:
    """The slope over `reach` frames on each side (Furui 1986). The first and last frames are repeated."""
    count = len(features)
    padded = np.pad(features, [(reach, reach)] + [(0, 0)] * (features.ndim - 1), mode="edge")
    slope = np.zeros_like(features)
    for step in range(1, reach + 1):
        slope += step * (padded[reach + step :][:count] - padded[reach - step :][:count])
    slope /= 2 * sum(step * step for step in range(1, reach + 1))
    return slope


def hertz_to_mel(hertz: Floats) -> Floats:
    return 1127.0 * np.log1p(hertz / 700.0)


def triangular_filters(bin_positions: Floats, low: float, high: float, count: int) -> Floats:
    """Weights (bins, count) of triangles spaced evenly from `low` to `high` on the scale of `bin_positions`."""
    edges = np.linspace(low, high, count + 2)
    distance = np.abs(bin_positions[:, None] - edges[None, 1:-1]) / (edges[1] - edges[0])
    weights: Floats = np.maximum(0.0, 1.0 - distance).astype(np.float32)
    return weights
