"""Overlap: which phones were said while another speaker was talking, and what that excuses."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from juncture.alignment import Alignment
from juncture.corpus.stretches import Stretch
from juncture.phonetics.symbols import is_pause
from juncture.segments import Phone, Segment, Status, Trouble, Word
from juncture.transcripts.turns import Transcript

# An interval that was marked for a turn is longer than its speech, and a boundary is a few frames off.
_OVERLAP_SECONDS = 0.05
_SOME_OTHER_CHANNEL = 0  # heard only where the channels are mixed
_BACK_CHANNEL_WORDS, _SQUEEZED_SECONDS = 3, 0.5
_BAD_FITS = ("lost", "unspoken", "wrong_word", "poor_guess")

Span = tuple[float, float]


class Talk(NamedTuple):
    """A stretch of time in which someone speaks."""

    speaker: str | None  # None: nobody of the transcript's
    channel: int | None
    start: float
    end: float

    @property
    def span(self) -> Span:
        return self.start, self.end


class Spans:
    """Stretches of time, which may overlap, for quick look-ups."""

    def __init__(self, spans: Sequence[Span]) -> None:
        ordered = sorted(spans)
        self._starts = [start for start, _ in ordered]
        self._reaches = list(accumulate((end for _, end in ordered), max))

    def reach_before(self, time: float) -> float:
        """The latest end of those that start before `time`."""
        count = bisect_left(self._starts, time)
        return self._reaches[count - 1] if count else -float("inf")

    def next_start(self, time: float) -> float:
        count = bisect_left(self._starts, time)
        return self._starts[count] if count < len(self._starts) else float("inf")

    def overlap(self, start: float, end: float) -> bool:
        """Whether one reaches well into this stretch from either side, or lies in it."""
        slack = min(_OVERLAP_SECONDS, (end - start) / 2)
        return self.reach_before(end - slack) > start + slack

    def cover(self, spans: Sequence[Span]) -> bool:
        """Whether they lie over more than half of these stretches, each of which counts the same."""
        moments = [start + share * (end - start) for start, end in spans for share in (0.1, 0.3, 0.5, 0.7, 0.9)]
        return 2 * len([moment for moment in moments if self.reach_before(moment) > moment]) > len(moments)


class _Talks:
    """All the talk of a recording, for quick look-ups."""

    def __init__(self, talk: Sequence[Talk]) -> None:
        self._talk = sorted(talk, key=lambda each: each.start)
        self._reaches = list(accumulate((each.end for each in self._talk), max))

    def others_during(self, turn: Segment) -> list[Talk]:
        """The talk of other speakers, from about the start of a turn's words to their end."""
        if not turn.words:
            return []
        start, end = turn.words[0].start, max(turn.words[-1].end, turn.end or 0.0)
        start = min(start, turn.start) if turn.end is not None else start
        first, stop = bisect_left(self._reaches, start), bisect_left(self._talk, end, key=lambda each: each.start)
        return [each for each in self._talk[first:stop] if each.speaker != turn.speaker]


def is_heard(spoken_on: int | None, listened_to: int | None) -> bool:
    return spoken_on == listened_to or not (isinstance(spoken_on, int) and isinstance(listened_to, int))


def on_other_tiers(transcript: Transcript, duration: float) -> Iterator[Talk]:
    """The speech on tiers that were not chosen. One that mostly lies over the chosen turns is a note on them."""
    chosen = Spans([(turn.start, turn.end or duration) for turn in transcript.turns])
    for tier in (tier for tier in transcript.tiers if not tier.has_points):
        marked = [(each.start, each.end) for each in tier.intervals if not is_pause(each.label)]
        if not chosen.cover(marked):
            yield from (Talk(None, _SOME_OTHER_CHANNEL, *span) for span in marked)


def all_talk(stretches: Sequence[Stretch], transcript: Transcript, duration: float) -> list[Talk]:
    """When each speaker talks: by the aligned words, or by the times of a turn that is unwanted or was not found."""
    talk = list(on_other_tiers(transcript, duration))
    places = {turn.place for stretch in stretches for turn in stretch.turns}
    skipped = [(turn,) for turn in transcript.turns if turn.speaker in transcript.unwanted and turn.place not in places]
    for turns in [stretch.turns for stretch in stretches] + skipped:
        for turn in turns:
            spans = [(each.start, each.end) for each in turn.labelled if each.status is not Status.UNSPOKEN]
            is_found = spans and not turn.mismatch and not any(trouble.makes_doubtful for trouble in turn.troubles)
            if not is_found and len(turns) == 1 and turn.end is not None:
                spans = [(turn.start, turn.end)]
            talk += [Talk(turn.speaker, turn.channel, *span) for span in spans]
    return talk


