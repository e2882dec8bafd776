import json

import numpy as np
import pytest

from juncture.intervals import Interval
from juncture.refine.yuan_correction import fit, shifts


def two(left, right, boundary=0.1, end=0.2):
    return [Interval(left, 0.0, boundary), Interval(right, boundary, end)]


def examples(left, right, shift, count):
    return [(two(left, right), two(left, right, 0.1 + shift))] * count


def test_frequent_pairs_get_their_mean_and_others_back_off():
    pairs = examples("s", "iy", 0.01, 900) + examples("sh", "aa", 0.006, 900) + examples("f", "uw", -0.03, 1)
    stored = json.loads(json.dumps(fit(pairs + examples("iy", "n", -0.008, 1800))))
    found = {pair: shifts(stored, two(*pair.split()))[0] for pair in ("s iy", "sh aa", "iy n", "f uw", "th eh", "ʘ ɤ")}
    assert [found["s iy"], found["sh aa"], found["iy n"]] == pytest.approx([0.01, 0.006, -0.008], abs=3e-4)
    assert 0.004 < found["th eh"] < 0.008  # most of what its classes' other pairs have
    assert 0 < found["f uw"] < found["th eh"]
    assert abs(found["ʘ ɤ"]) < 0.001


def test_the_linear_model_learns_timits_rule_of_a_third():
    random = np.random.default_rng(0)
    stretches = [(end * random.uniform(0.25, 0.5), end) for end in random.uniform(0.12, 0.24, 1000)]

    def misses(left):
        stored = fit([(two(left, "aa", *times), two(left, "aa", times[1] / 3, times[1])) for times in stretches])
        return np.abs([start + shifts(stored, two(left, "aa", start, end))[0] - end / 3 for start, end in stretches])

    assert misses("w").mean() < 0.002
    assert misses("m").mean() > 0.008  # only a mean shift


def test_a_misalignment_does_not_swamp_the_mean():
    assert abs(shifts(fit(examples("s", "iy", 0, 99) + examples("s", "iy", 3.0, 1)), two("s", "iy"))[0]) < 0.001


def test_nothing_to_learn_from_or_to_shift():
    assert shifts(fit([]), two("s", "iy")).tolist() == [0]
    assert shifts(fit(examples("s", "iy", 0.01, 5)), [Interval("s", 0, 1)]).shape == (0,)
