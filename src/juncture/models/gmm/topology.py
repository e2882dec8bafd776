"""The shape of each HMM, and how HMMs are joined into a graph of states.

A unit is anything that has an HMM: a phone, or the boundary between two. The transition probabilities of all units
are one array (units, from, to), in which the last row is the way in and the last column the way out.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from juncture.arrays import Bools, Floats, Ints
from juncture.search.state_graph import NO_COLUMN, StateGraph

# A number of left-to-right states with self-loops, or arcs [from, to] among states 1 to n: 0 is the way in and
# n + 1 the way out.
Topology = int | tuple[tuple[int, int], ...]
ONE_FRAME: Topology = ((0, 1), (1, 2))
OUTSIDE = -1


def allowed_moves(topology: Topology) -> Bools:
    """The allowed moves, (n + 1, n + 1) like the transition probabilities. Raises ValueError if it is no HMM."""
    if isinstance(topology, int):
        topology = tuple((source, target) for target in range(1, topology + 2) for source in (target - 1, target))[:-1]
    size = max((target for _, target in topology), default=0)
    if size < 2 or (0, size) in topology or not all(0 <= source < size and target > 0 for source, target in topology):
        raise ValueError(
            "a topology is not valid. Give a number of states above 0, or arcs [from, to] among states 1 to n, "
            "with 0 as the way in, n + 1 as the way out, and no arc from the one to the other."
        )
    moves = np.zeros((size, size), dtype=bool)
    for source, target in topology:
        moves[source - 1, target - 1] = True
    if not np.linalg.matrix_power(moves | np.eye(size, dtype=bool), size).all():
        raise ValueError("a topology has a state that no path goes through. Add arcs to it and from it.")
    return moves


def even_transitions(topologies: Sequence[Topology]) -> Floats:
    """Transition probabilities that prefer no move to another."""
    shapes = [allowed_moves(topology) for topology in topologies]
    size = max(len(moves) for moves in shapes)
    transitions = np.zeros((len(shapes), size, size))
    for unit, moves in enumerate(shapes):
        used = [*range(len(moves) - 1), OUTSIDE]
        transitions[unit][np.ix_(used, used)] = moves / moves.sum(axis=1, keepdims=True)
    return transitions


def state_counts(transitions: Floats) -> Ints:
    return np.count_nonzero(transitions[:, :OUTSIDE].any(axis=2), axis=1)


class UnitGraph(NamedTuple):
    """Occurrences of units, and the log weights of starting with one, ending with one and going between two."""

    unit: Ints
    context: Ints  # (occurrences, 3): left phone, right phone, and 1 for a boundary between words
    node: Ints  # as in StateGraph
    initial: Floats
    final: Floats
    source: Ints
    target: Ints
    weight: Floats


@dataclass(frozen=True)
class Expansion:
    """The states of a unit graph. The search's columns are left for the caller to set."""

    states: StateGraph
    occurrence: Ints  # of each state
    unit: Ints
    position: Ints  # in its HMM
    context: Ints
    inner_arcs: int  # the arcs inside an HMM come first; the rest leave one and enter another


def expand(graph: UnitGraph, transitions: Floats) -> Expansion:
    with np.errstate(divide="ignore"):
        log_moves = np.log(transitions)
    allowed = transitions > 0
    sizes = state_counts(transitions)[graph.unit]
    first = np.cumsum(sizes) - sizes
    occurrence = np.repeat(np.arange(len(sizes)), sizes)
    unit, position = graph.unit[occurrence], np.arange(len(occurrence)) - first[occurrence]
    entering, leaving = log_moves[unit, OUTSIDE, position], log_moves[unit, position, OUTSIDE]

    inner_source, reached = np.nonzero(allowed[unit, position, :OUTSIDE])
    inner_weight = log_moves[unit[inner_source], position[inner_source], reached]
    ways_out = allowed[graph.unit[graph.source], :OUTSIDE, OUTSIDE]
    ways_in = allowed[graph.unit[graph.target], OUTSIDE, :OUTSIDE]
    link, left_from, entered_at = np.nonzero(ways_out[:, :, None] & ways_in[:, None, :])
    link_source, link_target = first[graph.source[link]] + left_from, first[graph.target[link]] + entered_at

    states = StateGraph(
        column=position,
        node=graph.node[occurrence],
        initial=graph.initial[occurrence] + entering,
        final=graph.final[occurrence] + leaving,
        source=np.concatenate([inner_source, link_source]),
        target=np.concatenate([first[occurrence[inner_source]] + reached, link_target]),
        weight=np.concatenate([inner_weight, graph.weight[link] + leaving[link_source] + entering[link_target]]),
        arc_column=np.full(len(inner_source) + len(link), NO_COLUMN),
    )
    return Expansion(states, occurrence, unit, position, graph.context[occurrence], len(inner_source))
