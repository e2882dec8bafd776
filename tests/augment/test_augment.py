import numpy as np
import pytest
from scipy import signal
from support.tones import RATE, speak

from juncture import augment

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
