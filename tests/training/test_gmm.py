import dataclasses
import itertools
import logging
import pickle

import numpy as np
import pytest
import scipy.optimize
import scipy.special
import scipy.stats
from support.toy_language import MEANS, PHONES, toy_setup

from juncture import engine
from juncture.errors import AlignmentError, JunctureError, UsageError
from juncture.intervals import Interval
from juncture.jobs.runner import JobRunner
from juncture.models.gmm import GmmSearch
from juncture.models.gmm.topology import OUTSIDE
from juncture.models.gmm.tying import CROSSES_WORDS
from juncture.models.store import StoredModel, load_model, save_model
from juncture.search.decode import forward_backward
from juncture.search.phone_graph import START, PhoneGraph, PhoneNode, chain, phone_nodes
from juncture.settings import parse_settings
from juncture.training import gmm
from juncture.training.gmm import BoundarySettings, Settings, TriphoneSettings
from juncture.training.gmm import data as gmm_data
from juncture.training.gmm import update as gmm_update
from juncture.training.gmm.statistics import Task, gather

SKIPS = ((0, 1), (0, 2), (1, 2), (2, 2), (2, 3), (2, 4), (3, 4))
TRIPHONES, BOUNDARIES = TriphoneSettings(30, 20, cross_word=True), BoundarySettings(20, 5)
SYSTEMS = {
    "marked": Settings(gaussians=3),
    "utterances": Settings("utterance", gaussians=2),
    "triphones": Settings("utterance", SKIPS, {"pau": 1}, TRIPHONES, gaussians=2),
    "boundaries": Settings(topology=2, boundaries=BOUNDARIES, gaussians=2, variance_prior=50),
    "long boundaries": Settings("utterance", 1, boundaries=BoundarySettings(20, 5, topology=1), gaussians=1),
    "starved": Settings(triphones=TRIPHONES, boundaries=BOUNDARIES, gaussians=16, frames_per_gaussian=0, iterations=3),
}


class Watcher(JobRunner):
    """Sends everything through a pickle, keeps each iteration's statistics, and can be killed."""

    def __init__(self, lifetime=np.inf):
        self.lifetime, self.iterations = lifetime, []

    def map(self, name, function, tasks):
        if len(self.iterations) >= self.lifetime:
            raise KeyboardInterrupt
        results = [pickle.loads(pickle.dumps(function(task))) for task in pickle.loads(pickle.dumps(tasks))]
        if name == "baum_welch":
            self.iterations.append(results)
        return results


def graph_of(utterance):
    return chain(phone_nodes(utterance.phone_tokens()))


def align(model, setup, utterance, graph=None):
    graph = graph or graph_of(utterance)
    return engine.align_features(StoredModel(model), setup.features[utterance.id], utterance.duration, graph).phones


def share_within(model, setup, seconds, graph_for=graph_of):
    errors = [
        found.start - marked.start
        for utterance in setup.utterances
        for found, marked in zip(align(model, setup, utterance, graph_for(utterance)), utterance.phones, strict=True)
    ]
    return np.mean(np.abs(errors) <= seconds + 1e-6)


def assert_same(one, other, tolerance=0):
    for name, array in one.to_parts()[1].items():
        np.testing.assert_allclose(array, other.to_parts()[1][name], atol=tolerance, rtol=tolerance, err_msg=name)


@pytest.mark.parametrize("name", SYSTEMS)
def test_em_never_lowers_the_likelihood_and_finds_the_boundaries(tmp_path, name):
    settings, watcher = SYSTEMS[name], Watcher()
    model = gmm.train(settings, toy_setup(tmp_path, jobs=watcher))
    by_stage = np.reshape([parts[0].log_likelihood for parts in watcher.iterations], (-1, settings.iterations))
    assert (np.diff(by_stage) > -0.05).all()  # single precision, summed over 2,500 frames
    assert by_stage[-1, -1] > by_stage[0, 0] + 1000
    assert all(np.isfinite(array).all() for array in model.to_parts()[1].values())
    np.testing.assert_allclose(model.mixtures.weights.sum(axis=1), 1)
    assert share_within(model, toy_setup(tmp_path, 6, seed=1), 0.02) > 0.93


