"""What the aligner returns for one recording."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from juncture.errors import UsageError
from juncture.intervals import Interval, Trouble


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
        from juncture.formats.outputs import SUFFIXES, write_alignment  # loads numpy, which `import juncture` must not

        format = Path(path).suffix.lower().removeprefix(".")
        if format not in SUFFIXES:
            raise UsageError(f"{path}: the suffix names no format. Use one of {', '.join(SUFFIXES.values())}.")
        write_alignment(Path(path), self, format)
