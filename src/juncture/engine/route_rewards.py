"""Route rewards: learned corrections to the weights of a word graph, whose round figures are their prior.

An edge has a few named features, such as `closure | fricative` for a word that ends in a stop without a release and is
followed by one that starts with a fricative. A model stores a reward for each name, and under PRIOR the share by which
the round figures themselves count for more.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import BROAD_CLASS, PAUSE
from juncture.search.array_graph import with_edges
from juncture.search.phone_graph import LABEL, NO_LABEL, PHONE, WORD, NodeTable, PhoneGraph

PRIOR = "prior"
_MANNERS = {
    **{phone: name.split()[-1] for phone, name in BROAD_CLASS.items()},
    **{"ch": "affricate", "jh": "affricate", PAUSE: "pause"},
}
_PHONES = (ANY_SOUND, *_MANNERS)  # the first stands for every other symbol too
_NUMBERS = {phone: number for number, phone in enumerate(_PHONES)}


class EdgeKind(NamedTuple):
    """All that the reward of an edge depends on."""

    left: str
    right: str
    crosses_words: bool
    drops_last: bool  # the left word's last T or D
    drops_first: bool  # the right word's first HH or Y


def with_route_rewards(graph: PhoneGraph, rewards: Mapping[str, float]) -> PhoneGraph:
    """The graph with each edge's rewards added to its weight."""
    table, edges = graph.node_table(), graph.edge_array()
    totals, kinds = _totals(tuple(rewards), tuple(rewards.values())), _kind_numbers(graph, table, edges)
    for number in set(kinds[np.isnan(totals[kinds])].tolist()):
        totals[number] = sum([rewards.get(name, 0.0) for name in feature_names(_kind(number))])
    edges[:, 2] = (1 + rewards.get(PRIOR, 0.0)) * edges[:, 2] + totals[kinds]
    return with_edges(graph, table, edges)


@lru_cache(maxsize=4)
def _totals(names: tuple[str, ...], rewards: tuple[float, ...]) -> Floats:
    """The sum of the rewards of each kind of edge, by its number. It is NaN until that kind is first met."""
    return np.full(len(_PHONES) ** 2 * 8, np.nan)


def edge_kinds(graph: PhoneGraph) -> list[EdgeKind]:
    return [*map(_kind, _kind_numbers(graph, graph.node_table(), graph.edge_array()).tolist())]


def _kind_numbers(graph: PhoneGraph, table: NodeTable, edges: Floats) -> Ints:
    """Each edge's kind as a number, which `_kind` takes apart again."""
    names, rows = table
    phones, words = np.array([_NUMBERS.get(name, 0) for name in names])[rows[:, PHONE]], rows[:, WORD]
    droppable = np.zeros((words.max() + 2, 2), np.int64)  # the last row is for NO_WORD
    for word, labels in graph.droppable.items():
        droppable[word] = [*map(names.index, labels)]
    own = droppable[words]
    is_dropped = (own != NO_LABEL) & (own != rows[:, LABEL, None])
    left, right = edges[:, :2].T.astype(np.int64)
    flags = (words[left] != words[right]) * (4 + 2 * is_dropped[left, 1] + is_dropped[right, 0])
    return 8 * (len(_PHONES) * phones[left] + phones[right]) + flags


def _kind(number: int) -> EdgeKind:
    left, right = divmod(number // 8, len(_PHONES))
    return EdgeKind(_PHONES[left], _PHONES[right], bool(number & 4), bool(number & 2), bool(number & 1))


@lru_cache(maxsize=20_000)
def feature_names(kind: EdgeKind) -> tuple[str, ...]:
    """The features of one kind of edge. One beside any sound has none."""
    if kind.left not in _MANNERS or kind.right not in _MANNERS:
        return ()
    left, right = _MANNERS[kind.left], _MANNERS[kind.right]
    names = ["any phone", f"/{kind.right}/"]
    if not kind.crosses_words:
        return (*names, f"{left} {right}")
    names += [f"{left} | {right}", f"{left} |", f"| {right}", f"/{kind.left}/ |"]
    names += ["same | same"] * (kind.left == kind.right) + ["| dropped"] * kind.drops_first
    return (*names, *["dropped |", f"dropped | {right}"] * kind.drops_last)
