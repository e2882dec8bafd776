"""The best way through a phone graph."""

from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.models.base import AcousticModel
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import viterbi
from juncture.search.graph_edits import with_untranscribed_ends, with_untranscribed_gaps
from juncture.search.phone_graph import PhoneGraph, PhoneNode

LONGEST_PIECE_SECONDS = 45.0
_BEAM = 60.0  # on scores at the scale of the posteriors
# Half a second that fits this badly on average is probably not in the transcript.
_POOR_FIT, _POOR_SECONDS = -3.0, 0.5


@dataclass(frozen=True)
class Route:
    nodes: list[PhoneNode]
    starts: Floats  # frames

    def lengths(self, frame_count: int) -> Ints:
        return np.diff(self.starts.astype(np.int64), append=frame_count).astype(np.int64)


def beam(model: AcousticModel) -> float:
    return _BEAM / model.posterior_scale


def find_route(model: AcousticModel, graph: PhoneGraph, heard: Floats) -> Route:
    """A quick search first. Only if some stretch fits badly, a wide one that may pass over speech between words."""
    if not model.hears_any_sound:
        return _search(model, graph, heard, 2 * beam(model))
    route = _search(model, with_untranscribed_ends(graph), heard, beam(model))
    fit = model.frame_fits(heard, [node.phone for node in route.nodes], route.lengths(len(heard)))
    span = round(1000 * _POOR_SECONDS / model.front_end.hop_ms)
    if fit is not None and np.convolve(fit, np.ones(span)).min() < _POOR_FIT * span:
        return _search(model, with_untranscribed_ends(with_untranscribed_gaps(graph)), heard, 8 * beam(model))
    return route


def _search(model: AcousticModel, graph: PhoneGraph, heard: Floats, width: float) -> Route:
    problem = model.prepare(graph, heard)
    nodes, starts = visited_nodes(problem.states, viterbi(problem.states, problem.scores, width).states)
    return Route([problem.phones.nodes[node] for node in nodes], starts)
