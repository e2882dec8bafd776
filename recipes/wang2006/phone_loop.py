"""Phone recognition: the graph in which any phone may follow any other, with every triphone's context respected.

Written out, 48 phones would give 115,000 HMMs and 5.5 million links. But the contexts that share an HMM are always
a set of left phones times a set of right phones, because that is what a tree's leaves are. And HMMs can share
their first states if they have the same left set, and their last states if they have the same right set. The
result has exactly the same paths.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from juncture.kit import (
    OUTSIDE,
    PAUSE,
    Bools,
    Floats,
    GmmModel,
    Ints,
    NoPathError,
    StateGraphBuilder,
    state_counts,
    viterbi,
)


class _Door(NamedTuple):
    """An entry to or exit from a phone's HMM, and the neighbouring phones that may use it."""

    phone: int
    weight: float
    neighbours: Bools


class PhoneLoop:
    def __init__(self, model: GmmModel, phone_penalty: float) -> None:
        self._model, self._builder = model, StateGraphBuilder()
        self._numbers: dict[tuple[object, ...], int] = {}
        self._positions: list[int] = []
        self._inner_arcs: dict[tuple[int, int], float] = {}
        self._entries: dict[int, _Door] = {}
        self._exits: dict[int, _Door] = {}
        for phone in range(len(model.phones)):
            for tied_states, lefts, rights in distinct_hmms(model, phone):
                self._add_hmm(phone, tied_states, lefts, rights)
        for (source, target), weight in self._inner_arcs.items():
            self._builder.add_arc(source, target, weight)
        self._link(phone_penalty)
        self.graph = self._builder.build()

    def scores(self, features: Floats) -> Floats:
        mixtures = self._model.mixtures
        return mixtures.log_likelihoods(mixtures.moments(features), np.arange(len(mixtures.weights)))

    def recognise(self, features: Floats) -> list[str]:
        try:
            path = viterbi(self.graph, self.scores(features)).states
        except NoPathError:
            return []  # shorter than any phone
        phones, positions = self.graph.node[path], np.array(self._positions)[path]
        starts = np.r_[True, (np.diff(phones) != 0) | (np.diff(positions) < 0)]
        return [self._model.phones[phone] for phone in phones[starts]]

    def _add_hmm(self, phone: int, tied_states: Ints, lefts: Bools, rights: Bools) -> None:
        used = [*range(len(tied_states)), OUTSIDE]
        moves = self._model.transitions[phone][np.ix_(used, used)]
        middle, states = pivot(moves > 0), []
        for position, tied_state in enumerate(tied_states):
            past = (lefts.tobytes(), *tied_states[:position]) if position <= middle else ()
            future = (rights.tobytes(), *tied_states[position:]) if position >= middle else ()
            key = (tied_state, past, future)
            if key not in self._numbers:
                self._numbers[key] = self._builder.add_state(int(tied_state), phone)
                self._positions.append(position)
            states.append(self._numbers[key])
        for source, target in zip(*np.nonzero(moves), strict=True):
            weight = float(np.log(moves[source, target]))
            if source == len(states):
                self._entries[states[target]] = _Door(phone, weight, lefts)
            elif target == len(states):
                self._exits[states[source]] = _Door(phone, weight, rights)
            else:
                self._inner_arcs[states[source], states[target]] = weight

    def _link(self, phone_penalty: float) -> None:
        entries: dict[tuple[int, int], list[tuple[int, float]]] = {}
        for state, door in self._entries.items():
            for left in np.flatnonzero(door.neighbours[:-1]).tolist():
                entries.setdefault((left, door.phone), []).append((state, door.weight - phone_penalty))
            if door.neighbours[-1]:
                self._builder.initial[state] = door.weight - phone_penalty
        for state, door in self._exits.items():
            for right in np.flatnonzero(door.neighbours[:-1]).tolist():
                for target, weight in entries[door.phone, right]:
                    self._builder.add_arc(state, target, door.weight + weight)
            if door.neighbours[-1]:
                self._builder.final[state] = door.weight


def pivot(moves: Bools) -> int:
    """The most central state that every path goes through, in an HMM that never goes back."""
    size = len(moves) - 1
    source, target = np.nonzero(moves)
    source = np.where(source == size, -1, source)
    unavoidable = [state for state in range(size) if not ((source < state) & (state < target)).any()]
    if (target < source).any() or not unavoidable:
        raise ValueError("a topology does not suit recognition. It must run left to right, and not skip every state.")
    return min(unavoidable, key=lambda state: abs(2 * state + 1 - size))


def distinct_hmms(model: GmmModel, phone: int) -> Iterator[tuple[Ints, Bools, Bools]]:
    """Each sequence of tied states that the phone has, with masks of its left and of its right contexts."""
    values = len(model.phones) + 1  # the last is the edge of the utterance
    left, right = np.indices((values, values)).reshape(2, -1)
    context = np.column_stack([left, right, np.zeros_like(left)])
    if model.phones[phone] == PAUSE or model.neighbours == "none":
        context[:, :2] = values - 1
    tied_states = [
        model.trees.tied_states(np.full_like(left, phone), np.full_like(left, position), context)
        for position in range(state_counts(model.transitions)[phone])
    ]
    hmms, which = np.unique(np.column_stack(tied_states), axis=0, return_inverse=True)
    for index, hmm in enumerate(hmms):
        cells = which.reshape(values, values) == index
        yield hmm, cells.any(axis=1), cells.any(axis=0)