def test_marked_training_recovers_the_gaussians_and_durations(tmp_path):
    setup = toy_setup(tmp_path)
    model = gmm.train(Settings(topology=1, gaussians=1, iterations=1), setup)
    for unit, phone in enumerate(MEANS):
        spans = [(u.id, p.start, p.end) for u in setup.utterances for p in u.phones if p.label == phone]
        frames = np.concatenate(
            [setup.features[key][round(100 * start) : round(100 * end)] for key, start, end in spans]
        )
        np.testing.assert_allclose(model.mixtures.means[unit, 0] + model.mixtures.centre, frames.mean(0), atol=1e-4)
        np.testing.assert_allclose(model.mixtures.variances[unit, 0, :3], frames.var(0)[:3], rtol=1e-4)
        assert model.transitions[unit, 0, OUTSIDE] == pytest.approx(len(spans) / len(frames))


def test_the_likelihood_is_the_sum_over_every_path(tmp_path):
    setup = toy_setup(tmp_path)
    model = gmm.train(Settings(topology=SKIPS, topologies={"ʃ": 2}, gaussians=3, frames_per_gaussian=40), setup)
    assert len(set(np.count_nonzero(model.mixtures.weights, axis=1))) > 1
    frames, mixtures = setup.features["u0"][8:14], model.mixtures
    states = [(1, 0), (1, 1), (1, 2), (2, 0), (2, 1)]

    def density(state, frame):
        tied = model.trees.roots[state]
        means, spreads = mixtures.means[tied] + mixtures.centre, np.sqrt(mixtures.variances[tied])
        return scipy.special.logsumexp(scipy.stats.norm.logpdf(frame, means, spreads).sum(1), b=mixtures.weights[tied])

    densities = {state: [density(state, frame) for frame in frames] for state in states}
    totals, moves = [], model.transitions
    for path in itertools.combinations_with_replacement(states, len(frames)):
        chance = moves[1, OUTSIDE, path[0][1]] * moves[2, path[-1][1], OUTSIDE] * (path[0][0] == 1) * (path[-1][0] == 2)
        for (unit, before), (next_unit, after) in itertools.pairwise(path):
            same = unit == next_unit
            chance *= moves[unit, before, after] if same else moves[1, before, OUTSIDE] * moves[2, OUTSIDE, after]
        if chance:
            totals.append(np.log(chance) + sum(densities[state][time] for time, state in enumerate(path)))
    problem = model.prepare(chain(phone_nodes(["ɑ", "ʃ"])), frames)
    found = forward_backward(problem.states, problem.scores).log_likelihood
    assert found == pytest.approx(scipy.special.logsumexp(totals), abs=1e-3)


def test_segments_in_one_search_give_what_each_gives_alone(tmp_path):
    setup = toy_setup(tmp_path, 4)
    model = gmm.train(Settings(topology=SKIPS, topologies={"ɑ": 7, "pau": 1}, gaussians=2, iterations=1), setup)
    [shard] = gmm_data.make_shards(setup)
    utterances, graphs = {u.id: u for u in setup.utterances}, {u.id: graph_of(u) for u in setup.utterances}
    together = gather(Task(model, shard, gmm_data.marked_segments(model, shard, utterances, graphs)))

    phones = [phone for utterance in setup.utterances for phone in utterance.phones]
    offsets = np.cumsum([0, *(round(100 * phone.duration) for phone in phones)])
    cut = dataclasses.replace(shard, ids=tuple(phone.label for phone in phones), offsets=offsets)
    alone = gather(Task(model, cut, [model.unit_graph(chain(phone_nodes([p.label])))[1] for p in phones]))
    assert set(alone.skipped) == {"ɑ"}
    assert together.log_likelihood == pytest.approx(alone.log_likelihood, abs=0.01)
    np.testing.assert_allclose(together.moves, alone.moves, atol=1e-3)
    np.testing.assert_allclose(together.sums, alone.sums, atol=0.01)


def test_a_boundary_takes_its_frame_away_from_the_phones():
    times = np.array([[0, 0.034], [0.034, 0.037], [0.037, 0.08], [0.08, 0.1]])
    assert gmm_data.frame_spans(times, 10, False).tolist() == [[0, 3], [3, 4], [4, 8], [8, 10]]
    with_boundaries = [[0, 3], [3, 4], [4, 3], [3, 4], [4, 8], [8, 9], [9, 10]]
    assert gmm_data.frame_spans(times, 10, True).tolist() == with_boundaries


