"""Taking apart a graph whose nodes stand in the order of the transcript."""

from bisect import bisect_left
from itertools import pairwise

import numpy as np

from juncture.search.phone_graph import NO_WORD, FinishedGraph, PhoneGraph, PhoneNode

_MOST_NODES_IN_A_WORD = 400


class CutGraph:
    """A graph that can be taken apart between words. Cut k lies just before node `cuts[k]`, and starts part k."""

    def __init__(self, graph: PhoneGraph) -> None:
        self.graph = graph
        edges = graph.edge_array()
        self._by_target = edges[np.argsort(edges[:, 1], kind="stable")]
        self._targets = self._by_target[:, 1].copy()
        self._longest_edge = (edges[:, 1] - edges[:, 0]).max(initial=0)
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
        """The piece between two cuts, with its nodes counted from 0. Each tells its part."""
        start, stop = self.cuts[first_cut], self.cuts[last_cut]
        nodes = [
            PhoneNode(phone, label, word, unit, cut)
            for cut in range(first_cut, last_cut)
            for phone, label, word, unit, _ in self.graph.nodes[self.cuts[cut] : self.cuts[cut + 1]]
        ]
        initial, final = (
            {node - start: weight for node, weight in ends.items() if start <= node < stop}
            for ends in (self.graph.initial, self.graph.final)
        )
        nearby = self._by_target[slice(*np.searchsorted(self._targets, (start, stop + self._longest_edge)))]
        edges = nearby - (start, start, 0)
        is_inside = (edges[:, 0] >= 0) & (edges[:, 1] < len(nodes))
        for source, target, weight in edges[~is_inside].tolist():
            if target < len(nodes):
                initial[int(target)] = max(weight, initial.get(int(target), weight))
            elif 0 <= source < len(nodes):
                final[int(source)] = 0.0
        return FinishedGraph(nodes, edges.compress(is_inside, axis=0), initial, final, self.graph.phones_given)

    def _is_between_units(self, index: int) -> bool:
        before, after = self.graph.nodes[index - 1 : index + 1]
        return before.unit < 0 or before.unit != after.unit
