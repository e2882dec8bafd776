"""Hints: single words that may be wrong, missing or badly guessed, in an alignment that is otherwise on track."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.confidence.estimator import Probabilities
from juncture.confidence.features import WORD_FEATURES, ConfidenceFeatures
from juncture.segments import Trouble, Word

# Set on development speakers, so that at most one right sentence in ten gets a hint.
LEAST_PROBABILITY = 0.2
_REACH = 2  # words and gaps on each side: one fault shows in all of them, and is named once
_MARGIN_SECONDS = 0.05  # of a missing word, that the words on each side have taken
_GUESSED = WORD_FEATURES.index("guessed")


class Hint(NamedTuple):
    """One hint. `first` and `last` are positions in the transcript: its word, or those beside a missing one."""

    kind: Literal["wrong_word", "missing_word", "poor_guess"]
    first: int | None
    last: int | None
    probability: float

    def trouble(self, written: Mapping[int, Word]) -> Trouble:
        """The hint with its place. `written` has the words by their positions."""
        words = [written[position] for position in (self.first, self.last) if position is not None]
        if self.kind != "missing_word":
            return Trouble.of(self.kind, words[:1], self.probability)
        start = words[0].start if self.first is None else max(words[0].start, words[0].end - _MARGIN_SECONDS)
        end = words[-1].end if self.last is None else min(words[-1].end, words[-1].start + _MARGIN_SECONDS)
        return Trouble(self.kind, round(start, 3), round(end, 3), (), self.probability)


def chances_of_faults(found: Probabilities) -> tuple[Floats, Floats]:
    """For the gaps and the words in turn: the probability of a fault there, and of one in its neighbourhood."""
    own = np.empty(2 * len(found.wrong) + 1)
    own[::2], own[1::2] = found.missing, found.wrong
    logs = np.convolve(np.log1p(-np.minimum(own, 0.9999)), np.ones(2 * _REACH + 1))[_REACH:-_REACH]
    return own, (1 - np.exp(logs)).round(4)


def find_hints(features: ConfidenceFeatures, own: Floats, near: Floats) -> list[Hint]:
    """A hint at the likeliest place of each neighbourhood in which a fault is likely enough."""
    words, hints = [None, *features.words.tolist(), None], []
    for place in np.flatnonzero(near >= LEAST_PROBABILITY).tolist():
        first, probability = max(place - _REACH, 0), float(near[place])
        if first + own[first : place + _REACH + 1].argmax() != place:
            continue
        before, after = words[place // 2 : place // 2 + 2]
        if place % 2 == 0:
            hints.append(Hint("missing_word", before, after, probability))
        else:
            is_guessed = features.by_word[place // 2, _GUESSED]
            hints.append(Hint("poor_guess" if is_guessed else "wrong_word", after, after, probability))
    return hints
