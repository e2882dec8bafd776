"""Each turn's share of an aligned stretch, and how those are joined into one alignment for each speaker."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from juncture.alignment import Alignment
from juncture.corpus.stretches import Stretch
from juncture.intervals import LONGEST_SLIVER, Interval, Passage, Trouble, relabelled, unspoken_words
from juncture.segments import Segment

_SHORTEST = 1e-6  # seconds that any labelled interval keeps
_SHORTEST_PHONE = 0.005
_NEAR = 0.05  # seconds; more than a trouble's slack for the words that it covers


class Part(NamedTuple):
    """The alignment of one turn, with the recording's times. It covers only its own share of the recording."""

    turn: Segment
    alignment: Alignment

    @property
    def said(self) -> list[Interval]:
        """The turn's words, or else its phones."""
        tiers = (self.alignment.words, self.alignment.phones)
        return next((found for tier in tiers if (found := [each for each in tier if each.label])), [])


def parts_of(stretch: Stretch, whole: Alignment, owners: Sequence[int], end: float, are_cues: bool) -> list[Part]:
    """Each turn's share of an aligned stretch.

    `whole` counts from the start of the stretch, which ends at `end`. `owners` has the turn of each word.
    """
    words, phones = (_moved(tier, stretch.start, end) for tier in (whole.words, whole.phones))
    firsts: dict[int, float] = {}
    for owner, word in zip(owners, (word for word in words if word.label), strict=True):
        firsts.setdefault(owner, word.start)
    # A turn's share runs up to the first word of the next turn that has any.
    edges = [end]
    for number in range(len(stretch.turns) - 1, 0, -1):
        edges.append(firsts.get(number, edges[-1]))
    edges = [stretch.start, *reversed(edges)]
    troubles = [
        replace(each, start=each.start + stretch.start, end=each.end + stretch.start) for each in whole.troubles
    ]
    shares = list(zip(stretch.turns, _cut(words, edges), _cut(phones, edges), pairwise(edges), strict=True))
    near, has_one_speaker = _troubles_near(troubles), len(stretch.speakers) == 1
    parts = []
    for number, (turn, own_words, own_phones, (first, last)) in enumerate(shares):
        passages = [_placed(whole.passages[number], turn, stretch.start, end, are_cues)] if whole.passages else []
        own_troubles = troubles if has_one_speaker and not number else []
        if not has_one_speaker:
            own_troubles = [own for each in near(first, last) if (own := _share(each, own_words, first, last))]
        alignment = replace(
            whole,
            words=own_words,
            phones=own_phones,
            duration=last - first,
            troubles=tuple(own_troubles),
            passages=tuple(passages),
        )
        parts.append(Part(turn, alignment))
    if stretch.turns[0].timing == "exact":
        return [_pinned(part, near(*span), end) for part, span in zip(parts, pairwise(edges), strict=True)]
    return parts


def _troubles_near(troubles: Sequence[Trouble]) -> Callable[[float, float], list[Trouble]]:
    """A function that gives all the troubles which may touch a span of time, without looking at every one."""
    ordered = sorted(troubles, key=lambda each: each.start)
    starts, reached = [each.start for each in ordered], list(accumulate((each.end for each in ordered), max))
    return lambda first, last: ordered[bisect_left(reached, first - _NEAR) : bisect_right(starts, last + _NEAR)]


def _moved(intervals: Sequence[Interval], offset: float, end: float) -> list[Interval]:
    """The intervals shifted by `offset`. The last gets the exact `end`, since resampling rounds a length."""
    moved = [_shifted(interval, offset) for interval in intervals] if offset else list(intervals)
    for index in reversed(range(len(moved))):
        if moved[index].end == end:
            break
        moved[index] = replace(moved[index], start=min(moved[index].start, end - _SHORTEST), end=end)
        end = moved[index].start
    return moved


def _shifted(interval: Interval, offset: float) -> Interval:
    if not offset:
        return interval
    low, high = (None if time is None else time + offset for time in (interval.start_low, interval.start_high))
    return Interval(interval.label, interval.start + offset, interval.end + offset, interval.confidence, low, high)


def _cut(intervals: list[Interval], edges: Sequence[float]) -> list[list[Interval]]:
    if len(edges) == 2:
        return [intervals]
    middles = [(each.start + each.end) / 2 for each in intervals]
    cuts = [0, *(bisect_left(middles, edge) for edge in edges[1:-1]), len(intervals)]
    return [intervals[first:stop] for first, stop in pairwise(cuts)]


def _share(trouble: Trouble, words: Sequence[Interval], first: float, last: float) -> Trouble | None:
    """The part of a trouble that falls to the turn with these words, between these times, if any does."""
    if not trouble.words:
        return trouble if first <= (trouble.start + trouble.end) / 2 < last else None
    covered = unspoken_words(words, [trouble]) if trouble.kind == "unspoken" else filter(trouble.covers, words)
    if own := [word for word in covered if word.label]:
        start, end = max(trouble.start, min(first, own[0].start)), min(trouble.end, max(last, own[-1].end))
        return Trouble(trouble.kind, start, end, tuple(word.label for word in own))
    return None


def _placed(passage: Passage, turn: Segment, offset: float, end: float, is_cue: bool) -> Passage:
    pieces = [_shifted(piece, offset) for piece in passage.pieces]
    if is_cue and not pieces:
        pieces = [Interval(turn.text, turn.start, turn.end or end, 0.0)]
    elif pieces and not is_cue:
        pieces[-1] = replace(pieces[-1], label=pieces[-1].label + (" " if turn.timing == "exact" else "\n"))
    cue = turn.place if is_cue else ()
    return replace(passage, pieces=tuple(pieces), label=turn.label, cue=cue, speaker=turn.speaker, channel=turn.channel)


