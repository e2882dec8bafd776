"""Taking apart a graph whose nodes stand in the order of the transcript."""

from bisect import bisect_left
from itertools import pairwise
from operator import itemgetter

from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode

_MOST_NODES_IN_A_WORD = 400


class CutGraph:
    """A graph that can be taken apart between words. Cut k lies just before node `cuts[k]`, and starts part k."""

    def __init__(self, graph: PhoneGraph) -> None:
        self.graph = graph
        self._by_target = sorted(graph.edges, key=itemgetter(1))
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
        """The piece between two cuts, with its nodes counted from 0. Each tells its part."""
        start, stop = self.cuts[first_cut], self.cuts[last_cut]
        nodes = [
            PhoneNode(phone, label, word, unit, cut)
            for cut in range(first_cut, last_cut)
            for phone, label, word, unit, _ in self.graph.nodes[self.cuts[cut] : self.cuts[cut + 1]]
        ]
        piece = PhoneGraph(nodes, phones_given=self.graph.phones_given)
        piece.initial = {node - start: weight for node, weight in self.graph.initial.items() if start <= node < stop}
        piece.final = {node - start: weight for node, weight in self.graph.final.items() if start <= node < stop}
        nearby = slice(
            *(bisect_left(self._by_target, end, key=itemgetter(1)) for end in (start, stop + self._longest_edge))
        )
        for source, target, weight in self._by_target[nearby]:
            if start <= source and target < stop:
                piece.edges.append((source - start, target - start, weight))
            elif target < stop:
                piece.initial[target - start] = max(weight, piece.initial.get(target - start, weight))
            elif start <= source < stop:
                piece.final[source - start] = 0.0
        return piece

    def _is_between_units(self, index: int) -> bool:
        before, after = self.graph.nodes[index - 1 : index + 1]
        return before.unit < 0 or before.unit != after.unit
