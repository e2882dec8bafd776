"""What the aligner returns for one recording."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from juncture.errors import UsageError
from juncture.intervals import Interval
from juncture.segments import Phone, Segment, Status, Trouble, Word
from juncture.tiers import SegmentTiers, as_tier, words_on_tiers

if TYPE_CHECKING:
    import pandas

    from juncture.export.heard import HeardPhone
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
    # The warnings that are not about a trouble.
    remarks: tuple[str, ...] = field(default=(), repr=False)
    # In order of time.
    troubles: tuple[Trouble, ...] = ()
    # What the tiers are a view of. Empty if they were read from a file.
    segments: tuple[Segment, ...] = field(default=(), compare=False, repr=False)
    # The code of the language that the text was read in, such as "de". Empty for phones, or for a lexicon alone.
    language: str = field(default="", compare=False)

    @classmethod
    def of(cls, parts: Sequence[SegmentTiers], duration: float, mismatch: bool) -> "Alignment":
        """One speaker's segments, in order of time, as tiers of the whole recording."""
        segments = tuple(part.segment for part in parts)
        fits = dict.fromkeys(segment.fit for segment in segments if segment.fit)
        return cls(
            as_tier([phone for part in parts for phone in part.phones], duration),
            as_tier([word for part in parts for word in part.words], duration),
            duration,
            _mean_confidence(segments),
            mismatch,
            {word: phones for fit in fits for word, phones in fit.guessed.items()},
            tuple(remark for fit in fits for remark in fit.remarks),
            tuple(sorted((each for part in parts for each in part.troubles), key=lambda trouble: trouble.start)),
            segments,
            next((fit.language for fit in fits if fit.language), ""),
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences for the user, with one for each trouble."""
        return tuple(dict.fromkeys((*self.remarks, *map(str, self.troubles))))

    @property
    def markup(self) -> tuple[str, ...]:
        """What the transcript has that was not taken for speech."""
        return tuple(written for segment in self.segments for written in segment.markup_texts)

    @property
    def unspoken(self) -> list[Interval]:
        """The words that were written but not said. Each is a sliver among `words`, and has no phones."""
        return [interval for word, interval in self.shown_words.items() if word.status is Status.UNSPOKEN]

    @property
    def heard(self) -> "list[HeardPhone]":
        """Each phone of the dictionary, with what was heard in its place. It needs `Aligner(heard=True)`."""
        from juncture.export.heard import heard_phones

        if not (phones := heard_phones(self)) and any(word.status is Status.SAID for word in self.shown_words):
            raise UsageError("this alignment does not say what was heard. Make it with Aligner(heard=True).")
        return phones

    @property
    def syllables(self) -> list[Interval]:
        """The syllables of its words, which cover the recording as those do."""
        from juncture.export.heard import syllable_intervals

        return as_tier(syllable_intervals(self), self.duration)

    @property
    def heard_on(self) -> int | Literal["mix"] | None:
        """The channel to read for the sound that was aligned. It is the mix if that differs from turn to turn."""
        channels = {segment.heard_on for segment in self.segments if segment.words}
        return "mix" if len(channels) > 1 else next(iter(channels), None)

    @cached_property
    def shown_words(self) -> dict[Word, Interval]:
        """Each written word with its interval among `words`."""
        written = (word for word in self._words if word.label)
        return dict(zip(written, (each for each in self.words if each.label), strict=True))

    @cached_property
    def shown_phones(self) -> dict[Phone, Interval]:
        """Each labelled phone with its interval among `phones`."""
        labelled = (phone for word in self._words for phone in word.phones if phone.label)
        return dict(zip(labelled, (each for each in self.phones if each.label), strict=True))

    @cached_property
    def _words(self) -> list[Word]:
        if not self.segments:
            return words_on_tiers(self.words, self.phones)
        return [word for segment in self.segments for word in segment.words]

    def write(
        self, path: str | PathLike[str], *, pause_label: str = "", highlight: bool = False, syllables: bool = False
    ) -> None:
        """Save in the format that the suffix names: .TextGrid, .eaf, .csv, .json, .ctm, .phn or .lab, or as subtitles.

        Those are .srt, .vtt, .ass or .lrc. With `highlight`, the last three give the time of each word.
        With `syllables`, the first four get a tier of those.
        """
        AlignedRecording({"": self}).write(path, pause_label=pause_label, highlight=highlight, syllables=syllables)

    def to_pandas(self, *, pause_label: str = "") -> "pandas.DataFrame":
        """A row for each phone, with its word."""
        return AlignedRecording({"": self}).to_pandas(pause_label=pause_label).drop(columns=["file", "speaker"])


def _mean_confidence(segments: Sequence[Segment]) -> float | None:
    total = seconds = 0.0
    for segment in segments:
        if segment.fit and segment.fit.confidence is not None:
            total += segment.fit.confidence * segment.heard_seconds
            seconds += segment.heard_seconds
    return round(total / seconds, 12) if seconds else None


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

    def write(
        self,
        path: str | PathLike[str],
        *,
        pause_label: str = "",
        keep_tiers: bool = False,
        highlight: bool = False,
        syllables: bool = False,
    ) -> None:
        """Save as `Alignment.write` does. With `keep_tiers`, the transcript's own tiers are written too."""
        from juncture.export import outputs  # loads numpy, which `import juncture` must not

        path, format = Path(path), outputs.format_of(Path(path))
        kept, subtitles = (
            self.transcript if keep_tiers else None,
            self.transcript.subtitles if self.transcript else None,
        )
        extras = outputs.Extras(
            pause_label, kept, self.audio, path.parent, subtitles=subtitles, highlight=highlight, syllables=syllables
        )
        outputs.write_speakers(path, self.speakers, format, extras)

    def to_pandas(self, *, pause_label: str = "") -> "pandas.DataFrame":
        """A row for each phone, with its file, speaker and word."""
        import pandas

        from juncture.export.phone_table import COLUMN_TYPES, HEARD_COLUMNS, phone_rows

        rows = phone_rows(self.audio.name if self.audio else "", self.speakers, pause_label)
        # Voice onset times are measured in the sound, which an alignment does not hold.
        unknown = ["vot"]
        if not any(word.heard for own in self.speakers.values() for each in own.segments for word in each.words):
            unknown += HEARD_COLUMNS
        return pandas.DataFrame(list(rows), columns=list(COLUMN_TYPES)).astype(COLUMN_TYPES).drop(columns=unknown)
