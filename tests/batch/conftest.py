import pytest

from juncture.alignment import Alignment
from juncture.intervals import Interval, Trouble


@pytest.fixture
def aligned_texts(monkeypatch):
    """Replace the search, though not the checks, by even spacing, and list the words that it is given.

    The word "wrong" has low confidence, and "mismatch" flags the whole transcript. At "astray" the aligner is lost,
    "unsaid" was not said, and "gap" stands for speech that was not written.
    """
    texts = []

    def align_features(model, features, duration, graph, labels):
        texts.append(" ".join(labels))
        step = duration / (len(labels) - labels.count("unsaid") or 1)
        words, troubles, steps = [], [], 0
        for label in labels:
            start = words[-1].end if words else 0.0
            if label == "unsaid":
                words.append(Interval(label, start, start + 1e-5, 0.0))
            else:
                steps += 1
                confidence = 0.01 if label == "wrong" else 0.99
                words.append(Interval(label * (label != "gap"), start, steps * step, confidence, start, start + 0.01))
            if kind := {"astray": "lost", "unsaid": "unspoken", "gap": "untranscribed"}.get(label):
                troubles.append(Trouble(kind, start, words[-1].end, (label,) * (label != "gap")))
        words += [Interval("", words[-1].end, duration)] * (not steps)
        phones = [word for word in words if word.label != "unsaid"]
        return Alignment(phones, words, duration, 0.9, "mismatch" in labels, {}, (*map(str, troubles),), (*troubles,))

    monkeypatch.setattr("juncture.aligner.texts.align_features", align_features)
    return texts
