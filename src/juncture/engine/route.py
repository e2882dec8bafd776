"""The best way through a phone graph."""

from dataclasses import dataclass

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.models.base import AcousticModel
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import viterbi
from juncture.search.phone_graph import PhoneGraph, PhoneNode
from juncture.search.transcripts import with_untranscribed_ends

LONGEST_PIECE_SECONDS = 45.0
_BEAM = 100.0  # on scores at the scale of the posteriors


@dataclass(frozen=True)
class Route:
    nodes: list[PhoneNode]
    starts: Floats  # frames

    def lengths(self, frame_count: int) -> Ints:
        return np.diff(self.starts.astype(np.int64), append=frame_count)


def beam(model: AcousticModel) -> float:
    return _BEAM / model.posterior_scale


def find_route(model: AcousticModel, graph: PhoneGraph, heard: Floats) -> Route:
    problem = model.prepare(with_untranscribed_ends(graph) if model.hears_any_sound else graph, heard)
    nodes, starts = visited_nodes(problem.states, viterbi(problem.states, problem.scores, beam(model)).states)
    return Route([problem.phones.nodes[node] for node in nodes], starts)
