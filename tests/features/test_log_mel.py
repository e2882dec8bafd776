import numpy as np
import pytest

from juncture.features.framing import frames
from juncture.features.log_mel import LogMel

NOISE = np.random.default_rng(0).normal(0, 0.1, 32000).astype(np.float32)


@pytest.mark.parametrize("window", [41, 128, 400, 4000])
def test_frame_t_is_centred_on_t_and_a_half_hops(window):
    centres = frames(np.arange(16000.0) + 0.5, window, 80).mean(axis=1)
    assert len(centres) == 200
    assert centres[30:170] == pytest.approx(80 * (np.arange(30, 170) + 0.5), abs=0.5)


def test_each_stream_of_bands_adds_up_to_the_power_of_a_tone():
    energies = LogMel().band_energies(0.2 * np.sin(2 * np.pi * 1500 * np.arange(8000) / 16000))[50]
    assert (energies[:40].sum(), energies[40:].sum()) == pytest.approx((0.02, 0.02), rel=0.01)


def test_the_level_of_the_recording_makes_no_difference():
    np.testing.assert_allclose(LogMel().compute(NOISE / 1000), LogMel().compute(NOISE), atol=1e-3)


def test_silence_around_the_speech_changes_nothing_in_it():
    padded = LogMel().compute(np.pad(NOISE, 320000))
    assert np.isfinite(padded).all()
    np.testing.assert_allclose(padded[4010:4390], LogMel().compute(NOISE)[10:390], atol=0.1)
