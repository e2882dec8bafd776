import numpy as np
import pytest
from scipy import signal
from support.tones import RATE, speak

from juncture import augment
from juncture.augment.tempo import hastened

SPEECH = speak(np.random.default_rng(0))[0]


@pytest.mark.parametrize("name", augment.CODECS)
def test_a_codec_changes_the_sound_and_moves_nothing(name):
    coded = augment.through_codec(SPEECH, name)
    assert len(coded) == len(SPEECH)
    assert np.argmax(signal.correlate(coded, SPEECH)) == len(SPEECH) - 1
    assert 0.01 < (coded - SPEECH).std() / SPEECH.std() < 0.8


@pytest.mark.parametrize("seed", range(5))
def test_rumble_lies_below_the_voice_and_hum_on_the_mains(seed):
    random = np.random.default_rng(seed)
    hertz, power = signal.periodogram(augment.rumble(3 * RATE, random), RATE, "hann")
    assert power[hertz > 200].sum() < 0.02 * power.sum()
    power = signal.periodogram(augment.hum(3 * RATE, random), RATE, "hann")[1]
    assert min(abs((hertz[power.argmax()] + 5) % mains - 5) for mains in (50, 60)) < 1


@pytest.mark.parametrize("seed", range(5))
def test_recordings_of_any_length_serve_as_noises_and_rooms(seed):
    random = np.random.default_rng(seed)
    sound = random.normal(size=10 ** (seed + 1)).astype(np.float32)
    real = augment.Surroundings([[sound]], [sound])
    assert len(real.background(12345, random)) == 12345
    assert 0.15 * RATE <= len(real.event(random)) <= RATE
    assert real.room(random)[0] == sound[0]


@pytest.mark.parametrize("factor", [1.15, 1.8])
def test_hastened_speech_keeps_its_pitch_and_its_order(factor):
    times = np.arange(32000) / 16000
    samples = (np.sin(2 * np.pi * 130 * times) * (times > 0.5) * (times < 1.5)).astype(np.float32)
    fast = hastened(samples, factor)
    loud = np.flatnonzero(np.abs(fast) > 0.5)
    assert len(fast) == int(32000 / factor)
    assert loud[[0, -1]] / 16000 == pytest.approx([0.5 / factor, 1.5 / factor], abs=0.012)
    assert np.abs(np.fft.rfft(fast, 16000 * 2)).argmax() / 2 == pytest.approx(130, abs=1)


def test_a_noise_suppressor_turns_down_what_is_weak_and_leaves_the_rest():
    samples = np.random.default_rng(0).normal(size=16001).astype(np.float32) * np.where(
        np.arange(16001) < 8000, 1, 0.003
    )
    changed = augment.suppress_noise(samples, 25, 20)
    np.testing.assert_allclose(changed[:7700], samples[:7700], atol=0.05)
    np.testing.assert_allclose(changed[8500:], samples[8500:] / 10, atol=1e-5)


@pytest.mark.parametrize("length", [100, 5000, 48001])
def test_an_accompaniment_is_never_silent(length):
    for seed in range(20):
        music = augment.accompaniment(length, np.random.default_rng(seed))
        assert len(music) == length and np.isfinite(music).all() and music.any()


@pytest.mark.parametrize("seed", range(20))
def test_a_small_room_dies_away_as_a_homes_does_and_delays_nothing(seed):
    response = augment.small_room_response(np.random.default_rng(seed)).astype(float)
    assert np.sum(response**2) == pytest.approx(1, abs=1e-5)
    assert -18 < 10 * np.log10(response[0] ** 2 / np.sum(response[1:] ** 2)) < 4
    # Schroeder's backward integral of the echoes, from 5 to 25 dB down.
    left_db = 10 * np.log10(np.cumsum(response[:0:-1] ** 2)[::-1] / np.sum(response[1:] ** 2))
    decay_seconds = 3 * (np.argmax(left_db < -25) - np.argmax(left_db < -5)) / 16000
    assert 0.08 < decay_seconds < 0.9
