"""How well the transcript fits the audio: phone by phone, word by word and as a whole."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.confidence.estimator import chances
from juncture.confidence.features import ConfidenceFeatures
from juncture.intervals import Trouble
from juncture.models.base import AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, PAUSE
from juncture.search.phone_graph import NO_WORD, PhoneNode

# The fit at which a confidence is one half, and the change in fit that multiplies its odds by e. They were set on
# development speakers, with right and wrong transcripts. The last two serve models that store no confidence.
_PHONE_CURVE = (-5.0, 1.0)
_WORD_CURVE = (-1.2, 0.45)
_OVERALL_CURVE = (-0.65, 0.3)
_DOUBTS_IN_A_ROW = 3  # with such a model, these make a lost stretch
_SPEECH_FIT = -4.0  # a frame that fits a pause worse than this is speech
_UNCOVERED_SECONDS = 0.7
# A lost stretch has a word with the first chance of being lost, and reaches as far as words have the second.
_LOST_CHANCE, _NEARLY_LOST_CHANCE = 0.35, 0.04


@dataclass(frozen=True)
class Verdict:
    """Values from 0 to 1. Words are counted as in the transcript."""

    phones: Sequence[float]
    words: dict[int, float] = field(default_factory=dict)
    overall: float | None = None
    warnings: tuple[Trouble, ...] = ()  # speech that has no words
    lost: Collection[int] = ()

    @property
    def mismatch(self) -> bool:
        return self.overall is not None and self.overall < 0.5


def judge(model: AcousticModel, nodes: Sequence[PhoneNode], lengths: Ints, emissions: Floats) -> Verdict:
    """By the fit alone, on fixed curves. These values rank and flag, but are not chances."""
    # Unlabelled stretches are held against a pause, which shows any speech in them.
    frame_fits = model.frame_fits(emissions, [node.phone if node.label else PAUSE for node in nodes], lengths)
    if frame_fits is None:
        return Verdict([1.0] * len(nodes))
    starts = lengths.cumsum() - lengths
    fits = (np.add.reduceat(frame_fits, starts, dtype=np.float64) / lengths).tolist()
    by_word = defaultdict(list)
    for node, fit in zip(nodes, fits, strict=True):
        if node.word != NO_WORD and node.phone != ANY_SOUND and node.label:
            by_word[node.word].append(fit)
    spoken = [fit for word_fits in by_word.values() for fit in word_fits]
    words = {word: _squash(sum(word_fits) / len(word_fits), *_WORD_CURVE) for word, word_fits in by_word.items()}
    doubts = [list(run) for is_doubted, run in groupby(words, lambda word: words[word] < 0.5) if is_doubted]
    hop, untranscribed = model.front_end.hop_ms / 1000, []
    for node, start, length in zip(nodes, starts.tolist(), lengths.tolist(), strict=True):
        if node.label or length * hop <= _UNCOVERED_SECONDS:
            continue
        speech = start + np.flatnonzero(frame_fits[start : start + length] < _SPEECH_FIT)
        if len(speech) * hop > _UNCOVERED_SECONDS:
            untranscribed.append(Trouble("untranscribed", *np.round(hop * (speech[[0, -1]] + [0, 1]), 3).tolist()))
    return Verdict(
        phones=[_squash(fit, *_PHONE_CURVE) for fit in fits],
        words=words,
        overall=round(_squash(sum(spoken) / len(spoken), *_OVERALL_CURVE), 4) if spoken else None,
        warnings=tuple(untranscribed),
        lost=[word for run in doubts if len(run) >= _DOUBTS_IN_A_ROW for word in run],
    )


def with_estimates(verdict: Verdict, stored: dict[str, Any], evidence: ConfidenceFeatures) -> Verdict:
    """The verdict of a model whose confidence was calibrated."""
    found = chances(stored, evidence)
    is_suspect = (found.lost > _NEARLY_LOST_CHANCE) | (found.in_place < 0.5)
    runs = (~is_suspect).cumsum()
    is_lost = is_suspect & (np.bincount(runs, found.lost > _LOST_CHANCE)[runs] > 0)
    return replace(
        verdict,
        words=dict(zip(evidence.words.tolist(), found.in_place.tolist(), strict=True)),
        overall=round(found.matches, 4),
        lost=evidence.words[is_lost].tolist(),
    )


def with_unspoken(verdict: Verdict, unspoken: Collection[int], is_calibrated: bool) -> Verdict:
    """Only a calibrated verdict has weighed the words that were passed over."""
    words = verdict.words | dict.fromkeys(unspoken, 0.0)
    if is_calibrated or not unspoken:
        return replace(verdict, words=words)
    heard_share = 1 - len(unspoken) / len(words)
    return replace(verdict, words=words, overall=round(min(verdict.overall or 0.0, 1.25 * heard_share), 4))


def _squash(fit: float, middle: float, spread: float) -> float:
    return 0.5 + 0.5 * math.tanh((fit - middle) / (2 * spread))