def test_the_first_question_is_about_the_context_that_matters(tmp_path):
    settings = Settings(topology=1, triphones=TriphoneSettings(len(PHONES) + 1, 20, cross_word=True), gaussians=1)
    model = gmm.train(settings, toy_setup(tmp_path))
    assert len(model.mixtures.weights) == len(PHONES) + 1
    lefts = [PHONES.index(phone) for phone in ("ɑ", "ŋ", "pau", "ǃ")]
    context = np.array([[left, PHONES.index("never"), 0] for left in lefts])
    tied = model.trees.tied_states(np.full(4, PHONES.index("ʃ")), np.zeros(4, int), context)
    assert model.trees.units()[tied].tolist() == [PHONES.index("ʃ")] * 4
    np.testing.assert_allclose(model.mixtures.means[tied, 0, 2] + model.mixtures.centre[2], [5, 0, 0, 0], atol=0.3)


def test_trees_stop_where_the_data_runs_out(tmp_path):
    watcher = Watcher()
    gmm.train(
        Settings(topology=1, boundaries=BoundarySettings(734, 30), gaussians=1), toy_setup(tmp_path, jobs=watcher)
    )
    frames = watcher.iterations[-1][0].frames[len(PHONES) :]
    assert len(frames) > 3
    assert frames.min() > 29.99


@pytest.mark.parametrize("word_edges", [True, False])
def test_word_edges_are_learned_only_if_asked_for_and_found_without_marks(tmp_path, word_edges):
    setup = toy_setup(tmp_path)
    for utterance in setup.utterances:
        for word in utterance.words:
            setup.features[utterance.id][round(100 * word.start), 2] = -20
    model = gmm.train(
        Settings(topology=1, boundaries=BoundarySettings(20, 10, word_edges=word_edges), gaussians=1), setup
    )
    assert (CROSSES_WORDS in model.trees.asks) == word_edges
    if word_edges:
        assert share_within(model, setup, 0.005, lambda u: chain(phone_nodes(p.label for p in u.phones))) > 0.95


@pytest.mark.parametrize("name", ["triphones", "starved"])
def test_unseen_phones_and_pairs_align_after_saving_and_loading(tmp_path, name):
    setup = toy_setup(tmp_path, 3)
    model = gmm.train(SYSTEMS[name], setup)
    save_model(StoredModel(model), tmp_path / "model")
    tokens = ["never", "never", "|", "ɑ", "ɑ", "pau", "pau", "never"]
    graph = chain(phone_nodes(tokens))
    phones = align(load_model(tmp_path / "model").acoustic, setup, setup.utterances[0], graph)
    assert [phone.label for phone in phones] == [token for token in tokens if token != "|"]
    assert phones == align(model, setup, setup.utterances[0], graph)
    with pytest.raises(AlignmentError, match="no phone 'zz'"):
        model.prepare(chain(phone_nodes(["zz"])), setup.features["u0"])


def test_posterior_times_are_finer_than_frames(tmp_path):
    setup = toy_setup(tmp_path, 6)
    model = gmm.train(SYSTEMS["boundaries"], setup)
    on_path = np.array([phone.start for phone in align(model, setup, setup.utterances[0])[1:]])
    model.search = GmmSearch(posterior_times=True)
    medians = np.array([phone.start for phone in align(model, setup, setup.utterances[0])[1:]])
    np.testing.assert_allclose(100 * on_path % 1, 0.5, atol=1e-4)  # the middle of the boundary's frame
    assert 0.0001 < np.abs(medians - on_path).mean() < 0.01


def test_a_wrong_transcript_is_flagged_and_a_right_one_is_not(tmp_path):
    model, setup = StoredModel(gmm.train(SYSTEMS["triphones"], toy_setup(tmp_path))), toy_setup(tmp_path, 5, seed=1)
    swapped = {"ɑ": "ʃ", "ʃ": "ǃ", "ǃ": "ŋ", "ŋ": "ɑ"}
    for utterance in setup.utterances:
        for names, is_wrong in (({}, False), (swapped, True)):
            graph = chain(phone_nodes(names.get(token, token) for token in utterance.phone_tokens()))
            assert (
                engine.align_features(model, setup.features[utterance.id], utterance.duration, graph).mismatch
                == is_wrong
            )


