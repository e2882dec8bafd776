"""Labelled stretches of time: what references hold and what the aligner returns."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Literal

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
class Trouble:
    """A stretch, in seconds, where the transcript and the sound part ways.

    It is `lost` if its words are probably not where they were said, `unspoken` if they were not heard at all, and
    `untranscribed` if it holds speech for which the transcript has no words.
    """

    kind: Literal["lost", "unspoken", "untranscribed"]
    start: float
    end: float
    words: tuple[str, ...] = ()

    def __str__(self) -> str:
        between = f"between {self.start:.1f} s and {self.end:.1f} s"
        if self.kind == "untranscribed":
            return f"the transcript has no words for speech {between}"
        shown = self.words if len(self.words) <= 8 else (*self.words[:4], "...", *self.words[-3:])
        quoted = f"'{' '.join(word[:40] for word in shown)}'" if shown else "the transcript"
        if self.kind == "unspoken":
            return f"{quoted} does not seem to have been said, and takes no time at {self.start:.1f} s"
        return f"the aligner is lost {between}: {quoted} may be in the wrong place"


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
    # In order of time. Each is also among the warnings, as `str` gives it.
    troubles: tuple[Trouble, ...] = ()

    def write(self, path: str | PathLike[str]) -> None:
        """Save in the format that the suffix names: .TextGrid, .csv, .json, .ctm, .phn or .lab."""
        from juncture.formats.outputs import SUFFIXES, write_alignment

        format = Path(path).suffix.lower().removeprefix(".")
        if format not in SUFFIXES:
            raise UsageError(f"{path}: the suffix names no format. Use one of {', '.join(SUFFIXES.values())}.")
        write_alignment(Path(path), self, format)
