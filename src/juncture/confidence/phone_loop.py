"""The free phone loop: what a model hears when any phone may follow any other."""

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel

_STEP_FRAMES = 4
_BLOCK_STEPS = 5000
_CHANGE_COST = 12.0


def free_phones(by_phone: Floats) -> Ints:
    """The phone of each frame, from each phone's log posterior in it."""
    phones, size = np.empty(len(by_phone), np.int64), _STEP_FRAMES * _BLOCK_STEPS
    for start in range(0, len(by_phone), size):
        block = np.ascontiguousarray(by_phone[start : start + size], np.float32)
        steps = -(-len(block) // _STEP_FRAMES)
        totals, leaders = np.zeros((steps + 1, block.shape[1])), np.zeros(steps + 1, np.int64)
        _best_path(block, totals, leaders, path := np.empty(steps, np.int64))
        phones[start : start + size] = path.repeat(_STEP_FRAMES)[: len(block)]
    return phones


@kernel
def _best_path(scores: Floats, totals: Floats, leaders: Ints, path: Ints) -> None:
    """Fill in `path` by Viterbi. Every change costs the same, so a phone follows only itself or the leader."""
    for step in range(1, len(totals)):
        changed, leader = totals[step - 1, leaders[step - 1]] - _CHANGE_COST, 0
        now = totals[step]
        for phone in range(len(now)):
            now[phone] = max(totals[step - 1, phone], changed)
        for frame in range((step - 1) * _STEP_FRAMES, min(step * _STEP_FRAMES, len(scores))):
            for phone in range(len(now)):
                now[phone] += scores[frame, phone]
        for phone in range(len(now)):
            leader = phone if now[phone] > now[leader] else leader
        leaders[step] = leader
    phone = leaders[-1]
    for step in range(len(path) - 1, -1, -1):
        path[step], leader = phone, leaders[step]
        if totals[step, phone] < totals[step, leader] - _CHANGE_COST:
            phone = leader
