"""Made-up accompaniment: chords, a bass, a tune and drums. Free recordings of music are too few to learn from."""

import numpy as np

from juncture.arrays import Floats
from juncture.augment.noises import coloured_noise
from juncture.constants import SAMPLE_RATE

SCALE = np.array([0, 2, 4, 5, 7, 9, 11])  # semitones
_TABLE = 512  # samples in one cycle of an instrument


def accompaniment(length: int, random: np.random.Generator) -> Floats:
    beat, key = int(SAMPLE_RATE * random.uniform(0.16, 0.45)), 55 * 2 ** random.random()
    chords = random.integers(len(SCALE), size=length // (4 * beat) + 2)
    music = np.zeros(length, np.float32)
    for octave, steps, share in ((0, [0], 0.8), (1, [0, 2, 4], 0.6), (2, [0, 2, 4], 0.6), (3, [0], 0.4)):
        if random.random() > share:
            continue
        note_length = beat * int(random.choice([1, 2, 4]))
        degrees = chords[np.arange(0, length, note_length) // (4 * beat)]
        if len(steps) == 1:
            degrees = degrees + random.choice([0, 0, 1, 2, 4], len(degrees))
        octaves, places = np.divmod(np.add.outer(steps, degrees), len(SCALE))
        hertz = key * 2.0 ** (octave + octaves + SCALE[places] / 12)
        music += _at_random_level(_instrument(hertz, note_length, random)[:length], random)
    if not music.any() or random.random() < 0.7:
        music += _at_random_level(_drums(length, beat, random), random)
    return np.roll(music, random.integers(length))


def _instrument(hertz: Floats, note_length: int, random: np.random.Generator) -> Floats:
    """Notes one after another. `hertz` has a row for each voice."""
    harmonics = np.arange(1, int(np.clip(SAMPLE_RATE / 2 / hertz.max(), 2, 60)))
    sizes = harmonics ** -random.uniform(0.3, 2.0) * np.exp(random.normal(0, 0.7, len(harmonics)))
    cycle = np.fft.irfft(np.append(0, sizes * np.exp(2j * np.pi * random.random(len(sizes)))), _TABLE)
    times = np.arange(note_length, dtype=np.float32) / SAMPLE_RATE
    places = (hertz.astype(np.float32)[:, :, None] * (_TABLE * times)).astype(np.int32) & (_TABLE - 1)
    attack, decay = np.exp(random.uniform([-6, -2.5], [-2.5, 1]))
    envelope = np.minimum(np.minimum(times / attack, times[::-1] / 0.01), 1) * np.exp(-times / decay)
    return (cycle.astype(np.float32)[places].sum(axis=0) * envelope).ravel()


def _drums(length: int, beat: int, random: np.random.Generator) -> Floats:
    times = np.arange(2048) / SAMPLE_RATE
    kick = np.sin(2 * np.pi * random.uniform(45, 80) * (times - 0.03 * np.exp(-times / 0.02)))
    snare, cymbal = (coloured_noise(len(times), slope, random) for slope in (random.uniform(0, 1), -1.5))
    drums = np.zeros(length + len(times), np.float32)
    for sound, size in ((kick, 2.0), (snare, 1.0), (cymbal, 0.4)):
        hit = size * random.uniform(0.3, 1.5) * sound * np.exp(-times / random.uniform(0.01, 0.05))
        pattern = np.append(True, random.random(7) < 0.45)
        for start in beat * np.flatnonzero(np.resize(np.roll(pattern, random.integers(2)), length // beat + 1)):
            drums[start : start + len(hit)] += hit
    return drums[:length]


def _at_random_level(sound: Floats, random: np.random.Generator) -> Floats:
    return sound * (10 ** (random.uniform(-12, 0) / 20) / max(float(sound.std()), 1e-10))
