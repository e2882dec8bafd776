"""G2P: pronunciations for English words that no lexicon has (OOV words).

A small network reads a word from its last letter to its first, since endings decide stress. For each letter it
gives a sound (no phone, one or two) from the letters around it and the sounds already chosen.
`juncture.training.g2p` learns it from CMUdict.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from juncture.arrays import Ints
from juncture.phonetics.symbols import Phones

WEIGHTS = Path(__file__).with_suffix(".npz")
LETTERS = " 'abcdefghijklmnopqrstuvwxyz"  # the space stands outside the word
REACH = 6  # letters seen on each side
MEMORY = 3  # sounds remembered
MOST_VOWELS = 5
BEAM = 4
_LEAST_ODDS = 0.02


class InputCoder:
    """The numbering of the network's input features. Its first layer adds up one row for each."""

    def __init__(self, sounds: Sequence[str]) -> None:
        self.sound_count = len(sounds)
        self.vowels = np.array([sum(mark.isdigit() for mark in sound) for sound in sounds])
        self.stresses = np.array([sound.count("1") for sound in sounds])
        sizes = [len(LETTERS)] * (2 * REACH + 1) + [len(sounds) + 1] * MEMORY + [2 * (MOST_VOWELS + 1)]
        *self.offsets, self.size = np.cumsum([0, *sizes]).tolist()

    def code(self, letters: Ints, later_sounds: Ints) -> Ints:
        """Facts about the letter just before `later_sounds` (words, sounds), in words (words, letters)."""
        count, done = later_sounds.shape
        position = letters.shape[1] - 1 - done
        facts = np.zeros((count, len(self.offsets)), dtype=np.int32)
        first, last = max(0, position - REACH), min(letters.shape[1], position + REACH + 1)
        facts[:, first - position + REACH : last - position + REACH] = letters[:, first:last]
        facts[:, 2 * REACH + 1 :][:, : min(done, MEMORY)] = later_sounds[:, :MEMORY] + 1
        vowels = np.minimum(self.vowels[later_sounds].sum(axis=1), MOST_VOWELS)
        facts[:, -1] = 2 * vowels + self.stresses[later_sounds].any(axis=1)
        return facts + np.array(self.offsets, dtype=np.int32)


class G2p:
    def __init__(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self.sounds: list[str] = arrays["sounds"].tolist()
        self.coder = InputCoder(self.sounds)
        self.weights = {name: array.astype(np.float32) for name, array in arrays.items() if name != "sounds"}

    def guess(self, word: str) -> Phones:
        """ARPAbet with stress for a word spelled in LETTERS. It is empty only if every letter seems silent."""
        return next(iter(self.guesses(word)))

    def guesses(self, word: str) -> dict[Phones, float]:
        """The best pronunciation, and others that differ in more than stress, with their odds against it."""
        letters = np.array([[LETTERS.index(letter) for letter in word]])
        weights = self.weights
        chosen, scores = np.zeros((1, 0), dtype=np.int64), np.zeros(1)
        for _ in word:
            hidden = np.maximum(weights["facts"][self.coder.code(letters, chosen)].sum(axis=1), 0)
            hidden = np.maximum(hidden @ weights["hidden"] + weights["hidden_bias"], 0)
            logits = hidden @ weights["output"] + weights["output_bias"]
            totals = (scores[:, None] + logits - np.logaddexp.reduce(logits, axis=1, keepdims=True)).ravel()
            best = np.argsort(-totals, kind="stable")[:BEAM]
            parent, sound = np.divmod(best, len(self.sounds))
            chosen, scores = np.column_stack([sound, chosen[parent]]), totals[best]
        first = int(np.argmax(self.coder.stresses[chosen].sum(axis=1) == 1))  # with one main stress, if any has
        found: dict[str, tuple[Phones, float]] = {}
        for row in (first, *range(len(chosen))):
            phones, odds = " ".join(self.sounds[sound] for sound in chosen[row]), np.exp(scores[row] - scores[first])
            if row == first or (phones.strip() and odds > _LEAST_ODDS):
                found.setdefault(re.sub(r"[\d ]+", " ", phones).strip(), (tuple(phones.split()), min(float(odds), 1.0)))
        return dict(found.values())


@cache
def bundled() -> G2p:
    with np.load(WEIGHTS, allow_pickle=False) as arrays:
        return G2p(dict(arrays))
