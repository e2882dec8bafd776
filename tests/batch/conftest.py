import pytest
from support.search import gap, heard, said, unsaid

from juncture.segments import Trouble


@pytest.fixture
def aligned_texts(monkeypatch):
    """Replace the search, though not the checks, by even spacing, and list the words that it is given.

    The word "wrong" has low confidence, and "mismatch" flags the whole transcript. At "astray" the aligner is lost,
    "unsaid" was not said, and "gap" stands for speech that was not written.
    """
    texts = []

    def align_words(sound, graph, labels):
        texts.append(" ".join(labels))
        step = sound.duration / (len(labels) - labels.count("unsaid") or 1)
        words, troubles, steps = [], [], 0
        for position, label in enumerate(labels):
            start, end = steps * step, (steps + 1) * step
            if label == "unsaid":
                words.append(unsaid(label, start, position))
                continue
            steps += 1
            if label == "gap":
                words.append(gap(start, end))
                troubles.append(Trouble("untranscribed", start, end))
            else:
                words.append(said(label, start, end, position, 0.01 if label == "wrong" else 0.99))
            if label == "astray":
                troubles.append(Trouble.of("lost", words[-1:]))
        return heard(words if steps else [*words, gap(0.0, sound.duration)], troubles, "mismatch" in labels)

    monkeypatch.setattr("juncture.aligner.texts.align_words", align_words)
    return texts
