"""Training examples: short stretches of marked speech, each heard in a different voice, room and channel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
import soxr
from numpy.typing import NDArray

from juncture.arrays import Floats, Ints
from juncture.augment import Surroundings
from juncture.augment.hesitations import Hesitation, PhoneKinds, fillers, hesitate, sing
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.features import FrontEnd
from juncture.features.framing import hertz_to_mel, to_samples
from juncture.features.local_mel import LocalMel
from juncture.features.log_mel import LogMel, compress, speech_levels
from juncture.models.boundary_net.convolutions import FRAMES_PER_CONTEXT_STEP
from juncture.phonetics.symbols import PAUSE
from juncture.training.boundary_net.augmentation import Augmenter
from juncture.training.boundary_net.settings import Augmentation

_TEMPO_FRAMES = 16
_LONGEST_EXCERPT = 8 * SAMPLE_RATE
_MUMBLED_MS = (8.0, 22.0)  # the spread in time of each frame, by which sounds fall short of their targets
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
        front_end: FrontEnd,
        surroundings: Surroundings | None = None,
    ) -> None:
        self._front_end = front_end
        index = {phone: number for number, phone in enumerate(phones)}
        self._pause, self._kinds = index[PAUSE], PhoneKinds.of(phones)
        self._is_brief = np.array([phone in _BRIEF_PHONES for phone in phones])
        self._recordings = [_load(utterance, index) for utterance in utterances]
        counts = np.array([len(recording.phones) for recording in self._recordings])
        _, languages = np.unique([utterance.language for utterance in utterances], return_inverse=True)
        if languages.any():  # each gets a share by the root of its size, so that a large one does not drown the rest
            counts = counts / np.sqrt(np.bincount(languages, counts))[languages]
        self._cumulative_share = np.cumsum(counts) / counts.sum()
        self._augmenter = Augmenter(surroundings or Surroundings(), self._babble)

    def excerpt(self, frame_count: int, changes: Augmentation, random: np.random.Generator) -> Crop:
        """Most or all of a recording, from which several crops of so many frames can be drawn."""
        recording, hop = self._pick(random), to_samples(self._front_end.hop_ms)
        frames = max(min(len(recording.samples), _LONGEST_EXCERPT) // hop, 5 * frame_count // 4)
        return self._draw_evenly(recording, frames, changes, random)

    def draw(
        self, frame_count: int, changes: Augmentation, random: np.random.Generator, excerpt: Crop | None = None
    ) -> Crop:
        """One crop, of a new recording or of an excerpt. Its tempo wanders, so that no timing is learned by heart."""
        knots = random.uniform(-changes.tempo, changes.tempo, frame_count // _TEMPO_FRAMES + 1)
        if changes.haste and random.random() < changes.haste:
            knots += random.uniform(*_FAST_SPEECH)
        strides = np.exp(np.interp(np.arange(frame_count), np.linspace(0, frame_count, len(knots)), knots))
        places = np.cumsum(strides) - strides[0]
        if excerpt:
            even, spare = excerpt, len(excerpt.features) - 2 - places[-1]
            # Whole steps keep an encoder's rows where they lie when aligning.
            offset = FRAMES_PER_CONTEXT_STEP * (random.uniform(0, max(spare, 0)) // FRAMES_PER_CONTEXT_STEP)
            places = places + offset if spare > 0 else places * (1 + spare / places[-1])
        else:
            even = self._draw_evenly(self._pick(random), int(places[-1]) + 2, changes, random)
        if changes.slow_speech and random.random() < changes.slow_speech:
            places = _slowed(places, even.edges, self._is_brief[even.phones], random)

        before, share = places.astype(int), (places % 1).astype(np.float32)[:, None]
        features = even.features[before] * (1 - share) + even.features[before + 1] * share
        if changes.mumble and random.random() < changes.mumble:
            features = _mumbled(features, random.uniform(*_MUMBLED_MS) / self._front_end.hop_ms, random)
        if isinstance(self._front_end, LogMel):
            _mask(features, _band_positions(self._front_end), changes, random)
        edges = np.interp(even.edges, np.r_[-1e9, places + 0.5, 1e9], np.r_[-1e9, np.arange(frame_count) + 0.5, 1e9])
        first, last = np.searchsorted(edges, 1.0, side="right") - 1, np.searchsorted(edges, frame_count - 1.0)
        return Crop(features, even.phones[first:last], edges[first : last + 1])

    def _draw_evenly(
        self, recording: _Recording, frame_count: int, changes: Augmentation, random: np.random.Generator
    ) -> Crop:
        """One crop at an even tempo, with all the phones of the recording."""
        hop = to_samples(self._front_end.hop_ms)
        length = frame_count * hop
        speed = float(np.exp(random.uniform(-changes.speed, changes.speed)))
        span = int(length * speed) + 8
        # Crops run off the ends, which teaches silence: digital, or whatever noise is added below.
        overhang = span // 2 if random.random() < changes.silence else span // 8
        spare = len(recording.samples) - span
        start = int(random.integers(min(0, spare) - overhang, max(0, spare) + overhang))

        def happens(share: float) -> bool:
            return share > 0 and random.random() < share

        speech, held = (recording.samples, recording.power, recording.phones, recording.edges), None
        if happens(changes.no_speech):
            start, changes = len(recording.samples), replace(changes, music=0.4 if changes.music else 0.0, noise=1.0)
        elif happens(changes.song):
            held, changes = sing(*speech, self._kinds, span, random), replace(changes, music=0.8, call=0.0)
        elif happens(changes.fillers):
            held = fillers(*speech, self._kinds, random)
        elif happens(changes.drawl):
            held = hesitate(*speech, self._pause, random)
        if held:
            recording, start = _around(held, recording, span, random)
        samples = soxr.resample(_excerpt(recording.samples, start, span), SAMPLE_RATE * speed, SAMPLE_RATE, "LQ")
        edges = (recording.edges * SAMPLE_RATE - start) / speed
        pauses = np.clip(np.column_stack([edges[:-1], edges[1:]])[recording.phones == self._pause], 0, length)
        pauses = pauses[pauses[:, 0] < pauses[:, 1]]
        samples = self._augmenter.apply(samples[:length], recording.power, pauses, changes, random)

        if not isinstance(self._front_end, LogMel):
            return Crop(
                self._front_end.compute(_with_response(samples, changes, random)), recording.phones, edges / hop
            )

        # Log-mel bands can be warped and filtered directly, which is quicker.
        warp = round(float(np.exp(random.uniform(-changes.warp, changes.warp))), 2)
        energies = self._front_end.band_energies(samples, warp)
        drift, response = _gains(frame_count, _band_positions(self._front_end), changes, random)
        energies *= response
        if isinstance(self._front_end, LocalMel):
            energies *= (drift / self._front_end.levels(energies))[:, None]
        else:  # this level is set by much more of the recording than the crop holds
            middle = np.clip((start + span / 2) / len(recording.samples), 0, 1)
            energies *= (drift / recording.levels[round(middle * (len(recording.levels) - 1))])[:, None]
        return Crop(compress(energies), recording.phones, edges / hop)

    def _pick(self, random: np.random.Generator) -> _Recording:
        return self._recordings[int(np.searchsorted(self._cumulative_share[:-1], random.random()))]

    def _babble(self, length: int, random: np.random.Generator) -> Floats:
        babble = np.zeros(length, dtype=np.float32)
        for _ in range(6):
            talker = self._pick(random)
            start = int(random.integers(max(1, len(talker.samples) - length)))
            babble += _excerpt(talker.samples, start, length) / np.float32(np.sqrt(talker.power))
        return babble


def _around(held: Hesitation, recording: _Recording, span: int, random: np.random.Generator) -> tuple[_Recording, int]:
    """The part of the recording around a made-up sound, and the start of a crop that holds it."""
    samples, origin = held.within(recording.samples, span)
    level = recording.levels[[held.first * len(recording.levels) // len(recording.samples)]]
    part = _Recording(samples, level, recording.power, held.phones, held.edges - origin / SAMPLE_RATE)
    return part, held.first - origin + len(held.sound) // 2 - int(random.uniform(0.2, 0.8) * span)


def _band_positions(front_end: LogMel) -> Floats:
    counts = (front_end.bands, front_end.short_bands)
    return np.concatenate([np.arange(1, count + 1) / (count + 1) for count in counts])


def _gains(
    frame_count: int, positions: Floats, changes: Augmentation, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Factors on power: a level that drifts over the crop, and a smooth response at these shares of the mel scale."""
    first_db, last_db = changes.level_db * (random.normal(0.2, 1) + random.normal(0, 0.4, 2))
    level_db = np.linspace(first_db, last_db, frame_count)
    ripples = np.cos(np.pi * np.arange(1, 5)[:, None] * positions)
    response_db = changes.level_db * random.normal(0, [0.8, 0.5, 0.4, 0.3]) @ ripples
    return (10 ** (level_db / 10)).astype(np.float32), (10 ** (response_db / 10)).astype(np.float32)


