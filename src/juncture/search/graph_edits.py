"""Operations on a graph whose nodes stand in the order of the transcript."""

from bisect import bisect_left
from itertools import pairwise

from juncture.phonetics.symbols import ANY_SOUND
from juncture.phonetics.timit import PAUSE
from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode

UNTRANSCRIBED = PhoneNode(ANY_SOUND, "")
# Keeps a breath or a badly fitting first phone from being taken for speech that was left out.
_UNTRANSCRIBED_WEIGHT = -15.0
_MOST_NODES_IN_A_WORD = 400


def with_untranscribed_ends(graph: PhoneGraph) -> PhoneGraph:
    """The graph, with any sound allowed before and after it, except where the transcript itself gives a pause."""
    last = len(graph.nodes) + 1
    padded = PhoneGraph(
        [UNTRANSCRIBED, *graph.nodes, UNTRANSCRIBED],
        [(source + 1, target + 1, weight) for source, target, weight in graph.edges],
        {node + 1: weight for node, weight in graph.initial.items()},
        {node + 1: weight for node, weight in graph.final.items()},
    )

    def unless_given_pause(ends: dict[int, float]) -> list[tuple[int, float]]:
        return [(node, weight) for node, weight in ends.items() if not _is_given_pause(padded.nodes[node])]

    before = [(0, node, weight) for node, weight in unless_given_pause(padded.initial)]
    after = [(node, last, weight) for node, weight in unless_given_pause(padded.final)]
    if not before and not after:
        return graph
    padded.edges += before + after
    padded.initial[0] = padded.final[last] = _UNTRANSCRIBED_WEIGHT
    return padded


def with_untranscribed_gaps(graph: PhoneGraph) -> PhoneGraph:
    """The graph, with any sound allowed wherever a pause is optional between two words."""
    ends = {*graph.initial, *graph.final}
    wider = PhoneGraph()
    copies: list[dict[int, float]] = []
    for index, node in enumerate(graph.nodes):
        copies.append({len(wider.nodes): 0.0})
        wider.nodes.append(node)
        if node == PhoneNode(PAUSE, "") and index not in ends:
            copies[-1][len(wider.nodes)] = _UNTRANSCRIBED_WEIGHT
            wider.nodes.append(UNTRANSCRIBED)
    wider.edges = [
        (before, after, weight + cost)
        for source, target, weight in graph.edges
        for before in copies[source]
        for after, cost in copies[target].items()
    ]
    wider.initial = {min(copies[node]): weight for node, weight in graph.initial.items()}
    wider.final = {min(copies[node]): weight for node, weight in graph.final.items()}
    return wider


def _is_given_pause(node: PhoneNode) -> bool:
    return node.phone == PAUSE and node.label != ""


class CutGraph:
    """A long graph that can be taken apart between words. Cut k lies just before node `cuts[k]`."""

    def __init__(self, graph: PhoneGraph) -> None:
        self.graph = graph
        self._by_target = sorted(graph.edges, key=lambda edge: edge[1])
        self._targets = [edge[1] for edge in self._by_target]
        self._longest_edge = max((target - source for source, target, _ in graph.edges), default=0)
        word_ends = {node.word: index + 1 for index, node in enumerate(graph.nodes) if node.word != NO_WORD}
        self.cuts = [0]
        for start, stop in pairwise([0, *sorted(word_ends.values())[:-1], len(graph.nodes)]):
            if stop - start > _MOST_NODES_IN_A_WORD:  # phones without word marks
                self.cuts += [index for index in range(start + 5, stop - 5, 5) if self._is_between_units(index)]
            self.cuts.append(stop)

    @property
    def last_cut(self) -> int:
        return len(self.cuts) - 1

    def cut_after(self, cut: int, node_count: int) -> int:
        """The first cut that is at least this many nodes further on."""
        return min(bisect_left(self.cuts, self.cuts[cut] + node_count), self.last_cut)

    def between(self, first_cut: int, last_cut: int) -> PhoneGraph:
        """The part of the graph between two cuts, with its nodes counted from 0."""
        start, stop = self.cuts[first_cut], self.cuts[last_cut]
        part = PhoneGraph(self.graph.nodes[start:stop])
        part.initial = {node - start: weight for node, weight in self.graph.initial.items() if start <= node < stop}
        part.final = {node - start: weight for node, weight in self.graph.final.items() if start <= node < stop}
        nearby = slice(bisect_left(self._targets, start), bisect_left(self._targets, stop + self._longest_edge))
        for source, target, weight in self._by_target[nearby]:
            if start <= source and target < stop:
                part.edges.append((source - start, target - start, weight))
            elif target < stop:
                part.initial[target - start] = max(weight, part.initial.get(target - start, weight))
            elif start <= source < stop:
                part.final[source - start] = 0.0
        return part

    def _is_between_units(self, index: int) -> bool:
        before, after = self.graph.nodes[index - 1 : index + 1]
        return before.unit < 0 or before.unit != after.unit