def test_a_phone_without_data_borrows_from_its_class(tmp_path):
    setup, names = toy_setup(tmp_path), {"pau": "pau", "ɑ": "aa", "ʃ": "sh", "ŋ": "ng", "ǃ": "k"}
    renamed = [
        dataclasses.replace(u, phones=tuple(dataclasses.replace(p, label=names[p.label]) for p in u.phones))
        for u in setup.utterances
    ]
    setup = dataclasses.replace(setup, utterances=renamed, phones=(*names.values(), "m"))
    mixtures = gmm.train(Settings(topology=1, gaussians=1), setup).mixtures
    np.testing.assert_allclose((mixtures.means[-1, 0] + mixtures.centre)[:2], MEANS["ŋ"], atol=0.2)


def test_floored_proportions_are_the_constrained_maximum():
    counts, previous = np.array([[9000.0, 0.0, 0.5, 3.0, 0.0]]), np.array([[0.25, 0.25, 0.25, 0.25, 0.0]])
    best = scipy.optimize.minimize_scalar(lambda p: -9000 * np.log(0.9998 - p) - 3 * np.log(p), bounds=(1e-4, 0.01)).x
    expected = [0.9998 - best, 1e-4, 1e-4, best, 0]
    np.testing.assert_allclose(gmm_update.floored_proportions(counts, previous)[0], expected, atol=1e-5)
    assert gmm_update.floored_proportions(0 * counts, previous).tolist() == previous.tolist()


def test_only_states_with_the_frames_grow_past_the_least_size(tmp_path):
    settings = Settings(topology=1, gaussians=4, min_gaussians=2, frames_per_gaussian=50, variance_floor=0.3)
    setup = toy_setup(tmp_path)
    mixtures = gmm.train(settings, setup).mixtures
    assert np.count_nonzero(mixtures.weights, axis=1).tolist() == [4, 4, 4, 4, 4, 2]
    floor = 0.3 * np.concatenate(list(setup.features.values())).var(axis=0, dtype=np.float64)
    assert mixtures.variances[..., 0].min() == pytest.approx(floor[0])


def alternatives(utterance):
    """Each word as it was said or with a wrong last phone, and optional pauses."""
    graph = PhoneGraph()
    exits = graph.add(PhoneNode("pau", "pau"), START)
    for number, word in enumerate(utterance.words):
        *phones, last = word.label.split()
        for phone in phones:
            exits = graph.add(PhoneNode(phone, phone, number), exits)
        endings = sorted({last, "ŋ" if last == "ǃ" else "ǃ"}) if number == 1 else [last]
        exits = [way for phone in endings for way in graph.add(PhoneNode(phone, phone, number), exits)]
        pause = graph.add(PhoneNode("pau", "pau"), exits)
        exits = pause if word is utterance.words[-1] else exits + pause
    return graph.finish(exits)


@pytest.mark.parametrize("extras", [{}, {"triphones": TRIPHONES, "boundaries": BOUNDARIES}])
def test_a_flat_start_settles_pronunciations_and_pauses_without_times(tmp_path, extras):
    setup = toy_setup(tmp_path, 40)
    unmarked = [dataclasses.replace(utterance, phones=(), words=()) for utterance in setup.utterances]
    graphs = {utterance.id: alternatives(utterance) for utterance in setup.utterances}
    model = gmm.train_flat_start(
        Settings(gaussians=2, **extras), dataclasses.replace(setup, utterances=unmarked), graphs
    )
    right = [
        [p.label for p in align(model, setup, u, graphs[u.id])] == [p.label for p in u.phones] for u in setup.utterances
    ]
    assert np.mean(right) > 0.9
    assert share_within(model, setup, 0.02) > 0.9


@pytest.mark.parametrize("gaussians", [1, 3])
@pytest.mark.parametrize("flat_start", [False, True])
def test_the_time_left_counts_every_stage_to_come(tmp_path, monkeypatch, flat_start, gaussians):
    left = []
    monkeypatch.setattr(gmm.TimeLeft, "after", lambda self, done: left.append(self._total - done))
    setup, settings = toy_setup(tmp_path, 4), Settings(boundaries=BOUNDARIES, gaussians=gaussians, iterations=2)
    graphs = {utterance.id: alternatives(utterance) for utterance in setup.utterances}
    gmm.train_flat_start(settings, setup, graphs, graphs) if flat_start else gmm.train(settings, setup)
    assert len(left) >= 4 and left == list(reversed(range(len(left))))


