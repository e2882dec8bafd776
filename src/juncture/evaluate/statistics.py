"""How sure a figure of agreement is, and how well a system knows its own errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import bdtr, stdtrit

from juncture.arrays import Bools, Floats


def margin_by_speaker(gains: ArrayLike, counts: ArrayLike) -> float:
    """Half the 95% interval, in percent, of sum(gains) / sum(counts), from each speaker's two sums. NaN for one.

    One speaker's boundaries are not independent, so the speaker is the unit: this is the cluster-robust standard
    error of a ratio, with Student's t for the few degrees of freedom. For a paired comparison, give the differences.
    """
    gain, count = np.asarray(gains, dtype=np.float64), np.asarray(counts, dtype=np.float64)
    if len(gain) < 2:
        return float("nan")
    excess = gain - count * gain.sum() / count.sum()
    error = np.sqrt(len(gain) / (len(gain) - 1) * np.sum(excess**2)) / count.sum()
    return 100 * float(stdtrit(len(gain) - 1, 0.975) * error)


def interval_by_speaker(hits: Bools, speakers: Sequence[str]) -> tuple[float, float] | None:
    """A 95% interval, in percent, for the share of hits among other speakers like these. None for one speaker."""
    _, speaker = np.unique(speakers, return_inverse=True)
    percent, margin = 100 * float(hits.mean()), margin_by_speaker(np.bincount(speaker, hits), np.bincount(speaker))
    return None if np.isnan(margin) else (max(0.0, percent - margin), min(100.0, percent + margin))


class McNemar(NamedTuple):
    only_first: int
    only_second: int
    p: float


def mcnemar(first: Bools, second: Bools) -> McNemar:
    """The exact two-sided test of whether two systems hit the same boundaries equally often."""
    only_first, only_second = int(np.sum(first & ~second)), int(np.sum(second & ~first))
    p = min(1.0, 2 * float(bdtr(min(only_first, only_second), only_first + only_second, 0.5)))
    return McNemar(only_first, only_second, p)


def misses_in_least_confident_tenth(hits: Bools, confidences: Floats) -> float:
    """The percentage of misses that lie in the least confident tenth of the boundaries. By chance it is 10."""
    if hits.all():
        return float("nan")
    tenth = len(hits) / 10
    cut = np.sort(confidences)[int(tenth)]
    below, level = confidences < cut, confidences == cut
    # Boundaries as confident as the cut are checked in part, so that their order plays no role.
    found = np.sum(~hits & below) + np.sum(~hits & level) * (tenth - below.sum()) / level.sum()
    return 100 * float(found / np.sum(~hits))
