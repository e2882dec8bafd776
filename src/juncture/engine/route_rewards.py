"""Route rewards: learned corrections to the weights of a word graph, whose round figures are their prior.

An edge has a few named features, such as `closure | fricative` for a word that ends in a stop without a release and is
followed by one that starts with a fricative. A model stores a reward for each name, and under PRIOR the share by which
the round figures themselves count for more.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from juncture.phonetics.timit import BROAD_CLASS, PAUSE
from juncture.search.phone_graph import PhoneGraph

PRIOR = "prior"
_MANNERS = {
    **{phone: name.split()[-1] for phone, name in BROAD_CLASS.items()},
    **{"ch": "affricate", "jh": "affricate", PAUSE: "pause"},
}


class EdgeKind(NamedTuple):
    """All that the reward of an edge depends on."""

    left: str
    right: str
    crosses_words: bool
    drops_last: bool  # the left word's last T or D
    drops_first: bool  # the right word's first HH or Y


def with_route_rewards(graph: PhoneGraph, rewards: Mapping[str, float]) -> PhoneGraph:
    """The graph with each edge's rewards added to its weight."""
    totals, factor = _totals(tuple(rewards.items())), 1 + rewards.get(PRIOR, 0.0)
    pairs = zip(graph.edges, map(totals.__getitem__, edge_kinds(graph)), strict=True)
    return replace(
        graph, edges=[(source, target, factor * weight + total) for (source, target, weight), total in pairs]
    )


class _Totals(dict[tuple[str, str, bool, bool, bool], float]):
    """The sum of the rewards of each kind of edge, which is worked out when it is first asked for."""

    def __init__(self, rewards: Iterable[tuple[str, float]]) -> None:
        self._rewards = dict(rewards)

    def __missing__(self, kind: tuple[str, str, bool, bool, bool]) -> float:
        total = self[kind] = sum([self._rewards.get(name, 0.0) for name in feature_names(kind)])
        return total


_totals = lru_cache(maxsize=4)(_Totals)


def edge_kinds(graph: PhoneGraph) -> list[tuple[str, str, bool, bool, bool]]:
    """The fields of each edge's EdgeKind."""
    phones, labels, words, *_ = zip(*graph.nodes, strict=True)
    ends = [graph.droppable.get(word, ("", "")) for word in words]
    is_first_dropped = [first not in ("", label) for (first, _), label in zip(ends, labels, strict=True)]
    is_last_dropped = [last not in ("", label) for (_, last), label in zip(ends, labels, strict=True)]
    return [
        (phones[left], phones[right], False, False, False)
        if words[left] == words[right]
        else (phones[left], phones[right], True, is_last_dropped[left], is_first_dropped[right])
        for left, right, _ in graph.edges
    ]


@lru_cache(maxsize=20_000)
def feature_names(fields: tuple[str, str, bool, bool, bool]) -> tuple[str, ...]:
    """The features of one kind of edge. One beside any sound has none."""
    kind = EdgeKind(*fields)
    if kind.left not in _MANNERS or kind.right not in _MANNERS:
        return ()
    left, right = _MANNERS[kind.left], _MANNERS[kind.right]
    names = ["any phone", f"/{kind.right}/"]
    if not kind.crosses_words:
        return (*names, f"{left} {right}")
    names += [f"{left} | {right}", f"{left} |", f"| {right}", f"/{kind.left}/ |"]
    names += ["same | same"] * (kind.left == kind.right) + ["| dropped"] * kind.drops_first
    return (*names, *["dropped |", f"dropped | {right}"] * kind.drops_last)
