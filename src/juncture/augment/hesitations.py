"""Drawls, fillers, hums and singing, made from read speech, which has none.

A network that has learned to hear hum, music and knocks as pauses would otherwise do the same with "uhh" and "hmm".
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from juncture.arrays import Bools, Floats, Ints
from juncture.augment import voice
from juncture.augment.music import SCALE
from juncture.augment.voice import FADE, MS
from juncture.constants import SAMPLE_RATE
from juncture.phonetics.segments import is_vowel
from juncture.phonetics.symbols import PAUSE
from juncture.phonetics.timit import VOWELS, as_timit

_SHORTEST_PHONE, _SHORTEST_NASAL, _SHORTEST_PAUSE = 64 * MS, 48 * MS, 100 * MS
_HELD, _HUMMED, _SUNG = (100 * MS, 750 * MS), (120 * MS, 900 * MS), (60 * MS, 900 * MS)
# Were these always short, a network would take the faint noise after a hum for more of it.
_BESIDE_FILLERS = (20 * MS, 1200 * MS)
_LEAST_POWER, _LEAST_NASAL_POWER = 0.3, 0.02  # shares of the recording's
_CREAK_SHARE, _FILLER_SHARE, _SUNG_SHARE, _TRIES = 0.4, 0.5, 0.65, 6
_FILLERS = {"uh": 0.25, "um": 0.35, "hm": 0.25, "mm": 0.15}


class Hesitation(NamedTuple):
    """A sound that takes the place of a recording's samples from `first` to `last`, and the marks that result."""

    sound: Floats
    first: int
    last: int
    phones: Ints
    edges: Floats  # seconds, one more than phones

    def within(self, samples: Floats, reach: int) -> tuple[Floats, int]:
        """The changed recording as far as `reach` from the sound, and the sample at which that starts."""
        start = max(0, self.first - reach)
        return np.concatenate([samples[start : self.first], self.sound, samples[self.last :][:reach]]), start


class PhoneKinds(NamedTuple):
    """What is known of each number in the marks. A set of phones that has no M gets no hums."""

    pause: int
    is_vowel: Bools
    is_nasal: Bools
    m: int | None
    h: int | None

    @classmethod
    def of(cls, phones: Sequence[str]) -> Self:
        names = [as_timit(phone) or phone for phone in phones]
        vowels = [name in VOWELS or (name != PAUSE and not as_timit(name) and is_vowel(name)) for name in names]
        nasals = [name in ("m", "n", "ng", "ŋ") for name in names]
        m, h = (next((place for place, name in enumerate(names) if name in own), None) for own in (["m"], ["h", "hh"]))
        return cls(phones.index(PAUSE), np.array(vowels), np.array(nasals), m, h)


