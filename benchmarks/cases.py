"""Recordings with transcripts whose right word times are known, as people really record and write them."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from conditions import CONDITIONS, under
from scipy import signal

from juncture import Alignment, Interval, JunctureError, augment
from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.agreement import to_milliseconds

Align = Callable[[Floats, str], Alignment]
DERAILED_MS = 500


@dataclass(frozen=True)
class Case:
    """A recording, its transcript and its words' right times.

    A word that was not spoken has infinite times. One with NaN times is spoken, but not scored.
    """

    samples: Floats
    words: Sequence[Interval]

    def align(self, align: Align) -> Alignment | None:
        try:
            return align(self.samples, " ".join(word.label for word in self.words))
        except JunctureError:
            return None

    def scored(self, alignment: Alignment) -> list[tuple[Interval, Interval]]:
        """Each scored word as it was found, and as it was marked."""
        pairs = zip((word for word in alignment.words if word.label), self.words, strict=True)
        return [(ours, true) for ours, true in pairs if np.isfinite(true.start)]

    def errors(self, alignment: Alignment | None) -> Floats:
        """Errors in milliseconds: a row of start and end for each scored word. A failure is infinitely wrong."""
        if alignment is None:
            return np.full((sum(np.isfinite(word.start) for word in self.words), 2), np.inf)
        pairs = self.scored(alignment)
        return to_milliseconds(np.array([(ours.start - true.start, ours.end - true.end) for ours, true in pairs]))

    def is_derailed(self, alignment: Alignment | None) -> bool:
        return bool(np.abs(self.errors(alignment)).max() > DERAILED_MS)

    def is_warned_of(self, alignment: Alignment) -> bool:
        """Whether the word that is furthest off lies in a stretch that was named, or the whole is a mismatch."""
        worst, _ = self.scored(alignment)[int(np.abs(self.errors(alignment)).max(axis=1).argmax())]
        named = (trouble for trouble in alignment.troubles if trouble.makes_doubtful)
        return alignment.mismatch or any(each.start <= worst.start and worst.end <= each.end for each in named)


def joined(*parts: Case) -> Case:
    starts = np.cumsum([0, *(len(part.samples) for part in parts[:-1])]) / SAMPLE_RATE
    words = [word for part, start in zip(parts, starts, strict=True) for word in _later(part.words, start)]
    return Case(np.concatenate([part.samples for part in parts]), words)


def _later(words: Sequence[Interval], seconds: float) -> list[Interval]:
    return [Interval(word.label, word.start + seconds, word.end + seconds) for word in words]


def _plain(utterance: Utterance) -> Case:
    return Case(utterance.samples(), utterance.words)


def _at_ratio(case: Case, noise: Floats, ratio_db: float) -> Case:
    power = float(np.mean(case.samples**2))
    return replace(case, samples=augment.add_noise(case.samples, noise.astype(np.float32), power, ratio_db))


class CaseMaker:
    """Makes each kind of case from marked sentences.

    The made-up noises here are not made as training makes its own. `prefix` names the real noises and rooms.
    """

    def __init__(self, data: Path, prefix: str = "test_") -> None:
        self._data, self._prefix = data, prefix

    def make(self, name: str, utterance: Utterance, others: Sequence[Utterance], turn: int = 0) -> Case:
        """A case, which is the same for one utterance and turn in every benchmark. `others` gives further sentences."""
        if name in CONDITIONS:
            samples, delay = under(name, utterance)
            return Case(samples, _later(utterance.words, delay))
        random = np.random.default_rng([zlib.crc32(utterance.id.encode()), turn])
        others = [each for each in others if each.text != utterance.text]
        strangers = [each for each in others if each.speaker != utterance.speaker] if "speaker" in name else others
        company = [_plain(strangers[index]) for index in random.choice(len(strangers), 2, replace=False)]
        return (SOUND_FAULTS | TEXT_FAULTS | RUINS)[name](self, _plain(utterance), company, random)

    @cached_property
    def _noises(self) -> list[Utterance]:
        return read_data_dir(self._data / f"{self._prefix}noises")

    @cached_property
    def _rooms(self) -> list[Floats]:
        return [room.samples() for room in read_data_dir(self._data / f"{self._prefix}rooms")]

    def noise(self, kind: str, length: int, random: np.random.Generator) -> Floats:
        choices = [noise for noise in self._noises if noise.speaker.startswith(kind)]
        noise = choices[random.integers(len(choices))].samples()
        return noise.take(random.integers(len(noise)) + np.arange(length), mode="wrap")

    def room(self, random: np.random.Generator) -> Floats:
        return self._rooms[random.integers(len(self._rooms))]


Fault = Callable[[CaseMaker, Case, Sequence[Case], np.random.Generator], Case]


def _rumble(_: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
    low_pass = signal.butter(4, 50, fs=SAMPLE_RATE, output="sos")
    return _at_ratio(case, signal.sosfilt(low_pass, random.standard_normal(len(case.samples))), -20)


def _hum(_: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
    phases = 2 * np.pi * random.choice([50, 60]) * np.arange(len(case.samples)) / SAMPLE_RATE
    return _at_ratio(case, np.sum([np.sin(number * phases) / number for number in range(1, 11)], axis=0), 0)


def _bang(_: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
    bang = random.standard_normal(2400) * np.exp(-np.arange(2400) / 400)
    samples, place = case.samples.copy(), random.integers(len(case.samples) - len(bang))
    samples[place : place + len(bang)] += 10 ** (30 / 20) * case.samples.std() * bang
    return replace(case, samples=samples)


def _soft_speaker(_: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
    """A loud speaker and a soft one, of whom only the soft one is scored."""
    before, after = (Case(each.samples / each.samples.std(), _later(each.words, np.nan)) for each in company)
    return joined(
        before, replace(case, samples=case.samples / case.samples.std() * np.float32(10 ** (-26 / 20))), after
    )


def _real_noise(kind: str, ratio_db: float) -> Fault:
    def add(maker: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
        return _at_ratio(case, maker.noise(kind, len(case.samples), random), ratio_db)

    return add


def _real_room(maker: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
    return replace(case, samples=augment.reverberate(case.samples, maker.room(random)))


def _not_written(_: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
    return joined(company[0], replace(case, words=[]), company[1])


def _not_spoken(_: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
    parts = list(company)
    parts.insert(random.integers(3), Case(case.samples[:0], _later(case.words, np.inf)))
    return joined(*parts)


def _cross_talk(_: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
    whole = joined(case, company[0])
    return _at_ratio(whole, np.resize(company[1].samples, len(whole.samples)), -3)


def _both_faults(maker: CaseMaker, case: Case, company: Sequence[Case], random: np.random.Generator) -> Case:
    faulty = (_not_written if random.random() < 0.5 else _not_spoken)(maker, case, company, random)
    return _real_noise("", 0)(maker, _real_room(maker, faulty, company, random), company, random)


SOUND_FAULTS: dict[str, Fault] = {
    "rumble, 20 dB over the speech": _rumble,
    "hum, as loud as the speech": _hum,
    "a bang, 30 dB over the speech": _bang,
    "a second speaker, 26 dB softer": _soft_speaker,
    "real events at 10 dB": _real_noise("events", 10),
    "real ambience at 10 dB": _real_noise("ambience", 10),
    "music at 10 dB": _real_noise("music", 10),
    "real living rooms and bedrooms": _real_room,
}
TEXT_FAULTS: dict[str, Fault] = {"a sentence not written": _not_written, "a sentence not spoken": _not_spoken}
# Meant to derail the aligner, so that its warnings can be measured.
RUINS: dict[str, Fault] = {
    "real noise at -5 dB": _real_noise("", -5),
    "another speaker at once, 3 dB louder": _cross_talk,
    "a wrong sentence, a room and noise at 0 dB": _both_faults,
}
