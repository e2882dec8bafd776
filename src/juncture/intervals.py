"""Labelled stretches of time: what references hold and what the aligner returns."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from juncture.errors import UsageError


@dataclass(frozen=True, slots=True)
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

    @property
    def duration(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class Alignment:
    """The phones and words of one recording. Each list covers it from 0 to `duration` without gaps."""

    phones: list[Interval]
    words: list[Interval]
    duration: float
    # How well the transcript fits the audio as a whole, from 0 to 1; None if the model cannot tell.
    confidence: float | None = None
    # The transcript is probably not what was said.
    mismatch: bool = False
    # Words that no lexicon has, with the phones that were guessed for them.
    guessed: dict[str, tuple[str, ...]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def write(self, path: str | PathLike[str]) -> None:
        """Save in the format that the suffix names: .TextGrid, .csv, .json, .ctm, .phn or .lab."""
        from juncture.formats.outputs import SUFFIXES, write_alignment

        format = Path(path).suffix.lower().removeprefix(".")
        if format not in SUFFIXES:
            raise UsageError(f"{path}: the suffix names no format. Use one of {', '.join(SUFFIXES.values())}.")
        write_alignment(Path(path), self, format)
