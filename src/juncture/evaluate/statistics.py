"""How sure a figure of agreement is, and how well a system knows its own errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, stdtrit

from juncture.arrays import Bools, Floats


def interval_by_speaker(hits: Bools, speakers: Sequence[str]) -> tuple[float, float] | None:
    """A 95% interval, in percent, for the share of hits among other speakers like these. None for one speaker.

    One speaker's boundaries are not independent, so the speaker is the unit: this is the cluster-robust standard
    error of a ratio, with Student's t for the few degrees of freedom.
    """
    names, speaker = np.unique(speakers, return_inverse=True)
    if len(names) < 2:
        return None
    share = hits.mean()
    excess = np.bincount(speaker, hits - share)
    error = np.sqrt(len(names) / (len(names) - 1) * np.sum(excess**2)) / len(hits)
    reach = stdtrit(len(names) - 1, 0.975) * error
    return 100 * max(0.0, float(share - reach)), 100 * min(1.0, float(share + reach))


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
    """The percentage of misses that checking a tenth of the boundaries would find: 10 by chance."""
    if hits.all():
        return float("nan")
    tenth = len(hits) / 10
    cut = np.sort(confidences)[int(tenth)]
    below, level = confidences < cut, confidences == cut
    # Boundaries as confident as the cut are checked in part, so that their order plays no role.
    found = np.sum(~hits & below) + np.sum(~hits & level) * (tenth - below.sum()) / level.sum()
    return 100 * float(found / np.sum(~hits))
