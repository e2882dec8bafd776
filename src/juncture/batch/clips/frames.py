"""Phone durations in whole frames, as speech synthesisers are trained on."""

from collections.abc import Sequence

import numpy as np

from juncture.intervals import Interval


def frame_durations(phones: Sequence[Interval], frame_seconds: float, frames: int) -> list[tuple[str, int]] | None:
    """Labels with counts that are all above 0 and add up to `frames`. None if there are more phones than frames.

    `phones` tile the clip from 0. A pause, which has no label, is dropped if it is too short for a frame. The
    boundaries are the nearest to the true ones, in least squares, that leave each phone a frame.
    """
    from scipy.optimize import isotonic_regression

    kept = [each for each in phones if each.label or each.duration >= frame_seconds / 2]
    if len(kept) > frames:
        kept = [each for each in kept if each.label]
    if not 0 < len(kept) <= frames:
        return None
    inner = (np.array([each.end for each in kept[:-1]]) + [each.start for each in kept[1:]]) / 2 / frame_seconds
    # With one frame set aside for each phone, the rest only have to be in order.
    reserved = np.arange(1, len(kept))
    spare = isotonic_regression(inner - reserved).x if len(inner) else inner
    edges = np.floor(spare + 0.5).clip(0, frames - len(kept)).astype(int) + reserved
    return list(zip((each.label for each in kept), np.diff([0, *edges, frames]).tolist(), strict=True))
