"""Choosing where to cut one speaker's words into clips: the cheapest path through the pauses."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from juncture.batch.clips.speech import ClipWord, Ending, Speech

SHORTEST_PAUSE = 0.03  # seconds. The aligner gives a stop's closure to the stop, so even this is a real one
LONGEST_PAUSE = 1.5  # no clip holds a longer one
MARGIN = 0.15  # of the pause, on each side of a clip's words

# A cut at a sentence's end gains, so each sentence that is long enough becomes a clip. Others are made only if needed.
_CUT_COSTS = {Ending.SENTENCE: -1.0, Ending.CLAUSE: 1.0, Ending.NONE: 3.0}
_CLEAR_PAUSE = 0.4  # a shorter one costs up to `_SHORT_PAUSE_COST` more
_SHORT_PAUSE_COST = 0.9
_UNEVEN_COST = 0.5  # for the square of a clip's share of the longest allowed, so that a sentence is cut near its middle
_LOSS_COST = 100.0  # for each second that is in no clip


@dataclass(frozen=True)
class Piece:
    """Words between two cuts. `fault` says why they cannot be a clip, whatever their text."""

    words: Sequence[ClipWord]
    start: float
    end: float
    fault: str = ""


class _Cut(NamedTuple):
    position: int  # of the word after it
    end: float  # of a clip that ends here
    start: float  # of one that starts here
    cost: float
    is_forced: bool


def pieces_of(speech: Speech, shortest: float, longest: float) -> list[Piece]:
    """Pieces that hold every word once, in order. Those without a fault last from `shortest` to `longest` seconds."""
    if not speech.words:
        return []
    cuts = list(_cuts(speech))
    faults = [_fault(speech, speech.words[a.position : b.position]) for a, b in pairwise(cuts)]
    # For each cut: the cost of the best path to it, the cut before on that path, and whether a clip lies between.
    best = [(0.0, 0, False)]
    for stop, cut in enumerate(cuts[1:], 1):
        choices = [(best[-1][0] + _LOSS_COST * (cut.end - cuts[stop - 1].start) + cut.cost, stop - 1, False)]
        for first in reversed(range(stop)):
            seconds = cut.end - cuts[first].start
            if faults[first] or seconds > longest:
                break
            if seconds >= shortest:
                choices.append((best[first][0] + cut.cost + _UNEVEN_COST * (seconds / longest) ** 2, first, True))
            if cuts[first].is_forced:
                break
        best.append(min(choices))
    pieces, stop = [], len(cuts) - 1
    while stop:
        _, first, is_clip = best[stop]
        start, end = cuts[first].start, cuts[stop].end
        fault = "" if is_clip else faults[first] or _misfit(end - start, shortest)
        pieces.append(Piece(speech.words[cuts[first].position : cuts[stop].position], start, end, fault))
        stop = first
    return pieces[::-1]


def _cuts(speech: Speech) -> Iterator[_Cut]:
    """Every place at which a cut may be made: a pause, or a change of speaker."""
    words, duration = speech.words, speech.alignment.duration
    yield _Cut(0, 0.0, _start(speech, words[0], -math.inf), 0.0, True)
    for position, (before, after) in enumerate(pairwise(words), 1):
        left, right = before.interval.end, after.interval.start
        pause = right - left
        is_interrupted = pause >= SHORTEST_PAUSE and speech.others[before.channel].overlap(left, right)
        is_forced = pause > LONGEST_PAUSE or is_interrupted or before.segment.heard_on != after.segment.heard_on
        if is_forced or pause >= SHORTEST_PAUSE:
            cost = _CUT_COSTS[before.ending] + _SHORT_PAUSE_COST * max(0.0, 1 - pause / _CLEAR_PAUSE)
            end = _end(speech, before, right, duration)
            yield _Cut(position, end, _start(speech, after, left), cost, is_forced)
    yield _Cut(len(words), _end(speech, words[-1], math.inf, duration), duration, 0.0, True)


def _start(speech: Speech, word: ClipWord, previous_end: float) -> float:
    """Where a clip that opens with `word` starts. It takes at most half of the pause, so no two clips share sound."""
    time = word.interval.start
    previous_end = min(time, max(previous_end, speech.others[word.channel].reach_before(time)))
    return max(0.0, time - MARGIN, (previous_end + time) / 2)


def _end(speech: Speech, word: ClipWord, next_start: float, duration: float) -> float:
    time, others = word.interval.end, speech.others[word.channel]
    next_start = time if others.reach_before(time) > time else min(next_start, others.next_start(time))
    return min(duration, time + MARGIN, (time + next_start) / 2)


def _fault(speech: Speech, words: Sequence[ClipWord]) -> str:
    is_shared = speech.others[words[0].channel].overlap(words[0].interval.start, words[-1].interval.end)
    return "someone else speaks at the same time" if is_shared else ""


def _misfit(seconds: float, shortest: float) -> str:
    if seconds < shortest:
        return "it is shorter than --min-seconds, and cannot be joined to a neighbour"
    return "it is longer than --max-seconds, and has no pause"
