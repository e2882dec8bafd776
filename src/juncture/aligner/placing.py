"""Sharing the words of an aligned stretch among its segments, and placing them in the recording."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from juncture.segments import Segment, Status, Trouble, Word, words_and_phones
from juncture.tiers import with_room_for_dropped

_SHORTEST_WORD, _SHORTEST_PHONE = 0.001, 0.005  # seconds


def moved(whole: Segment, start: float, end: float) -> Segment:
    """The words of a sound that starts at `start` in the recording, with the recording's times."""
    words = whole.words
    # Resampling rounds a length.
    heard_end = words[-1].end
    for each in words_and_phones(words if start else words[-1:]):
        each.start = end if each.start == heard_end else each.start + start
        each.end = end if each.end == heard_end else each.end + start
        if each.start_low is not None and each.start_high is not None:
            each.start_low, each.start_high = each.start_low + start, each.start_high + start
    if not start:
        return whole
    troubles = tuple(replace(each, start=each.start + start, end=each.end + start) for each in whole.troubles)
    return replace(whole, troubles=troubles)


def share_words(words: Sequence[Word], owners: Sequence[int], count: int) -> list[list[Word]]:
    """The words of each of `count` segments, by the owner of each position. A gap goes with the word before."""
    shares: list[list[Word]] = [[] for _ in range(count)]
    owner = 0
    for word in words:
        if word.position is not None and owners:
            owner = owners[word.position]
        shares[owner].append(word)
    return shares


def share_troubles(troubles: Sequence[Trouble], shares: Sequence[Sequence[Word]]) -> list[list[Trouble]]:
    """The troubles of each share of words. One that is about the words of several is divided among them."""
    owners = {word: number for number, words in enumerate(shares) for word in words}
    firsts = [words[0] for words in shares if words]
    result: list[list[Trouble]] = [[] for _ in shares]
    for trouble in troubles:
        if not trouble.words:  # it is about a time, at which the last to have started has the floor
            count = bisect_right(firsts, (trouble.start + trouble.end) / 2, key=lambda word: word.start)
            result[owners[firsts[max(count - 1, 0)]]].append(trouble)
            continue
        for number, own in groupby(trouble.about, key=owners.__getitem__):
            start, end = max(trouble.start, shares[number][0].start), min(trouble.end, shares[number][-1].end)
            result[number].append(
                replace(Trouble.of(trouble.kind, list(own), trouble.probability), start=start, end=end)
            )
    return result


def pinned(segment: Segment, latest: float) -> Segment:
    """The segment with its words filling the interval marked for them. An inner boundary moves only if it has to."""
    troubles = [each for each in segment.troubles if each.kind != "unspoken"]
    places = [place for place, word in enumerate(segment.words) if word.position is not None]
    words = segment.words[places[0] : places[-1] + 1] if places else []
    unspoken = [word for word in words if word.status is Status.UNSPOKEN]
    start = min(segment.start, latest - _SHORTEST_WORD)
    if len(unspoken) == len(places):
        words = unspoken
        for word in words:
            word.start, word.end, word.start_low, word.start_high, word.phones = start, start, None, None, []
    else:
        _fill(words, start, min(segment.end or words[-1].end, latest), may_stay=not unspoken)
    troubles += [Trouble.of("unspoken", [word]) for word in unspoken]
    return replace(segment, words=words, troubles=tuple(troubles))


def _fill(words: Sequence[Word], start: float, end: float, may_stay: bool) -> None:
    """Stretch the words from `start` to `end`. If the inner boundaries `may_stay` and have room, only the ends move."""
    for word in words:
        if word.phones:
            word.phones = with_room_for_dropped(word.phones)  # which is stretched with the rest
    first, last = words[0].start, words[-1].end
    inner = [later.start for _, later in pairwise(phone for word in words for phone in word.phones)]
    can_stay = may_stay and all(start + _SHORTEST_PHONE <= time <= end - _SHORTEST_PHONE for time in inner)

    def place(time: float) -> float:
        if time <= first:
            return start
        if time >= last:
            return end
        return time if can_stay else start + (time - first) * (end - start) / (last - first)

    for each in words_and_phones(words):
        if not (can_stay and each.start > first):
            each.start_low = each.start_high = None  # the model's range is for another time
        each.start, each.end = place(each.start), place(each.end)
