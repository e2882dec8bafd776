"""Labelled stretches of time: what references hold and what the aligner returns."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from itertools import accumulate
from typing import Literal

LONGEST_SLIVER = 0.001  # seconds: all that a word gets which was not spoken
_SLIVER_SLACK = 5 * LONGEST_SLIVER  # where two turns meet, a sliver may have been pushed a little way
_ROUNDING = 1e-6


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
        # Every phone is made several times over, and a frozen dataclass's own way takes twice as long.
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


@dataclass(frozen=True)
class Trouble:
    """A stretch, in seconds, where the transcript and the sound part ways.

    It is `lost` if its words are probably not where they were said, `unspoken` if they were not heard at all, and
    `untranscribed` if it holds speech for which the transcript has no words.

    The other kinds are hints about one word, for someone to check: a `wrong_word` may not be what was said, a
    `missing_word` may have been said and not written, and a `poor_guess` does not sound like its guessed phones.
    """

    kind: Literal["lost", "unspoken", "untranscribed", "wrong_word", "missing_word", "poor_guess"]
    start: float
    end: float
    words: tuple[str, ...] = ()
    # Of a hint: the probability of a fault there, in a corpus that has one in a hundred words.
    probability: float | None = field(default=None, compare=False)

    @property
    def is_hint(self) -> bool:
        """Whether it only names one word to check. Right transcripts get some of these too."""
        return self.kind in ("wrong_word", "missing_word", "poor_guess")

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
        if self.kind == "wrong_word":
            return f"{quoted} at {self.start:.1f} s may not be what was said"
        if self.kind == "poor_guess":
            return f"{quoted} at {self.start:.1f} s does not sound like its guessed phones. Add it to a lexicon."
        return f"the aligner is lost {between}: {quoted} may be in the wrong place"

    def covers(self, word: Interval) -> bool:
        slack = _SLIVER_SLACK if word.duration <= LONGEST_SLIVER + _ROUNDING else 0.0
        return self.start - slack <= (word.start + word.end) / 2 <= self.end + slack


def unspoken_words(words: Iterable[Interval], troubles: Iterable[Trouble]) -> list[Interval]:
    """The slivers that stand for words which were written but not said."""
    unspoken = sorted((trouble for trouble in troubles if trouble.kind == "unspoken"), key=lambda each: each.start)
    if not unspoken:
        return []
    # Of the troubles that start early enough, only the one that ends last need be asked.
    starts = [trouble.start - _SLIVER_SLACK for trouble in unspoken]
    furthest = list(accumulate(unspoken, _ending_later))
    slivers = (
        word for word in words if word.label and not word.confidence and word.duration <= LONGEST_SLIVER + _ROUNDING
    )
    return [
        word
        for word in slivers
        if (count := bisect_right(starts, (word.start + word.end) / 2)) and furthest[count - 1].covers(word)
    ]


def _ending_later(one: Trouble, other: Trouble) -> Trouble:
    return one if one.end > other.end else other


@dataclass(frozen=True)
class Passage:
    """One turn as it was written, for subtitles. The label of each piece is a word with its punctuation and spaces."""

    pieces: tuple[Interval, ...]
    markup: tuple[str, ...] = ()  # what was not taken for speech
    label: str = ""  # how the text named the speaker
    cue: tuple[int, ...] = ()  # if the turn was a subtitle: the number of that, and its own place in it
    text: str = ""  # the whole turn, with its markup
    places: tuple[tuple[int, int], ...] = ()  # where in `text` each of the turn's words starts and ends
    not_speech: tuple[tuple[int, int], ...] = ()  # where `text` has markup, or a note that was not said
    speaker: str = ""  # the transcript's name for who speaks
    channel: int | None = None  # on which the turn was heard; None: all, mixed
    as_written: tuple[float, ...] = ()  # for each of the turn's words, as in `Alignment`
