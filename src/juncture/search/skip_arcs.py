"""Garbage and skip arcs, which let a path leave its transcript: for unwritten speech, and for unspoken words."""

from dataclasses import dataclass, fields

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel
from juncture.search.array_graph import ArrayGraph
from juncture.search.phone_graph import (
    ANY_SOUND_CODE,
    LABEL,
    NO_LABEL,
    NO_WORD,
    PART,
    PAUSE_CODE,
    PHONE,
    UNIT,
    UNSPOKEN_CODE,
    WORD,
    NodeTable,
    PhoneGraph,
)
from juncture.settings import require_positive

SHORT_HOP = 8  # parts; a longer one widens the band of states that every frame must visit
_NONE = -1


@dataclass(frozen=True)
class SkipCosts:
    """The costs of those arcs, as negative log weights. They keep a badly said word from passing for another."""

    untranscribed: float = 7.0
    # On top, at each end of such speech that no pause parts from the words.
    without_pause: float = 10.0
    unspoken: float = 26.0
    each_unspoken_word: float = 5.0
    # For both at one place, on top: a word that is there is more often mispronounced than replaced.
    replaced: float = 15.0
    pause_in_word: float = 14.0

    def __post_init__(self) -> None:
        require_positive(self, *(each.name for each in fields(self)))


def with_skip_arcs(graph: PhoneGraph, costs: SkipCosts, longest_hop: int = SHORT_HOP) -> PhoneGraph:
    """A piece of a CutGraph with two more nodes before each of its parts, and after the last.

    One is garbage: any sound. The other, UNSPOKEN, is silence that stands for all the parts since the last that the
    path went through. Such nodes lead to later ones in hops of 1, 2, 4 and so on, so many words take few frames.
    A pause may also come between any two phones of a word.
    """
    (names, nodes), edges = graph.node_table(), graph.edge_array()
    parts = nodes[:, PART]
    if not len(nodes) or not ((edges[:, 0] < edges[:, 1]).all() and (parts[:-1] <= parts[1:]).all()):
        raise ValueError("skip arcs need a graph whose nodes stand in the order of the transcript")
    if len(edges) and not (edges[:, 0].min() >= 0 and edges[:, 1].max() < len(nodes)):
        raise ValueError("an edge names a node that is not there")
    gaps = int(parts[-1] - parts[0]) + 2
    most_nodes, most_edges = (
        2 * (len(nodes) + gaps),
        2 * len(edges) + 7 * len(nodes) + gaps * (longest_hop.bit_length() + 1),
    )
    new_nodes, new_edges = np.empty((most_nodes, nodes.shape[1]), np.int64), np.empty((most_edges, 3))
    new_ends, counts = np.full((2, most_nodes), -np.inf), np.zeros(2, np.int64)
    notes = tuple(np.zeros((4, len(nodes) + gaps + len(edges)), np.int64))
    prices = (costs.untranscribed, costs.unspoken, costs.each_unspoken_word, costs.replaced, costs.pause_in_word)
    by_target = edges.take(edges[:, 1].argsort(kind="stable"), axis=0)
    ends, floats = graph.end_arrays(), tuple(map(float, prices))
    _add_skip_arcs(nodes, by_target, ends, floats, longest_hop, notes, new_nodes, new_edges, new_ends, counts)
    node_count, edge_count = counts
    table = NodeTable(names, new_nodes[:node_count])
    return ArrayGraph(table, new_edges[:edge_count], new_ends[:, :node_count], graph.phones_given)


