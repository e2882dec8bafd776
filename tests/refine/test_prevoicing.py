"""Negative voice onset times, on made-up syllables whose voicing starts at a known time."""

import numpy as np
import pytest
import soundfile

from juncture.alignment import Alignment
from juncture.intervals import Interval
from juncture.refine.plosives import voice_onset_times
from juncture.refine.prevoicing import voicing_lead

RATE, BURST, LAG = 16000, 0.4, 0.01


def syllable(voiced_from, voiced_to=BURST, pitch=120.0, seed=0):
    random, time = np.random.default_rng(seed), np.arange(round(0.7 * RATE)) / RATE
    vowel = sum(np.sin(2 * np.pi * pitch * k * time) / (1 + abs(k - 4)) for k in range(1, 20))
    samples = random.normal(0, 2e-4, len(time)) + 0.1 * vowel * (time >= BURST + LAG)
    samples += 0.02 * np.sin(2 * np.pi * pitch * time) * (time >= voiced_from) * (time < voiced_to)
    return samples + random.normal(0, 0.03, len(time)) * (time >= BURST) * (time < BURST + LAG)


def test_the_lead_is_found_at_any_pitch():
    random = np.random.default_rng(0)
    for seed in range(30):
        lead, pitch = random.uniform(0.03, 0.2), random.uniform(85, 300)
        found = voicing_lead(syllable(BURST - lead, pitch=pitch, seed=seed), 0.15, BURST)
        assert found == pytest.approx(lead, abs=0.008), (lead, pitch)


def test_a_voice_that_fades_just_before_the_burst_counts_and_one_that_ends_early_does_not():
    assert voicing_lead(syllable(0.3, 0.38), 0.15, BURST) == pytest.approx(0.1, abs=0.008)
    assert voicing_lead(syllable(0.3, 0.33), 0.3, BURST) is None


def test_silence_and_faint_hum_are_no_voice():
    silent = syllable(BURST)
    hum = 0.001 * np.sin(2 * np.pi * 100 * np.arange(len(silent)) / RATE)
    for samples in (silent, silent + hum, np.zeros(RATE), np.zeros(10)):
        assert voicing_lead(samples, 0.15, BURST) is None


@pytest.mark.parametrize(
    ("before", "stop", "voiced_from", "expected"),
    [
        ("", "b", 0.28, -0.12),  # it reaches into what was taken for a pause
        ("a", "b", 0.0, -0.07),  # in speech, it starts with the closure
        ("", "b", BURST, LAG),
        ("a", "b", BURST, LAG),
    ],
)
def test_a_voiced_plosive_with_a_voiced_closure_has_a_negative_time(tmp_path, before, stop, voiced_from, expected):
    soundfile.write(tmp_path / "a.wav", syllable(voiced_from), RATE)
    phones = [Interval(before, 0, 0.33), Interval(stop, 0.33, BURST + LAG), Interval("a", BURST + LAG, 0.7)]
    found = voice_onset_times(Alignment(phones, [], 0.7), tmp_path / "a.wav")
    assert found == {phones[1]: pytest.approx(expected, abs=0.008)}
