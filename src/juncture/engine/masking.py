"""Speech or singing over sound that is nearly as loud, as a song's accompaniment or a long echo is.

There a network hears many words as a pause, so hearing none is no proof that they were not said.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.engine.route import Route, beam, search_problem
from juncture.models.base import AcousticModel, SearchProblem
from juncture.phonetics.symbols import PAUSE, UNSPOKEN
from juncture.search.decode import NoPathError
from juncture.search.graph_edits import CutGraph
from juncture.search.phone_graph import NO_WORD, PART, PhoneGraph
from juncture.search.skip_arcs import with_skip_arcs

BLOCK_SECONDS = 0.05
_BLOCK, _BLOCKS_AT_ONCE = round(BLOCK_SECONDS * SAMPLE_RATE), 1200
_MASKED_DB = 9.0  # words that stand out less than this from the usual pause
_SHORTEST_PAUSE_SECONDS = 0.3
_BEAM_FACTOR = 8
_EACH_UNSPOKEN_WORD, _NEVER = 40.0, 1000.0
_USUAL_WORD_COST = 10.0  # of a masked word against a pause, in the two songs that were tuned on
# The whole is searched as one piece, since a refrain fits in many places. These keep that within about 1 GB.
_LONGEST_SECONDS, _MOST_NODE_SECONDS = 480.0, 2_500_000


def block_powers(samples: Floats) -> Floats:
    """The power of each 50 ms, mostly from 0.5 to 3 kHz: sums take out hiss, and differences rumble."""
    blocks = samples[: len(samples) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    powers = np.empty(len(blocks))
    for first in range(0, len(blocks), _BLOCKS_AT_ONCE):
        part = blocks[first : first + _BLOCKS_AT_ONCE]
        changes = np.diff(part[:, ::4] + part[:, 1::4] + part[:, 2::4] + part[:, 3::4])
        powers[first : first + _BLOCKS_AT_ONCE] = np.einsum("ij,ij->i", changes, changes)
    return powers


def unmasked(model: AcousticModel, graph: PhoneGraph, emissions: Floats, route: Route, powers: Floats) -> Route | None:
    """If the route passes over words in masking sound, one that does so far less readily. Otherwise None."""
    seconds = len(emissions) * model.front_end.hop_ms / 1000
    if not (model.skip_costs and route.passes_over_words()) or not _is_masked(route, seconds / len(emissions), powers):
        return None
    if seconds <= _LONGEST_SECONDS and seconds * len(graph.nodes) <= _MOST_NODE_SECONDS:
        text = CutGraph(graph)
        costs = replace(model.skip_costs, each_unspoken_word=_EACH_UNSPOKEN_WORD, pause_in_word=_NEVER)
        problem = _looking_ahead(
            model.prepare_route(with_skip_arcs(text.between(0, text.last_cut), costs, 1), emissions)
        )
        with suppress(NoPathError):
            return search_problem(problem, _BEAM_FACTOR * beam(model), False, widens=False)[0]
    return None


def _looking_ahead(problem: SearchProblem) -> SearchProblem:
    """The problem with each word's usual cost paid back on the way, and taken again at the end.

    No whole path changes its score. But one that waits in a pause no longer pushes the best one out of the beam.
    """
    states = problem.states
    paid = _USUAL_WORD_COST * problem.phones.node_table().rows[states.node, PART]
    weight = states.weight + paid[states.target] - paid[states.source]
    states = replace(states, weight=weight, initial=states.initial + paid, final=states.final - paid)
    return replace(problem, states=states)


def _is_masked(route: Route, hop: float, powers: Floats) -> bool:
    """Each pause counts once, so that music before and after clear speech does not make that masked."""
    edges = np.append(np.round(route.starts * hop * SAMPLE_RATE / _BLOCK).astype(int), len(powers))
    pauses, words = [], [powers[:0]]
    for node, first, stop in zip(route.nodes, edges, edges[1:], strict=False):
        own = powers[first:stop]
        if node.word != NO_WORD and node.phone != PAUSE:
            words.append(own)
        elif node.phone in (PAUSE, UNSPOKEN) and len(own) * _BLOCK >= _SHORTEST_PAUSE_SECONDS * SAMPLE_RATE:
            pauses.append(own.mean())
    said = np.concatenate(words)
    if not pauses or not len(said):
        return False
    return bool(said.mean() < np.median(pauses) * 10 ** (_MASKED_DB / 10))
