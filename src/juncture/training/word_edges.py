"""Learning what decides the edges of English words from marked speech: route rewards, and the glottal stop.

Both learn from speakers whom the aligning network has not heard, since it makes too few mistakes on the others.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

from juncture.arrays import Floats
from juncture.corpus.utterance import Utterance
from juncture.engine import refine_phones
from juncture.engine.long_route import find_route
from juncture.engine.route_rewards import PRIOR, edge_kinds, feature_names, with_route_rewards
from juncture.engine.timing import time_route
from juncture.engine.unspoken import close_gaps
from juncture.engine.words import words_on_route
from juncture.features import FrontEnd
from juncture.intervals import Interval
from juncture.languages import read_words
from juncture.models.store import StoredModel
from juncture.phonetics.timit import PAUSE, VOWELS
from juncture.refine import glottal_stop
from juncture.search.decode import forward_backward
from juncture.search.phone_graph import NO_WORD, PhoneGraph, PhoneNode
from juncture.search.state_graph import NO_COLUMN, StateGraph
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon

logger = logging.getLogger(__name__)

_REWARD_RIDGE, _STOP_RIDGE = 3.0, 1.0
_SCALE, _BEAM = 0.5, 25.0  # of a route's scores
_OTHER_WORD = 3.0  # what the marked path pays for each step that it spends in another word than the marks have
_NEAR_SECONDS, _SPREAD_SECONDS, _ROUNDING = 0.02, 0.01, 0.002

Weights = dict[str, float]


class _Lattice(NamedTuple):
    """The ways through one sentence. Each state has a column of its own."""

    states: StateGraph
    scores: Floats
    marked_scores: Floats  # lower where a state disagrees with the marks
    arc_features: list[Weights]


@dataclass
class _Sentence:
    """A marked utterance, as one model hears it."""

    model: StoredModel
    marks: Utterance
    graph: PhoneGraph
    features: Floats
    emissions: Floats

    def route(self, rewards: Weights) -> tuple[list[PhoneNode], list[Interval]]:
        """The nodes of the best route with these rewards, and their times."""
        graph, acoustic = with_route_rewards(self.graph, rewards), self.model.acoustic
        route, _ = close_gaps(find_route(acoustic, graph, self.emissions), graph)
        return route.nodes, refine_phones(self.model, time_route(acoustic, route, self.emissions, self.marks.duration))

    def hits(self, nodes: Sequence[PhoneNode], timed: Sequence[Interval]) -> int:
        """The number of word starts and ends that are near the marked ones."""
        words = words_on_route(nodes, timed)
        pairs = ((ours, self.marks.words[ours.position]) for ours in words if ours.position is not None)
        return int(np.sum(np.abs([(a.start - b.start, a.end - b.end) for a, b in pairs]) <= _NEAR_SECONDS))

    @property
    def front_end(self) -> FrontEnd:
        return self.model.acoustic.front_end

    @cached_property
    def lattice(self) -> _Lattice:
        graph, problem = self.graph, self.model.acoustic.prepare_route(self.graph, self.emissions)
        states, times = problem.states, (np.arange(len(problem.scores)) + 0.5) * problem.stride * self.front_end.hop_ms
        nodes = [graph.nodes[node] for node in states.node]
        other_word = _marked_at(times / 1000, self.marks.words)[:, None] != [node.word for node in nodes]
        used, arc_columns = np.unique(states.arc_column, return_inverse=True)
        marked = _SCALE * problem.scores[:, np.concatenate([states.column, used])]
        scores = marked.copy()
        marked[:, : len(nodes)] -= _OTHER_WORD * other_word
        kinds = {
            (source, target): dict.fromkeys(feature_names(kind), 1.0) | {PRIOR: weight}
            for (source, target, weight), kind in zip(graph.edges, edge_kinds(graph), strict=True)
        }
        ends = zip(states.node[states.source].tolist(), states.node[states.target].tolist(), strict=True)
        own = replace(
            states,
            column=np.arange(len(nodes)),
            arc_column=np.where(states.arc_column == NO_COLUMN, NO_COLUMN, len(nodes) + arc_columns),
            initial=_SCALE * states.initial,
            final=_SCALE * states.final,
        )
        return _Lattice(own, scores, marked, [kinds.get(pair, {}) for pair in ends])


def fit_word_edges(groups: Sequence[tuple[StoredModel, Sequence[Utterance]]]) -> dict[str, Any] | None:
    """What a model stores as its `word_edges`, from groups of marked utterances, each with a model that is new to them.

    Each part is kept only if it helps when one group at a time is left out.
    """
    folds = [[own for each in utterances if (own := _sentence(model, each))] for model, utterances in groups]
    rewards = _cross_validated("route rewards", folds, _fit_rewards, _hits_with_rewards)
    routes = [[(sentence, *sentence.route(rewards)) for sentence in fold] for fold in folds]
    stop = _cross_validated("the glottal stop", routes, _fit_glottal_stop, _hits_with_stop)
    return {name: part for name, part in (("route_rewards", rewards), ("glottal_stop", stop)) if part} or None


def _sentence(model: StoredModel, utterance: Utterance) -> _Sentence | None:
    """None if the transcript's words are not the marked ones, one for one."""
    words = read_words(" ".join(word.label for word in utterance.words), Lexicon())
    if not words or len(words) != len(utterance.words):
        return None
    features = model.acoustic.front_end.compute(utterance.samples())
    return _Sentence(
        model, utterance, word_graph(words, model.acoustic.phones), features, model.acoustic.emissions(features)
    )


