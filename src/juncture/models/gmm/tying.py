"""Decision trees that give every HMM state, in every context, seen or not, its tied state."""

from dataclasses import dataclass

import numpy as np

from juncture.arrays import Bools, Ints

# The columns of a context. Where there is no neighbour, or it does not count, the phone is the number of phones.
LEFT, RIGHT, CROSSES_WORDS = range(3)
LEAF = -1


@dataclass(frozen=True)
class Trees:
    """Decision trees, one for each state of each unit. Their nodes are rows of the same arrays."""

    roots: Ints  # (units, positions)
    asks: Ints  # the column of the context that a node asks about, or LEAF
    members: Bools  # (nodes, phones + 1): the values for which the answer is yes
    child: Ints  # the node for no, which the node for yes follows; at a leaf, the tied state

    @classmethod
    def stumps(cls, state_counts: Ints, phone_count: int) -> "Trees":
        """Trees that ask nothing: one tied state for each state of each unit."""
        exists = np.arange(state_counts.max()) < state_counts[:, None]
        count = int(exists.sum())
        roots = np.where(exists, np.cumsum(exists).reshape(exists.shape) - 1, LEAF)
        return cls(roots, np.full(count, LEAF), np.zeros((count, phone_count + 1), dtype=bool), np.arange(count))

    def tied_states(self, unit: Ints, position: Ints, context: Ints) -> Ints:
        node = self.roots[unit, position]
        rows = np.arange(len(node))
        while len(rows := rows[self.asks[node[rows]] != LEAF]):
            asking = node[rows]
            node[rows] = self.child[asking] + self.members[asking, context[rows, self.asks[asking]]]
        return self.child[node]

    def units(self) -> Ints:
        """The unit of each tied state."""
        unit = np.zeros(len(self.asks), dtype=np.int64)
        unit[self.roots[self.roots != LEAF]] = np.nonzero(self.roots != LEAF)[0]
        for node in np.flatnonzero(self.asks != LEAF):  # children come after their parents
            unit[self.child[node] : self.child[node] + 2] = unit[node]
        return unit[self.asks == LEAF][np.argsort(self.child[self.asks == LEAF])]
