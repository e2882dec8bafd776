"""Words and phones as tiers of intervals, and back.

A tier has no gaps, no overlaps and no interval without length. So an unspoken word is shown as a sliver, and a dropped
phone borrows a moment from its neighbour. Both are made and undone here, and nowhere else.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from juncture.intervals import Interval, relabelled
from juncture.segments import DROPPED_AT_END, DROPPED_AT_START, Phone, Segment, Status, Timed, Trouble, Word

# In seconds.
_LONGEST_SLIVER = 0.001
_THIN_SLIVER = 0.00001  # where no pause is known to have room
_DROPPED = 0.005
_SHORTEST = 1e-6  # that any labelled interval keeps
_ROUNDING = 1e-6


class SegmentTiers(NamedTuple):
    """One segment's share of its speaker's tiers."""

    segment: Segment
    words: list[Interval]
    phones: list[Interval]
    troubles: list[Trouble]


def lay_out(segments: Sequence[Segment]) -> list[SegmentTiers]:
    """The intervals of segments that were aligned together. Their unspoken words may share a pause."""
    slivers = _slivers(segments)
    result = []
    for segment in segments:
        words: list[Interval] = []
        phones: list[Interval] = []
        for word in segment.words:
            if word.phones:
                own = [slivers.get(phone) or phone.interval() for phone in with_room_for_dropped(word.phones)]
                phones += own
                words.append(relabelled(own[0], word.label, own[-1].end, word.confidence))
            else:
                words.append(slivers[word])
        result.append(SegmentTiers(segment, words, phones, [_on_slivers(each, slivers) for each in segment.troubles]))
    return result


def _on_slivers(trouble: Trouble, slivers: dict[Timed, Interval]) -> Trouble:
    if trouble.kind != "unspoken":
        return trouble
    first, last = trouble.about[0].pieces[0], trouble.about[-1].pieces[-1]
    return replace(trouble, start=slivers[first].start, end=slivers[last].end)


def _slivers(segments: Sequence[Segment]) -> dict[Timed, Interval]:
    """The intervals of all that is unspoken, and of the pauses that give way to it."""
    slivers: dict[Timed, Interval] = {}
    in_pauses: dict[tuple[float, float, float], list[tuple[Word, Timed]]] = defaultdict(list)
    for segment in segments:
        alone: dict[float, list[Timed]] = defaultdict(list)
        for word in segment.words:
            for piece in word.pieces:
                if piece.status is not Status.UNSPOKEN:
                    continue
                if piece.start_low is None or piece.start_high is None:
                    alone[piece.start].append(piece)
                else:
                    in_pauses[piece.start, piece.start_low, piece.start_high].append((word, piece))
        for time, pieces in alone.items():
            slivers |= _slivers_from(time, pieces, segment)
    if not in_pauses:
        return slivers

    spans = {}
    for (middle, start, end), run in in_pauses.items():
        most_in_a_word = max(Counter(word for word, _ in run).values())
        width = min(_LONGEST_SLIVER / most_in_a_word, (end - start) / (len(run) + 2))
        edges = [_rounded(middle + width * (number - len(run) / 2)) for number in range(len(run) + 1)]
        for (_, piece), (left, right) in zip(run, pairwise(edges), strict=True):
            slivers[piece] = Interval(piece.label, left, right, 0.0, left, left)
        spans[middle] = edges[0], edges[-1]
    phones = (phone for segment in segments for word in segment.words for phone in word.phones)
    for pause in (phone for phone in phones if phone.status is Status.PAUSE):
        if pause.end in spans:
            slivers[pause] = replace(pause.interval(), end=spans[pause.end][0])
        elif pause.start in spans:
            _, start = spans[pause.start]
            slivers[pause] = Interval(pause.label, start, pause.end, pause.confidence, start, start)
    return slivers


def _rounded(time: float) -> float:
    """To seven decimals, with ties as numpy rounds the other times."""
    return round(time * 1e7) / 1e7


def _slivers_from(time: float, pieces: Sequence[Timed], segment: Segment) -> dict[Timed, Interval]:
    """Slivers for what was put at a time by something other than the search."""
    width = _THIN_SLIVER
    if segment.timing == "exact" and segment.end is not None:
        width = _LONGEST_SLIVER / len(pieces)
        time = max(min(time, segment.start), min(time, segment.end - _LONGEST_SLIVER))
    return {
        piece: Interval(piece.label, time + number * width, time + (number + 1) * width, 0.0)
        for number, piece in enumerate(pieces)
    }


def with_room_for_dropped(phones: list[Phone]) -> list[Phone]:
    """A word's phones, in which a dropped one has taken a moment from its neighbour. The word keeps its edges."""
    first, last = phones[0], phones[-1]
    if first.status is Status.DROPPED and first.start == first.end:
        heard = phones[1]
        cut = round(heard.start + min(_DROPPED, (heard.end - heard.start) / 3), 7)
        later = replace(heard, start=cut, start_high=max(cut, heard.start_high or cut))
        phones = [replace(first, end=cut), later, *phones[2:]]
    if last.status is Status.DROPPED and last.start == last.end:
        heard = phones[-2]
        low, high = max(last.start_low or 0.0, heard.start), last.start_high or last.end
        cut = round(high - min(_DROPPED, (high - low) / 3), 7)
        phones = [*phones[:-2], replace(heard, end=cut), replace(last, start=cut, start_low=low)]
    return phones


