"""How well the transcript fits the audio: phone by phone, word by word and as a whole.

Words and the whole are judged by the model's estimator if it stores one, and otherwise on fixed curves.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.confidence.estimator import Probabilities
from juncture.confidence.features import ConfidenceFeatures
from juncture.confidence.hints import Hint, chances_of_faults, find_hints
from juncture.models.base import CLEAR_SPEECH_FIT, AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, PAUSE
from juncture.search.phone_graph import NO_WORD, PhoneNode
from juncture.segments import Trouble

# The fit at which a confidence is one half, and the change in fit that multiplies its odds by e. They were set on
# development speakers, with right and wrong transcripts. The last two serve models that store no confidence.
_PHONE_CURVE = (-5.0, 1.0)
_WORD_CURVE = (-1.2, 0.45)
_OVERALL_CURVE = (-0.65, 0.3)
_DOUBTS_IN_A_ROW = 3  # with such a model, these make a lost stretch
# So much clear speech in a gap is reported: in garbage about a vowel, and in a pause more than a word's own tail.
_SPEECH_IN_GARBAGE, _SPEECH_IN_PAUSE = 0.06, 0.15
_RIGHT_TRANSCRIPTS = 50  # for each wrong one, in a corpus that is mostly right
_NEARLY_LOST_PROBABILITY = 0.04  # a lost stretch reaches as far as words have this
_LOST_WORDS = 0.9  # that it must be expected to hold: one word that is only likelier lost than not is just doubtful


@dataclass(frozen=True)
class Verdict:
    """The confidences of one alignment, from 0 to 1. Words are counted as in the transcript."""

    phones: Sequence[float]
    words: dict[int, float] = field(default_factory=dict)
    overall: float | None = None
    warnings: tuple[Trouble, ...] = ()  # speech that has no words
    lost: Collection[int] = ()
    hints: Sequence[Hint] = ()
    as_written: dict[int, float] = field(default_factory=dict)  # that neither the word nor a neighbour has a fault

    @property
    def mismatch(self) -> bool:
        return self.overall is not None and self.overall < 0.5


def judge(
    model: AcousticModel, nodes: Sequence[PhoneNode], lengths: Ints, emissions: Floats, unspoken: Collection[int] = ()
) -> Verdict:
    """The verdict from the fit alone, on fixed curves. Its values rank and flag, but are not probabilities."""
    fits, untranscribed = _node_fits(model, nodes, lengths, emissions)
    by_word = defaultdict(list)
    for node, fit in zip(nodes, fits, strict=False):
        if node.word != NO_WORD and node.phone != ANY_SOUND and node.label:
            by_word[node.word].append(fit)
    spoken = [fit for word_fits in by_word.values() for fit in word_fits]
    words = {word: _squash(sum(word_fits) / len(word_fits), *_WORD_CURVE) for word, word_fits in by_word.items()}
    doubts = [list(run) for is_doubted, run in groupby(words, lambda word: words[word] < 0.5) if is_doubted]
    overall = round(_squash(sum(spoken) / len(spoken), *_OVERALL_CURVE), 4) if spoken else None
    if unspoken:
        words |= dict.fromkeys(unspoken, 0.0)
        overall = round(min(overall or 0.0, 1.25 * (1 - len(unspoken) / len(words))), 4)
    return Verdict(
        phones=[_squash(fit, *_PHONE_CURVE) for fit in fits] or [1.0] * len(nodes),
        words=words,
        overall=overall,
        warnings=untranscribed,
        lost=[word for run in doubts if len(run) >= _DOUBTS_IN_A_ROW for word in run],
    )


def estimated_verdict(
    model: AcousticModel,
    nodes: Sequence[PhoneNode],
    lengths: Ints,
    emissions: Floats,
    unspoken: Collection[int],
    features: ConfidenceFeatures,
    found: Probabilities,
) -> Verdict:
    """The verdict from the estimator's probabilities, which it found for these features."""
    fits, untranscribed = _node_fits(model, nodes, lengths, emissions)
    lost = found.lost
    is_suspect = (lost > _NEARLY_LOST_PROBABILITY) | (found.in_place < 0.5)
    runs = (~is_suspect).cumsum()
    is_lost = is_suspect & (np.bincount(runs, is_suspect * lost) > _LOST_WORDS)[runs]
    belongs = _RIGHT_TRANSCRIPTS * found.matches / (1 + (_RIGHT_TRANSCRIPTS - 1) * found.matches)
    words, in_place = features.words, np.minimum(found.in_place, belongs)
    own, near = chances_of_faults(found)
    # A word answers for the gaps beside it too, so that every hint shows in some word.
    as_written = (1 - np.maximum(near[1::2], np.maximum(near[:-1:2], near[2::2]))).round(4).tolist()
    return Verdict(
        phones=[_squash(fit, *_PHONE_CURVE) for fit in fits],
        words=dict(zip(words.tolist(), in_place.tolist(), strict=True)) | dict.fromkeys(unspoken, 0.0),
        overall=round(found.matches, 4),
        warnings=untranscribed,
        lost=words[is_lost].tolist(),
        hints=find_hints(features, own, near) if found.matches >= 0.5 else (),
        as_written=dict(zip(words.tolist(), as_written, strict=True)) | dict.fromkeys(unspoken, 0.0)
        if own.any()
        else {},
    )


def _node_fits(
    model: AcousticModel, nodes: Sequence[PhoneNode], lengths: Ints, emissions: Floats
) -> tuple[list[float], tuple[Trouble, ...]]:
    """The mean fit of each node, and the speech in those without a label. Both are empty if the model cannot tell."""
    # Unlabelled stretches are held against a pause, which shows any speech in them.
    frame_fits = model.frame_fits(emissions, [node.phone if node.label else PAUSE for node in nodes], lengths)
    if frame_fits is None:
        return [], ()
    starts = lengths.cumsum() - lengths
    hop, untranscribed = model.front_end.hop_ms / 1000, []
    for node, start, length in zip(nodes, starts.tolist(), lengths.tolist(), strict=True):
        least = _SPEECH_IN_GARBAGE if node.phone == ANY_SOUND else _SPEECH_IN_PAUSE
        if node.label or length * hop <= least:
            continue
        speech = start + np.flatnonzero(frame_fits[start : start + length] < CLEAR_SPEECH_FIT)
        if len(speech) * hop > least:
            untranscribed.append(Trouble("untranscribed", *np.round(hop * (speech[[0, -1]] + [0, 1]), 3).tolist()))
    return (np.add.reduceat(frame_fits, starts, dtype=np.float64) / lengths).tolist(), tuple(untranscribed)


def _squash(fit: float, middle: float, spread: float) -> float:
    return 0.5 + 0.5 * math.tanh((fit - middle) / (2 * spread))
