"""Faults made on purpose in speech whose word times are known, for a model's confidence to learn from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from juncture import augment
from juncture.arrays import Floats
from juncture.augment.hesitations import hesitate
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.engine import align_graph
from juncture.engine.given_phones import given_phone_graph
from juncture.errors import AlignmentError
from juncture.models.store import StoredModel
from juncture.phonetics.symbols import PAUSE, WORD_MARK
from juncture.search.phone_graph import PhoneGraph
from juncture.text.graph import word_graph
from juncture.text.words import Word
from juncture.training.boundary_net.augmentation import Augmenter
from juncture.training.boundary_net.presets import REAL_LIFE
from juncture.training.pseudo_labels import Pronouncer, words_of

_PHONES_IN_A_MADE_UP_WORD = 4
_MOST_WORDS = 14
_PADDING = SAMPLE_RATE // 5
# How often each fault of the transcript is made. A confidence is a probability in such a mixture.
_FAULTS = {
    "none": 0.45,
    "another text": 0.22,
    "word replaced": 0.07,
    "word added": 0.05,
    "words left out": 0.06,
    "sentence added": 0.04,
    "sentence left out": 0.04,
    "part replaced": 0.04,
    "order changed": 0.03,
}
_ISOLATED_SHARE, _AUGMENTED_SHARE, _RUINED_SHARE, _HESITANT_SHARE = 0.2, 0.3, 0.18, 0.15


class Said(NamedTuple):
    """A word of a transcript. Its times are infinite if it was not said, and NaN if they are not known."""

    written: Word | tuple[str, ...]  # a word, or its phones
    start: float
    end: float


@dataclass(frozen=True)
class Sentence:
    samples: Floats
    words: Sequence[Said]
    language: str = ""

    @property
    def is_timed(self) -> bool:
        return not np.isnan(self.words[0].start)


@dataclass(frozen=True)
class Trial:
    sentence: Sentence
    # Whether the transcript as a whole belongs to the sound; None where that is a matter of opinion.
    matches: bool | None
    is_one_word_off: bool  # then a word that was not said leaves the aligner on track

    def graph(self, phones: Sequence[str]) -> PhoneGraph:
        written = [word.written for word in self.sentence.words]
        if words := [each for each in written if isinstance(each, Word)]:
            return word_graph(words, phones)
        tokens = [token for each in written if isinstance(each, tuple) for token in (WORD_MARK, *each)]
        return given_phone_graph(tokens[1:], phones)


def marked_sentence(utterance: Utterance) -> Sentence:
    """The sentence of an utterance with marked phones. Where no words are marked, every few phones count as one."""
    phones = [phone for phone in utterance.phones if phone.label != PAUSE]
    if utterance.words:
        middles = [(phone.start + phone.end) / 2 for phone in phones]
        owners = np.searchsorted([word.start for word in utterance.words], middles).tolist()
    else:
        gaps = np.cumsum([False, *(after.start > before.end + 1e-3 for before, after in pairwise(phones))])
        owners = (gaps + np.arange(len(phones)) // _PHONES_IN_A_MADE_UP_WORD).tolist()
    groups = (
        [phone for phone, _ in group] for _, group in groupby(zip(phones, owners, strict=False), lambda pair: pair[1])
    )
    words = [Said(tuple(phone.label for phone in group), group[0].start, group[-1].end) for group in groups]
    return Sentence(utterance.samples(), words)


def transcribed_sentences(model: StoredModel, utterances: Sequence[Utterance], lexicon: Pronouncer) -> list[Sentence]:
    """Sentences with the word times that the model finds.

    One that gave it trouble stays, without times: its transcript is still right.
    """
    sentences = []
    for utterance in utterances:
        samples, words = utterance.samples(), words_of(utterance, lexicon)
        if not words or any(word.option for word in words):
            continue
        try:
            graph = word_graph(words, model.acoustic.phones)
            alignment = align_graph(replace(model, confidence=None), samples, graph, ["word"] * len(words))
        except AlignmentError:
            continue
        times = [(word.start, word.end) for word in alignment.words if word.label]
        if len(times) != len(words) or any(trouble.kind != "lost" for trouble in alignment.troubles):
            times = [(np.nan, np.nan)] * len(words)
        said = [Said(word, *span) for word, span in zip(words, times, strict=True)]
        sentences.append(Sentence(samples, said, utterance.language))
    return sentences


class FaultMaker:
    def __init__(self, sentences: Sequence[Sentence], surroundings: augment.Surroundings, seed: int) -> None:
        self._sentences, self._random = sentences, np.random.default_rng(seed)
        self._all, self._by_language = sentences, dict[str, list[Sentence]]()
        for sentence in sentences:
            self._by_language.setdefault(sentence.language, []).append(sentence)
        self._surroundings, self._augmenter = surroundings, Augmenter(surroundings, self._babble)

    def draw(self) -> Trial:
        random = self._random
        if len(self._by_language) > 1:  # a wrong text in the same language is the harder case, and the usual one
            self._sentences = self._by_language[self._all[int(random.integers(len(self._all)))].language]
        fault = random.choice(list(_FAULTS), p=list(_FAULTS.values()))
        is_isolated = fault in ("none", "another text") and random.random() < _ISOLATED_SHARE
        count = 1 if is_isolated else _MOST_WORDS
        parts = [self._excerpt(count) for _ in range(1 if fault in ("none", "another text") else random.integers(1, 3))]
        if parts[0].is_timed and random.random() < _HESITANT_SHARE:
            parts[0] = _hesitant(parts[0], random)
        other = self._excerpt(count)
        sentence, unsaid = _joined(parts), [Said(word.written, np.inf, np.inf) for word in other.words]
        words, place = list(sentence.words), int(random.integers(len(sentence.words)))
        matches: bool | None = True
        if fault == "another text" and [word.written for word in unsaid] != [word.written for word in words]:
            words, matches = unsaid, False
        elif fault == "word replaced" and unsaid[-1].written != words[place].written:
            words[place] = unsaid[-1]
        elif fault == "word added":
            words.insert(place, unsaid[-1])
        elif fault == "words left out" and len(words) > 3:
            del words[place : place + random.integers(1, 4)]
        elif fault == "sentence added":
            place = random.choice([0, len(parts[0].words), len(words)])
            words[place:place] = unsaid
        elif fault == "sentence left out":
            parts.insert(random.integers(len(parts) + 1), replace(other, words=[]))
            sentence = _joined(parts)
            words = list(sentence.words)
        elif fault == "part replaced":
            words[place : place + random.integers(2, 7)] = unsaid[: random.integers(2, 7)]
        elif fault == "order changed":
            words, matches = words[place:] + words[:place], None
        if matches and 2 * sum(word.start != np.inf for word in words) <= len(words):
            matches = None

        samples, draw = sentence.samples, random.random()
        power = max(float(np.mean(samples**2)), 1e-20)
        if draw < _RUINED_SHARE:
            samples, matches = self._ruined(samples, power), None
        elif draw < _RUINED_SHARE + _AUGMENTED_SHARE:
            samples = self._augmenter.apply(samples, power, np.zeros((0, 2)), REAL_LIFE, random)
        return Trial(Sentence(samples, words), matches, fault in ("word replaced", "word added"))

    def _pick(self) -> Sentence:
        return self._sentences[int(self._random.integers(len(self._sentences)))]

    def _excerpt(self, count: int) -> Sentence:
        """A whole sentence or, if it has more words than this, so many cut out of it."""
        whole = self._pick()
        if len(whole.words) <= count or not whole.is_timed:
            return whole
        words = whole.words[int(self._random.integers(len(whole.words) - count + 1)) :][:count]
        first, last = round(words[0].start * SAMPLE_RATE), round(words[-1].end * SAMPLE_RATE)
        return Sentence(np.pad(whole.samples[first:last], _PADDING), _later(words, (_PADDING - first) / SAMPLE_RATE))

    def _ruined(self, samples: Floats, power: float) -> Floats:
        """The samples in noise or a room far worse than in training, so that the aligner does get lost."""
        random, length = self._random, len(samples)
        kind = random.integers(4)
        if kind == 0:
            samples = augment.reverberate(samples, augment.room_response(random.uniform(1, 3), -15.0, random))
        if kind == 1:
            noise = np.resize(self._pick().samples, length)
        elif kind == 2 and self._surroundings.noises:
            noise = self._surroundings.background(length, random)
        else:
            noise = augment.coloured_noise(length, random.uniform(0, 1.5), random)
        return augment.add_noise(samples, noise, power, random.uniform(-10, 6) if kind else 20.0)

    def _babble(self, length: int, random: np.random.Generator) -> Floats:
        voices = (np.resize(np.roll(self._pick().samples, random.integers(SAMPLE_RATE * 3)), length) for _ in range(6))
        return np.sum([voice / (voice.std() + np.float32(1e-10)) for voice in voices], axis=0)


def _hesitant(sentence: Sentence, random: np.random.Generator) -> Sentence:
    """The sentence with a word drawn out, or with a filler that is not written."""
    edges = np.array([0.0, *(time for word in sentence.words for time in word[1:]), np.inf])
    is_word = np.arange(len(edges) - 1) % 2
    held = hesitate(sentence.samples, float(sentence.samples.var()), is_word, edges, 0, random)
    if held is None:
        return sentence
    delay, place = (
        (len(held.sound) - (held.last - held.first)) / SAMPLE_RATE,
        (held.first + held.last) / 2 / SAMPLE_RATE,
    )
    words = [Said(word.written, *(time + delay * (time > place) for time in word[1:])) for word in sentence.words]
    return Sentence(held.within(sentence.samples, len(sentence.samples))[0], words)


def _later(words: Sequence[Said], seconds: float) -> list[Said]:
    return [Said(word.written, word.start + seconds, word.end + seconds) for word in words]


def _joined(parts: Sequence[Sentence]) -> Sentence:
    starts = np.cumsum([0, *(len(part.samples) for part in parts[:-1])]) / SAMPLE_RATE
    words = [word for part, start in zip(parts, starts, strict=True) for word in _later(part.words, start)]
    return Sentence(np.concatenate([part.samples for part in parts]), words)
