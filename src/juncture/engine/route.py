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


@dataclass(frozen=True)
class Route:
    nodes: list[PhoneNode]
    starts: Floats  # frames

    def lengths(self, frame_count: int) -> Ints:
        edges = np.concatenate([self.starts, [frame_count]]).astype(np.int64)
        return edges[1:] - edges[:-1]

    def passes_over_words(self) -> bool:
        return any(node.phone == UNSPOKEN for node in self.nodes)

    def leaves_transcript(self) -> bool:
        return any(not node.label and node.phone in (UNSPOKEN, ANY_SOUND) for node in self.nodes)


def joined(pieces: Sequence[Route]) -> Route:
    return Route([node for piece in pieces for node in piece.nodes], np.concatenate([piece.starts for piece in pieces]))


def beam(model: AcousticModel) -> float:
    return _BEAM / model.posterior_scale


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
        return _widening(model, model.prepare_route(piece, emissions), ends_anywhere)
    # A route that is never far from the lead leaves a wider beam nothing to find. But one that need not reach the
    # end of the text can wait in garbage, and lead all the same.
    narrow = _NARROW_SHARE * beam(model)
    with suppress(NoPathError):
        route, lag = _search(
            model.prepare_route(with_skip_arcs(piece, costs, 1), emissions), narrow, ends_anywhere, False
        )
        is_safe = lag < narrow / 2 and not (route.leaves_transcript() if ends_anywhere else route.passes_over_words())
        if is_safe or is_rough:
            return route
    # Far more text than time can only be passed over in long hops.
    parts = piece.node_table().rows[:, PART]
    needed = 0 if ends_anywhere else SHORT_HOP * int(parts[-1] - parts[0]) // max(len(emissions), 1)
    problem = model.prepare_route(with_skip_arcs(piece, costs, max(SHORT_HOP, needed)), emissions)
    return _widening(model, problem, ends_anywhere)


def _widening(model: AcousticModel, problem: SearchProblem, ends_anywhere: bool) -> Route:
    route, _ = _search(problem, beam(model) * (1 if model.hears_any_sound else 2), ends_anywhere)
    # The beam holds about a dozen words that were passed over. If any were, the best path may pass over more.
    return _search(problem, 4 * beam(model), False)[0] if route.passes_over_words() and not ends_anywhere else route


def _search(problem: SearchProblem, width: float, ends_anywhere: bool, widens: bool = True) -> tuple[Route, float]:
    """The route, and the most by which it trailed."""
    states = replace(problem.states, final=np.zeros(problem.states.state_count)) if ends_anywhere else problem.states
    path = viterbi(states, problem.scores, width, widens)
    nodes, starts = visited_nodes(states, path.states)
    return Route(problem.phones.nodes_at(nodes), starts * problem.stride), path.lag
