import itertools

import numpy as np
import pytest
import scipy.optimize
import scipy.signal
import scipy.stats

from juncture.errors import JunctureError
from juncture.evaluate.consistency import mcmc
from juncture.evaluate.consistency.boundaries import CLASSES, Boundaries, common_boundaries
from juncture.evaluate.consistency.model import LEAST_VARIANCE_MS2, BoundaryModel, fit_model
from juncture.evaluate.consistency.variances import gather_transitions, pairwise_ranks, pairwise_variances
from juncture.intervals import Interval


def simulate(k_aligner, count, seed, classes=4, sigma_global=12.0, offsets=0.0):
    """Aligners that follow the paper's equations, and their parameters under the model's constraints."""
    random = np.random.default_rng(seed)
    k_aligner = np.array(k_aligner) / scipy.stats.gmean(k_aligner)
    upper = np.triu_indices(classes)
    k_pair = np.exp(0.4 * random.standard_normal((classes, classes)))
    k_pair = (np.triu(k_pair) + np.triu(k_pair, 1).T) / scipy.stats.gmean(k_pair[upper])
    pull = 0.4 * random.standard_normal((len(k_aligner), classes))
    pull -= pull.mean(axis=0)
    detectivity = (pull - pull.mean(axis=1, keepdims=True)) / k_aligner[:, None]
    left, right = random.integers(classes, size=(2, count))
    sigma = sigma_global * k_pair[left, right, None] * k_aligner
    true = np.cumsum(random.uniform(40, 150, count))
    noise = random.standard_normal(sigma.shape)
    times = true[:, None] + sigma * (detectivity.T[left] - detectivity.T[right] + noise) + offsets
    truth = {"sigma_global": sigma_global, "k_aligner": k_aligner, "k_pair": k_pair[upper], "detectivity": detectivity}
    return Boundaries(tuple("abcdefgh"[: len(k_aligner)]), times, left, right, true, count), truth


@pytest.mark.parametrize("k_aligner", [(0.6, 1, 1.6), (0.5, 0.7, 1, 1, 1.4, 2)])
def test_known_parameters_are_recovered(k_aligner):
    boundaries, truth = simulate(k_aligner, 4000, seed=1)
    posterior = fit_model(gather_transitions(boundaries), draws=300)
    assert posterior.convergence().converged
    inside = []
    for name, true in truth.items():
        median, low, high = np.moveaxis(mcmc.interval(getattr(posterior, name)), -1, 0)
        assert median == pytest.approx(true, rel=0.1, abs=0.1)
        inside += np.ravel((low <= true) & (true <= high)).tolist()
    assert np.mean(inside) > 0.8  # 95% on average, but the errors of one data set go together


def test_a_constant_lag_is_not_inconsistency():
    boundaries, truth = simulate((1, 1, 1, 1), 2000, seed=2, offsets=np.array([30.0, -10, -10, -10]))
    posterior = fit_model(gather_transitions(boundaries), offsets=True, draws=100)
    assert mcmc.interval(posterior.offset)[:, 0] == pytest.approx([30, -10, -10, -10], abs=1)
    assert mcmc.interval(posterior.k_aligner)[:, 0] == pytest.approx(truth["k_aligner"], abs=0.08)


def test_identical_aligners_give_finite_answers():
    boundaries, _ = simulate((1, 1), 300, seed=3, classes=2)
    for names in ("aab", "aaa"):
        assert np.isfinite(fit_model(gather_transitions(boundaries.of(names)), draws=40).sigma_aligner).all()


def test_density_is_that_of_the_differences_and_has_the_right_gradient():
    boundaries, _ = simulate((0.7, 1, 1.5), 120, seed=4, classes=2)
    model = BoundaryModel(gather_transitions(boundaries), offsets=True)
    differences = np.array([[1.0, -1, 0], [0, 1, -1]])  # these do not depend on the true time

    def direct(parameters):
        log_sigma, log_k, pull, offset = np.split(parameters, model.cuts)
        total, pull = -(model.prior_precision * parameters) @ parameters / 2, pull.reshape(3, 2)
        for times, left, right in zip(boundaries.times, boundaries.left, boundaries.right, strict=True):
            k = model.scale * np.exp(log_k - log_k.mean())[left + right]
            mean = k * (pull[:, left] - pull[:, right]) + model.scale * offset
            covariance = differences * ((k * np.exp(log_sigma)) ** 2 + LEAST_VARIANCE_MS2) @ differences.T
            total += scipy.stats.multivariate_normal.logpdf(differences @ (times - mean), cov=covariance)
        return total

    one, other = 0.3 * np.random.default_rng(5).standard_normal((2, len(model.prior_precision)))
    assert model.log_density(one)[0] - model.log_density(other)[0] == pytest.approx(direct(one) - direct(other))
    slope = scipy.optimize.approx_fprime(one, lambda point: model.log_density(point)[0], 1e-7)
    assert model.log_density(one)[1] == pytest.approx(slope, abs=1e-3)


