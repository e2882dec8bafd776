"""The one model of the data. Readers give segments, and the engine fills in their words and phones.

A word is made once and keeps its identity from the search to the output, so words and phones are changed in place
and compare by identity. Tiers, cues, clips and tables are views of them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal, NamedTuple

from juncture.intervals import Interval

# The words of a `marked` turn lie within its times, and those of an `exact` one fill them. `rough` times only
# tell where to listen.
Timing = Literal["marked", "exact", "rough"]
TroubleKind = Literal[
    "lost", "unspoken", "untranscribed", "unread", "wrong_word", "missing_word", "poor_guess", "overlapped"
]

# The ARPAbet phones that speakers leave out at the edges of a word.
DROPPED_AT_START, DROPPED_AT_END = ("HH", "Y"), ("T", "D")


class Status(Enum):
    SAID = "said"
    UNSPOKEN = "unspoken"  # written but not said. It takes no time
    DROPPED = "dropped"  # a phone that the speaker left out at the edge of a word. It takes no time
    ANY_SOUND = "any sound"  # a noise, or a word that has no pronunciation, which any sound fits
    PAUSE = "pause"
    UNWRITTEN = "unwritten"  # a gap between words that holds speech


@dataclass(slots=True, eq=False)
class Timed:
    """What a word and a phone both have. The first six fields mean what they do in an `Interval`.

    For one that takes no time, `start_low` and `start_high` are the ends of the sound in which it would have been.
    """

    label: str
    start: float
    end: float
    confidence: float | None = None
    start_low: float | None = None
    start_high: float | None = None
    status: Status = Status.SAID

    def interval(self) -> Interval:
        return Interval(self.label, self.start, self.end, self.confidence, self.start_low, self.start_high)


class InSyllable(NamedTuple):
    """A phone's place in a syllable."""

    number: int  # in its word, from 1
    part: Literal["onset", "nucleus", "coda"]
    stress: int | None  # 1 for primary, 2 for secondary, 0 for none; None if nothing tells


class Chance(NamedTuple):
    """One thing that a phone may have been said as."""

    label: str  # empty if it was dropped
    probability: float
    broad: str  # the labels of one broad sound, such as TIMIT's ix and ih, count together
    rules: tuple[str, ...] = ()  # those that make it of the dictionary's phone
    needs_time: bool = True


@dataclass(slots=True, eq=False)
class Heard:
    """A phone of the dictionary, and what was heard in its place. Without `chances`, the model cannot tell."""

    dictionary: str
    has_time: bool = True  # the search did not pass over it
    syllable: InSyllable | None = None
    # Before anything is known of the speaker: the chances, and the prior of each rule that may apply.
    chances: tuple[Chance, ...] = ()
    priors: dict[str, float] = field(default_factory=dict)
    as_expected: float | None = None  # the probability that it is one of the phone's usual forms or variants
    chosen: Chance | None = None

    @property
    def is_dropped(self) -> bool:
        return not self.chosen.label if self.chosen else not self.has_time


@dataclass(slots=True, eq=False)
class Phone(Timed):
    """A phone, or a pause. One that the aligner added has no label."""

    overlapped: bool | None = None  # another speaker is talking; None if neither turns nor channels tell
    # These two are filled in only if asked for. A closure and its release share one `heard`.
    heard: Heard | None = None
    syllable: InSyllable | None = None


@dataclass(slots=True, eq=False)
class Word(Timed):
    """A word of the transcript, or a gap between two. An unspoken word has phones only if the transcript is phones."""

    phones: list[Phone] = field(default_factory=list)
    position: int | None = None  # among the words that the search was given; None for a gap
    span: tuple[int, int] = (0, 0)  # where it stands in its segment's text
    as_written: float | None = None  # the probability that it and its neighbours are right, with none missing
    said: str = ""  # the words that a number, sign or abbreviation was said as; empty if it was said as written
    owns_full_stop: bool = False  # the full stop after it is an ordinal's or an abbreviation's, and ends no sentence
    heard: Sequence[Heard] = ()  # those of its phones, in order with those that its labels leave out

    @property
    def pieces(self) -> Sequence[Timed]:
        """Its phones, or the word itself if it has none."""
        return self.phones or [self]


def words_and_phones(words: Sequence[Word]) -> Iterator[Timed]:
    for word in words:
        yield word
        yield from word.phones


