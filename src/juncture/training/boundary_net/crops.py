"""Training examples: short stretches of marked speech, each heard in a different voice, room and channel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import soxr
from numpy.typing import NDArray

from juncture.arrays import Floats, Ints
from juncture.augment import Surroundings
from juncture.augment.hesitations import hesitate
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.features.framing import to_samples
from juncture.features.local_mel import LocalMel
from juncture.features.log_mel import LogMel, compress, speech_levels
from juncture.phonetics.symbols import PAUSE
from juncture.training.boundary_net.augmentation import Augmenter
from juncture.training.boundary_net.settings import Augmentation

_TEMPO_FRAMES = 16
_FAST_SPEECH = (0.2, 0.55)  # logarithms of how much faster people talk than they read
_SLOW_SPEECH, _SLOW_SPREAD = (0.4, 1.1), 0.4  # and of how much longer they hold a phone in a word that is said alone
_TRANSITION_FRAMES = 3  # on each side of a boundary, which keep their pace
_BRIEF_PHONES = ("p", "t", "k", "b", "d", "g", "ɡ", "ɾ", "dx", "nx")  # releases and taps, which cannot be held


@dataclass(frozen=True)
class Crop:
    features: Floats
    phones: Ints
    # In frames, one more than phones. The first and last may lie outside the crop.
    edges: Floats


@dataclass(frozen=True)
class _Recording:
    samples: Floats
    levels: Floats
    power: float
    phones: Ints
    edges: Floats  # seconds


class CropSource:
    """Draws crops from one corpus: from each recording as often as it has phones, so that silence counts for little."""

    def __init__(
        self,
        utterances: Sequence[Utterance],
        phones: Sequence[str],
        front_end: LogMel,
        surroundings: Surroundings | None = None,
    ) -> None:
        self._front_end = front_end
        index = {phone: number for number, phone in enumerate(phones)}
        self._pause = index[PAUSE]
        self._is_brief = np.array([phone in _BRIEF_PHONES for phone in phones])
        self._recordings = [_load(utterance, index) for utterance in utterances]
        counts = np.array([len(recording.phones) for recording in self._recordings])
        _, languages = np.unique([utterance.language for utterance in utterances], return_inverse=True)
        if languages.any():  # each gets a share by the root of its size, so that a large one does not drown the rest
            counts = counts / np.sqrt(np.bincount(languages, counts))[languages]
        self._cumulative_share = np.cumsum(counts) / counts.sum()
        self._augmenter = Augmenter(surroundings or Surroundings(), self._babble)

    def draw(self, frame_count: int, changes: Augmentation, random: np.random.Generator) -> Crop:
        """One crop. Its tempo wanders, so that the network cannot learn a sentence's timing by heart."""
        knots = random.uniform(-changes.tempo, changes.tempo, frame_count // _TEMPO_FRAMES + 1)
        if changes.haste and random.random() < changes.haste:
            knots += random.uniform(*_FAST_SPEECH)
        strides = np.exp(np.interp(np.arange(frame_count), np.linspace(0, frame_count, len(knots)), knots))
        places = np.cumsum(strides) - strides[0]
        even = self._draw_evenly(int(places[-1]) + 2, changes, random)
        if changes.slow_speech and random.random() < changes.slow_speech:
            places = _slowed(places, even.edges, self._is_brief[even.phones], random)

        before, share = places.astype(int), (places % 1).astype(np.float32)[:, None]
        features = even.features[before] * (1 - share) + even.features[before + 1] * share
        self._mask(features, changes, random)
        edges = np.interp(even.edges, np.r_[-1e9, places + 0.5, 1e9], np.r_[-1e9, np.arange(frame_count) + 0.5, 1e9])
        first, last = np.searchsorted(edges, 1.0, side="right") - 1, np.searchsorted(edges, frame_count - 1.0)
        return Crop(features, even.phones[first:last], edges[first : last + 1])

    def _draw_evenly(self, frame_count: int, changes: Augmentation, random: np.random.Generator) -> Crop:
        """One crop at an even tempo, with all the phones of the recording."""
        recording = self._pick(random)
        hop = to_samples(self._front_end.hop_ms)
        length = frame_count * hop
        speed = float(np.exp(random.uniform(-changes.speed, changes.speed)))
        span = int(length * speed) + 8
        # Crops run off the ends, which teaches silence: digital, or whatever noise is added below.
        overhang = span // 2 if random.random() < changes.silence else span // 8
        spare = len(recording.samples) - span
        start = int(random.integers(min(0, spare) - overhang, max(0, spare) + overhang))
        if changes.drawl and random.random() < changes.drawl:
            recording, start = self._with_hesitation(recording, start, span, random)
        samples = soxr.resample(_excerpt(recording.samples, start, span), SAMPLE_RATE * speed, SAMPLE_RATE, "LQ")
        edges = (recording.edges * SAMPLE_RATE - start) / speed
        pauses = np.clip(np.column_stack([edges[:-1], edges[1:]])[recording.phones == self._pause], 0, length)
        pauses = pauses[pauses[:, 0] < pauses[:, 1]]
        samples = self._augmenter.apply(samples[:length], recording.power, pauses, changes, random)

        warp = round(float(np.exp(random.uniform(-changes.warp, changes.warp))), 2)
        energies = self._front_end.band_energies(samples, warp)
        drift, response = self._gains(frame_count, changes, random)
        energies *= response
        if isinstance(self._front_end, LocalMel):
            energies *= (drift / self._front_end.levels(energies))[:, None]
        else:  # this level is set by much more of the recording than the crop holds
            middle = np.clip((start + span / 2) / len(recording.samples), 0, 1)
            energies *= (drift / recording.levels[round(middle * (len(recording.levels) - 1))])[:, None]
        return Crop(compress(energies), recording.phones, edges / hop)

    def _with_hesitation(
        self, recording: _Recording, start: int, span: int, random: np.random.Generator
    ) -> tuple[_Recording, int]:
        """The part of the recording around a made-up hesitation, and the start of a crop that holds it."""
        held = hesitate(recording.samples, recording.power, recording.phones, recording.edges, self._pause, random)
        if held is None:
            return recording, start
        samples, origin = held.within(recording.samples, span)
        level = recording.levels[[held.first * len(recording.levels) // len(recording.samples)]]
        part = _Recording(samples, level, recording.power, held.phones, held.edges - origin / SAMPLE_RATE)
        return part, held.first - origin + len(held.sound) // 2 - int(random.uniform(0.2, 0.8) * span)

    def _pick(self, random: np.random.Generator) -> _Recording:
        return self._recordings[int(np.searchsorted(self._cumulative_share[:-1], random.random()))]

    def _babble(self, length: int, random: np.random.Generator) -> Floats:
        babble = np.zeros(length, dtype=np.float32)
        for _ in range(6):
            talker = self._pick(random)
            start = int(random.integers(max(1, len(talker.samples) - length)))
            babble += _excerpt(talker.samples, start, length) / np.float32(np.sqrt(talker.power))
        return babble

    def _band_positions(self) -> Floats:
        counts = (self._front_end.bands, self._front_end.short_bands)
        return np.concatenate([np.arange(1, count + 1) / (count + 1) for count in counts])

    def _gains(self, frame_count: int, changes: Augmentation, random: np.random.Generator) -> tuple[Floats, Floats]:
        """A level that drifts over the crop, and a smooth frequency response."""
        first_db, last_db = changes.level_db * (random.normal(0.2, 1) + random.normal(0, 0.4, 2))
        level_db = np.linspace(first_db, last_db, frame_count)
        ripples = np.cos(np.pi * np.arange(1, 5)[:, None] * self._band_positions())
        response_db = changes.level_db * random.normal(0, [0.8, 0.5, 0.4, 0.3]) @ ripples
        return (10 ** (level_db / 10)).astype(np.float32), (10 ** (response_db / 10)).astype(np.float32)

    def _mask(self, features: Floats, changes: Augmentation, random: np.random.Generator) -> None:
        positions = self._band_positions()
        for _ in range(changes.band_masks):
            centre, width = random.random(), random.uniform(0, 0.15)
            features[:, np.abs(positions - centre) < width / 2] = 0


def _slowed(places: Floats, edges: Floats, is_brief: NDArray[np.bool_], random: np.random.Generator) -> Floats:
    """As many places, over a shorter stretch: each phone's middle is drawn out, by a factor of its own."""
    factors = np.exp(random.uniform(*_SLOW_SPEECH) + random.normal(0, _SLOW_SPREAD, len(is_brief))).clip(1)
    phone = np.searchsorted(edges, places + 0.5) - 1
    depth = np.minimum(places + 0.5 - edges[phone], edges[phone + 1] - places - 0.5)
    lengths = np.where((depth > _TRANSITION_FRAMES) & ~is_brief[phone], factors[phone], 1.0)
    times = np.cumsum(lengths) - lengths[0]
    return np.interp(random.uniform(0, max(0, times[-1] - len(places))) + np.arange(len(places)), times, places)


def _load(utterance: Utterance, index: dict[str, int]) -> _Recording:
    """The marked phones with a pause in every gap, and an endless one before and after."""
    labels, edges = [PAUSE], [-1e4]
    previous_end = None
    for phone in utterance.phones:
        if previous_end is not None and phone.start > previous_end + 1e-3 and labels[-1] != PAUSE:
            labels.append(PAUSE)
            edges.append(previous_end)
        if (phone.label or PAUSE) != PAUSE or labels[-1] != PAUSE:
            labels.append(phone.label or PAUSE)
            edges.append(phone.start)
        previous_end = phone.end
    if labels[-1] != PAUSE:
        labels.append(PAUSE)
        edges.append(utterance.phones[-1].end)
    samples = utterance.samples()
    phones = np.array([index[label] for label in labels])
    power = max(float(np.mean(samples**2)), 1e-20)
    return _Recording(samples, speech_levels(samples), power, phones, np.array([*edges, 1e6]))


def _excerpt(samples: Floats, start: int, length: int) -> Floats:
    """A stretch of the samples. Zeros stand for what lies outside the recording."""
    excerpt = np.zeros(length, dtype=np.float32)
    inside = samples[max(start, 0) : max(start + length, 0)]
    excerpt[max(-start, 0) :][: len(inside)] = inside
    return excerpt
