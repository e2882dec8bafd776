"""Naming the stretches in which an alignment should not be trusted."""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate

from juncture.confidence.hints import Hint
from juncture.intervals import Interval, Trouble

_BRIDGED_WORDS = 2  # so few words between two lost ones are lost with them


def find_troubles(
    spans: Mapping[int, Interval],
    unspoken: Collection[int],
    lost: Collection[int],
    untranscribed: Sequence[Trouble],
    hints: Sequence[Hint] = (),
) -> tuple[Trouble, ...]:
    """All troubles in order of time. `spans` has the interval of each word, by its position in the transcript."""
    troubles = list(untranscribed)
    for kind, words, bridged in (("unspoken", unspoken, 0), ("lost", lost, _BRIDGED_WORDS)):
        for first, last in _runs(sorted(words), bridged):
            labels = tuple(spans[word].label for word in range(first, last + 1) if word in spans and spans[word].label)
            troubles.append(Trouble(kind, spans[first].start, spans[last].end, labels))  # type: ignore[arg-type]
    if hints:
        troubles += _unless_named([hint.trouble(spans) for hint in hints], troubles)
    return tuple(sorted(troubles, key=lambda trouble: trouble.start))


def _unless_named(hints: Sequence[Trouble], troubles: Sequence[Trouble]) -> list[Trouble]:
    """The hints that touch none of the troubles, which say more."""
    ordered = sorted(troubles, key=lambda trouble: trouble.start)
    starts, reached = [each.start for each in ordered], [-math.inf, *accumulate((each.end for each in ordered), max)]
    return [hint for hint in hints if reached[bisect_right(starts, hint.end)] < hint.start]


def _runs(words: Sequence[int], bridged: int) -> Iterator[tuple[int, int]]:
    first = 0
    for index, word in enumerate(words):
        if index + 1 == len(words) or words[index + 1] > word + 1 + bridged:
            yield words[first], word
            first = index + 1