def test_the_sampler_draws_a_skewed_distribution():
    shapes = np.array([1.0, 5.0])  # of the logs of two gamma variables
    draws = mcmc.sample(
        lambda point: (float(shapes @ point - np.exp(point).sum()), shapes - np.exp(point)), np.zeros((1, 2)), 1500, 1
    )
    reached = scipy.stats.gamma.cdf(np.exp(mcmc.interval(draws)), shapes[:, None])
    assert reached == pytest.approx(np.tile([0.5, 0.025, 0.975], (2, 1)), rel=0.02, abs=0.012)


def test_the_highest_peak_is_found_and_an_equal_one_fails_the_checks():
    def two_peaks(lead):
        def log_density(point):
            heights = np.array([0.0, lead]) - (point[0] - np.array([0, 40])) ** 2 / 2
            total = np.logaddexp(*heights)
            return total, np.array([np.exp(heights - total) @ (np.array([0, 40]) - point[0])])

        return mcmc.sample(log_density, np.array([[1.0], [35.0]]), 200, 1)

    assert two_peaks(50).mean() == pytest.approx(40, abs=0.3)
    assert not mcmc.convergence(two_peaks(1)).converged


def test_convergence_checks_can_fail():
    noise = np.random.default_rng(6).standard_normal((4, 5000, 1))
    assert mcmc.convergence(noise).converged
    assert not mcmc.convergence(noise + np.array([0, 0, 0, 1])[:, None, None]).converged
    assert not mcmc.convergence(noise + np.linspace(0, 2, 5000)[:, None]).converged
    sticky = scipy.signal.lfilter([1], [1, -0.8], noise, axis=1)
    assert mcmc.convergence(sticky).effective_draws == pytest.approx(20000 * 0.2 / 1.8, rel=0.2)


def test_pairwise_variances_and_ranks():
    boundaries, _ = simulate((1, 0.3, 4, 2), 3000, seed=7, classes=2)
    variances = pairwise_variances(gather_transitions(boundaries))
    gaps = boundaries.times[:, 0] - boundaries.times[:, 2]
    ways = [gaps[(boundaries.left == left) & (boundaries.right != left)] for left in (0, 1)]
    assert variances[1, 0, 2] == pytest.approx(np.concatenate([way - way.mean() for way in ways]).var(ddof=2))
    ranks = pairwise_ranks(np.add.outer([1, 0, 8, 3], [1, 0, 8, 3])[None])
    assert ranks.mean * 3 == pytest.approx([0 + 2 + 4, 0 + 1 + 3, 3 + 4 + 5, 1 + 2 + 5])
    assert ranks.best.tolist() == [0, 0, 3, 1]
    assert np.argsort(pairwise_ranks(variances).mean).tolist() == [1, 0, 3, 2]


def test_the_worst_best_pair_rank_of_16_systems_is_the_papers_105():
    own = np.arange(16.0) + 1000 * (np.arange(16) == 15)
    assert pairwise_ranks(np.add.outer(own, own)[None]).best.max() == 105


def test_too_few_boundaries_are_refused():
    with pytest.raises(JunctureError, match="more recordings"):
        gather_transitions(simulate((1, 1, 1), 5, seed=8)[0])


def tier(text):
    """From "0 a 1 b 2"."""
    times, labels = [float(time) for time in text.split()[::2]], text.split()[1::2]
    return [Interval(label, *ends) for label, ends in zip(labels, itertools.pairwise(times), strict=True)]


def test_boundaries_match_across_phone_sets_pauses_and_variants():
    arpabet = tier("0 sil 1 DH 2 AH0 3 K 4 AE1 5 T 6 S 7 sil 9")
    aligners = {
        "arpabet": arpabet,
        "kaldi": tier("1.1 DH_B 2.1 IY0_E 2.9 sp 3.1 K_B 4.1 AE1_I 5.1 T_I 6.1 S_E 7.1"),
        "timit": tier("0 h# 1.2 dh 2.2 ix 3.2 kcl 3.7 k 4.2 ae 5.2 tcl 6.2 s 7.2 h# 9"),
        "ipa": tier("1.3 ð 2.3 ə 3.3 kʰ 4.3 æ 6.3 s 7.3"),
    }
    recordings = {name: {"both": phones} for name, phones in aligners.items()}
    recordings["ipa"]["alone"] = arpabet
    found = common_boundaries(recordings, {"both": tier("1 dh 2.5 ax 3.5 m 4.5")})
    assert found.times == pytest.approx(1000 * np.add.outer([1, 2, 3, 4, 7], [0, 0.1, 0.2, 0.3]))
    assert found.candidates == 7
    assert [CLASSES[index] for index in found.left[:3]] == ["silence", "voiced fricative", "vowel"]
    assert CLASSES[found.right[-1]] == "silence"
    assert found.reference == pytest.approx([1000, 2500, np.nan, np.nan, np.nan], nan_ok=True)


def test_a_long_recording_is_matched_past_omissions():
    labels = np.random.default_rng(9).choice("AA IY S Z M N P B L W CH F".split(), 3000)
    whole = [Interval(str(label), index + 1, index + 2) for index, label in enumerate(labels)]
    holed = [phone for index, phone in enumerate(whole) if index % 100 != 50 and not 1000 <= index < 1100]
    found = common_boundaries({"a": {"x": whole}, "b": {"x": whole}, "c": {"x": holed}})
    assert len(found.times) > 2800
    assert np.mean(found.times[:, 0] == found.times[:, 2]) > 0.995