@pytest.mark.parametrize("lifetime", [1, 3, 5])
@pytest.mark.parametrize("flat_start", [False, True])
def test_a_killed_training_resumes_to_the_same_model(tmp_path, lifetime, flat_start):
    settings = Settings(boundaries=BOUNDARIES, gaussians=4, iterations=2, frames_per_gaussian=5)

    def train(folder, jobs):
        setup = toy_setup(tmp_path / folder, 8, jobs=jobs)
        graphs = {utterance.id: alternatives(utterance) for utterance in setup.utterances}
        return gmm.train_flat_start(settings, setup, graphs) if flat_start else gmm.train(settings, setup)

    with pytest.raises(KeyboardInterrupt):
        train("killed", Watcher(lifetime))
    resumed, whole = Watcher(), Watcher()
    assert_same(train("killed", resumed), train("whole", whole))
    assert len(resumed.iterations) == len(whole.iterations) - lifetime + 1


def test_systems_that_share_a_cache_are_what_they_would_be_alone(tmp_path):
    base = Settings(boundaries=BOUNDARIES, gaussians=2, iterations=1, frames_per_gaussian=5)
    changes = {
        "segmentation": "utterance",
        "topology": 2,
        "topologies": {"ɑ": 1},
        "triphones": TRIPHONES,
        "boundaries": BoundarySettings(3, 5),
        "gaussians": 4,
        "min_gaussians": 2,
        "frames_per_gaussian": 20,
        "variance_floor": 0.5,
        "variance_prior": 100,
        "iterations": 2,
    }
    assert set(changes) == {field.name for field in dataclasses.fields(Settings)}
    for name, value in changes.items():
        settings = dataclasses.replace(base, **{name: value})
        assert_same(*(gmm.train(settings, toy_setup(tmp_path / folder, 5)) for folder in ("shared", name)))


def test_damaged_checkpoints_are_made_again(tmp_path):
    model = gmm.train(SYSTEMS["marked"], toy_setup(tmp_path, 4))
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:300])
    assert_same(model, gmm.train(SYSTEMS["marked"], toy_setup(tmp_path, 4)))


def test_shards_add_up_to_the_whole(tmp_path, monkeypatch):
    settings, watcher = Settings(topology=2, triphones=TriphoneSettings(15, 20), gaussians=1), Watcher()
    whole = gmm.train(settings, toy_setup(tmp_path))
    monkeypatch.setattr(gmm_data, "SHARD_SECONDS", 7.0)
    assert_same(whole, gmm.train(settings, toy_setup(tmp_path, jobs=watcher)), tolerance=1e-3)
    assert len(watcher.iterations[0]) > 2


def test_an_utterance_too_short_for_its_phones_is_named_and_left_out(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(gmm.log, "handlers", [caplog.handler])
    setup = toy_setup(tmp_path, 4)
    setup.features["u2"] = setup.features["u2"][:9]
    with caplog.at_level(logging.WARNING):
        gmm.train(Settings("utterance", gaussians=1), setup)
    assert "too short for their phones: u2" in caplog.text


def test_unusable_data_is_refused(tmp_path):
    setup = toy_setup(tmp_path, 2)
    first = setup.utterances[0]
    for utterances, message in (
        ([], "no utterances"),
        ([dataclasses.replace(first, phones=())], "u0: has no phones"),
        ([dataclasses.replace(first, phones=(Interval("paw", 0, 1),))], "u0: unknown phone 'paw'. Did you mean 'pau'"),
    ):
        with pytest.raises(JunctureError, match=message):
            gmm.train(Settings(), dataclasses.replace(setup, utterances=utterances))
    for segmentation in ("marked", "utterance"):
        with pytest.raises(JunctureError, match="no audio is long enough"):
            gmm.train(Settings(segmentation, topology=30), setup)
    with pytest.raises(UsageError, match="unknown phone 'pua'"):
        gmm.train(Settings(topologies={"pua": 1}), setup)
    setup.features["u1"][3, 0] = np.nan
    with pytest.raises(JunctureError, match="u1: its features"):
        gmm.train(Settings(), setup)


@pytest.mark.parametrize(
    "values",
    [
        {"topology": 0},
        {"topology": []},
        {"topology": [[0, 1], [1, 2], [0, 2]]},
        {"topology": [[0, 1], [1, 3], [2, 3]]},
        {"topologies": {"a": [[0, 1], [1, 1]]}},
        {"boundaries": {"topology": 1}},
    ],
)
def test_impossible_topologies_are_refused(values):
    with pytest.raises(UsageError, match="topology"):
        parse_settings(Settings, values, "train")
