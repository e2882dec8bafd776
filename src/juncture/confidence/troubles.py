"""Naming the stretches in which an alignment should not be trusted."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate

from juncture.confidence.hints import Hint
from juncture.segments import Status, Trouble, Word

_BRIDGED_WORDS = 2  # so few words between two lost ones are lost with them


def find_troubles(
    words: Sequence[Word],
    lost: Collection[int] = (),
    untranscribed: Sequence[Trouble] = (),
    hints: Sequence[Hint] = (),
) -> tuple[Trouble, ...]:
    """All troubles among these words and gaps, in order of time. `lost` has positions in the transcript."""
    written = {word.position: word for word in words if word.position is not None}
    unspoken = [position for position, word in written.items() if word.status is Status.UNSPOKEN]
    troubles = [_in_gaps(trouble, words) for trouble in untranscribed]
    troubles += [Trouble.of("unspoken", run) for run in _runs(written, unspoken, 0)]
    troubles += [Trouble.of("lost", run) for run in _runs(written, lost, _BRIDGED_WORDS)]
    if hints:
        troubles += _unless_named([hint.trouble(written) for hint in hints], troubles)
    return tuple(sorted(troubles, key=lambda trouble: trouble.start))


def _in_gaps(trouble: Trouble, words: Sequence[Word]) -> Trouble:
    """The trouble with the gaps that hold its speech, which are marked as unwritten."""
    first = bisect_right(words, trouble.start, key=lambda word: word.end)
    stop = bisect_left(words, trouble.end, key=lambda word: word.start)
    gaps = tuple(word for word in words[first:stop] if word.position is None)
    for gap in gaps:
        gap.status = Status.UNWRITTEN
    return replace(trouble, about=gaps)


def _unless_named(hints: Sequence[Trouble], troubles: Sequence[Trouble]) -> list[Trouble]:
    """The hints that touch none of the troubles, which say more."""
    ordered = sorted(troubles, key=lambda trouble: trouble.start)
    starts, reached = [each.start for each in ordered], [-math.inf, *accumulate((each.end for each in ordered), max)]
    return [hint for hint in hints if reached[bisect_right(starts, hint.end)] < hint.start]


def _runs(written: Mapping[int, Word], positions: Collection[int], bridged: int) -> Iterator[list[Word]]:
    """The runs of words at these positions, each with the words that it bridges."""
    ordered, first = sorted(positions), 0
    for index, last in enumerate(ordered):
        if index + 1 == len(ordered) or ordered[index + 1] > last + 1 + bridged:
            yield [written[position] for position in range(ordered[first], last + 1) if position in written]
            first = index + 1
