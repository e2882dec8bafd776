import pytest

from juncture.aligner import Aligner
from juncture.alignment import Alignment
from juncture.formats.audio import require_sound
from juncture.intervals import Interval


@pytest.fixture
def aligned_texts(monkeypatch):
    """Replace the search, though not the checks, by even spacing, and list the texts that it is given.

    The word "wrong" has low confidence, and "mismatch" flags the whole transcript.
    """
    texts = []

    def align(self, samples, text, sample_rate, phones):
        require_sound(samples)
        duration, tokens = len(samples) / sample_rate, text.split()
        guessed = self.check(text, duration, phones)
        texts.append(text)
        step = duration / len(tokens)
        words = [
            Interval(word, n * step, (n + 1) * step, 0.01 if word == "wrong" else 0.99, n * step, n * step + 0.01)
            for n, word in enumerate(tokens)
        ]
        return Alignment(words, words, duration, 0.9, "mismatch" in tokens, guessed)

    monkeypatch.setattr(Aligner, "align", align)
    return texts
