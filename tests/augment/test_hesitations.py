import numpy as np
import pytest
from scipy import signal

from juncture.augment.hesitations import hesitate

RATE = 16000
PAUSE, VOWEL, HISS, CLOSURE = range(4)
EDGES = np.array([-1e4, 0.3, 0.45, 0.55, 0.65, 1e6])
PHONES = np.array([PAUSE, VOWEL, HISS, CLOSURE, PAUSE])


def recording(formant):
    random = np.random.default_rng(0)
    pulses = (np.arange(RATE) % 120 == 0).astype(float)
    voice = signal.lfilter([1], [1, -2 * 0.97 * np.cos(2 * np.pi * formant / RATE), 0.97**2], pulses)
    gains = np.zeros(RATE)
    gains[4800:7200], gains[8800:10400] = 1, 0.03
    samples = voice * gains + random.normal(0, 1e-4, RATE)
    samples[7200:8800] += random.normal(0, voice.std(), 1600)
    return samples.astype(np.float32)


@pytest.mark.parametrize("seed", range(12))
def test_a_held_vowel_keeps_its_formant_and_the_marks_follow(seed):
    formant = 500 + 100 * seed
    samples = recording(formant)
    held = hesitate(samples, samples.var(), PHONES, EDGES, PAUSE, np.random.default_rng(seed))
    changed, origin = held.within(samples, RATE)
    assert origin == 0
    bounds = np.clip(np.round(held.edges * RATE), 0, len(changed)).astype(int)
    parts = [(phone, changed[first:last]) for phone, first, last in zip(held.phones, bounds, bounds[1:], strict=False)]

    longest = max((part for phone, part in parts if phone == VOWEL), key=len)
    assert len(longest) > 0.2 * RATE
    hertz, power = signal.welch(longest[1200:-1200], RATE, nperseg=160, nfft=1600)
    assert hertz[power.argmax()] == pytest.approx(formant, abs=100)
    assert all(np.abs(part).max() < 0.01 for phone, part in parts if phone == PAUSE)
    (hiss,) = (part for phone, part in parts if phone == HISS)
    assert np.array_equal(hiss, samples[7200:8800])


def test_neither_friction_nor_a_voiced_closure_is_held():
    samples, without_vowel = recording(700), np.where(PHONES == VOWEL, PAUSE, PHONES)
    assert hesitate(samples, samples.var(), without_vowel, EDGES, PAUSE, np.random.default_rng(0)) is None
