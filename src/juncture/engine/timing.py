"""The time of each boundary on a route, with its 90% interval."""

from collections.abc import Collection, Iterator

import numpy as np

from juncture.arrays import Floats
from juncture.engine.held_sounds import favouring_held_fillers
from juncture.engine.route import Route
from juncture.intervals import Interval
from juncture.models.base import AcousticModel
from juncture.refine.ordering import keep_in_order
from juncture.search.boundaries import BoundaryPosteriors
from juncture.search.decode import forward_backward
from juncture.search.phone_graph import chain

_BEAM = 30.0
_RUN_SECONDS = 2.5
_MARGIN_SECONDS = 1.0  # no boundary moves further than this from the best path
_SUSPECT_SECONDS = 0.25  # one that moves this far may have been lost by the beam
_NEAR_SECONDS = 0.020


def time_route(
    model: AcousticModel, route: Route, emissions: Floats, duration: float, fillers: Collection[int] = ()
) -> list[Interval]:
    """Intervals labelled with the model's phones. A confidence is the probability of a start within 20 ms."""
    hop = model.front_end.hop_ms / 1000
    edges = np.concatenate([route.starts, [len(emissions)]])
    times, low, high, near = edges.copy(), route.starts.copy(), route.starts.copy(), np.ones(len(route.nodes))
    margin = _MARGIN_SECONDS / hop
    for first, last in _runs((edges * hop).tolist()):
        start = int(max(edges[first], edges[first + 1] - margin))
        stop = int(np.ceil(min(edges[last + 1], edges[last] + margin)))
        problem = model.prepare(chain(route.nodes[first : last + 1]), emissions[start:stop])
        scores = problem.scores * model.posterior_scale
        inner, states = slice(first + 1, last + 1), problem.states
        if fillers and model.skip_costs:
            states = favouring_held_fillers(
                model, states, route.nodes[first : last + 1], np.diff(edges[first : last + 2]), fillers
            )
        for beam in (_BEAM, np.inf):
            found = forward_backward(states, scores, beam)
            posteriors = BoundaryPosteriors(states, found, last + 1 - first)
            medians = start + posteriors.quantile(0.5)
            if np.abs(medians - edges[inner]).max() * hop < _SUSPECT_SECONDS:
                break
        if model.posterior_times:
            times[inner] = medians
        low[inner], high[inner] = start + posteriors.quantile(0.05), start + posteriors.quantile(0.95)
        near[inner] = posteriors.mass_within(times[inner] - start, _NEAR_SECONDS / hop)

    times *= hop
    times[-1] = duration
    seconds = keep_in_order(times)
    low, high = np.minimum(low * hop, seconds[:-1]), np.minimum(np.maximum(high * hop, seconds[:-1]), duration)
    columns = np.array([seconds[:-1], seconds[1:], near, low, high]).round(7).tolist()
    return list(map(Interval, [node.phone for node in route.nodes], *columns))


def _runs(edges: list[float]) -> Iterator[tuple[int, int]]:
    """The first and last node of each stretch that is searched alone. Neighbouring stretches share a node."""
    first, final = 0, len(edges) - 2
    for node in range(1, final + 1):
        elapsed, length = edges[node] - edges[first + 1], edges[node + 1] - edges[node]
        # A long phone is a safe place to stop, because one of its ends says little about the other.
        is_safe = length > 0.1 or elapsed > 2 * _RUN_SECONDS
        if node == final or length > 2 * _MARGIN_SECONDS or (elapsed > _RUN_SECONDS and is_safe):
            yield first, node
            first = node
