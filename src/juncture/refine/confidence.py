"""How well the transcript fits the audio: phone by phone, word by word and as a whole."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.models.base import AcousticModel
from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import PAUSE
from juncture.search.phone_graph import NO_WORD, PhoneNode

# The fit at which a confidence is one half, and the change in fit that multiplies its odds by e.
# They were set on development speakers, with right and wrong transcripts, clean and in noise.
_PHONE_CURVE = (-5.0, 1.0)
_WORD_CURVE = (-1.2, 0.45)
_OVERALL_CURVE = (-0.65, 0.3)
_SPEECH_FIT = -4.0  # a frame that fits a pause worse than this is speech
_UNCOVERED_SECONDS = 0.7


@dataclass(frozen=True)
class Verdict:
    """Values from 0 to 1."""

    phones: Sequence[float]
    words: dict[int, float] = field(default_factory=dict)
    overall: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def mismatch(self) -> bool:
        return self.overall is not None and self.overall < 0.5


def judge(model: AcousticModel, nodes: Sequence[PhoneNode], lengths: Ints, heard: Floats) -> Verdict:
    # Unlabelled stretches are held against a pause, which shows any speech in them.
    frame_fits = model.frame_fits(heard, [node.phone if node.label else PAUSE for node in nodes], lengths)
    if frame_fits is None:
        return Verdict([1.0] * len(nodes))
    starts = np.cumsum(lengths) - lengths
    fits = (np.add.reduceat(frame_fits, starts, dtype=np.float64) / lengths).tolist()
    by_word = defaultdict(list)
    for node, fit in zip(nodes, fits, strict=True):
        if node.word != NO_WORD and node.phone != ANY_SOUND:
            by_word[node.word].append(fit)
    spoken = [fit for word_fits in by_word.values() for fit in word_fits]

    hop = model.front_end.hop_ms / 1000
    speech_seconds = np.add.reduceat(frame_fits < _SPEECH_FIT, starts, dtype=np.int64) * hop
    warnings = [
        f"the transcript has no words for speech between {start * hop:.1f} s and {(start + length) * hop:.1f} s"
        for node, start, length, seconds in zip(nodes, starts, lengths, speech_seconds, strict=True)
        if not node.label and seconds > _UNCOVERED_SECONDS
    ]
    return Verdict(
        phones=[_squash(fit, *_PHONE_CURVE) for fit in fits],
        words={word: _squash(sum(word_fits) / len(word_fits), *_WORD_CURVE) for word, word_fits in by_word.items()},
        overall=round(_squash(sum(spoken) / len(spoken), *_OVERALL_CURVE), 4) if spoken else None,
        warnings=tuple(warnings),
    )


def _squash(fit: float, middle: float, spread: float) -> float:
    return 0.5 + 0.5 * math.tanh((fit - middle) / (2 * spread))