def _pinned(part: Part, troubles: Sequence[Trouble], latest: float) -> Part:
    """The part with its words filling the interval marked for them. An inner boundary moves only if it has to."""
    turn, alignment, said = part.turn, part.alignment, part.said
    others = tuple(each for each in alignment.troubles if each.kind != "unspoken")
    if not said:
        return Part(turn, replace(alignment, words=[], phones=[], troubles=others))
    unspoken = replace(alignment, troubles=tuple(troubles)).unspoken
    first, last = said[0].start, said[-1].end
    start, end = min(turn.start, latest - LONGEST_SLIVER), min(turn.end or last, latest)
    phones = [each for each in alignment.phones if first <= (each.start + each.end) / 2 <= last]
    if len(unspoken) == len(said):
        phones, end = [], start + min(last - first, LONGEST_SLIVER)
    inner = [each.start for each in phones[1:]]
    can_stay = bool(phones) and all(start + _SHORTEST_PHONE <= time <= end - _SHORTEST_PHONE for time in inner)
    can_stay &= not unspoken and (len(said) == 1 or bool(inner))

    def place(time: float) -> float:
        if not first < time < last:
            return start if time <= first else end
        return time if can_stay else start + (time - first) * (end - start) / (last - first)

    def pin(each: Interval) -> Interval:
        new_start = place(each.start)
        new_end = min(place(each.end), new_start + LONGEST_SLIVER) if each in unspoken else place(each.end)
        if can_stay and each.start > first:
            return replace(each, end=new_end)
        return Interval(each.label, new_start, new_end, each.confidence)  # the model's range is for another time

    words = [pin(each) for each in alignment.words if first <= each.start < last]
    slivers = tuple(Trouble("unspoken", word.start, word.end, (word.label,)) for word in map(pin, unspoken))
    passages = tuple(replace(each, pieces=tuple(map(pin, each.pieces))) for each in alignment.passages)
    pinned = replace(
        alignment, words=words, phones=list(map(pin, phones)), troubles=others + slivers, passages=passages
    )
    return Part(turn, pinned)


def in_layers(parts: Sequence[Part]) -> list[list[Part]]:
    """One speaker's parts, by tier. A turn that was said over the one before goes on a further tier."""
    layers: list[list[Part]] = [[]]
    ends = [0.0]
    for said, part in sorted(
        ((part.said, part) for part in parts), key=lambda pair: pair[0][0].start if pair[0] else pair[1].turn.start
    ):
        if not said:
            layers[0].append(part)
            continue
        # The first phone may give up half of itself.
        phone = next((each for each in part.alignment.phones if each.label), said[0])
        latest = said[0].start + min(phone.duration, said[0].duration) / 2 + 2 * LONGEST_SLIVER
        number = next((number for number, end in enumerate(ends) if end <= latest), len(layers))
        if number == len(layers):
            layers.append([])
            ends.append(0.0)
        layers[number].append(part)
        ends[number] = said[-1].end
    return layers


def joined(parts: Sequence[Part], duration: float) -> Alignment:
    """One speaker's turns, in order of time, as one alignment of the whole recording."""
    own = [part.alignment for part in parts]
    scored = [(each.confidence, each.duration) for each in own if each.confidence is not None and each.duration]
    troubles = tuple(sorted((trouble for each in own for trouble in each.troubles), key=lambda trouble: trouble.start))
    # The turns of a stretch share its guesses and warnings, which are read once.
    guesses = {id(each.guessed): each.guessed for each in own}.values()
    warnings = {id(each.warnings): each.warnings for each in own}.values()
    return Alignment(
        _on_one_axis([interval for each in own for interval in each.phones], duration),
        _on_one_axis([interval for each in own for interval in each.words], duration),
        duration,
        sum(value * weight for value, weight in scored) / sum(weight for _, weight in scored) if scored else None,
        any(each.mismatch for each in own),
        {word: phones for each in guesses for word, phones in each.items()},
        tuple(dict.fromkeys([*(warning for each in warnings for warning in each), *map(str, troubles)])),
        troubles,
        tuple(passage for each in own for passage in each.passages),
        next((each.language for each in own if each.language), ""),
    )


def _on_one_axis(intervals: Sequence[Interval], duration: float) -> list[Interval]:
    """The intervals as one tier without gaps or overlaps. Silence gives way to whatever has a label."""
    result: list[Interval] = []

    def add_silence(silence: Interval) -> None:
        reached = result[-1].end if result else 0.0
        if result and not result[-1].label:
            result[-1] = relabelled(result[-1], "", max(reached, silence.end), result[-1].confidence)
        elif silence.end > reached + _SHORTEST / 1000:
            result.append(silence if silence.start == reached else replace(silence, start=reached))

    for interval in intervals:
        if result and (interval.label or result[-1].label) and result[-1].end == interval.start < interval.end:
            result.append(interval)  # as nearly all do, it follows on as it is
            continue
        add_silence(Interval("", 0.0, interval.start))
        if not interval.label:
            add_silence(interval)
            continue
        if result and not result[-1].label and result[-1].end > interval.start:
            silence = result.pop()
            result += [replace(silence, end=interval.start)] * (silence.start < interval.start)
        start = result[-1].end if result else 0.0
        result.append(replace(interval, start=start, end=interval.end if interval.end > start else start + _SHORTEST))
    add_silence(Interval("", 0.0, duration))
    return _moved(result, 0.0, duration)
