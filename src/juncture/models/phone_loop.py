"""What a boundary network hears when it is told nothing: any phone after any other."""

from functools import lru_cache

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.search.decode import viterbi
from juncture.search.state_graph import NO_COLUMN, StateGraph

_STEP_FRAMES = 4
_BLOCK_STEPS = 5000
_CHANGE_COST = 12.0


def free_phones(by_phone: Floats) -> Ints:
    """The phone of each frame, from each phone's log posterior in it."""
    steps = np.add.reduceat(by_phone, np.arange(0, len(by_phone), _STEP_FRAMES), axis=0, dtype=np.float32)
    loop = _loop(by_phone.shape[1])
    blocks = (steps[start : start + _BLOCK_STEPS] for start in range(0, len(steps), _BLOCK_STEPS))
    path = np.concatenate([viterbi(loop, block).states for block in blocks])
    return np.repeat(path, _STEP_FRAMES)[: len(by_phone)]


@lru_cache(maxsize=4)
def _loop(count: int) -> StateGraph:
    phones, ends = np.arange(count), np.zeros(count)
    source, target = np.divmod(np.arange(count**2), count)
    weight = np.where(source == target, 0.0, -_CHANGE_COST)
    return StateGraph(phones, phones, ends, ends, source, target, weight, np.full(count**2, NO_COLUMN))
