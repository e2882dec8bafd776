"""Phones that the speaker dropped at the edge of a word, as the D of "and", in labels that spell every word whole."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from juncture.intervals import Interval
from juncture.search.phone_graph import PhoneNode

_DROPPED_SECONDS = 0.005


def with_dropped_phones(
    nodes: Sequence[PhoneNode], timed: Sequence[Interval], droppable: Mapping[int, tuple[str, str]]
) -> tuple[list[PhoneNode], list[Interval]]:
    """The route with the dropped phones put back, at confidence 0.

    Each takes a moment from its neighbour inside the word, so the word keeps its edges.
    """
    found: list[tuple[PhoneNode, Interval]] = []
    for word, group in groupby(zip(nodes, timed, strict=True), lambda pair: pair[0].word):
        phones = list(group)
        first, last = droppable.get(word, ("", ""))
        node, heard = phones[0]
        if first and node.label not in (first, ""):
            cut = round(heard.start + min(_DROPPED_SECONDS, heard.duration / 3), 7)
            phones[:1] = [
                (PhoneNode(node.phone, first, word), replace(heard, end=cut, confidence=0.0)),
                (node, _from(cut, heard)),
            ]
        node, heard = phones[-1]
        if last and node.label not in (last, ""):
            cut = round(heard.end - min(_DROPPED_SECONDS, heard.duration / 3), 7)
            phones[-1:] = [
                (node, replace(heard, end=cut)),
                (PhoneNode(node.phone, last, word), Interval(heard.label, cut, heard.end, 0.0, heard.start, heard.end)),
            ]
        found += phones
    return [node for node, _ in found], [interval for _, interval in found]


def _from(start: float, heard: Interval) -> Interval:
    return replace(heard, start=start, start_high=max(start, heard.start_high or start))
