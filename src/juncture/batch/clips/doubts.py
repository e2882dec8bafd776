"""How sure it is that a clip's text is what was said in it."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from juncture.batch.clips.cuts import Piece
from juncture.export.aligned import UNWRITTEN_SPEECH
from juncture.intervals import Interval, Trouble
from juncture.textfile import excerpt


class Doubt(NamedTuple):
    confidence: float
    reason: str


def within(intervals: Sequence[Interval], start: float, end: float) -> Sequence[Interval]:
    """The intervals of a tier whose middles lie between these times."""
    first, stop = (bisect_left(intervals, time, key=lambda each: (each.start + each.end) / 2) for time in (start, end))
    return intervals[first:stop]


def worst_doubt(piece: Piece, phones: Sequence[Interval], troubles: Sequence[Trouble]) -> Doubt:
    """The confidence of a clip, which is that of its weakest word, and the reason. A trouble makes it 0."""
    return min(_doubts(piece, phones, troubles), key=lambda doubt: doubt.confidence)


def _doubts(piece: Piece, phones: Sequence[Interval], troubles: Sequence[Trouble]) -> Iterator[Doubt]:
    if unspoken := [label for word in piece.words for label in word.unspoken]:
        yield Doubt(0.0, f"{excerpt(' '.join(unspoken))} does not seem to have been said")
    for trouble in troubles:
        if trouble.kind == "untranscribed" and trouble.start < piece.end and trouble.end > piece.start:
            yield Doubt(0.0, str(trouble))
    lost = [each for each in troubles if each.kind == "lost" and each.start < piece.end and each.end > piece.start]
    for word in (word.interval for word in piece.words):
        named = f"{excerpt(word.label)} at {word.start:.2f} s"
        if any(phone.label == UNWRITTEN_SPEECH for phone in within(phones, word.start, word.end)):
            yield Doubt(0.0, f"{named} is a noise or has no pronunciation, so it cannot be checked")
        yield from (Doubt(0.0, str(each)) for each in lost if each.covers(word))
        confidence = 1.0 if word.confidence is None else word.confidence
        yield Doubt(confidence, f"{named} may not be what was said")
