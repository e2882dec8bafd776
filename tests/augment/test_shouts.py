import numpy as np
import parselmouth
import pytest
from scipy.signal import lfilter

from juncture.augment.shouts import shout


def vowel(hertz):
    """Half a second of pulses through one formant, from 0.25 s on."""
    pulses = np.zeros(16000)
    pulses[4000 : 12000 : round(16000 / hertz)] = 1
    return lfilter([1], [1, -2 * 0.93 * np.cos(2 * np.pi * 700 / 16000), 0.93**2], pulses).astype(np.float32)


@pytest.mark.parametrize("hertz", [100, 125, 200])
def test_a_shout_is_two_or_three_times_as_high_and_stays_in_place(hertz):
    for seed in range(3):
        shouted = shout(vowel(hertz), np.random.default_rng(seed))
        pitch = parselmouth.Sound(shouted.astype(float), 16000).to_pitch().get_value_at_time(0.5)
        assert min(abs(pitch / hertz - factor) for factor in (2, 3)) < 0.05
        energy = np.cumsum(shouted**2) / np.sum(shouted**2)
        assert np.searchsorted(energy, [0.002, 0.998]) / 16000 == pytest.approx([0.25, 0.745], abs=0.012)


@pytest.mark.parametrize("length", [1, 161, 8000])
@pytest.mark.parametrize("level", [0, 1])
def test_noise_and_silence_are_left_alone(length, level):
    noise = np.random.default_rng(0).normal(0, level, length).astype(np.float32)
    assert np.array_equal(shout(noise, np.random.default_rng(0)), noise)
