"""What the aligner returns for one recording."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from juncture.intervals import Interval, Passage, Trouble, unspoken_words

if TYPE_CHECKING:
    import pandas

    from juncture.transcripts.turns import Transcript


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
    # The text as it was written, for subtitles.
    passages: tuple[Passage, ...] = field(default=(), compare=False, repr=False)
    # The code of the language that the text was read in, such as "de". Empty for phones, or for a lexicon alone.
    language: str = field(default="", compare=False)
    # For each labelled word: the probability that it and its neighbours are as written, with none missing.
    # Empty if the model cannot tell.
    as_written: tuple[float, ...] = field(default=(), compare=False, repr=False)

    @property
    def markup(self) -> tuple[str, ...]:
        """What the transcript has that was not taken for speech."""
        return tuple(written for passage in self.passages for written in passage.markup)

    @property
    def unspoken(self) -> list[Interval]:
        """The words that were written but not said. Each is a sliver among `words`, and has no phones."""
        return unspoken_words(self.words, self.troubles)

    def write(self, path: str | PathLike[str], *, pause_label: str = "") -> None:
        """Save in the format that the suffix names: .TextGrid, .eaf, .srt, .vtt, .csv, .json, .ctm, .phn or .lab."""
        AlignedRecording({"": self}).write(path, pause_label=pause_label)

    def to_pandas(self, *, pause_label: str = "") -> "pandas.DataFrame":
        """A row for each phone, with its word."""
        return AlignedRecording({"": self}).to_pandas(pause_label=pause_label).drop(columns=["file", "speaker"])


@dataclass(frozen=True)
class AlignedRecording:
    """An alignment for each speaker, all on the recording's time axis. A lone speaker's name may be empty."""

    speakers: dict[str, Alignment]
    problems: tuple[str, ...] = ()  # turns that could not be aligned, and were left empty
    notes: tuple[str, ...] = ()  # remarks on how the input was read
    audio: Path | None = None
    transcript: "Transcript | None" = field(default=None, compare=False, repr=False)

    @property
    def markup(self) -> tuple[str, ...]:
        """What the transcript has that was not taken for speech."""
        own = (written for alignment in self.speakers.values() for written in alignment.markup)
        return (*(self.transcript.markup if self.transcript else ()), *own)

    def write(self, path: str | PathLike[str], *, pause_label: str = "", keep_tiers: bool = False) -> None:
        """Save as `Alignment.write` does. With `keep_tiers`, the transcript's own tiers are written too."""
        from juncture.export import outputs  # loads numpy, which `import juncture` must not

        path, format = Path(path), outputs.format_of(Path(path))
        kept, subtitles = (
            self.transcript if keep_tiers else None,
            self.transcript.subtitles if self.transcript else None,
        )
        extras = outputs.Extras(pause_label, kept, self.audio, path.parent, subtitles=subtitles)
        outputs.write_speakers(path, self.speakers, format, extras)

    def to_pandas(self, *, pause_label: str = "") -> "pandas.DataFrame":
        """A row for each phone, with its file, speaker and word."""
        import pandas

        from juncture.export.phone_table import COLUMN_TYPES, phone_rows

        rows = phone_rows(self.audio.name if self.audio else "", self.speakers, pause_label)
        # Voice onset times are measured in the sound, which an alignment does not hold.
        return pandas.DataFrame(list(rows), columns=list(COLUMN_TYPES)).astype(COLUMN_TYPES).drop(columns="vot")