@dataclass(frozen=True)
class Trouble:
    """A stretch, in seconds, where the transcript and the sound part ways.

    It is `lost` if its words are probably not where they were said, `unspoken` if they were not heard at all, and
    `untranscribed` if it holds speech for which the transcript has no words. It is `unread` if none of the readings
    of a number, sign or abbreviation fits the speech in its place.

    The other kinds are hints about one word, for someone to check: a `wrong_word` may not be what was said, a
    `missing_word` may have been said and not written, and a `poor_guess` does not sound like its guessed phones.
    Words are `overlapped` if they fit badly, or were not found, under another voice.
    """

    kind: TroubleKind
    start: float
    end: float
    words: tuple[str, ...] = ()
    # Of a hint: the probability of a fault there, in a corpus that has one in a hundred words.
    probability: float | None = field(default=None, compare=False)
    # The very words, or for `untranscribed` the gaps, that it is about.
    about: tuple[Word, ...] = field(default=(), compare=False, repr=False)

    @classmethod
    def of(cls, kind: TroubleKind, words: Sequence[Word], probability: float | None = None) -> "Trouble":
        """The trouble that reaches from the first of these words to the last."""
        labels = tuple(word.label for word in words if word.label)
        return cls(kind, words[0].start, words[-1].end, labels, probability, tuple(words))

    @property
    def is_hint(self) -> bool:
        """Whether it only names one word to check. Right transcripts get some of these too."""
        return self.kind in ("wrong_word", "missing_word", "poor_guess", "overlapped")

    @property
    def makes_doubtful(self) -> bool:
        """Whether it puts the times of the written words in doubt."""
        return self.kind in ("lost", "unspoken")

    def __str__(self) -> str:
        between = f"between {self.start:.1f} s and {self.end:.1f} s"
        if self.kind == "untranscribed":
            return f"the transcript has no words for speech {between}"
        if self.kind == "missing_word":
            return f"the transcript may lack a word at {(self.start + self.end) / 2:.1f} s"
        shown = self.words if len(self.words) <= 8 else (*self.words[:4], "...", *self.words[-3:])
        quoted = f"'{' '.join(word[:40] for word in shown)}'" if shown else "the transcript"
        if self.kind == "unspoken":
            return f"{quoted} does not seem to have been said, and takes no time at {self.start:.1f} s"
        if self.kind == "unread":
            cause = f"no reading that Juncture knows of {quoted} fits the speech {between}"
            return f"{cause}, so its phones are spn. Write it out in words."
        if self.kind == "wrong_word":
            return f"{quoted} at {self.start:.1f} s may not be what was said"
        if self.kind == "overlapped":
            return f"{quoted} at {self.start:.1f} s cannot be heard well, as another speaker seems to be talking"
        if self.kind == "poor_guess":
            return f"{quoted} at {self.start:.1f} s does not sound like its guessed phones. Add it to a lexicon."
        return f"the aligner is lost {between}: {quoted} may be in the wrong place"


class Markup(NamedTuple):
    """A piece of a segment's text that was not taken as it stands.

    A `code` stands between words and a `tag` inside one. A `note` was not said either, but is for readers to see.
    A `marked_word` was said, without its marks.
    """

    start: int
    end: int
    kind: Literal["code", "tag", "note", "marked_word"]


class LabelSpan(NamedTuple):
    """A speaker's label that still stands in the text of a segment."""

    start: int
    end: int
    certainty: Literal["sure", "likely", "possible"]


@dataclass(eq=False)
class Fit:
    """What one search found about all the segments that it aligned together."""

    confidence: float | None = None  # that their text is what was said; None if the model cannot tell
    mismatch: bool = False
    remarks: tuple[str, ...] = ()  # for the user
    guessed: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the phones of words that no lexicon has
    language: str = ""  # the code of the one that the text was read in
    in_phones: bool = False  # the text was phones, so its words have no spans
    awaits_labels: bool = False  # its phones are yet to be labelled as they were heard


@dataclass(frozen=True)
class Segment:
    """A turn: what one speaker says at one go. If `text` is phones, `spellings` may give the words that they make."""

    text: str
    start: float = 0.0
    end: float | None = None  # None: the end of the recording
    spellings: tuple[str, ...] = ()
    timing: Timing = "marked"
    channel: int | None = None
    speaker: str = field(default="", compare=False)
    label: str = field(default="", compare=False)  # how the text itself named the speaker, as in "ANN: "
    labels: tuple[LabelSpan, ...] = field(default=(), compare=False, repr=False)  # that the reader found in `text`
    # The number of its line, cue or interval, and its own number among the turns that share that one's times.
    place: tuple[int, ...] = field(default=(), compare=False)
    language: str = field(default="", compare=False)  # as a table gives it, such as "zh-CN"
    phones: str = field(default="", compare=False)  # the same speech in phones, if a table gives both
    # It may be a title or a notice. The sound decides for each of its lines whether it was spoken.
    optional: bool = field(default=False, compare=False)
    is_recognised: bool = field(default=False, compare=False)  # Whisper wrote it, and may have invented it
    is_cue: bool = field(default=False, compare=False)  # a subtitle, which keeps all of its text
    # Of an utterance in a data directory: its id, and the times that its CTMs give, counted from `start`.
    id: str = field(default="", compare=False)
    marked_phones: tuple[Interval, ...] = field(default=(), compare=False, repr=False)
    marked_words: tuple[Interval, ...] = field(default=(), compare=False, repr=False)

    # The rest is filled in by aligning. A segment that could not be aligned has no `fit`.
    words: Sequence[Word] = field(default=(), compare=False, repr=False)  # with the gaps, in order of time
    troubles: tuple[Trouble, ...] = field(default=(), compare=False, repr=False)
    markup: tuple[Markup, ...] = field(default=(), compare=False, repr=False)
    fit: Fit | None = field(default=None, compare=False, repr=False)
    heard_seconds: float = field(default=0.0, compare=False, repr=False)  # its share of the sound that was searched
    # What was heard of surround sound, if it has no `channel`: the number of the centre, or the mix.
    surround: int | Literal["mix"] | None = field(default=None, compare=False, repr=False)

    @property
    def heard_on(self) -> int | Literal["mix"] | None:
        """The channel to read for the very sound that it was aligned with."""
        return self.channel or self.surround

    @property
    def has_times(self) -> bool:
        return self.start > 0 or self.end is not None

    @property
    def written(self) -> list[Word]:
        """Its words without the gaps, whether they were said or not."""
        return [word for word in self.words if word.label]

    @property
    def labelled(self) -> Sequence[Timed]:
        """Its written words, or its phones if the text is phones without word marks."""
        return self.written or [phone for word in self.words for phone in word.phones if phone.label]

    @property
    def mismatch(self) -> bool:
        return self.fit is not None and self.fit.mismatch

    @property
    def in_phones(self) -> bool:
        return self.fit is not None and self.fit.in_phones

    @property
    def markup_texts(self) -> list[str]:
        return [" ".join(self.text[start:end].split()) for start, end, _ in sorted(self.markup)]
