"""The interface through which the writers read an alignment, and the labelling of its pauses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from juncture.intervals import Interval
from juncture.phonetics.symbols import UNWRITTEN_SPEECH
from juncture.segments import Phone, Segment, Trouble, Word

_SHORTEST_PIECE = 0.05  # seconds


class Aligned(Protocol):
    """What is written of a `juncture.Alignment`. That class writes itself through this package, so it lies above."""

    @property
    def phones(self) -> list[Interval]: ...
    @property
    def words(self) -> list[Interval]: ...
    @property
    def syllables(self) -> list[Interval]: ...
    @property
    def language(self) -> str: ...
    @property
    def duration(self) -> float: ...
    @property
    def confidence(self) -> float | None: ...
    @property
    def mismatch(self) -> bool: ...
    @property
    def troubles(self) -> tuple[Trouble, ...]: ...
    @property
    def segments(self) -> tuple[Segment, ...]: ...
    @property
    def unspoken(self) -> list[Interval]: ...
    @property
    def shown_words(self) -> dict[Word, Interval]: ...
    @property
    def shown_phones(self) -> dict[Phone, Interval]: ...


def with_pauses(intervals: Sequence[Interval], troubles: Sequence[Trouble], label: str) -> list[Interval]:
    """The intervals, with `label` on the silence that the aligner added and `spn` on speech that has no words.

    `label` may be empty.
    """
    unwritten = [trouble for trouble in troubles if trouble.kind == "untranscribed"]
    if not label and not unwritten:
        return list(intervals)
    result = []
    for interval in intervals:
        if interval.label:
            result.append(interval)
            continue
        rest = replace(interval, label=label)
        for trouble in unwritten:
            start, end = max(trouble.start, rest.start), min(trouble.end, rest.end)
            if end - start > _SHORTEST_PIECE:
                start = start if start - rest.start > _SHORTEST_PIECE else rest.start
                end = end if rest.end - end > _SHORTEST_PIECE else rest.end
                if start > rest.start:
                    result.append(replace(rest, end=start))
                result.append(Interval(UNWRITTEN_SPEECH, start, end))
                rest = Interval(label, end, rest.end)
        if rest.end > rest.start:
            result.append(rest)
    return result
