"""How long each phone typically lasts."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from juncture.intervals import Interval

_USUAL_SECONDS = 0.07  # counts as one more example of every phone


def typical_durations(marked: Iterable[Sequence[Interval]], phones: Iterable[str]) -> dict[str, float]:
    """The geometric mean duration of each of `phones`, in seconds."""
    seen: dict[str, list[float]] = defaultdict(lambda: [_USUAL_SECONDS])
    for phone in (phone for tier in marked for phone in tier if phone.duration > 0):
        seen[phone.label].append(phone.duration)
    return {phone: round(float(np.exp(np.log(seen[phone]).mean())), 5) for phone in phones}
