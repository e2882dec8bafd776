"""Pairing the phones of two transcriptions of the same speech, by edit distance over distinctive features."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from juncture.phonetics.ipa import distance

_DELETION, _INSERTION, _MOST_UNLIKE = 0.8, 0.9, 1.9
# Allophones whose features are far from their phoneme's.
_ALLOPHONES = {("t", "ɾ"), ("d", "ɾ"), ("t", "ʔ"), ("ɹ", "ɚ"), ("ɹ", "ɝ"), ("n", "ɾ̃"), ("ʁ", "ɐ"), ("ʁ", "ɐ̯")}
_ALLOPHONE = 0.25
_GLOTTAL_STOP = "ʔ"  # it may come before any vowel, and stands for no phone but a T


class Pairing(NamedTuple):
    cost: float
    partners: list[int | None]  # for each phone of the first transcription, its place in the second


def pair_up(first: Sequence[str], second: Sequence[str], apart: Callable[[int, int], float] | None = None) -> Pairing:
    """The cheapest pairing of IPA phones. `apart` gives a further cost for pairing two places."""
    best: dict[tuple[int, int], tuple[float, int, int]] = {(0, 0): (0.0, 0, 0)}
    for i in range(len(first) + 1):
        for j in range(len(second) + 1):
            ways = []
            if i and j:
                cost = _substitution(first[i - 1], second[j - 1]) + (apart(i - 1, j - 1) if apart else 0.0)
                ways.append((best[i - 1, j - 1][0] + cost, i - 1, j - 1))
            if i:
                ways.append((best[i - 1, j][0] + _DELETION, i - 1, j))
            if j:
                ways.append((best[i, j - 1][0] + (0.0 if second[j - 1] == _GLOTTAL_STOP else _INSERTION), i, j - 1))
            best[i, j] = min(ways, default=best[0, 0])
    partners: list[int | None] = [None] * len(first)
    i, j = len(first), len(second)
    total = best[i, j][0]
    while i and j:
        _, earlier_i, earlier_j = best[i, j]
        if earlier_i < i and earlier_j < j:
            partners[earlier_i] = earlier_j
        i, j = earlier_i, earlier_j
    return Pairing(total, partners)


@cache
def _substitution(phone: str, other: str) -> float:
    if (phone, other) in _ALLOPHONES:
        return _ALLOPHONE
    if other == _GLOTTAL_STOP != phone:
        return _MOST_UNLIKE
    return min(2 * distance(phone, other), _MOST_UNLIKE)
