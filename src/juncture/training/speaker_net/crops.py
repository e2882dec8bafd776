"""Batches for the speaker network: crops of many voices, each in a room, a noise and a channel of its own."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import scipy

from juncture import augment
from juncture.arrays import Floats, Ints
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.speakers.bands import BANDS, FFT_SIZE, HOP, WINDOW, log_bands, mel_filters, taper
from juncture.training.boundary_net.augmentation import read_surroundings

FRAMES = 56  # of a crop
WARPS = (0.91, 1.0, 1.1)  # each makes another speaker of a voice
_LENGTH = (FRAMES - 1) * HOP + WINDOW
_LEAST_SECONDS = 2.0  # of a speaker's speech
_ROOM_SAMPLES = 6000
_ENVELOPE_TERMS = 28  # of the cepstrum, which leave out the harmonics of any voice below 500 Hz
_HERTZ = np.fft.rfftfreq(FFT_SIZE, 1 / SAMPLE_RATE).astype(np.float32)


def without_pauses(samples: Floats) -> Floats:
    """The samples within 80 ms of loud ones, at a power of 1."""
    blocks = samples[: len(samples) // HOP * HOP].reshape(-1, HOP)
    power = np.square(blocks).mean(axis=1)
    quiet, loud = np.quantile(power, [0.1, 0.95])
    is_loud = power > min(max(4 * quiet, loud / 300), loud / 10)
    kept = blocks[np.convolve(is_loud, np.ones(9), "same") > 0].ravel()
    return kept / kept.std()


class Crops:
    def __init__(self, speech: Sequence[Utterance], noises: Sequence[Utterance], rooms: Sequence[Utterance]) -> None:
        by_speaker = defaultdict(list)
        for utterance in speech:
            by_speaker[utterance.speaker].append(without_pauses(utterance.samples()))
        joined = (np.concatenate(own) for own in by_speaker.values())
        self.voices = [voice for voice in joined if len(voice) >= _LEAST_SECONDS * SAMPLE_RATE]
        # Those who say little would be learned by heart if all were drawn equally often.
        weights = np.array([min(len(voice), 90 * SAMPLE_RATE) for voice in self.voices]) ** 0.6
        self._chances = weights / weights.sum()
        self._surroundings = read_surroundings(noises, rooms)
        random = np.random.default_rng(0)
        self._hisses = [augment.coloured_noise(20 * SAMPLE_RATE, slope, random) for slope in (0.0, 0.5, 1.0, 2.0)]
        self._filters = np.stack([mel_filters(warp) for warp in WARPS])
        self._cosines = scipy.fft.idct(np.eye(_ENVELOPE_TERMS, len(_HERTZ), dtype=np.float32), norm="ortho")

    @property
    def speaker_count(self) -> int:
        return len(self.voices) * len(WARPS)

    def batch(self, size: int, random: np.random.Generator) -> tuple[Floats, Ints]:
        """Bands (crops, frames, bands), and the speaker of each crop."""
        voices = random.choice(len(self.voices), size, p=self._chances)
        warps = random.integers(len(WARPS), size=size)
        energies = [self._energies(self.voices[voice], warp, random) for voice, warp in zip(voices, warps, strict=True)]
        bands = log_bands(np.stack(energies))
        for crop in bands:
            if random.random() < 0.15:  # as beside a louder speaker
                np.maximum(crop - random.uniform(0, 1.2), crop.min(), out=crop)
        return bands, voices * len(WARPS) + warps

    def _energies(self, voice: Floats, warp: int, random: np.random.Generator) -> Floats:
        frames = np.lib.stride_tricks.sliding_window_view(self._sound(voice, random), WINDOW)[::HOP]
        power = np.square(np.abs(scipy.fft.rfft(frames * taper(), FFT_SIZE)))
        if random.random() < 0.5:
            power = self._at_other_pitch(power, np.exp(random.normal(0, 0.11)))
        low, high = random.uniform(1, 120), random.uniform(6400, 11000)
        if random.random() < 0.35:
            low, high = random.uniform(1, 350), random.uniform(3500, 4200)
        hertz = WARPS[warp] * np.maximum(_HERTZ, 1)
        gain = np.clip((high - hertz) / (0.06 * high), 0, 1) ** 2 / (1 + (low / hertz) ** 4)
        ripples = np.cos(np.outer(np.arange(1, 7), np.linspace(0, np.pi, BANDS)))
        colour = np.exp(random.normal(0, [0.7, 0.45, 0.35, 0.25, 0.2, 0.2]) @ ripples)
        return (power * gain.astype(np.float32)) @ self._filters[warp] * colour.astype(np.float32)

    def _sound(self, voice: Floats, random: np.random.Generator) -> Floats:
        samples = voice[random.integers(len(voice) - _LENGTH) :][:_LENGTH]
        if random.random() < 0.25 and self._surroundings.rooms:
            response = self._surroundings.room(random)[:_ROOM_SAMPLES]
            echo = augment.reverberate(samples, response)
            samples = samples + echo * np.float32(10 ** random.uniform(-0.7, 0.4) / echo.std())
        power, chance = float(samples.var()), random.random()
        if chance < 0.2 and self._surroundings.noises:
            noise = self._surroundings.background(_LENGTH, random)
            samples = augment.add_noise(samples, noise, power, random.uniform(8, 30))
        elif chance < 0.65:
            hiss = self._hisses[random.integers(len(self._hisses))]
            noise = hiss[random.integers(len(hiss) - _LENGTH) :][:_LENGTH]
            samples = augment.add_noise(samples, noise, power, random.uniform(10, 40))
        return samples.astype(np.float32, copy=False)

    def _at_other_pitch(self, power: Floats, factor: float) -> Floats:
        """The spectra with their harmonics moved and their envelope kept. Talk varies more in pitch than reading."""
        logs = np.log(power + np.float32(1e-9))
        envelope = logs @ self._cosines.T @ self._cosines
        harmonics = logs - envelope
        places = np.minimum(np.arange(len(_HERTZ)) / factor, len(_HERTZ) - 1.001)
        below, share = places.astype(int), (places % 1).astype(np.float32)
        return np.exp(envelope + (1 - share) * harmonics[:, below] + share * harmonics[:, below + 1])
