"""The interface through which the writers read an alignment, and the labelling of its pauses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from juncture.intervals import Interval, Passage, Trouble
from juncture.phonetics.symbols import UNWRITTEN_SPEECH

_SHORTEST_PIECE = 0.05  # seconds


class Aligned(Protocol):
    """What is written of a `juncture.Alignment`. That class writes itself through this package, so it lies above."""

    @property
    def phones(self) -> list[Interval]: ...
    @property
    def words(self) -> list[Interval]: ...
    @property
    def duration(self) -> float: ...
    @property
    def confidence(self) -> float | None: ...
    @property
    def mismatch(self) -> bool: ...
    @property
    def troubles(self) -> tuple[Trouble, ...]: ...
    @property
    def passages(self) -> tuple[Passage, ...]: ...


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
                result += [replace(rest, end=start)] * (start > rest.start) + [Interval(UNWRITTEN_SPEECH, start, end)]
                rest = Interval(label, end, rest.end)
        result += [rest] * (rest.end > rest.start)
    return result
