import numpy as np
import pytest
from scipy import signal

from juncture.augment.hesitations import PhoneKinds, fillers, hesitate, sing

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


NAMES = ("pau", "aa", "s", "m", "hh")


def parts_of(held, samples):
    changed, _ = held.within(samples, RATE)
    bounds = np.clip(np.round(held.edges * RATE), 0, len(changed)).astype(int)
    return [
        (NAMES[phone], changed[first:last]) for phone, first, last in zip(held.phones, bounds, bounds[1:], strict=False)
    ]


def peak(sound):
    hertz, power = signal.welch(sound, RATE, nperseg=160, nfft=1600)
    return hertz[power.argmax()]


@pytest.mark.parametrize("seed", range(6))
def test_fillers_are_made_of_the_speakers_vowel_and_nasal_with_silence_between(seed):
    samples = recording(900)
    samples[8800:10400] = recording(300)[4800:6400] / 4
    run = fillers(samples, samples.var(), PHONES, EDGES, PhoneKinds.of(NAMES), np.random.default_rng(seed))
    parts = parts_of(run, samples)
    assert len(parts) > len(PHONES)
    for name, part in parts:
        if name == "pau":
            assert np.abs(part).max() < 0.01
        elif name == "aa":
            assert peak(part[400:]) == pytest.approx(900, abs=150)
        elif name == "m":
            assert peak(part[400:]) < 450


def test_a_speaker_without_a_nasal_gets_no_hum():
    samples, phones = recording(900), np.where(PHONES == CLOSURE, PAUSE, PHONES)
    assert fillers(samples, samples.var(), phones, EDGES, PhoneKinds.of(NAMES), np.random.default_rng(0)) is None


def test_singing_holds_only_vowels():
    samples, lengths = recording(900), []
    for seed in range(8):
        song = sing(samples, samples.var(), PHONES, EDGES, PhoneKinds.of(NAMES), RATE, np.random.default_rng(seed))
        parts = dict(parts_of(song, samples))
        assert np.array_equal(parts["s"], samples[7200:8800])
        assert peak(parts["aa"]) == pytest.approx(900, abs=200)
        lengths.append(len(parts["aa"]))
    assert max(lengths) > 2 * 2400


def test_vowels_and_nasals_are_known_in_any_spelling():
    for phones in (("pau", "AA1", "Y", "M", "HH"), ("pau", "ɔɪ", "j", "m", "h")):
        kinds = PhoneKinds.of(phones)
        assert (np.flatnonzero(kinds.is_vowel), np.flatnonzero(kinds.is_nasal), kinds.m, kinds.h) == (1, 3, 3, 4)
