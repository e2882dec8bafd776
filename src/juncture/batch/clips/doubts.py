"""How sure it is that a clip's text is what was said in it."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from juncture.batch.clips.cuts import Piece
from juncture.intervals import Interval, Trouble
from juncture.phonetics.symbols import UNWRITTEN_SPEECH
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
    own = [each for each in troubles if each.start < piece.end and each.end > piece.start]
    yield from (Doubt(0.0, str(each)) for each in own if each.kind == "untranscribed")
    # A fault lowers its neighbours' probabilities too, and a hint says which word it is.
    hint = max((each for each in own if each.is_hint), key=lambda each: each.probability or 0.0, default=None)
    for word in piece.words:
        interval = word.interval
        named = f"{excerpt(interval.label)} at {interval.start:.2f} s"
        if any(phone.label == UNWRITTEN_SPEECH for phone in within(phones, interval.start, interval.end)):
            yield Doubt(0.0, f"{named} is a noise or has no pronunciation, so it cannot be checked")
        yield from (Doubt(0.0, str(each)) for each in own if each.kind == "lost" and each.covers(interval))
        if word.as_written is not None:
            yield Doubt(word.as_written, str(hint) if hint else f"a word near {named} may be wrong or missing")
        yield Doubt(1.0 if interval.confidence is None else interval.confidence, f"{named} may not be what was said")