@kernel
def _add_skip_arcs(
    nodes: Ints,
    edges: Floats,
    ends: Floats,
    costs: tuple[float, ...],
    longest_hop: int,
    notes: tuple[Ints, ...],
    new_nodes: Ints,
    new_edges: Floats,
    new_ends: Floats,
    counts: Ints,
) -> None:
    """`edges` are in the order of their targets. `counts` has the number of new nodes and of new edges so far."""
    untranscribed, unspoken, each_unspoken_word, replaced, pause_in_word = costs
    # By node: its new number, and whether it leads to a later part. By gap: its UNSPOKEN node. Then, in turn for each
    # pause inside a word, the nodes that it follows.
    moved, ends_part, skipping, pausing = notes
    for edge in range(len(edges)):
        source, target = np.int64(edges[edge, 0]), np.int64(edges[edge, 1])
        ends_part[source] |= nodes[source, PART] != nodes[target, PART]
    gap, any_sound, pause = -1, _NONE, _NONE
    earlier_start = start = 0  # the first nodes of the last two parts
    stop_edge = earlier_pausing = first_pausing = 0
    for node in range(len(nodes) + 1):
        is_end = node == len(nodes)
        part = nodes[node - 1, PART] + 1 if is_end else nodes[node, PART]
        if node == 0 or part != nodes[node - 1, PART]:
            gap += 1
            skipping[gap] = any_sound = _NONE
            if gap > 0:
                skipping[gap] = _add_node(new_nodes, counts, UNSPOKEN_CODE, NO_LABEL, NO_WORD, _NONE, part)
                weight = -(unspoken + each_unspoken_word)
                if start == 0:  # before the first part lies the start
                    new_ends[0, skipping[gap]] = weight
                for last in range(earlier_start, start):
                    if ends_part[last]:
                        _add_edge(new_edges, counts, moved[last], weight)
                for power in range(30, -1, -1):
                    hop = 1 << power
                    if hop <= longest_hop and hop < gap:
                        _add_edge(new_edges, counts, skipping[gap - hop], -hop * each_unspoken_word)
            # A pause that the transcript gives at one of its ends is all that lies there.
            if not ((is_end or node == 0) and _has_only_given_pauses(nodes, ends, 1 if is_end else 0)):
                any_sound = _add_node(new_nodes, counts, ANY_SOUND_CODE, NO_LABEL, NO_WORD, _NONE, part)
                if node == 0:
                    new_ends[0, any_sound] = -untranscribed
                for last in range(start, node):
                    if ends_part[last]:
                        _add_edge(new_edges, counts, moved[last], -untranscribed)
                for last in range(node if is_end else 0):
                    if ends[1, last] > -np.inf and not _is_gap(nodes, last):
                        _add_edge(new_edges, counts, moved[last], ends[1, last] - untranscribed)
                if gap > 0:
                    _add_edge(new_edges, counts, skipping[gap], -replaced - untranscribed)
            earlier_start, start = start, node
        if is_end:
            break

        first_edge, stop_pausing, entering, inside = stop_edge, first_pausing, ends[0, node], -np.inf
        while stop_edge < len(edges) and edges[stop_edge, 1] == node:
            source, weight = np.int64(edges[stop_edge, 0]), edges[stop_edge, 2]
            if nodes[source, PART] != part:
                entering = max(entering, weight)
            if _may_pause(nodes, source, node):
                inside, pausing[stop_pausing] = max(inside, weight), source
                stop_pausing += 1
            stop_edge += 1
        word = nodes[node, WORD]
        # Neighbours that follow the very same nodes share a pause.
        if inside > -np.inf and not _repeats(pausing, earlier_pausing, first_pausing, stop_pausing):
            pause = _add_node(new_nodes, counts, PAUSE_CODE, NO_LABEL, word, _NONE, part)
            for place in range(first_pausing, stop_pausing):
                _add_edge(new_edges, counts, moved[pausing[place]], -pause_in_word)
            earlier_pausing, first_pausing = first_pausing, stop_pausing

        added = _add_node(new_nodes, counts, nodes[node, PHONE], nodes[node, LABEL], word, nodes[node, UNIT], part)
        moved[node], new_ends[0, added], new_ends[1, added] = added, ends[0, node], ends[1, node]
        for edge in range(first_edge, stop_edge):
            _add_edge(new_edges, counts, moved[np.int64(edges[edge, 0])], edges[edge, 2])
        if entering > -np.inf and not _is_gap(nodes, node):  # garbage or a skip takes in the silence around it
            if gap > 0:
                _add_edge(new_edges, counts, skipping[gap], entering)
            if any_sound != _NONE:
                _add_edge(new_edges, counts, any_sound, entering)
        if inside > -np.inf:
            _add_edge(new_edges, counts, pause, inside)
    new_ends[1, skipping[gap]] = 0.0
    if any_sound != _NONE:
        new_ends[1, any_sound] = 0.0


@kernel
def _add_node(nodes: Ints, counts: Ints, phone: int, label: int, word: int, unit: int, part: int) -> int:
    number = counts[0]
    node = nodes[number]
    node[PHONE], node[LABEL], node[WORD], node[UNIT], node[PART] = phone, label, word, unit, part
    counts[0] = number + 1
    return number


@kernel
def _add_edge(edges: Floats, counts: Ints, source: int, weight: float) -> None:
    """Add an edge into the newest node."""
    number = counts[1]
    edges[number, 0], edges[number, 1], edges[number, 2] = source, counts[0] - 1, weight
    counts[1] = number + 1


@kernel
def _is_gap(nodes: Ints, node: int) -> bool:
    return nodes[node, LABEL] == NO_LABEL and nodes[node, WORD] == NO_WORD


@kernel
def _may_pause(nodes: Ints, before: np.int64, after: int) -> bool:
    """Whether a pause may part two phones of a word. None may lie inside what is shown as one phone."""
    left, right, word, unit = nodes[before, PHONE], nodes[after, PHONE], nodes[before, WORD], nodes[before, UNIT]
    is_one_word = (word != NO_WORD) & (word == nodes[after, WORD])
    is_one_phone = (unit >= 0) & (unit == nodes[after, UNIT])
    is_silent = (left == PAUSE_CODE) | (left == ANY_SOUND_CODE) | (right == PAUSE_CODE) | (right == ANY_SOUND_CODE)
    return is_one_word and not (is_one_phone | is_silent)


@kernel
def _repeats(values: Ints, first: int, middle: int, stop: int) -> bool:
    """Whether the values from `middle` to `stop` are those from `first` to `middle`."""
    if stop - middle != middle - first:
        return False
    while middle < stop and values[first] == values[middle]:
        first, middle = first + 1, middle + 1
    return middle == stop


@kernel
def _has_only_given_pauses(nodes: Ints, ends: Floats, side: int) -> bool:
    for node in range(len(nodes)):
        is_given = (
            (nodes[node, PHONE] == PAUSE_CODE) & (nodes[node, LABEL] != NO_LABEL) & (nodes[node, WORD] == NO_WORD)
        )
        if ends[side, node] > -np.inf and not is_given:
            return False
    return True
