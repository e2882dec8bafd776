"""From a transcript's turns to the stretches of audio in which they are looked for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from juncture.audio.channels import ChannelChoice
from juncture.corpus.tiers import MARGIN_SECONDS
from juncture.errors import JunctureError
from juncture.segments import Segment
from juncture.transcripts.turns import Transcript

# How far from its rough times a turn is looked for at first.
ROUGH_SECONDS = 2.0
# Heard on each side of a marked word. With more, a neighbour's sounds begin to be taken for its own.
_CONTEXT_SECONDS = 0.03
_TOUCHING_SECONDS = 0.002
_CROSSTALK_SECONDS = 1.0


class Stretch(NamedTuple):
    """Turns that follow one another on one channel, and are aligned together."""

    turns: tuple[Segment, ...]
    start: float
    end: float | None  # None: the end of the recording
    can_widen: bool = False  # its times are only a first guess
    surround: ChannelChoice = None  # what is heard of surround sound, if the turns name no channel
    error: JunctureError | None = None  # why it could not be aligned

    @property
    def mismatch(self) -> bool:
        return self.turns[0].mismatch

    @property
    def channel(self) -> int | None:
        return self.turns[0].channel

    @property
    def speakers(self) -> list[str]:
        return list(dict.fromkeys(turn.speaker for turn in self.turns))


def find_stretches(transcript: Transcript, duration: float, phones: bool = False) -> list[Stretch]:
    """The stretches of a transcript, in order of time.

    Each ends with the recording at the latest, but a marked one may start after that.
    """
    stretches: list[Stretch] = []
    turns = transcript.turns
    for channel in dict.fromkeys(turn.channel for turn in turns):
        own = [turn for turn in turns if turn.channel == channel]
        stretches += _marked(turn for turn in own if turn.timing != "rough")
        stretches += _rough([turn for turn in own if turn.timing == "rough"], duration, phones)
    wanted = (each for each in stretches if not set(each.speakers) <= set(transcript.unwanted))
    ended = (each._replace(end=None) if (each.end or 0) >= duration else each for each in wanted)
    return sorted(ended, key=lambda each: each.start)


def _marked(turns: Iterable[Segment]) -> Iterator[Stretch]:
    """A stretch for each marked turn. Turns that share an interval go together, as do single words that touch."""
    runs: list[list[Segment]] = []
    for turn in turns:
        last = runs[-1][-1] if runs else None
        shares = last and turn.place and last.place[:1] == turn.place[:1]
        are_words = last and last.timing == turn.timing == "exact" and last.speaker == turn.speaker
        if not (shares or (last and are_words and abs(turn.start - (last.end or 0)) < _TOUCHING_SECONDS)):
            runs.append([])
        runs[-1].append(turn)
    return (_around(run, _CONTEXT_SECONDS if run[0].timing == "exact" else 0.0) for run in runs)


def _rough(turns: Sequence[Segment], duration: float, phones: bool) -> Iterator[Stretch]:
    """The stretches of roughly timed turns, parted only at gaps so long that no word can lie across them."""
    if all(turn.has_times for turn in turns):
        turns = sorted(turns, key=lambda turn: turn.start)
    if phones:  # which have no words by which to part turns again
        for _, numbered in groupby(enumerate(turns), key=lambda pair: pair[0] if pair[1].has_times else -1):
            same = [turn for _, turn in numbered]
            yield _around([replace(same[0], text=" ".join(turn.text for turn in same))], MARGIN_SECONDS)
        return
    runs: list[list[Segment]] = []
    reached: float | None = None  # None: it is not known where the last turn ends
    for turn in turns:
        if runs and _speaks_over(turn, runs[-1][-1]):
            yield _around([turn], MARGIN_SECONDS)
            continue
        if not runs or (reached is not None and reached + 2 * ROUGH_SECONDS < turn.start < duration):
            runs.append([])
        runs[-1].append(turn)
        reached = None if turn.end is None else max(turn.end, reached or 0.0)
    for run in runs:
        stretch = _around(run, ROUGH_SECONDS)
        yield stretch._replace(start=stretch.start if run[0].start < duration else 0.0, can_widen=True)


def _speaks_over(turn: Segment, last: Segment) -> bool:
    if (
        turn.speaker == last.speaker
        or turn.end is None
        or last.end is None
        or (turn.place and turn.place[:1] == last.place[:1])
    ):
        return False
    return min(turn.end, last.end) - max(turn.start, last.start) > min(_CROSSTALK_SECONDS, (turn.end - turn.start) / 2)


def _around(turns: Sequence[Segment], margin: float) -> Stretch:
    end = None if turns[-1].end is None else max(turn.end or 0.0 for turn in turns) + margin
    return Stretch(tuple(turns), max(0.0, turns[0].start - margin), end)