def _is_marked(turn: Segment) -> bool:
    return turn.has_times and turn.timing != "rough"


def mark_overlaps(stretches: Sequence[Stretch], talk: Sequence[Talk]) -> None:
    """Tell each phone whether another speaker is talking.

    Words that were aligned in one row cannot overlap, whatever was said, so there it is not known that nobody does.
    """
    talks, sources = _Talks(talk), {(each.speaker, each.channel) for each in talk}
    for stretch in stretches:
        for turn in stretch.turns:
            spans = Spans([each.span for each in talks.others_during(turn)])
            channels = {channel for speaker, channel in sources if speaker != turn.speaker}
            is_apart = _is_marked(turn) or not any(is_heard(channel, turn.channel) for channel in channels)
            is_told = bool(channels) and len(stretch.speakers) == 1 and is_apart
            for phone in (phone for word in turn.words for phone in word.phones if phone.label):
                if phone.status is not Status.UNSPOKEN and spans.overlap(phone.start, phone.end):
                    phone.overlapped = True
                elif is_told:
                    phone.overlapped = False


def mark_overlaps_on_tiers(speakers: Sequence[Alignment]) -> None:
    """The same for tiers that were read from a file. They tell only if some of them do overlap."""
    said = [[phone for phone in each.shown_phones if phone.status is not Status.UNSPOKEN] for each in speakers]
    marks: dict[Phone, bool] = {}
    for own in said:
        others = Spans([(phone.start, phone.end) for theirs in said if theirs is not own for phone in theirs])
        marks |= {phone: others.overlap(phone.start, phone.end) for phone in own}
    if any(marks.values()):
        for phone, is_overlapped in marks.items():
            phone.overlapped = is_overlapped


def excuse_overlaps(stretches: Sequence[Stretch], talk: Sequence[Talk]) -> list[Stretch]:
    """The stretches, in which words that fit badly under another voice are `overlapped`, and no fault of the text."""
    fitting = {name for each in stretches if not each.mismatch for name in each.speakers}
    marks, talks = Counter((each.start, each.end) for each in stretches), _Talks(talk)

    def is_covered(turn: Segment, words: Sequence[Word]) -> bool:
        heard = Spans([each.span for each in talks.others_during(turn) if is_heard(each.channel, turn.channel)])
        return heard.cover([_span(word, turn) for word in words])

    def excused(stretch: Stretch) -> Stretch:
        turns, fit = stretch.turns, stretch.turns[0].fit
        if not (fit and fit.mismatch):
            turns = tuple(_as_overlapped(turn, partial(is_covered, turn)) for turn in turns)
            return stretch._replace(turns=_with_back_channels(turns))
        # A tier of translations or notes lies over the speech too. It fits nowhere, and copies the turns' times.
        is_brief = sum(len(turn.written) for turn in turns) <= _BACK_CHANNEL_WORDS
        is_speech = turns[0].speaker in fitting or (is_brief and marks[stretch.start, stretch.end] == 1)
        if not (is_speech and all(is_covered(turn, turn.written) for turn in turns)):
            return stretch
        fit.mismatch, fit.confidence = False, None
        return stretch._replace(
            turns=tuple(replace(turn, troubles=(Trouble.of("overlapped", turn.written),)) for turn in turns)
        )

    return list(map(excused, stretches))


def _span(word: Word, turn: Segment) -> Span:
    """Where a word was said. One of a short turn that was not found may be anywhere in it."""
    if word.status is Status.UNSPOKEN and turn.end is not None and len(turn.written) <= _BACK_CHANNEL_WORDS:
        return turn.start, turn.end
    return word.start, word.end


def _with_back_channels(row: Sequence[Segment]) -> tuple[Segment, ...]:
    """Turns in a row, where a word or two amid another's speech that fit nowhere were probably said during it."""
    turns = list(row)
    for number, (before, turn, after) in enumerate(zip(turns, turns[1:], turns[2:], strict=False), 1):
        if len(turn.written) <= _BACK_CHANNEL_WORDS and before.speaker == after.speaker != turn.speaker:
            turns[number] = _as_overlapped(turn, _is_squeezed)
    return tuple(turns)


def _is_squeezed(words: Sequence[Word]) -> bool:
    return all(word.end - word.start < _SQUEEZED_SECONDS for word in words)


def _as_overlapped(turn: Segment, is_covered: Callable[[Sequence[Word]], bool]) -> Segment:
    troubles = tuple(
        replace(each, kind="overlapped") if each.kind in _BAD_FITS and is_covered(each.about) else each
        for each in turn.troubles
    )
    return turn if troubles == turn.troubles else replace(turn, troubles=troubles)
