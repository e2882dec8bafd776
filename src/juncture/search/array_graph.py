"""A phone graph in arrays. Most nodes and edges are never visited, and need not become objects."""

from dataclasses import fields
from functools import cached_property

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.search.phone_graph import NodeTable, PhoneGraph, PhoneNode, node_of

_ALL_BUT_EDGES = tuple(each.name for each in fields(PhoneGraph) if each.name != "edges")


class ArrayGraph(PhoneGraph):
    """It cannot be changed. Its lists and mappings are made only if they are asked for."""

    def __init__(self, table: NodeTable, edges: Floats, ends: Floats, phones_given: bool) -> None:
        self._table, self._edges, self._ends = table, edges, ends
        self.phones_given, self.droppable = phones_given, {}

    def nodes_at(self, places: Ints) -> list[PhoneNode]:
        names, rows = self._table.names, self._table.rows[places].tolist()
        return [node_of((names[phone], names[label], word, unit, part)) for phone, label, word, unit, part in rows]

    def node_table(self) -> NodeTable:
        return self._table

    def edge_array(self) -> Floats:
        return self._edges.copy()

    def end_arrays(self) -> Floats:
        return self._ends.copy()

    @cached_property
    def nodes(self) -> list[PhoneNode]:  # type: ignore[override]
        return self.nodes_at(np.arange(len(self._table.rows)))

    @cached_property
    def edges(self) -> list[tuple[int, int, float]]:  # type: ignore[override]
        return [(int(source), int(target), weight) for source, target, weight in self._edges.tolist()]

    @cached_property
    def initial(self) -> dict[int, float]:  # type: ignore[override]
        return {node: weight for node, weight in enumerate(self._ends[0].tolist()) if weight > -np.inf}

    @cached_property
    def final(self) -> dict[int, float]:  # type: ignore[override]
        return {node: weight for node, weight in enumerate(self._ends[1].tolist()) if weight > -np.inf}


def with_edges(graph: PhoneGraph, table: NodeTable, edges: Floats) -> PhoneGraph:
    """The graph with other edges, and all else as it is. `table` is its own."""
    changed = ArrayGraph(table, edges, graph.end_arrays(), graph.phones_given)
    vars(changed).update({name: getattr(graph, name) for name in _ALL_BUT_EDGES})
    return changed
