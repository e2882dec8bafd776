"""Finding where in a long text a stretch of speech may come from, hundreds of times faster than the search can.

The free phone loop cuts the speech into segments, and a local alignment (Smith-Waterman) matches those with the phones
of the text. It only proposes: the search then checks each place.
"""

from functools import cached_property

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel
from juncture.confidence.phone_loop import free_phones
from juncture.models.base import AcousticModel
from juncture.phonetics.symbols import PAUSE
from juncture.search.graph_edits import CutGraph

_MATCH_FIT, _WORST_FIT = -2.0, -5.0  # a segment speaks for a phone that it fits better than the first
_GAP_COST = 1.5  # for a segment without a phone, or a phone without a segment
# Of two equal passages the nearer is taken: this much is paid each time the distance, in phones, grows by a factor e.
_DISTANCE_COST, _NEAR_PHONES = 1.5, 100
_MOST_PHONES = 40_000  # are looked through, so that the time for a wrong text grows only with the recording


class Spotter:
    def __init__(self, model: AcousticModel, text: CutGraph) -> None:
        self._model, self._text = model, text

    @cached_property
    def _phones(self) -> tuple[Ints, Ints]:
        """The model's number for each phone on the text's likeliest path, and its node."""
        number = {phone: index for index, phone in enumerate(self._model.phones) if phone != PAUSE}
        nodes = self._text.graph.nodes
        path = [node for node in self._text.likeliest_path() if nodes[node].phone in number]
        return np.array([number[nodes[node].phone] for node in path], np.int64), np.array(path, np.int64)

    def passages(self, emissions: Floats, earliest: int, likeliest: int, near: int) -> list[tuple[int, int]]:
        """The first and last node of the passages that sound most like this speech.

        One is the best from the node `earliest` on, and one the best within `near` nodes after `likeliest`.
        """
        (phones, nodes), fits = self._phones, self._model.phone_fits(emissions)
        first, expected, far = np.searchsorted(nodes, [earliest, likeliest, likeliest + near]).tolist()
        first = max(first, expected - _MOST_PHONES // 2)
        phones, nodes = phones[first : first + _MOST_PHONES], nodes[first : first + _MOST_PHONES]
        if fits is None or not len(phones):
            return []
        totals, starts = np.zeros((2, len(phones) + 1)), np.zeros((2, len(phones) + 1), np.int64)
        _local_alignment(self._gains(fits), phones, totals, starts)
        scores, origins = totals[1, 1:], starts[1, 1:]
        scores = scores - _DISTANCE_COST * np.log1p(np.abs(origins + first - expected) / _NEAR_PHONES)
        ends = {int(scores.argmax())}
        if len(nearby := scores[expected - first : far - first]):
            ends.add(expected - first + int(nearby.argmax()))
        return [(int(nodes[origins[end]]), int(nodes[end])) for end in sorted(ends) if totals[1, end + 1] > 0]

    def _gains(self, fits: Floats) -> Floats:
        """A row for each segment of speech, with what it gains by being each phone."""
        free = free_phones(fits)
        starts = np.flatnonzero(np.diff(free, prepend=-1))
        means = np.add.reduceat(fits, starts, dtype=np.float64) / np.diff(starts, append=len(free))[:, None]
        is_speech = np.array(self._model.phones)[free[starts]] != PAUSE
        return np.ascontiguousarray(np.clip(means[is_speech], _WORST_FIT, 0.0) - _MATCH_FIT)


@kernel
def _local_alignment(gains: Floats, phones: Ints, totals: Floats, starts: Ints) -> None:
    """Fill the second rows with the score and the first phone of the best match that ends on each phone.

    They have a column before the first phone's. The first rows are for the matches that end on the present segment.
    """
    now, best, now_start, best_start = totals[0], totals[1], starts[0], starts[1]
    for segment in range(len(gains)):
        row, diagonal, diagonal_start = gains[segment], 0.0, 0
        for place in range(1, len(now)):
            total, start = diagonal + row[phones[place - 1]], diagonal_start if diagonal > 0 else place - 1
            diagonal, diagonal_start = now[place], now_start[place]
            if diagonal - _GAP_COST > total:
                total, start = diagonal - _GAP_COST, diagonal_start
            if now[place - 1] - _GAP_COST > total:
                total, start = now[place - 1] - _GAP_COST, now_start[place - 1]
            now[place], now_start[place] = max(total, 0.0), start
            if total > best[place]:
                best[place], best_start[place] = total, start