def _with_response(samples: Floats, changes: Augmentation, random: np.random.Generator) -> Floats:
    """The samples with such gains."""
    size, positions = scipy.fft.next_fast_len(len(samples) + 256, real=True), np.linspace(0, 1, 64)
    drift, response = _gains(len(samples), positions, changes, random)
    mels = hertz_to_mel(np.fft.rfftfreq(size, 1 / SAMPLE_RATE))
    filtered = scipy.fft.rfft(samples, size) * np.interp(mels / mels[-1], positions, np.sqrt(response)).astype(
        np.float32
    )
    return scipy.fft.irfft(filtered, size)[: len(samples)] * np.sqrt(drift)


def _mask(features: Floats, positions: Floats, changes: Augmentation, random: np.random.Generator) -> None:
    for _ in range(changes.band_masks):
        centre, width = random.random(), random.uniform(0, 0.15)
        features[:, np.abs(positions - centre) < width / 2] = 0


def _mumbled(features: Floats, spread: float, random: np.random.Generator) -> Floats:
    """The features drawn towards their mean nearby, as closures and vowels are less distinct in casual speech."""
    share = np.float32(random.uniform(0.4, 0.9))
    return (1 - share) * features + share * scipy.ndimage.gaussian_filter1d(features, spread, axis=0, truncate=2.5)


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
