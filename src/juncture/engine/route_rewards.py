"""Route rewards: learned corrections to the weights of a word graph, whose round figures are their prior.

An edge has a few named features, such as `closure | fricative` for a word that ends in a stop without a release and is
followed by one that starts with a fricative. A model stores a reward for each name, and under PRIOR the share by which
the round figures themselves count for more.
"""

from collections.abc import Iterator, Mapping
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
    totals: dict[tuple[str, str, bool, bool, bool], float] = {}
    edges, factor = [], 1 + rewards.get(PRIOR, 0.0)
    for (source, target, weight), kind in zip(graph.edges, edge_kinds(graph), strict=True):
        if (total := totals.get(kind)) is None:
            total = totals[kind] = sum([rewards.get(name, 0.0) for name in feature_names(kind)])
        edges.append((source, target, factor * weight + total))
    return replace(graph, edges=edges)


def edge_kinds(graph: PhoneGraph) -> Iterator[tuple[str, str, bool, bool, bool]]:
    """The fields of each edge's EdgeKind."""
    nodes, droppable = graph.nodes, graph.droppable
    for source, target, _ in graph.edges:
        left, right = nodes[source], nodes[target]
        if left.word == right.word:
            yield left.phone, right.phone, False, False, False
        else:
            last, first = droppable.get(left.word, ("", ""))[1], droppable.get(right.word, ("", ""))[0]
            yield left.phone, right.phone, True, last not in ("", left.label), first not in ("", right.label)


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
