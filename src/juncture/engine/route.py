"""The best way through a stretch of a transcript."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.models.base import AcousticModel
from juncture.phonetics.symbols import UNSPOKEN
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import viterbi
from juncture.search.lenient import SHORT_HOP, with_detours
from juncture.search.phone_graph import PhoneGraph, PhoneNode

LONGEST_PIECE_SECONDS = 45.0
_BEAM = 60.0  # on scores at the scale of the posteriors


@dataclass(frozen=True)
class Route:
    nodes: list[PhoneNode]
    starts: Floats  # frames

    def lengths(self, frame_count: int) -> Ints:
        return np.diff(self.starts.astype(np.int64), append=frame_count).astype(np.int64)

    def passes_over_words(self) -> bool:
        return any(node.phone == UNSPOKEN for node in self.nodes)


def joined(pieces: Sequence[Route]) -> Route:
    return Route([node for piece in pieces for node in piece.nodes], np.concatenate([piece.starts for piece in pieces]))


def beam(model: AcousticModel) -> float:
    return _BEAM / model.posterior_scale


def search_piece(
    model: AcousticModel, piece: PhoneGraph, heard: Floats, ends_anywhere: bool = False, detours: bool = True
) -> Route:
    """The one search, for a whole recording or a window on one. `piece` comes from a CutGraph."""
    if detours and model.detour_costs:
        # Far more text than time can only be passed over in long hops.
        parts = piece.nodes[-1].part - piece.nodes[0].part
        needed = 0 if ends_anywhere else SHORT_HOP * parts // max(len(heard), 1)
        piece = with_detours(piece, model.detour_costs, max(SHORT_HOP, needed))
    problem = model.prepare_route(piece, heard)
    states = replace(problem.states, final=np.zeros(problem.states.state_count)) if ends_anywhere else problem.states

    def search(width: float) -> Route:
        nodes, starts = visited_nodes(states, viterbi(states, problem.scores, width).states)
        return Route([problem.phones.nodes[node] for node in nodes], starts * problem.stride)

    route = search(beam(model) * (1 if model.hears_any_sound else 2))
    # The beam holds about a dozen words that were passed over. If any were, the best path may pass over more.
    return search(4 * beam(model)) if route.passes_over_words() and not ends_anywhere else route
