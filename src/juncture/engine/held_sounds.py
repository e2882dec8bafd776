"""Giving a sound that is held for long to the word that is likeliest to have been held.

The search knows only minimum durations, so a vowel of any word can swallow a whole "uhh". Maximum durations take many
more states. They are therefore applied afterwards, and only around a phone that came out implausibly long.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from juncture.arrays import Floats
from juncture.engine.route import Route, beam, joined, search_problem
from juncture.models.base import AcousticModel
from juncture.phonetics.symbols import ANY_SOUND, PAUSE, UNSPOKEN
from juncture.search.decode import NoPathError
from juncture.search.graph_edits import CutGraph
from juncture.search.phone_graph import NO_WORD, PhoneNode
from juncture.search.skip_arcs import with_skip_arcs
from juncture.search.state_graph import StateGraph, with_durations

_SUSPECT_SECONDS = 0.4
_WORDS_AROUND, _MOST_SECONDS = 2, 20.0
# A phone pays for each second that one of its states lasts beyond the first of these. Garbage costs more, so a word
# that really is drawn out keeps its sound unless a neighbour has the better claim.
_FREE_SECONDS, _COST_A_SECOND = 0.1, 25.0


def with_duration_limits(model: AcousticModel, text: CutGraph, emissions: Floats, route: Route) -> Route:
    """The route, searched again with maximum durations around each long phone that is not part of a filler."""
    if not model.skip_costs or text.graph.phones_given:
        return route
    rate, lengths = 1000 / model.front_end.hop_ms, route.lengths(len(emissions))
    long = np.flatnonzero(lengths > _SUSPECT_SECONDS * rate).tolist()
    suspects = [place for place in long if _is_limited(route.nodes[place], text.graph.fillers)]
    if not suspects:
        return route
    edges, pieces, done = np.append(route.starts, len(emissions)).astype(int), [], 0
    for place in suspects:
        first, stop = _surroundings(route.nodes, place, done)
        if place < done or edges[stop] - edges[first] > _MOST_SECONDS * rate:
            continue
        first_cut = route.nodes[first - 1].part + 1 if first else 0
        last_cut = route.nodes[stop - 1].part + 1 if stop < len(route.nodes) else text.last_cut
        with suppress(NoPathError):
            again = _search(model, text, first_cut, last_cut, emissions[edges[first] : edges[stop]])
            if not again.passes_over_words() or any(node.phone == UNSPOKEN for node in route.nodes[first:stop]):
                pieces += [route.between(done, first), Route(again.nodes, again.starts + edges[first])]
                done = stop
    return joined([*pieces, route.between(done, len(route.nodes))])


def favouring_held_fillers(
    model: AcousticModel, states: StateGraph, nodes: Sequence[PhoneNode], lengths: Floats, fillers: Collection[int]
) -> StateGraph:
    """The states of a chain of nodes, in which a held filler gains what a word beside it would pay for each frame.

    Timing would otherwise share the held sound out again. A pause pays nothing, so the filler gains nothing on it.
    """
    hop = model.front_end.hop_ms / 1000
    is_held = np.array([node.word in fillers for node in nodes]) & (lengths * hop > _SUSPECT_SECONDS)
    is_limited = np.array([_is_limited(node, fillers) for node in nodes])
    # Only the difference between two neighbours' gains moves their boundary.
    levels = np.cumsum([0, *(1 * (is_limited[:-1] & is_held[1:]) - (is_held[:-1] & is_limited[1:]))])
    scale = model.posterior_scale * model.timing_state_share
    gains = levels[states.node[states.target]] * _COST_A_SECOND * hop * scale
    return replace(states, weight=states.weight + gains)


def _is_limited(node: PhoneNode, fillers: Collection[int]) -> bool:
    return node.word != NO_WORD and node.word not in fillers and node.phone not in (PAUSE, ANY_SOUND)


def _surroundings(nodes: list[PhoneNode], place: int, earliest: int) -> tuple[int, int]:
    """The first node and the stop of a stretch of whole parts around `place`, with any gap at the text's ends."""

    def ends_part(stop: int) -> bool:
        return nodes[stop - 1].word != NO_WORD and nodes[stop].part > nodes[stop - 1].part

    first, stop, part = place, place + 1, nodes[place].part
    while first > earliest and not (ends_part(first) and nodes[first - 1].part < part - _WORDS_AROUND):
        first -= 1
    while stop < len(nodes) and not (ends_part(stop) and nodes[stop - 1].part >= part + _WORDS_AROUND):
        stop += 1
    return first, stop


def _search(model: AcousticModel, text: CutGraph, first_cut: int, last_cut: int, emissions: Floats) -> Route:
    assert model.skip_costs is not None
    problem = model.prepare_route(with_skip_arcs(text.between(first_cut, last_cut), model.skip_costs, 1), emissions)
    states, step = problem.states, problem.stride * model.front_end.hop_ms / 1000
    is_limited = np.array([_is_limited(node, text.graph.fillers) for node in problem.phones.nodes])[states.node]
    loops = np.bincount(states.source[states.source == states.target], minlength=states.state_count) > 0
    tables = [np.zeros(round(_FREE_SECONDS / step) if counts else 1) for counts in is_limited & loops]
    limited = with_durations(states, tables, -_COST_A_SECOND * step * is_limited)
    return search_problem(replace(problem, states=limited), 2 * beam(model), False, widens=False)[0]
