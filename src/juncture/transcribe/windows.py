"""Packs a recording's speech into the windows of 30 s that Whisper hears, without its long silences and music."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE

WINDOW_SECONDS = 29.5
_BLOCK_SECONDS = 120.0  # of sound in memory at a time
_KEPT_PAUSE = 1.0  # a longer one is cut out of its window
_JOINED_PAUSE = 10.0  # a longer one starts a new window
_TIME_ERROR = 0.5  # of Whisper's times
_LEAST_UNCOVERED = 3.0  # the aligner looks 2 s beyond a turn's times, and itself reports speech that it finds there

Span = tuple[float, float]
Read = Callable[[float, float], Floats]  # the samples between two times
Detector = Callable[[Floats], list[Span]]  # the speech in samples, as spans that each fit in a window


@dataclass(frozen=True)
class Window:
    """Spans of a recording that are heard one straight after another."""

    spans: tuple[Span, ...]

    @property
    def seconds(self) -> float:
        return sum(end - start for start, end in self.spans)

    def samples(self, read: Read) -> Floats:
        return np.concatenate([read(*span) for span in self.spans])

    def in_recording(self, start: float, end: float) -> Span:
        """The recording's times for two of the window's. A span that they barely touch does not count."""
        shares, offset = [], 0.0
        for first, last in self.spans:
            own = np.clip([first + start - offset, first + end - offset], first, last).tolist()
            shares.append((own[0], own[1]))
            offset += last - first
        if start >= offset:
            return shares[-1]
        least = min(_TIME_ERROR, max(last - first for first, last in shares))
        touched = [(first, last) for first, last in shares if last - first >= least]
        return touched[0][0], touched[-1][1]


def speech_spans(read: Read, start: float, end: float, detect: Detector) -> Iterator[Span]:
    """The speech between two times. A span that reaches the end of a block is looked for again with the next."""
    while end - start >= 0.1:
        stop = min(end, start + _BLOCK_SECONDS)
        spans = [(start + first, min(stop, start + last)) for first, last in detect(read(start, stop))]
        start = spans.pop()[0] if stop < end and spans and spans[-1][1] > stop - _KEPT_PAUSE else stop
        yield from (span for span in spans if (span[1] - span[0]) * SAMPLE_RATE >= 1)


def windows_of(spans: Iterable[Span]) -> Iterator[Window]:
    """The spans in order, packed into as few windows as their pauses allow."""
    packed: list[Span] = []
    for start, end in spans:
        pause = start - packed[-1][1] if packed else _JOINED_PAUSE
        longer = [*packed[:-1], (packed[-1][0], end)] if pause <= _KEPT_PAUSE else [*packed, (start, end)]
        if packed and (pause > _JOINED_PAUSE or Window(tuple(longer)).seconds > WINDOW_SECONDS):
            yield Window(tuple(packed))
            longer = [(start, end)]
        packed = longer
    if packed:
        yield Window(tuple(packed))


def uncovered(spans: Sequence[Span], covers: Sequence[Span], least: float = _LEAST_UNCOVERED) -> list[Span]:
    """The stretches of `spans`, of at `least` so many seconds, that lie in none of `covers`."""
    gaps = []
    for start, end in spans:
        for first, last in sorted(each for each in covers if each[0] < end and each[1] > start):
            gaps.append((start, first))
            start = max(start, last)
        gaps.append((start, end))
    return [(start, end) for start, end in gaps if end - start >= least]
