"""What a stand-in for the search returns."""

from juncture.confidence.troubles import find_troubles
from juncture.segments import Fit, Phone, Segment, Status, Word


def said(label, start, end, position, confidence=0.99, phones=None):
    """A word, which unless `phones` are given is its own only phone."""
    phones = phones or [Phone(label, start, end, confidence, start, start + 0.01)]
    return Word(label, start, end, confidence, phones=phones, position=position)


def unsaid(label, time, position):
    return Word(label, time, time, 0.0, status=Status.UNSPOKEN, position=position)


def gap(start, end):
    return Word("", start, end, status=Status.PAUSE, phones=[Phone("", start, end, status=Status.PAUSE)])


def heard(words, troubles=(), mismatch=False):
    """The segment of these words, with a trouble for each run of unspoken ones."""
    troubles = (*find_troubles(words), *troubles)
    return Segment(
        "", words=words, troubles=troubles, fit=Fit(0.001 if mismatch else 0.9, mismatch), heard_seconds=words[-1].end
    )
