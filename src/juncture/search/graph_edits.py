"""Taking apart a graph whose nodes stand in the order of the transcript."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from itertools import accumulate, count, pairwise

import numpy as np

from juncture.arrays import Floats
from juncture.search.array_graph import ArrayGraph
from juncture.search.phone_graph import NO_WORD, PART, WORD, NodeTable, PhoneGraph

_MOST_NODES_IN_A_WORD = 400
_LONG_WORD = 120  # nodes
_LONGEST_STEP = 12  # nodes, from one phone to the next


class CutGraph:
    """A graph that can be taken apart between words. Cut k lies just before node `cuts[k]`, and starts part k."""

    def __init__(self, graph: PhoneGraph) -> None:
        self.graph = graph
        (names, rows), self._ends, edges = graph.node_table(), graph.end_arrays(), graph.edge_array()
        self._table = NodeTable(names, rows.copy())
        self._by_target = edges.take(edges[:, 1].argsort(kind="stable"), axis=0)
        word_ends = dict(zip(self._table.rows[:, WORD].tolist(), count(1)))
        word_ends.pop(NO_WORD, None)
        self.cuts = [0]
        for start, stop in pairwise([0, *sorted(word_ends.values())[:-1], len(graph.nodes)]):
            if stop - start > _MOST_NODES_IN_A_WORD and self._is_one_row(start, stop):  # phones without word marks
                self.cuts += [index for index in range(start + 5, stop - 5, 5) if self._is_between_units(index)]
            self.cuts.append(stop)
        self._table.rows[:, PART] = np.searchsorted(self.cuts, np.arange(len(graph.nodes)), "right") - 1

    @property
    def last_cut(self) -> int:
        return len(self.cuts) - 1

    def cut_after(self, cut: int, node_count: int) -> int:
        """The first cut that is at least this many nodes further on."""
        return min(bisect_left(self.cuts, self.cuts[cut] + node_count), self.last_cut)

    def window_end(self, cut: int, node_count: int) -> int:
        """The same, but a number with many readings counts only for as many nodes as a long word has."""
        return min(bisect_left(self._lengths, self._lengths[cut] + node_count), self.last_cut)

    def cut_before(self, cut: int, node_count: int) -> int:
        """The last cut that is at least this many nodes further back, or else the first."""
        return max(bisect_right(self.cuts, self.cuts[cut] - node_count) - 1, 0)

    def likeliest_path(self) -> list[int]:
        """The nodes of the path with the highest weight."""
        totals, before = self._ends[0].tolist(), [-1] * len(self._table.rows)
        sources, targets = self._by_target[:, :2].T.astype(int).tolist()
        for source, target, weight in zip(sources, targets, self._by_target[:, 2].tolist(), strict=True):
            if totals[source] + weight > totals[target]:
                totals[target], before[target] = totals[source] + weight, source
        path = [int((totals + self._ends[1]).argmax())]
        while before[path[-1]] >= 0:
            path.append(before[path[-1]])
        return path[::-1]

    def between(self, first_cut: int, last_cut: int, later_start: float | None = None) -> PhoneGraph:
        """The piece between two cuts, with its nodes counted from 0. Each tells its part.

        With `later_start` it may begin at any later part too, at that cost for each node before it.
        """
        start, stop = self.cuts[first_cut], self.cuts[last_cut]
        rows, ends, edges = self._table.rows[start:stop], self._ends[:, start:stop].copy(), self._by_target
        if len(rows) < len(self._table.rows):
            targets, longest_edge = self._edge_index
            edges = edges[slice(*np.searchsorted(targets, (start, stop + longest_edge)))] - (start, start, 0)
            is_inside = (edges[:, 0] >= 0) & (edges[:, 1] < len(rows))
            for source, target, weight in edges[~is_inside].tolist():
                if target < len(rows):
                    ends[0, int(target)] = max(weight, ends[0, int(target)])
                elif 0 <= source < len(rows):
                    ends[1, int(source)] = 0.0
            edges = edges[is_inside]
        if later_start is not None:
            sources, targets = edges[:, :2].T.astype(int)
            starts = targets[rows[sources, PART] != rows[targets, PART]]
            ends[0, starts] = -later_start * starts
        return ArrayGraph(NodeTable(self._table.names, rows), edges, ends, self.graph.phones_given)

    @cached_property
    def _lengths(self) -> list[int]:
        return list(accumulate((min(stop - start, _LONG_WORD) for start, stop in pairwise(self.cuts)), initial=0))

    @cached_property
    def _edge_index(self) -> tuple[Floats, float]:
        """Each edge's target, and the most nodes that an edge spans."""
        sources, targets, _ = self._by_target.T
        return targets.copy(), (targets - sources).max(initial=0)

    def _is_one_row(self, start: int, stop: int) -> bool:
        """Whether the nodes follow one another, and are not the branches of a number's readings."""
        edges = self._by_target[slice(*np.searchsorted(self._edge_index[0], (start, stop)))]
        return bool((edges[:, 1] - np.maximum(edges[:, 0], start)).max(initial=0) <= _LONGEST_STEP)

    def _is_between_units(self, index: int) -> bool:
        before, after = self.graph.nodes[index - 1 : index + 1]
        return before.unit < 0 or before.unit != after.unit
