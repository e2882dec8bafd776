"""Aligning again in another way, and keeping the better result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby

from juncture.aligner.misfits import is_invented, seems_off
from juncture.corpus.stretches import Stretch
from juncture.errors import AlignmentError, InputError
from juncture.segments import Fit, Segment, Status, Timed, Trouble, Word

Align = Callable[[Stretch], Stretch]

# How far from its rough times a turn is looked for if it was not found near them.
FURTHEST_SECONDS = 30.0
CLEAR_GAIN = 0.25  # words


class NoWordsError(AlignmentError):
    """The text is all punctuation and markup."""


def attempt(work: Align, stretch: Stretch) -> Stretch:
    """The stretch as the work leaves it, or else with the error that stopped the work."""
    try:
        return work(stretch)
    except (AlignmentError, InputError) as error:
        return stretch._replace(error=error.with_traceback(None))  # which would keep the samples


def words_in_place(stretches: Sequence[Stretch]) -> float:
    """The expected number of words that are where they were said, or of phones if there are no words."""
    return sum(word.confidence or 0.0 for word in _labelled(stretches))


def second_try(
    first: list[Stretch],
    others: Sequence[Stretch],
    align: Align,
    least_gain: float = CLEAR_GAIN,
    worth: Callable[[Sequence[Stretch]], float] = words_in_place,
) -> list[Stretch]:
    """The `others` once they are aligned, if that gains enough over the `first` try. Otherwise `first` itself."""
    second = [attempt(align, each) for each in others]
    if all(each.error for each in second) or worth(second) <= worth(first) + least_gain:
        return first
    return second


def widened(stretches: Sequence[Stretch], align: Align, duration: float) -> list[Stretch]:
    """The aligned stretches after another try, with more room, at roughly timed ones that missed their words."""
    result: list[Stretch] = []
    by_channel: dict[int | None, list[Stretch]] = {}
    for stretch in stretches:
        if stretch.can_widen and not isinstance(stretch.error, NoWordsError):
            by_channel.setdefault(stretch.channel, []).append(stretch)
        else:
            result.append(stretch)
    for own in by_channel.values():
        runs = [(is_off, list(run)) for is_off, run in groupby(own, key=seems_off)]
        for number, (is_off, run) in enumerate(runs):
            if is_off:
                before = _labelled(runs[number - 1][1][-1:]) if number else []
                after = _labelled(runs[number + 1][1][:1]) if number + 1 < len(runs) else []
                room = before[-1].end if before else 0.0, after[0].start if after else duration
                run = _with_more_room(run, *room, align, duration)
            result += run
    return sorted(result, key=lambda stretch: stretch.start)


def _with_more_room(run: list[Stretch], earliest: float, latest: float, align: Align, duration: float) -> list[Stretch]:
    old_start, old_end = run[0].start, run[-1].end or duration
    start, end = max(earliest, old_start - FURTHEST_SECONDS), min(latest, old_end + FURTHEST_SECONDS)
    if len(run) == 1 and start >= old_start and end <= old_end:
        return run
    wider = Stretch(tuple(turn for each in run for turn in each.turns), start, None if end >= duration else end)
    has_failed = any(each.error for each in run)
    return second_try(run, [wider], align, -1.0 if has_failed else CLEAR_GAIN)


def without_invented(stretch: Stretch, align: Align) -> Stretch:
    """The aligned stretch, in which turns that a recogniser invented, as Whisper does over music, are unspoken.

    The search passes over words only where a pause fits better, which it does not in music. So those turns are taken
    out, and the others aligned again in case they were pushed aside.
    """
    first = align(stretch)
    verdicts = [is_invented(turn) for turn in first.turns]
    if not any(verdicts):
        return first
    real = tuple(turn for turn, is_out in zip(stretch.turns, verdicts, strict=True) if not is_out)
    second = first._replace(turns=())
    if real:
        (second,) = second_try([first], [stretch._replace(turns=real)], align, -math.inf)
        if second is first:  # the others are all markup
            return first
    turns: list[Segment] = []
    later = list(second.turns)
    for turn, is_out in zip(first.turns, verdicts, strict=True):
        turns.append(_unspoken(turn, turns, later, stretch.start) if is_out else later.pop(0))
    return second._replace(turns=tuple(turns))


def _unspoken(turn: Segment, before: Sequence[Segment], after: Sequence[Segment], stretch_start: float) -> Segment:
    """The turn with its words unspoken at its start, or as near to that as its neighbours' words allow."""
    earliest = next((each.labelled[-1].end for each in reversed(before) if each.labelled), stretch_start)
    latest = next((each.labelled[0].start for each in after if each.labelled), turn.labelled[-1].end)
    time = max(earliest, min(turn.start, latest))
    words = [
        Word(word.label, time, time, 0.0, status=Status.UNSPOKEN, position=word.position, span=word.span)
        for word in turn.written
    ]
    fit = Fit(language=turn.fit.language if turn.fit else "")
    return replace(turn, words=words, troubles=(Trouble.of("unspoken", words),), fit=fit, heard_seconds=0.0)


def _labelled(stretches: Sequence[Stretch]) -> list[Timed]:
    return [word for stretch in stretches if not stretch.error for turn in stretch.turns for word in turn.labelled]
