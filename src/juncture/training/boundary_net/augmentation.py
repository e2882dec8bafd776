"""Augmentation: what may happen to speech on its way into a recording, drawn at random."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from juncture import augment
from juncture.arrays import Floats
from juncture.augment.shouts import shout
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.training.boundary_net.settings import Augmentation

_NOISE_SLOPES = (-0.5, 0.0, 0.0, 0.5, 1.0, 1.5, 2.0)
_STEP_SAMPLES = 320  # a change of level takes this long


def read_surroundings(noises: Sequence[Utterance], rooms: Sequence[Utterance]) -> augment.Surroundings:
    """The noises and rooms of two data directories. The "speaker" of a noise is its kind."""
    by_kind = defaultdict(list)
    for noise in noises:
        by_kind[noise.speaker].append(noise.samples())
    return augment.Surroundings(list(by_kind.values()), [_from_direct_sound(room.samples()) for room in rooms])


def _from_direct_sound(response: Floats) -> Floats:
    """A room's response from its direct sound on, since a delay would move the speech away from its marks."""
    return response[np.argmax(np.abs(response) >= 0.1 * np.abs(response).max()) :]


class Augmenter:
    """A source of random augmentations. `babble` gives this many samples of other people's talk."""

    def __init__(
        self, surroundings: augment.Surroundings, babble: Callable[[int, np.random.Generator], Floats]
    ) -> None:
        self._surroundings, self._babble = surroundings, babble
        random = np.random.default_rng(0)
        self._noises = [augment.coloured_noise(20 * SAMPLE_RATE, slope, random) for slope in _NOISE_SLOPES]

    def apply(
        self, samples: Floats, power: float, pauses: Floats, shares: Augmentation, random: np.random.Generator
    ) -> Floats:
        """The samples, augmented. `power` is the speech's, and `pauses` has rows of first and last sample."""

        def happens(share: float) -> bool:
            return share > 0 and random.random() < share

        length, real = len(samples), self._surroundings
        if happens(shares.shout):
            samples = shout(samples, random)
        if happens(shares.level_step):
            middle = pauses[random.integers(len(pauses))].mean() if len(pauses) else random.uniform(0, length)
            gains = random.permutation([1.0, 10 ** (-random.uniform(6, 32) / 20)])
            samples = samples * np.interp(np.arange(length), [middle, middle + _STEP_SAMPLES], gains).astype(np.float32)
        if happens(shares.breath) and len(pauses):
            first, last = pauses[random.integers(len(pauses))] + [0.04 * SAMPLE_RATE, 0]
            sound = augment.breath(random)
            if last - first > len(sound):
                samples = _with_sound(
                    samples, sound, random.uniform(first, last - len(sound)), power, random.uniform(5, 30)
                )
        if happens(shares.bang):
            sound = augment.bang(random)
            samples = _with_sound(samples, sound, _place(sound, length, pauses, random), power, random.uniform(-22, 15))
        if real.noises and happens(shares.event):
            sound = real.event(random)
            samples = _with_sound(samples, sound, _place(sound, length, pauses, random), power, random.uniform(-8, 18))

        if real.rooms and happens(shares.real_room):
            samples = _at_power_of(samples, augment.reverberate(samples, real.room(random)))
        elif happens(shares.small_room):
            samples = _at_power_of(samples, augment.reverberate(samples, augment.small_room_response(random)))
        elif happens(shares.reverberation):
            response = augment.room_response(random.uniform(0.15, 0.8), random.uniform(shares.direct_db, 15), random)
            samples = augment.reverberate(samples, response)

        if happens(shares.music):
            samples = augment.add_noise(samples, self._music(length, random), power, random.uniform(-5, 12))
        elif real.noises and happens(shares.background):
            samples = augment.add_noise(samples, real.background(length, random), power, random.uniform(3, 25))
        elif happens(shares.noise):
            if random.random() < 0.2:
                noise, ratio_db = self._babble(length, random), random.uniform(10, 30)
            else:
                noise = self._noises[random.integers(len(self._noises))]
                noise, ratio_db = np.resize(noise[random.integers(len(noise) // 2) :], length), random.uniform(3, 35)
            samples = augment.add_noise(samples, noise, power, ratio_db)
        if happens(shares.rumble):
            samples = augment.add_noise(samples, augment.rumble(length, random), power, random.uniform(-25, 10))
        if happens(shares.hum):
            samples = augment.add_noise(samples, augment.hum(length, random), power, random.uniform(-5, 30))

        if happens(shares.clipping):
            samples = augment.clip(samples, random.uniform(3, 20))
        if happens(shares.call):
            return _through_call(samples, random)
        if happens(shares.band_limit):
            high = np.float64(random.choice([3700.0, 4000.0, 4000.0, random.uniform(4000, 7500)]))
            samples = augment.band_limit(samples, np.float64(random.choice([0.0, random.uniform(50, 350)])), high)
        if happens(shares.codec):
            samples = augment.through_codec(samples, str(random.choice(list(augment.CODECS))))
        return samples

    def _music(self, length: int, random: np.random.Generator) -> Floats:
        music = augment.accompaniment(length, random)
        if self._surroundings.rooms and random.random() < 0.4:
            return augment.reverberate(music, self._surroundings.room(random))
        return music


def _through_call(samples: Floats, random: np.random.Generator) -> Floats:
    """The samples after a call by telephone or over the internet, which may suppress noise before its codec."""
    if random.random() < 0.5:
        samples = augment.suppress_noise(samples, random.uniform(8, 30), random.uniform(10, 40))
    low, high = (
        random.choice([0.0, random.uniform(80, 400)]),
        random.choice([4000.0, 4100.0, random.uniform(3400, 4000)]),
    )
    samples = augment.band_limit(samples, np.float64(low), np.float64(high))
    if random.random() < 0.5:
        samples = augment.through_codec(samples, str(random.choice(["GSM", "mu-law", "Opus"])))
    return samples


def _place(sound: Floats, length: int, pauses: Floats, random: np.random.Generator) -> float:
    """The sample at which a noise starts: mostly beside speech, where it could be taken for part of a word."""
    if not len(pauses) or random.random() < 0.35:
        return random.uniform(0, length)
    first, last = pauses[random.integers(len(pauses))]
    gap = min(random.exponential(0.12 * SAMPLE_RATE), last - first)
    return first + gap if random.random() < 0.6 else max(first, last - gap - len(sound))


def _with_sound(samples: Floats, sound: Floats, place: float, power: float, ratio_db: float) -> Floats:
    mixed = samples.copy()
    if len(part := mixed[int(place) :][: len(sound)]):
        part += augment.add_noise(np.zeros_like(sound), sound, power, ratio_db)[: len(part)]
    return mixed


def _at_power_of(original: Floats, changed: Floats) -> Floats:
    return changed * (original.std() / max(changed.std(), np.float32(1e-12)))
