"""The search against brute force: every path of small random graphs is listed and scored."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from juncture.errors import AlignmentError
from juncture.search.boundaries import BoundaryPosteriors, visited_nodes
from juncture.search.decode import NoPathError, forward_backward, viterbi
from juncture.search.state_graph import BETWEEN_PHONES, NO_COLUMN, StateGraphBuilder, with_durations

COLUMNS = 6


def random_graph(random, state_count=4):
    builder = StateGraphBuilder()
    for state in range(state_count):
        builder.add_state(random.integers(COLUMNS), state)
    for source, target in random.permutation(list(itertools.product(range(state_count), repeat=2))):
        if random.random() < 0.55:
            builder.add_arc(source, target, random.normal(), random.integers(NO_COLUMN, COLUMNS))
    for ends in (builder.initial, builder.final):
        ends.update({state: random.normal() for state in random.choice(state_count, 2, replace=False)})
    return builder.build()


def left_to_right(nodes):
    builder = StateGraphBuilder()
    for state, node in enumerate(nodes):
        builder.add_state(state % COLUMNS, node)
        if node != BETWEEN_PHONES:
            builder.add_arc(state, state)
        if state:
            builder.add_arc(state - 1, state)
    builder.initial[0] = builder.final[len(nodes) - 1] = 0.0
    return builder.build()


def all_paths(graph, scores, stay=lambda state, frames: 0.0):
    """Each whole path as its states, its arcs and its score."""
    arc_between = {ends: arc for arc, ends in enumerate(zip(graph.source, graph.target, strict=True))}
    for states in itertools.product(range(graph.state_count), repeat=len(scores)):
        arcs = [arc_between.get(step) for step in itertools.pairwise(states)]
        score = graph.initial[states[0]] + graph.final[states[-1]]
        if None in arcs or score == -np.inf:
            continue
        score += sum(scores[frame, graph.column[state]] for frame, state in enumerate(states))
        for frame, arc in enumerate(arcs, 1):
            score += graph.weight[arc] + (scores[frame, graph.arc_column[arc]] if graph.arc_column[arc] >= 0 else 0)
        yield states, arcs, score + sum(stay(state, len(list(run))) for state, run in itertools.groupby(states))


def random_scores(random, frames):
    return random.normal(0, 2, (frames, COLUMNS)).astype(np.float32).astype(np.float64)


@pytest.mark.parametrize("seed", range(40))
def test_best_path_and_posteriors_equal_brute_force(seed):
    random = np.random.default_rng(seed)
    graph, scores = random_graph(random), random_scores(random, random.integers(1, 6))
    paths = list(all_paths(graph, scores))
    if not paths:
        with pytest.raises(NoPathError):
            viterbi(graph, scores)
        return
    best = viterbi(graph, scores)
    assert best.score == pytest.approx(max(score for *_, score in paths))
    assert {states: score for states, _, score in paths}[tuple(best.states)] == pytest.approx(best.score)

    total = np.logaddexp.reduce([score for *_, score in paths])
    occupancy, arc_counts, by_column = np.zeros((len(scores), 4)), np.zeros(len(graph.source)), np.zeros(scores.shape)
    for states, arcs, score in paths:
        chance = np.exp(score - total)
        occupancy[range(len(states)), states] += chance
        by_column[range(len(states)), graph.column[list(states)]] += chance
        for frame, arc in enumerate(arcs, 1):
            arc_counts[arc] += chance
            by_column[frame, graph.arc_column[arc]] += chance * (graph.arc_column[arc] >= 0)
    found = forward_backward(graph, scores, by_column=True)
    dense = np.zeros_like(occupancy)
    dense[found.frame, found.state] = found.probability
    assert found.log_likelihood == pytest.approx(total)
    np.testing.assert_allclose(dense, occupancy, atol=1e-8)
    np.testing.assert_allclose(found.arc_counts, arc_counts, atol=1e-8)
    np.testing.assert_allclose(found.by_column, by_column, atol=1e-5)


@pytest.mark.parametrize("seed", range(15))
def test_durations_equal_brute_force(seed):
    random = np.random.default_rng(seed)
    graph, scores = left_to_right([0, 1, 2]), random_scores(random, 7)
    tables = [random.normal(0, 2, random.integers(1, 4)) for _ in range(3)]

    def stay(state, frames):
        table = tables[state]
        return table[min(frames, len(table)) - 1] - 0.7 * max(0, frames - len(table))

    expected = [score for *_, score in all_paths(graph, scores, stay)]
    timed = with_durations(graph, tables, tail=-0.7)
    assert viterbi(timed, scores).score == pytest.approx(max(expected))
    assert forward_backward(timed, scores).log_likelihood == pytest.approx(np.logaddexp.reduce(expected))


def test_a_beam_that_loses_every_path_is_dropped():
    scores = np.zeros((8, COLUMNS))
    scores[:, 1:] = -100
    assert list(viterbi(left_to_right([0, 1, 2]), scores, beam=1.0).states) == [0] * 6 + [1, 2]


def test_a_wide_beam_changes_nothing_on_a_long_chain():
    random = np.random.default_rng(0)
    truth = np.repeat(np.arange(400), 5)
    scores = random_scores(random, len(truth)) + 6 * np.eye(COLUMNS)[truth % COLUMNS]
    graph = left_to_right(range(400))
    assert (viterbi(graph, scores, beam=80.0).states == viterbi(graph, scores).states).all()


def test_scores_that_are_not_numbers_are_refused():
    with pytest.raises(AlignmentError, match="not numbers"):
        viterbi(left_to_right([0, 1]), np.full((4, COLUMNS), np.nan))


def test_a_huge_negative_score_forbids_a_state():
    scores = np.zeros((4, COLUMNS))
    scores[1:, 0] = -1e30
    assert list(viterbi(left_to_right([0, 1]), scores).states) == [0, 1, 1, 1]


def test_a_boundary_lies_in_the_middle_of_its_own_frames():
    graph = left_to_right([0, BETWEEN_PHONES, 1])
    scores = 50.0 * np.eye(COLUMNS)[[0, 0, 0, 1, 2, 2]]
    nodes, starts = visited_nodes(graph, viterbi(graph, scores).states)
    assert (list(nodes), list(starts)) == ([0, 1], [0, 3.5])
    assert BoundaryPosteriors(graph, forward_backward(graph, scores), 2).quantile(0.5) == pytest.approx([3.5])


def test_quantiles_of_a_boundary_that_may_fall_anywhere():
    # It falls at frame 1, 2, ... or 10 with equal chance, which is spread from 0.5 to 10.5.
    graph = left_to_right([0, 1])
    posteriors = BoundaryPosteriors(graph, forward_backward(graph, np.zeros((11, COLUMNS))), 2)
    assert [posteriors.quantile(level)[0] for level in (0.05, 0.5, 0.95)] == pytest.approx([1.0, 5.5, 10.0])
    assert posteriors.mass_within(np.array([5.5]), 2.0) == pytest.approx([0.4])


def test_the_lag_is_how_far_the_best_path_ever_trailed():
    scores = np.zeros((4, COLUMNS))
    scores[1:, 0], scores[1:, 1] = (0, 0, -9), (-2, -1, 0)
    best = viterbi(left_to_right([0, 1, 1]), scores)
    assert (list(best.states), best.lag) == ([0, 0, 1, 2], pytest.approx(1.0))
    with pytest.raises(NoPathError):
        viterbi(left_to_right([0, 1, 1]), scores, beam=0.5, widens=False)


def test_a_band_wider_than_its_first_room_is_searched_whole():
    """With equal scores, the sum over paths counts them."""
    found = forward_backward(left_to_right([0] * 600), np.zeros((900, COLUMNS)))
    assert found.log_likelihood == pytest.approx(math.log(math.comb(899, 599)), abs=1e-6)


@pytest.mark.parametrize("field", ["initial", "final", "weight"])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_weight_that_is_no_number_is_refused(field, value):
    graph = left_to_right([0, 1, 1])
    getattr(graph, field)[1] = value
    with pytest.raises(AlignmentError, match="weights that are not numbers"):
        viterbi(graph, np.zeros((4, COLUMNS)))


@pytest.mark.parametrize("field", ["source", "target"])
@pytest.mark.parametrize("state", [-1, 2])
def test_an_arc_to_no_state_is_refused(field, state):
    graph = left_to_right([0, 1])
    with pytest.raises(ValueError, match="not there"):
        viterbi(replace(graph, **{field: np.full(len(graph.source), state)}), np.zeros((4, COLUMNS)))
