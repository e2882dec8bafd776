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

# A graph that is being written: its nodes, its edges, its initial and final weights, and the number of nodes and edges.
_Draft = tuple[Ints, Floats, Floats, Ints]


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
    wider = np.empty((most_nodes, nodes.shape[1]), np.int64), np.empty((most_edges, 3)), np.empty((2, most_nodes))
    counts, notes = np.zeros(2, np.int64), np.zeros((3, len(nodes) + gaps), np.int64)
    prices = (costs.untranscribed, costs.unspoken, costs.each_unspoken_word, costs.replaced, costs.pause_in_word)
    by_target = edges.take(edges[:, 1].argsort(kind="stable"), axis=0)
    _add_skip_arcs(
        nodes, by_target, graph.end_arrays(), tuple(map(float, prices)), longest_hop, notes, (*wider, counts)
    )
    node_count, edge_count = counts
    table = NodeTable(names, wider[0][:node_count])
    return ArrayGraph(table, wider[1][:edge_count], wider[2][:, :node_count], graph.phones_given)


@kernel
def _add_skip_arcs(
    nodes: Ints, edges: Floats, ends: Floats, costs: tuple[float, ...], longest_hop: int, notes: Ints, wider: _Draft
) -> None:
    untranscribed, unspoken, each_unspoken_word, replaced, pause_in_word = costs
    # By node: its new number, and whether it leads to a later part. By gap: its UNSPOKEN node.
    moved, ends_part, skipping = notes[0], notes[1], notes[2]
    for edge in range(len(edges)):
        source, target = int(edges[edge, 0]), int(edges[edge, 1])
        ends_part[source] |= nodes[source, PART] != nodes[target, PART]
    gap, any_sound, pause, pause_edges = -1, _NONE, _NONE, (0, 0)
    earlier_start = start = stop_edge = 0  # the first nodes of the last two parts
    for node in range(len(nodes) + 1):
        is_end = node == len(nodes)
        if is_end or node == 0 or nodes[node, PART] != nodes[node - 1, PART]:
            gap, part = gap + 1, nodes[node - 1, PART] + 1 if is_end else nodes[node, PART]
            skipping[gap] = any_sound = _NONE
            if gap > 0:
                skipping[gap] = _add_node(wider, UNSPOKEN_CODE, NO_WORD, part)
                _follow_part(wider, earlier_start, start, notes, -(unspoken + each_unspoken_word))
                for power in range(30, -1, -1):
                    hop = 1 << power
                    if hop <= min(longest_hop, gap - 1):
                        _add_edge(wider, skipping[gap - hop], -hop * each_unspoken_word)
            # A pause that the transcript gives at one of its ends is all that lies there.
            if not ((is_end or node == 0) and _has_only_given_pauses(nodes, ends[int(is_end)])):
                any_sound = _add_node(wider, ANY_SOUND_CODE, NO_WORD, part)
                _follow_part(wider, start, node, notes, -untranscribed)
                for last in range(node if is_end else 0):
                    if ends[1, last] > -np.inf and not _is_gap(nodes[last]):
                        _add_edge(wider, moved[last], ends[1, last] - untranscribed)
                if gap > 0:
                    _add_edge(wider, skipping[gap], -replaced - untranscribed)
            earlier_start, start = start, node
        if is_end:
            break

        first_edge, entering, inside = stop_edge, ends[0, node], -np.inf
        while stop_edge < len(edges) and edges[stop_edge, 1] == node:
            before, weight = nodes[int(edges[stop_edge, 0])], edges[stop_edge, 2]
            entering = max(entering, weight) if before[PART] != nodes[node, PART] else entering
            inside = max(inside, weight) if _may_pause(before, nodes[node]) else inside
            stop_edge += 1
        ways_in = edges[first_edge:stop_edge]
        # Neighbours that follow the very same nodes share a pause.
        if inside > -np.inf and not _pause_alike(nodes, ways_in, edges[pause_edges[0] : pause_edges[1]]):
            pause, pause_edges = (
                _add_node(wider, PAUSE_CODE, nodes[node, WORD], nodes[node, PART]),
                (first_edge, stop_edge),
            )
            for way in range(len(ways_in)):
                if _may_pause(nodes[int(ways_in[way, 0])], nodes[node]):
                    _add_edge(wider, moved[int(ways_in[way, 0])], -pause_in_word)

        moved[node] = added = _add_node(wider, nodes[node, PHONE], nodes[node, WORD], nodes[node, PART])
        wider[0][added, LABEL], wider[0][added, UNIT] = nodes[node, LABEL], nodes[node, UNIT]
        wider[2][0, added], wider[2][1, added] = ends[0, node], ends[1, node]
        for way in range(len(ways_in)):
            _add_edge(wider, moved[int(ways_in[way, 0])], ways_in[way, 2])
        if entering > -np.inf and not _is_gap(nodes[node]):  # garbage or a skip takes in the silence around it
            for extra in (skipping[gap], any_sound):
                if extra != _NONE:
                    _add_edge(wider, extra, entering)
        if inside > -np.inf:
            _add_edge(wider, pause, inside)
    for extra in (skipping[gap], any_sound):
        if extra != _NONE:
            wider[2][1, extra] = 0.0