def _cross_validated(
    name: str,
    folds: Sequence[Sequence[Any]],
    fit: Callable[[Sequence[Any]], Weights],
    hits: Callable[[Any, Weights], int],
) -> Weights:
    """The weights from all folds, or none unless they give more hits in folds that were left out."""

    def fit_without(left_out: Sequence[Any] | None) -> Weights:
        examples = [each for fold in folds if fold is not left_out for each in fold]
        return fit(examples) if examples else {}

    before = sum(hits(each, {}) for fold in folds for each in fold)
    after = sum(hits(each, weights) for fold in folds for weights in [fit_without(fold)] for each in fold)
    logger.info("%s: %d word edges within 20 ms, against %d without", name, after, before)
    return fit_without(None) if after > before else {}


def _marked_at(times: Floats, marks: Sequence[Interval]) -> Floats:
    """The position of the mark in which each time lies, or NO_WORD."""
    places = np.searchsorted([mark.start for mark in marks], times, "right") - 1
    return np.where(times < np.array([mark.end for mark in marks])[places], places, NO_WORD)


def _minimised(
    loss: Callable[[Floats], tuple[float, Floats]], names: Sequence[str], ridge: float, steps: int
) -> Weights:
    def with_ridge(weights: Floats) -> tuple[float, Floats]:
        value, slope = loss(weights)
        return value + ridge * float(weights @ weights) / 2, slope + ridge * weights

    found = optimize.minimize(with_ridge, np.zeros(len(names)), jac=True, method="L-BFGS-B", options={"maxiter": steps})
    return dict(zip(names, found.x.round(3).tolist(), strict=True))


def _fit_rewards(sentences: Sequence[_Sentence]) -> Weights:
    """The rewards that make the paths which agree with the marks likeliest among all paths."""
    lattices = [sentence.lattice for sentence in sentences]
    by_arc = [own for lattice in lattices for own in lattice.arc_features]
    names = {name: column for column, name in enumerate(sorted({name for own in by_arc for name in own}))}
    columns, rows = [names[name] for own in by_arc for name in own], np.cumsum([0, *map(len, by_arc)])
    values = [value for own in by_arc for value in own.values()]
    table = sparse.csr_array((values, columns, rows), (len(by_arc), len(names)))
    firsts = np.cumsum([len(lattice.arc_features) for lattice in lattices])[:-1]

    def loss(rewards: Floats) -> tuple[float, Floats]:
        total, counts = 0.0, []
        for lattice, own in zip(lattices, np.split(table @ rewards, firsts), strict=True):
            states = replace(lattice.states, weight=_SCALE * (lattice.states.weight + own))
            free, marked = (forward_backward(states, each, _BEAM) for each in (lattice.scores, lattice.marked_scores))
            total += free.log_likelihood - marked.log_likelihood
            counts.append(free.arc_counts - marked.arc_counts)
        return total, _SCALE * (table.T @ np.concatenate(counts))

    rewards = _minimised(loss, list(names), _REWARD_RIDGE, 25)
    return {name: reward for name, reward in rewards.items() if abs(reward) >= 0.01}


def _hits_with_rewards(sentence: _Sentence, rewards: Weights) -> int:
    return sentence.hits(*sentence.route(rewards))


_Route = tuple[_Sentence, list[PhoneNode], list[Interval]]


def _fit_glottal_stop(routes: Sequence[_Route]) -> Weights:
    """The weights that make the marked stop, or none, likeliest at each junction."""
    examples = []
    for sentence, nodes, timed in routes:
        for left, right, spans, rows in glottal_stop.junctions(sentence.front_end, sentence.features, nodes, timed):
            marked = _marked_stop(sentence.marks, nodes[left].word, nodes[right].word)
            distances = np.full(len(spans), np.inf) if marked is None else np.square(spans - marked).sum(axis=1)
            # The first candidate is no stop at all. It is right only if none is marked.
            closeness = np.append(0.0 if marked is None else -50.0, -distances / (2 * _SPREAD_SECONDS**2))
            examples.append((np.vstack([np.zeros(rows.shape[1]), rows]), closeness))

    def loss(weights: Floats) -> tuple[float, Floats]:
        total, slope = 0.0, np.zeros(len(weights))
        for rows, closeness in examples:
            free = rows @ weights
            every, near = np.logaddexp.reduce(free), np.logaddexp.reduce(free + closeness)
            total += every - near
            slope += (np.exp(free - every) - np.exp(free + closeness - near)) @ rows
        return total, slope

    return _minimised(loss, glottal_stop.FEATURES, _STOP_RIDGE, 60) if examples else {}


def _marked_stop(marks: Utterance, left: int, right: int) -> tuple[float, float] | None:
    """The glottal stop between two words. It shows as a word's edge that is no phone's: each phone took half of it."""
    end, start = marks.words[left].end, marks.words[right].start
    for phone, following in pairwise(marks.phones):
        if phone.start + _ROUNDING < end < phone.end - _ROUNDING and phone.label != PAUSE and following.label in VOWELS:
            return end, start if start - end > _ROUNDING else 2 * phone.end - end
    return None


def _hits_with_stop(route: _Route, weights: Mapping[str, float]) -> int:
    sentence, nodes, timed = route
    if weights:
        nodes, timed = glottal_stop.with_glottal_stops(weights, sentence.front_end, sentence.features, nodes, timed)
    return sentence.hits(nodes, timed)
