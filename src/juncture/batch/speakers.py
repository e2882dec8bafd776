"""Aligning, or only checking, every turn of every speaker in one recording."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from juncture.aligner import Aligner
from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.corpus.transcripts import Transcript, Turn
from juncture.errors import AlignmentError, InputError
from juncture.formats.audio import read_audio, require_sound
from juncture.formats.textfile import excerpt
from juncture.intervals import Interval

T = TypeVar("T")

_MISMATCH = "the transcript does not seem to be what was said. Check that it belongs to this audio."


@dataclass
class TurnAligner:
    """A turn that fails is left out and noted in `problems`. If all of them fail, so does the recording."""

    aligner: Aligner
    audio: Path
    duration: float
    transcript: Transcript
    channel: int | None
    phones: bool
    problems: list[str] = field(default_factory=list)

    def check(self) -> dict[str, tuple[str, ...]]:
        """Raise what aligning would raise, as far as that can be known. Returns the words that have to be guessed."""

        def check_turn(turn: Turn) -> dict[str, tuple[str, ...]]:
            samples = self._samples(turn)
            require_sound(samples)
            return self.aligner.check(turn.text, len(samples) / SAMPLE_RATE, phones=self.phones)

        return {word: phones for _, _, guessed in self._each_turn(check_turn) for word, phones in guessed.items()}

    def align(self) -> dict[str, Alignment]:
        def align_turn(turn: Turn) -> Alignment:
            return self.aligner.align(self._samples(turn), turn.text, sample_rate=SAMPLE_RATE, phones=self.phones)

        parts: dict[str, list[tuple[Turn, Alignment]]] = {speaker: [] for speaker in self.transcript.speakers}
        for speaker, turn, alignment in self._each_turn(align_turn):
            warnings = (*([_MISMATCH] if alignment.mismatch else []), *alignment.warnings)
            placed = tuple(self._place(speaker, turn) + warning for warning in warnings)
            parts[speaker].append((turn, replace(alignment, words=_spelled(alignment.words, turn), warnings=placed)))
        return {speaker: _joined(own, self.duration) for speaker, own in parts.items()}

    def _samples(self, turn: Turn) -> Floats:
        return read_audio(self.audio, channel=self.channel, start=turn.start, end=turn.end)

    def _each_turn(self, work: Callable[[Turn], T]) -> Iterator[tuple[str, Turn, T]]:
        turns = [(speaker, turn) for speaker, own in self.transcript.speakers.items() for turn in own]
        for speaker, turn in turns:
            try:
                yield speaker, turn, work(turn)
            except (AlignmentError, InputError) as error:
                if len(turns) == 1:
                    raise
                self.problems.append(self._place(speaker, turn) + str(error).removeprefix(f"{self.audio}: "))
        if len(self.problems) == len(turns):
            raise AlignmentError(f"none of its {len(turns)} stretches of speech can be aligned; {self.problems[0]}")

    def _place(self, speaker: str, turn: Turn) -> str:
        if sum(map(len, self.transcript.speakers.values())) == 1:
            return ""
        who = f" of {excerpt(speaker)}" if len(self.transcript.speakers) > 1 else ""
        return f"from {turn.start:.2f} to {turn.end or self.duration:.2f} s{who}: "


def _spelled(words: list[Interval], turn: Turn) -> list[Interval]:
    if len(turn.spellings) != sum(bool(word.label) for word in words):
        return words
    spellings = iter(turn.spellings)
    return [replace(word, label=next(spellings) or word.label) if word.label else word for word in words]


def _joined(parts: Sequence[tuple[Turn, Alignment]], duration: float) -> Alignment:
    """One speaker's turns on the time axis of the whole recording."""
    scored = [(each.confidence, each.duration) for _, each in parts if each.confidence is not None]
    return Alignment(
        _on_one_axis([(turn, each.phones) for turn, each in parts], duration),
        _on_one_axis([(turn, each.words) for turn, each in parts], duration),
        duration,
        sum(value * weight for value, weight in scored) / sum(weight for _, weight in scored) if scored else None,
        any(each.mismatch for _, each in parts),
        {word: phones for _, each in parts for word, phones in each.guessed.items()},
        tuple(dict.fromkeys(warning for _, each in parts for warning in each.warnings)),
    )


def _on_one_axis(parts: Sequence[tuple[Turn, list[Interval]]], duration: float) -> list[Interval]:
    result: list[Interval] = []

    def extend(interval: Interval) -> None:
        reached = result[-1].end if result else 0.0
        if result and not interval.label and not result[-1].label:
            result[-1] = replace(result[-1], end=max(reached, interval.end))
        elif interval.end > reached:
            result.append(interval if interval.start == reached else replace(interval, start=reached))

    for turn, intervals in parts:
        extend(Interval("", 0.0, turn.start))
        for interval in intervals[:-1]:
            extend(_shifted(interval, turn.start))
        # Resampling rounds a length to whole samples, so the last interval is given the turn's exact end.
        extend(replace(_shifted(intervals[-1], turn.start), end=min(turn.end or duration, duration)))
    extend(Interval("", 0.0, duration))
    return result


def _shifted(interval: Interval, offset: float) -> Interval:
    if not offset:
        return interval
    low, high = (None if time is None else time + offset for time in (interval.start_low, interval.start_high))
    return Interval(interval.label, interval.start + offset, interval.end + offset, interval.confidence, low, high)