class _Speech:
    """A recording with its marks."""

    def __init__(self, samples: Floats, power: float, phones: Ints, edges: Floats) -> None:
        self.samples, self.power, self.phones, self.edges = samples, power, phones, edges
        self.bounds = np.clip(edges * SAMPLE_RATE, 0, len(samples)).astype(int)
        self.lengths = np.diff(self.bounds)

    def sound(self, place: int) -> Floats:
        return self.samples[self.bounds[place] : self.bounds[place + 1]]

    def voiced(
        self, fits: Bools, least_power: float, random: np.random.Generator
    ) -> Iterator[tuple[int, voice.Voiced]]:
        """Some of the phones that fit, and are loud enough and voiced."""
        for place in random.permutation(np.flatnonzero(fits))[:_TRIES].tolist():
            if self.sound(place).var() > least_power * self.power and (found := voice.voiced(self.sound(place))):
                yield place, found

    def with_sounds(
        self, sounds: Sequence[tuple[int, Floats]], pause: int, random: np.random.Generator
    ) -> Hesitation | None:
        """The phones inserted in a pause, over its own noise. None if there is no pause."""
        pauses = np.flatnonzero((self.phones == pause) & (self.lengths >= _SHORTEST_PAUSE))
        if not len(pauses):
            return None
        gap = int(random.choice(pauses))
        middle, (before, after) = int(self.bounds[gap : gap + 2].mean()), random.integers(*_BESIDE_FILLERS, 2)
        whole = np.concatenate([np.zeros(before), *(sound for _, sound in sounds), np.zeros(after)], dtype=np.float32)
        whole += voice.noise_like(
            self.samples[middle - _SHORTEST_PAUSE // 4 :][: _SHORTEST_PAUSE // 2], len(whole), random
        )
        own = (middle + np.cumsum([before, *(len(sound) for _, sound in sounds)])) / SAMPLE_RATE
        phones = np.concatenate([self.phones[: gap + 1], [phone for phone, _ in sounds], self.phones[gap:]])
        edges = np.concatenate([self.edges[: gap + 1], own, self.edges[gap + 1 :] + len(whole) / SAMPLE_RATE])
        return Hesitation(whole, middle, middle, phones, edges)


def hesitate(
    samples: Floats, power: float, phones: Ints, edges: Floats, pause: int, random: np.random.Generator
) -> Hesitation | None:
    """Hold a loud voiced phone, where it stands or as a filler inside a pause. None if no phone would do."""
    speech = _Speech(samples, power, phones, edges)
    for place, found in speech.voiced((phones != pause) & (speech.lengths >= _SHORTEST_PHONE), _LEAST_POWER, random):
        source = voice.pulses(int(random.integers(*_HELD)), found.period, random, creaks=random.random() < _CREAK_SHARE)
        held = voice.with_middle(speech.sound(place), voice.voice(found, source, random))
        if random.random() < _FILLER_SHARE and (
            filler := speech.with_sounds([(phones[place], _alone(held, MS, random))], pause, random)
        ):
            return filler
        delay = (len(held) - speech.lengths[place]) / SAMPLE_RATE
        first, last = speech.bounds[place : place + 2]
        return Hesitation(held, first, last, phones, edges + delay * (np.arange(len(edges)) > place))
    return None


def fillers(
    samples: Floats, power: float, phones: Ints, edges: Floats, kinds: PhoneKinds, random: np.random.Generator
) -> Hesitation | None:
    """A run of "uh", "um", "hm" and "mm" in a pause, from the speaker's own vowels and nasals."""
    speech = _Speech(samples, power, phones, edges)
    vowels = list(speech.voiced(kinds.is_vowel[phones] & (speech.lengths >= _SHORTEST_PHONE), _LEAST_POWER, random))
    nasals = list(
        speech.voiced(kinds.is_nasal[phones] & (speech.lengths >= _SHORTEST_NASAL), _LEAST_NASAL_POWER, random)
    )
    if not vowels or not nasals or kinds.m is None:
        return None
    sounds: list[tuple[int, Floats]] = []
    for filler in random.choice(list(_FILLERS), random.integers(1, 5), p=list(_FILLERS.values())):
        (place, vowel), (_, nasal) = vowels[random.integers(len(vowels))], nasals[random.integers(len(nasals))]
        opened = int(random.integers(*_HELD)) if filler in ("uh", "um") else 0
        closed = 0 if filler == "uh" else int(random.integers(*_HUMMED))
        period, creaks = vowel.period * np.exp(random.normal(0.05, 0.12)), random.random() < _CREAK_SHARE / 2
        source = voice.pulses(opened + closed, period, random, 0.06 if opened else 0.2, creaks)
        # The lips close within some 20 ms.
        closing = (
            np.clip((np.arange(len(source)) - opened) / (20 * MS) + 0.5, 0, 1) if opened and closed else closed > 0
        )
        hum = voice.voice(nasal, source, random) * 10 ** (random.uniform(-6, 4) / 20)
        sound = _alone(
            voice.voice(vowel, source, random) * (1 - closing) + hum * closing, random.uniform(MS, 2 * FADE), random
        )
        if sounds:
            sounds.append((kinds.pause, np.zeros(random.integers(*_BESIDE_FILLERS))))
        if filler == "hm" and kinds.h is not None:
            breath = voice.noise_like(np.diff(nasal.middle), int(random.integers(40 * MS, 130 * MS)), random)
            sounds.append((kinds.h, breath * np.linspace(0.3, 1, len(breath)) * 10 ** (random.uniform(-12, 0) / 20)))
        sounds += [part for part in ((phones[place], sound[:opened]), (kinds.m, sound[opened:])) if len(part[1])]
    return speech.with_sounds(sounds, kinds.pause, random)


def sing(
    samples: Floats,
    power: float,
    phones: Ints,
    edges: Floats,
    kinds: PhoneKinds,
    length: int,
    random: np.random.Generator,
) -> Hesitation | None:
    """About `length` samples in which most vowels are held on notes of a scale. None if there is no vowel."""
    speech = _Speech(samples, power, phones, edges)
    places = np.flatnonzero(kinds.is_vowel[phones] & (speech.lengths >= _SHORTEST_NASAL))
    if not len(places):
        return None
    places = places[random.integers(max(1, len(places) - length // (400 * MS))) :]
    first = last = speech.bounds[places[0]]
    key, longest = SAMPLE_RATE / random.uniform(110, 300), random.uniform(0.3, 1) * _SUNG[1]
    parts, delays = [], np.zeros(len(edges))
    for place in places.tolist():
        if last - first + delays[-1] > length:
            break
        sound = speech.sound(place)
        if random.random() < _SUNG_SHARE and (found := voice.voiced(sound)):
            held, period = (
                int(_SUNG[0] * (longest / _SUNG[0]) ** random.random()),
                key * 2 ** (-random.choice(SCALE) / 12),
            )
            note = voice.voice(found, voice.pulses(held, period, random, 0.04), random)
            sound = voice.with_middle(sound, note * 10 ** (random.uniform(0, 4) / 20))
        parts += [samples[last : speech.bounds[place]], sound]
        last = speech.bounds[place + 1]
        delays[place + 1 :] += len(sound) - speech.lengths[place]
    return Hesitation(np.concatenate(parts), first, last, phones, edges + delays / SAMPLE_RATE)


def _alone(sound: Floats, rise: float, random: np.random.Generator) -> Floats:
    """A sound that starts and ends in a pause, and takes `rise` samples to start."""
    ramps = np.interp(np.arange(len(sound)), [0, rise, len(sound) - 3 * FADE, len(sound)], [0, 1, 1, 0])
    return sound * ramps * 10 ** (random.uniform(-8, 2) / 20)