@kernel
def _add_node(graph: _Draft, phone: int, word: int, part: int) -> int:
    """Add a node without a label, which neither starts nor ends the graph."""
    nodes, _, ends, counts = graph
    node = nodes[counts[0]]
    node[PHONE], node[LABEL], node[WORD], node[UNIT], node[PART] = phone, NO_LABEL, word, -1, part
    ends[0, counts[0]] = ends[1, counts[0]] = -np.inf
    counts[0] += 1
    return counts[0] - 1


@kernel
def _add_edge(graph: _Draft, source: int, weight: float) -> None:
    """Add an edge into the newest node."""
    _, edges, _, counts = graph
    edges[counts[1], 0], edges[counts[1], 1], edges[counts[1], 2] = source, counts[0] - 1, weight
    counts[1] += 1


@kernel
def _follow_part(graph: _Draft, start: int, stop: int, notes: Ints, weight: float) -> None:
    """Let the newest node follow the part that has these nodes. Before the first part lies the start."""
    if stop == 0:
        graph[2][0, graph[3][0] - 1] = weight
    for node in range(start, stop):
        if notes[1, node]:
            _add_edge(graph, notes[0, node], weight)


@kernel
def _is_gap(node: Ints) -> bool:
    return node[LABEL] == NO_LABEL and node[WORD] == NO_WORD


@kernel
def _may_pause(before: Ints, after: Ints) -> bool:
    """Whether a pause may part two phones of a word. None may lie inside what is shown as one phone."""
    is_one_phone = before[UNIT] >= 0 and before[UNIT] == after[UNIT]
    is_silent = before[PHONE] in (PAUSE_CODE, ANY_SOUND_CODE) or after[PHONE] in (PAUSE_CODE, ANY_SOUND_CODE)
    return before[WORD] == after[WORD] != NO_WORD and not is_one_phone and not is_silent


@kernel
def _pause_alike(nodes: Ints, ways: Floats, others: Floats) -> bool:
    """Whether the edges into two nodes on which a pause may come have the same sources."""
    way = other = 0
    while True:
        while way < len(ways) and not _may_pause(nodes[int(ways[way, 0])], nodes[int(ways[way, 1])]):
            way += 1
        while other < len(others) and not _may_pause(nodes[int(others[other, 0])], nodes[int(others[other, 1])]):
            other += 1
        if way == len(ways) or other == len(others) or ways[way, 0] != others[other, 0]:
            return way == len(ways) and other == len(others)
        way, other = way + 1, other + 1


@kernel
def _has_only_given_pauses(nodes: Ints, weights: Floats) -> bool:
    for place in range(len(nodes)):
        node = nodes[place]
        if weights[place] > -np.inf and (node[PHONE] != PAUSE_CODE or node[LABEL] == NO_LABEL or node[WORD] != NO_WORD):
            return False
    return True
