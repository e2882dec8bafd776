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
        _best_path(block, totals, leaders, phones[start : start + size])
    return phones


@kernel
def _best_path(scores: Floats, totals: Floats, leaders: Ints, path: Ints) -> None:
    """Fill in `path` by Viterbi. Every change costs the same, so a phone follows only itself or the leader."""
    for step in range(1, len(totals)):
        before, now = totals[step - 1], totals[step]
        changed = before[leaders[step - 1]] - _CHANGE_COST
        for phone in range(len(now)):
            now[phone] = max(before[phone], changed)
        for frame in range((step - 1) * _STEP_FRAMES, min(step * _STEP_FRAMES, len(scores))):
            for phone in range(len(now)):
                now[phone] += scores[frame, phone]
        leader = 0
        for phone in range(len(now)):
            leader = phone if now[phone] > now[leader] else leader
        leaders[step] = leader
    phone = leaders[-1]
    for step in range(len(totals) - 1, 0, -1):
        path[(step - 1) * _STEP_FRAMES : step * _STEP_FRAMES] = phone
        if totals[step - 1, phone] < totals[step - 1, leaders[step - 1]] - _CHANGE_COST:
            phone = leaders[step - 1]
