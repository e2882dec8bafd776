"""Drawing from recordings of real noises and from the measured responses of real rooms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import soxr

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE

_DIRECT_SAMPLES = 48
_LONGEST_RESPONSE = SAMPLE_RATE
_FADE_SAMPLES = 480
_BLOCK_SAMPLES = 800


@dataclass(frozen=True)
class Surroundings:
    """Real noises and rooms. Each kind of noise is drawn equally often. A response starts with the direct sound."""

    noises: Sequence[Sequence[Floats]] = ()
    rooms: Sequence[Floats] = ()

    def background(self, length: int, random: np.random.Generator) -> Floats:
        """A stretch of noise, at another speed each time so that a little music is not learned by heart."""
        noise, speed = self._noise(random), np.exp(random.uniform(-0.3, 0.3))
        places = random.integers(len(noise)) + np.arange(int(length * speed) + 8)
        return soxr.resample(noise.take(places, mode="wrap"), SAMPLE_RATE * speed, SAMPLE_RATE, "LQ")[:length]

    def event(self, random: np.random.Generator) -> Floats:
        """0.15 to 1 s of noise, from just before a moment at which it grows louder."""
        noise = self.background(3 * SAMPLE_RATE, random)
        rises = np.diff(noise[: 2 * SAMPLE_RATE].reshape(-1, _BLOCK_SAMPLES).std(axis=1))
        event = noise[_BLOCK_SAMPLES * int(np.argmax(rises)) :][: int(SAMPLE_RATE * random.uniform(0.15, 1.0))]
        from_ends = np.minimum(np.arange(len(event)), np.arange(len(event))[::-1])
        return event * np.minimum(from_ends / _FADE_SAMPLES, 1).astype(np.float32)

    def room(self, random: np.random.Generator) -> Floats:
        """A room's response, often made drier than it was measured: most measured rooms are chosen for their echo."""
        response = self.rooms[int(random.integers(len(self.rooms)))][:_LONGEST_RESPONSE].copy()
        response[_DIRECT_SAMPLES:] *= 10 ** (min(0.0, random.uniform(-10, 8)) / 20)
        response *= np.logspace(0, -max(0.0, random.uniform(-2, 4)) * len(response) / SAMPLE_RATE, len(response))
        return response

    def _noise(self, random: np.random.Generator) -> Floats:
        kind = self.noises[int(random.integers(len(self.noises)))]
        return kind[int(random.integers(len(kind)))]
