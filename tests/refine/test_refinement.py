import itertools

import numpy as np
import pytest

from juncture.intervals import Interval
from juncture.refine.calibration import calibrate, fit_calibration
from juncture.refine.correction import CorrectionSettings, apply_correction, fit_correction
from juncture.refine.fusion import apply_fusion, fit_fusion
from juncture.refine.ordering import inner_boundaries, times_of, with_boundaries, with_times


def sentence(random, count=30):
    edges = np.concatenate([[0], np.cumsum(random.uniform(0.06, 0.2, count))])
    labels = random.choice(["aa", "s", "n", "l"], count)
    return [
        Interval(str(label), start, end, 1.0, start - 0.005, start + 0.005)
        for label, (start, end) in zip(labels, itertools.pairwise(edges), strict=True)
    ]


def disturbed(phones, random, spread, bias=lambda left, right: 0.0):
    errors = [bias(left, right) + random.normal(0, spread) for left, right in itertools.pairwise(phones)]
    return with_boundaries(phones, inner_boundaries(phones) + errors)


def mean_error(pairs):
    return np.mean([np.abs(inner_boundaries(ours) - inner_boundaries(truth)).mean() for ours, truth in pairs])


@pytest.mark.parametrize("seed", range(30))
def test_no_shift_reorders_or_erases_a_phone(seed):
    random = np.random.default_rng(seed)
    phones = sentence(random, random.integers(1, 12))
    moved = with_boundaries(phones, inner_boundaries(phones) + random.normal(0, 10.0 ** -(seed % 3), len(phones) - 1))
    assert [phone.label for phone in moved] == [phone.label for phone in phones]
    assert (moved[0].start, moved[-1].end) == pytest.approx((0, phones[-1].end), abs=1e-7)
    assert all(phone.duration > 0.0019 for phone in moved)
    assert all(left.end == right.start for left, right in itertools.pairwise(moved))
    assert all(phone.start_low <= phone.start <= phone.start_high for phone in moved)


def test_the_learned_correction_removes_a_bias_by_context_and_duration():
    random = np.random.default_rng(1)

    def bias(left, right):
        return 0.012 * (right.label == "l") - 0.01 * np.log(left.duration / 0.1)

    pairs = [(disturbed(truth, random, 0.002, bias), truth) for truth in (sentence(random) for _ in range(60))]
    stored = fit_correction(CorrectionSettings("learned"), pairs[:40])
    corrected = [(apply_correction(stored, ours), truth) for ours, truth in pairs[40:]]
    assert mean_error(corrected) < 0.5 * mean_error(pairs[40:])


def test_the_learned_correction_does_not_learn_noise():
    random = np.random.default_rng(2)
    pairs = [(disturbed(truth, random, 0.01), truth) for truth in (sentence(random) for _ in range(60))]
    stored = fit_correction(CorrectionSettings("learned"), pairs[:10])
    corrected = [(apply_correction(stored, ours), truth) for ours, truth in pairs[10:]]
    assert mean_error(corrected) < 1.02 * mean_error(pairs[10:])


def test_calibrated_intervals_cover_nine_tenths_of_new_boundaries():
    random = np.random.default_rng(3)
    pairs = [(disturbed(truth, random, 0.008), truth) for truth in (sentence(random) for _ in range(120))]
    stored = fit_calibration(pairs[:60])

    def calibrated(phones):
        calibrate(stored, times := times_of(phones))
        return with_times(phones, times)

    covered = [
        phone.start_low <= marked.start <= phone.start_high
        for ours, truth in pairs[60:]
        for phone, marked in zip(calibrated(ours)[1:], truth[1:], strict=True)
    ]
    assert np.mean(covered) == pytest.approx(0.9, abs=0.03)


def test_fusion_beats_its_best_system_and_ignores_a_bad_one():
    random = np.random.default_rng(4)
    truths = [sentence(random) for _ in range(40)]
    spreads = {"good": 0.005, "also good": 0.005, "bad": 0.025}
    aligned = {name: [disturbed(truth, random, spread) for truth in truths] for name, spread in spreads.items()}
    stored = fit_fusion({name: phones[:20] for name, phones in aligned.items()}, truths[:20])
    fused = [apply_fusion(stored, {name: phones[index] for name, phones in aligned.items()}) for index in range(20, 40)]
    assert stored["bad"]["weight"] < 0.1
    # Two equal, independent systems give 1 / sqrt(2) of the error.
    assert mean_error(zip(fused, truths[20:], strict=True)) < 0.8 * mean_error(
        zip(aligned["good"], truths, strict=True)
    )
