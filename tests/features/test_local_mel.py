import numpy as np
import pytest
from scipy import signal
from support.tones import RATE, speak

from juncture.features.local_mel import LocalMel, without_rumble

SPEECH = speak(np.random.default_rng(0), 12)[0]
FEATURES = LocalMel().compute(SPEECH)
VOICE_BANDS = slice(5, 40)


def test_the_high_pass_is_butterworths():
    samples = np.r_[0, np.random.default_rng(0).normal(size=4000)].astype(np.float32)
    expected = signal.sosfilt(signal.butter(4, 70, "highpass", fs=RATE, output="sos"), samples)
    np.testing.assert_allclose(without_rumble(samples), expected, atol=1e-3)


def test_level_and_offset_make_no_difference():
    np.testing.assert_allclose(LocalMel().compute(SPEECH / 1000), FEATURES, atol=1e-3)
    np.testing.assert_allclose(LocalMel().compute(SPEECH + np.float32(0.5)), FEATURES, atol=1e-2)


def test_rumble_far_louder_than_the_voice_does_not_set_the_level():
    rumble = 5 * np.sin(2 * np.pi * 20 * np.arange(len(SPEECH)) / RATE).astype(np.float32)
    changes = LocalMel().compute(SPEECH + rumble) - FEATURES
    assert np.median(np.abs(changes[:, VOICE_BANDS])) < 0.02


@pytest.mark.parametrize("other", ["a bang", "a loud speaker", "digital silence"])
def test_what_is_a_second_away_changes_nothing(other):
    before = {"a bang": np.random.default_rng(1).normal(0, 30, 1600), "a loud speaker": 30 * SPEECH[:32000]}
    before = before.get(other, np.zeros(10 * RATE)).astype(np.float32)
    features = LocalMel().compute(np.concatenate([before, SPEECH]))
    assert np.isfinite(features).all()
    np.testing.assert_allclose(features[len(before) // 80 + 200 :], FEATURES[200:], atol=1e-2)