def in_layers(parts: Sequence[SegmentTiers]) -> list[list[SegmentTiers]]:
    """One speaker's segments, by pair of tiers. One that was said over the one before goes on a further pair."""

    def start(part: SegmentTiers) -> float:
        labelled = _labelled(part.words) or _labelled(part.phones)
        return labelled[0].start if labelled else part.segment.start

    layers: list[list[SegmentTiers]] = [[]]
    ends = [0.0]
    for part in sorted(parts, key=start):
        words, phones = _labelled(part.words), _labelled(part.phones)
        if not (labelled := words or phones):
            layers[0].append(part)
            continue
        # The first phone may give up half of itself.
        spare = min(tier[0].duration for tier in (words, phones) if tier) / 2
        latest = labelled[0].start + spare + 2 * _LONGEST_SLIVER
        number = next((number for number, end in enumerate(ends) if end <= latest), len(layers))
        if number == len(layers):
            layers.append([])
            ends.append(0.0)
        layers[number].append(part)
        ends[number] = labelled[-1].end
    return layers


def _labelled(intervals: Sequence[Interval]) -> list[Interval]:
    return [each for each in intervals if each.label]


def as_tier(intervals: Sequence[Interval], duration: float) -> list[Interval]:
    """The intervals without gaps or overlaps, from 0 to `duration`. Silence gives way to whatever has a label."""
    tier: list[Interval] = []

    def add_silence(silence: Interval) -> None:
        reached = tier[-1].end if tier else 0.0
        if tier and not tier[-1].label:
            if silence.end > reached:
                tier[-1] = relabelled(tier[-1], "", silence.end, tier[-1].confidence)
        elif silence.end > reached + _SHORTEST / 1000:
            tier.append(silence if silence.start == reached else replace(silence, start=reached))

    for interval in intervals:
        if tier and (interval.label or tier[-1].label) and tier[-1].end == interval.start < interval.end:
            tier.append(interval)  # as nearly all do, it follows on as it is
            continue
        add_silence(Interval("", 0.0, interval.start))
        if not interval.label:
            add_silence(interval)
            continue
        if tier and not tier[-1].label and tier[-1].end > interval.start:
            silence = tier.pop()
            if silence.start < interval.start:
                tier.append(replace(silence, end=interval.start))
        start = tier[-1].end if tier else 0.0
        tier.append(replace(interval, start=start, end=interval.end if interval.end > start else start + _SHORTEST))
    add_silence(Interval("", 0.0, duration))

    end = duration
    for index in reversed(range(len(tier))):
        if tier[index].end == end:
            break
        tier[index] = replace(tier[index], start=min(tier[index].start, end - _SHORTEST), end=end)
        end = tier[index].start
    return tier


def words_on_tiers(words: Sequence[Interval], phones: Sequence[Interval]) -> list[Word]:
    """The words of tiers that come from a file, which says neither whose a phone is nor what was not said.

    A phone belongs to the word that holds its middle. Those outside all words belong to gaps.
    """
    waiting = deque(_labelled(phones))

    def take(before: float, slivers_only: bool = False) -> list[Phone]:
        taken = []
        while waiting and (waiting[0].start + waiting[0].end) / 2 < before:
            phone, status = waiting[0], _status(waiting[0])
            if slivers_only and status is not Status.UNSPOKEN:
                break
            taken.append(Phone(phone.label, phone.start, phone.end, phone.confidence, status=status))
            waiting.popleft()
        return taken

    def gaps(before: float) -> list[Word]:
        # Without a word around it, any phone may be at the edge of one.
        return [
            Word("", each.start, each.end, None, None, None, Status.PAUSE, _marked([each])) for each in take(before)
        ]

    result: list[Word] = []
    written = _labelled(words)
    for position, word in enumerate(written):
        result += gaps(word.start)
        end = word.end if word is written[-1] else min(word.end, written[position + 1].start)
        status = _status(word)
        own = _marked(take(end, slivers_only=status is Status.UNSPOKEN))
        result.append(Word(word.label, word.start, word.end, word.confidence, None, None, status, own, position))
    return result + gaps(float("inf"))


def _status(interval: Interval) -> Status:
    is_sliver = interval.duration <= _LONGEST_SLIVER + _ROUNDING and not interval.confidence
    return Status.UNSPOKEN if is_sliver else Status.SAID


def _marked(phones: list[Phone]) -> list[Phone]:
    """A word's phones, with the status of those at its edges that were dropped."""
    for edge, labels in ((phones[:1], DROPPED_AT_START), (phones[-1:], DROPPED_AT_END)):
        for phone in edge:
            is_moment = phone.end - phone.start <= _DROPPED + 100 * _ROUNDING and not phone.confidence
            if phone.status is Status.SAID and phone.label in labels and is_moment:
                phone.status = Status.DROPPED
    return phones
