"""The best way through a stretch of a transcript."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.models.base import AcousticModel, SearchProblem
from juncture.phonetics.symbols import ANY_SOUND, UNSPOKEN
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import NoPathError, viterbi
from juncture.search.phone_graph import PART, PhoneGraph, PhoneNode
from juncture.search.skip_arcs import SHORT_HOP, with_skip_arcs

LONGEST_PIECE_SECONDS = 45.0
_BEAM = 60.0  # on scores at the scale of the posteriors
_NARROW_SHARE = 0.45  # of that, for a first try
# A search without a beam keeps a cell for each state at each step: about 300 MB for this many nodes times seconds.
# The scores of a step take as much as the cells of so many nodes.
_MOST_NODE_SECONDS, _NODES_FOR_SCORES = 120_000, 170


@dataclass(frozen=True)
class Route:
    nodes: list[PhoneNode]
    starts: Floats  # frames

    def lengths(self, frame_count: int) -> Ints:
        edges = np.concatenate([self.starts, [frame_count]]).astype(np.int64)
        return edges[1:] - edges[:-1]

    def between(self, first: int, stop: int) -> "Route":
        return Route(self.nodes[first:stop], self.starts[first:stop])

    def passes_over_words(self) -> bool:
        return any(node.phone == UNSPOKEN for node in self.nodes)

    def leaves_transcript(self) -> bool:
        return any(not node.label and node.phone in (UNSPOKEN, ANY_SOUND) for node in self.nodes)


def joined(pieces: Sequence[Route]) -> Route:
    return Route([node for piece in pieces for node in piece.nodes], np.concatenate([piece.starts for piece in pieces]))


def beam(model: AcousticModel) -> float:
    return _BEAM / model.posterior_scale


def is_searchable(node_count: int, seconds: float) -> bool:
    """Whether so much text and audio can be searched as one piece, even if no beam helps."""
    return max(node_count, _NODES_FOR_SCORES) * seconds <= _MOST_NODE_SECONDS


def search_piece(
    model: AcousticModel,
    piece: PhoneGraph,
    emissions: Floats,
    ends_anywhere: bool = False,
    skip_arcs: bool = True,
    is_rough: bool = False,
) -> Route:
    """The best route through a whole recording, or a window on one. `piece` comes from a CutGraph.

    If it `is_rough`, the first try in a narrow beam is enough.
    """
    if not (skip_arcs and (costs := model.skip_costs)):
        width = beam(model) * (1 if model.hears_any_sound else 2)
        return search_problem(model.prepare_route(piece, emissions), width, ends_anywhere)[0]
    is_long = len(emissions) * model.front_end.hop_ms > 1000 * LONGEST_PIECE_SECONDS

    def is_in_doubt(route: Route) -> bool:
        # A beam holds about a dozen words that were passed over, and the best path may pass over more. In minutes of
        # garbage, words gain as much by fitting accidentally. A route that need not reach the end can wait in garbage.
        return route.leaves_transcript() if ends_anywhere or is_long else route.passes_over_words()

    # A route that is never far from the lead leaves a wider beam nothing to find.
    narrow = _NARROW_SHARE * beam(model)
    with suppress(NoPathError):
        problem = model.prepare_route(with_skip_arcs(piece, costs, 1), emissions)
        route, lag = search_problem(problem, narrow, ends_anywhere, widens=False)
        if is_rough or (lag < narrow / 2 and not is_in_doubt(route)):
            return route
    with suppress(NoPathError):
        problem = model.prepare_route(with_skip_arcs(piece, costs, SHORT_HOP), emissions)
        route, _ = search_problem(problem, beam(model), ends_anywhere, widens=False)
        if ends_anywhere or not is_in_doubt(route):
            return route
    # Without a beam, long hops cost little, and let any amount of text be passed over in a moment.
    parts = piece.node_table().rows[:, PART]
    problem = model.prepare_route(with_skip_arcs(piece, costs, max(SHORT_HOP, int(parts[-1] - parts[0]))), emissions)
    return search_problem(problem, np.inf, ends_anywhere)[0]


def search_problem(
    problem: SearchProblem, width: float, ends_anywhere: bool, widens: bool = True
) -> tuple[Route, float]:
    """The best route in a beam of this width, and the most by which it trailed."""
    states = replace(problem.states, final=np.zeros(problem.states.state_count)) if ends_anywhere else problem.states
    path = viterbi(states, problem.scores, width, widens)
    nodes, starts = visited_nodes(states, path.states)
    return Route(problem.phones.nodes_at(nodes), starts * problem.stride), path.lag
