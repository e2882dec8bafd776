"""Labelled stretches of time: what references hold and what the aligner returns."""

from dataclasses import dataclass, fields


@dataclass(frozen=True, slots=True, init=False)
class Interval:
    """A phone or a word, in seconds. Silence that the aligner added has an empty label.

    `confidence` runs from 0 to 1. `start_low` and `start_high` bound a 90% interval for `start`.
    """

    label: str
    start: float
    end: float
    confidence: float | None = None
    start_low: float | None = None
    start_high: float | None = None

    def __init__(
        self,
        label: str,
        start: float,
        end: float,
        confidence: float | None = None,
        start_low: float | None = None,
        start_high: float | None = None,
    ) -> None:
        # A frozen dataclass's own way takes twice as long, and every phone of every sentence comes this way.
        label_slot, start_slot, end_slot, confidence_slot, low_slot, high_slot = _SETTERS
        label_slot(self, label)
        start_slot(self, start)
        end_slot(self, end)
        confidence_slot(self, confidence)
        low_slot(self, start_low)
        high_slot(self, start_high)

    @property
    def duration(self) -> float:
        return self.end - self.start


_SETTERS = tuple(vars(Interval)[each.name].__set__ for each in fields(Interval))


def relabelled(interval: Interval, label: str, end: float, confidence: float | None) -> Interval:
    """With the same start and its 90% interval. This is several times quicker than `dataclasses.replace`."""
    return Interval(label, interval.start, end, confidence, interval.start_low, interval.start_high)
