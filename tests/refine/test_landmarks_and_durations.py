from dataclasses import replace

import numpy as np
import pytest
from support.tones import speak

from juncture.intervals import Interval
from juncture.refine.correction import CorrectionSettings, apply_correction, fit_correction
from juncture.refine.landmarks import move_to_landmarks
from juncture.refine.ordering import inner_boundaries, with_boundaries


@pytest.mark.parametrize("lateness", [-0.022, 0.0, 0.022])
def test_boundaries_that_are_all_early_or_late_return_to_the_changes_in_the_sound(lateness):
    samples, phones, _ = speak(np.random.default_rng(3), 8)
    moved = move_to_landmarks(samples, with_boundaries(phones, inner_boundaries(phones) + lateness))
    assert np.abs(inner_boundaries(moved) - inner_boundaries(phones)).max() < 0.008


def test_landmarks_cope_with_one_phone_and_with_silence():
    phones = [Interval("a", 0, 0.01), Interval("b", 0.01, 0.02)]
    assert move_to_landmarks(np.zeros(320, np.float32), phones) == phones
    assert move_to_landmarks(np.ones(160, np.float32), phones[:1]) == phones[:1]


def pair(random):
    """Phones always last 60 or 120 ms. Only the boundary between the glide and the vowel is found badly."""
    marked = [
        Interval(*each)
        for each in [("pau", 0, 0.2), ("s", 0.2, 0.32), ("w", 0.32, 0.38), ("iy", 0.38, 0.5), ("pau", 0.5, 1)]
    ]
    found = with_boundaries(marked, inner_boundaries(marked) + random.normal(0, [0.001, 0.001, 0.015, 0.001]))
    widths = (0, 0.004, 0.004, 0.05, 0.004)
    return [
        replace(p, start_low=p.start - w / 2, start_high=p.start + w / 2) for p, w in zip(found, widths, strict=True)
    ], marked


def test_durations_move_unsure_boundaries_and_leave_sure_ones():
    random = np.random.default_rng(0)
    stored = fit_correction(CorrectionSettings("durations"), [pair(random) for _ in range(50)])
    pairs = [pair(random) for _ in range(50)]
    before, after = (
        np.abs([inner_boundaries(fix(found)) - inner_boundaries(marked) for found, marked in pairs]).mean(axis=0)
        for fix in (list, lambda found: apply_correction(stored, found))
    )
    assert after[2] < 0.7 * before[2]
    assert after[[0, 1, 3]] == pytest.approx(before[[0, 1, 3]], abs=3e-4)
