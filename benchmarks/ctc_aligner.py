"""Forced alignment of letters with wav2vec 2.0 and CTC, to compare with. This is WhisperX's method, not its code."""

from collections.abc import Sequence
from itertools import accumulate

import torch
from saved_times import Spoken
from torchaudio.functional import forced_align, merge_tokens
from transformers import AutoTokenizer, Wav2Vec2ForCTC

from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.intervals import Interval

MODEL = "facebook/wav2vec2-base-960h"
_SPACE, _BLANK = "|", "<pad>"


class CtcAligner:
    """An aligner of words alone. As in WhisperX, a letter lasts until the next letter or space is emitted."""

    def __init__(self) -> None:
        self._model = Wav2Vec2ForCTC.from_pretrained(MODEL)
        self._tokens: dict[str, int] = AutoTokenizer.from_pretrained(MODEL).get_vocab()

    def align_all(self, recordings: Sequence[Spoken]) -> list[Alignment | None]:
        return [self.align(samples, text) for _, samples, text in recordings]

    def align(self, samples: Floats, text: str) -> Alignment | None:
        words, blank = text.split(), self._tokens[_BLANK]
        spellings = ["".join(letter for letter in word.upper() if letter in self._tokens) for word in words]
        targets = torch.tensor([[self._tokens[letter] for letter in _SPACE.join(spellings)]])
        normalised = (samples - samples.mean()) / (samples.std() + 1e-7)
        with torch.inference_mode():
            emissions = self._model(torch.tensor(normalised, dtype=torch.float32)[None]).logits.log_softmax(-1)
        try:
            path, scores = forced_align(emissions, targets, blank=blank)
        except RuntimeError:  # more letters than frames
            return None
        spans, duration = merge_tokens(path[0], scores[0], blank), len(samples) / SAMPLE_RATE
        edges = [duration * frame / emissions.shape[1] for frame in (*(span.start for span in spans), spans[-1].end)]
        firsts = accumulate((len(spelling) + 1 for spelling in spellings), initial=0)
        tier = [
            Interval(word, edges[first], edges[first + len(spelling)])
            for word, spelling, first in zip(words, spellings, firsts, strict=False)
        ]
        return Alignment([], tier, duration)
