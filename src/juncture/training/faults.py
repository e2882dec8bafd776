"""Faults made on purpose in speech whose word times are known, for a model's confidence to learn from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from juncture import augment
from juncture.arrays import Floats
from juncture.augment.hesitations import hesitate
from juncture.augment.tempo import hastened
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.engine import align_graph
from juncture.engine.given_phones import given_phone_graph
from juncture.errors import AlignmentError
from juncture.models.store import StoredModel
from juncture.phonetics.symbols import PAUSE, WORD_MARK, Phones
from juncture.search.phone_graph import PhoneGraph
from juncture.segments import Trouble
from juncture.text.graph import word_graph
from juncture.text.words import Word
from juncture.training.boundary_net.augmentation import Augmenter
from juncture.training.boundary_net.presets import REAL_LIFE
from juncture.training.pseudo_labels import Pronouncer, words_of

_PHONES_IN_A_MADE_UP_WORD = 4
_MOST_WORDS, _WORDS_FOR_ANOTHER_DRAW = 14, 8
_PADDING = SAMPLE_RATE // 5
# Each sound is tried with its right transcript, and with so many faulty ones. The network need hear it only once.
_FAULTY_TRANSCRIPTS = 4
_FAULTS = {
    "another text": 0.22,
    "word replaced": 0.2,
    "word added": 0.08,
    "word left out": 0.32,
    "words left out": 0.03,
    "sentence added": 0.04,
    "sentence left out": 0.04,
    "part replaced": 0.04,
    "order changed": 0.03,
}
_SENTENCES_IN_A_SOUND = {1: 0.75, 2: 0.2, 3: 0.05}
_SHORT_SHARE, _AUGMENTED_SHARE, _RUINED_SHARE, _HESITANT_SHARE = 0.22, 0.35, 0.12, 0.12
_WORDS_IN_A_SHORT_TURN = {1: 0.55, 2: 0.25, 3: 0.2}
# Conversation is faster than reading, and each word has this chance to lack one of the dictionary's phones.
_CASUAL_SHARE, _HASTE, _REDUCED_SHARE = 0.25, (1.15, 1.8), 0.2
_IN_CONVERSATION = replace(REAL_LIFE, call=0.6)
# In this share of sounds, each word has this chance of counting as guessed, and then this chance of wrong phones.
_WITH_GUESSES_SHARE, _GUESSED_SHARE, _MISGUESSED_SHARE = 0.2, 0.25, 0.6
_LONG_UNTRANSCRIBED_SECONDS = 1.0

_Choice = TypeVar("_Choice")


class Said(NamedTuple):
    """A word of a transcript. Its times are infinite if it was not said, and NaN if they are not known."""

    written: Word | Phones  # a word, or its phones
    start: float
    end: float
    is_misguessed: bool = False


@dataclass(frozen=True)
class Sentence:
    """A sound with the words that were said in it."""

    samples: Floats
    words: Sequence[Said]
    language: str = ""

    @property
    def is_timed(self) -> bool:
        return not np.isnan(self.words[0].start)


@dataclass(frozen=True)
class Trial:
    """One transcript for a sound, with what is wrong with it."""

    words: Sequence[Said]
    fault: str  # "none", or one of _FAULTS
    # Whether the transcript as a whole belongs to the sound; None where that is a matter of opinion.
    matches: bool | None
    missing_before: int | None = None  # the word before which spoken ones were left out

    def graph(self, phones: Sequence[str]) -> PhoneGraph:
        written = [word.written for word in self.words]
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
        if len(times) != len(words) or any(map(_spoils_times, alignment.troubles)):
            times = [(np.nan, np.nan)] * len(words)
        said = [Said(word, *span) for word, span in zip(words, times, strict=True)]
        sentences.append(Sentence(samples, said, utterance.language))
    return sentences


def _spoils_times(trouble: Trouble) -> bool:
    is_long = trouble.end - trouble.start > _LONG_UNTRANSCRIBED_SECONDS
    return trouble.kind == "unspoken" or (trouble.kind == "untranscribed" and is_long)


class FaultMaker:
    """Draws sounds from the sentences, in all kinds of surroundings, with right and faulty transcripts."""

    def __init__(self, sentences: Sequence[Sentence], surroundings: augment.Surroundings, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        # A long sentence has several excerpts, and is drawn as much more often.
        self._all = [each for each in sentences for _ in range(1 + len(each.words) // _WORDS_FOR_ANOTHER_DRAW)]
        self._sentences, self._by_language = self._all, dict[str, list[Sentence]]()
        for sentence in self._all:
            self._by_language.setdefault(sentence.language, []).append(sentence)
        self._surroundings, self._augmenter = surroundings, Augmenter(surroundings, self._babble)

    def draw(self) -> tuple[Floats, list[Trial]]:
        """The samples of one sound, and its trials. The first has the right transcript."""
        random = self._random
        if len(self._by_language) > 1:  # a wrong text in the same language is the harder case, and the usual one
            self._sentences = self._by_language[self._all[int(random.integers(len(self._all)))].language]
        is_short, is_casual, has_guesses = random.random(3) < (_SHORT_SHARE, _CASUAL_SHARE, _WITH_GUESSES_SHARE)
        count = self._choose(_WORDS_IN_A_SHORT_TURN) if is_short else _MOST_WORDS
        parts = [self._excerpt(count) for _ in range(1 if is_short else self._choose(_SENTENCES_IN_A_SOUND))]
        if is_casual:
            haste = random.uniform(*_HASTE)
            parts = [self._casual(part, haste) for part in parts]
        if parts[0].is_timed and random.random() < _HESITANT_SHARE:
            parts[0] = _hesitant(parts[0], random)
        sentence, edges = _joined(parts), np.cumsum([0, *(len(part.words) for part in parts)]).tolist()
        faults = ["another text"] * 2 if is_short else [self._choose(_FAULTS) for _ in range(_FAULTY_TRANSCRIPTS)]
        trials = [Trial(sentence.words, "none", True)]
        trials += [trial for fault in faults if (trial := self._faulty(fault, list(sentence.words), edges, count))]
        if has_guesses:
            trials = [replace(trial, words=list(map(self._perhaps_guessed, trial.words))) for trial in trials]

        samples, draw = sentence.samples, random.random()
        power = max(float(np.mean(samples**2)), 1e-20)
        if draw < _RUINED_SHARE:
            samples, trials = self._ruined(samples, power), [replace(trial, matches=None) for trial in trials[:3]]
        elif is_casual or draw < _RUINED_SHARE + _AUGMENTED_SHARE:
            shares = _IN_CONVERSATION if is_casual else REAL_LIFE
            samples = self._augmenter.apply(samples, power, np.zeros((0, 2)), shares, random)
        return samples, trials

    def _casual(self, sentence: Sentence, haste: float) -> Sentence:
        """The sentence said faster. Some of its words are written with one more phone than was said."""
        random, words = self._random, []
        others = [phone for each in self._pick().words for phone in _phones(each.written)]
        for written, start, end, _ in sentence.words:
            if isinstance(written, Word) and random.random() < _REDUCED_SHARE:
                place, unsaid = (
                    1 + random.integers(len(written.pronunciations[0])),
                    others[random.integers(len(others))],
                )
                longer = tuple((*phones[:place], unsaid, *phones[place:]) for phones in written.pronunciations)
                written = replace(written, pronunciations=longer, readings=None)
            words.append(Said(written, start / haste, end / haste))
        return Sentence(hastened(sentence.samples, haste), words)

    def _faulty(self, fault: str, words: list[Said], edges: Sequence[int], count: int) -> Trial | None:
        """The words with that fault, or None if it cannot be made. `edges` are where their sentences meet."""
        random, right = self._random, [word.written for word in words]
        unsaid = [Said(word.written, np.inf, np.inf) for word in self._excerpt(count).words]
        other, place, missing = unsaid[random.integers(len(unsaid))], int(random.integers(len(words))), None
        if fault == "another text":
            words = unsaid
        elif fault == "word replaced":
            words[place] = other
        elif fault == "word added":
            words.insert(random.integers(len(words) + 1), other)
        elif fault in ("word left out", "words left out"):
            del words[(missing := place) : place + (1 if fault == "word left out" else random.integers(2, 4))]
        elif fault == "sentence added":
            place = int(random.choice(edges))
            words[place:place] = unsaid
        elif fault == "sentence left out":
            part = int(random.integers(len(edges) - 1))
            del words[(missing := edges[part]) : edges[part + 1]]
        elif fault == "part replaced":
            words[place : place + random.integers(2, 7)] = unsaid[: random.integers(2, 7)]
        else:
            words = words[place:] + words[:place]
        if not words or list(map(_phones, right)) == [_phones(word.written) for word in words]:
            return None
        is_mostly_right = 2 * sum(word.start != np.inf for word in words) > len(words) and fault != "order changed"
        return Trial(words, fault, False if fault == "another text" else is_mostly_right or None, missing)

    def _perhaps_guessed(self, said: Said) -> Said:
        """The word, or the same as an OOV word, with up to three of its phones wrong."""
        random, word, donor = self._random, said.written, self._pick()
        if not isinstance(word, Word) or word.in_ipa or len(_phones(word)) < 3 or random.random() > _GUESSED_SHARE:
            return said
        phones, others = list(_phones(word)), [phone for each in donor.words for phone in _phones(each.written)]
        for _ in range(random.integers(1, 1 + min(3, len(phones) // 2)) if random.random() < _MISGUESSED_SHARE else 0):
            place = random.integers(len(phones))
            phones[place : place + (random.random() < 0.7)] = [others[random.integers(len(others))]]
        guess = replace(word, pronunciations=(tuple(phones),), probabilities=(), guessed=True, readings=None)
        return Said(guess, said.start, said.end, tuple(phones) != _phones(word))

    def _choose(self, shares: Mapping[_Choice, float]) -> _Choice:
        return list(shares)[self._random.choice(len(shares), p=list(shares.values()))]

    def _pick(self) -> Sentence:
        return self._sentences[int(self._random.integers(len(self._sentences)))]

    def _excerpt(self, count: int) -> Sentence:
        """A whole sentence or, if it has more words than this, so many cut out of it."""
        whole = self._pick()
        if len(whole.words) <= count or not whole.is_timed:
            return whole
        words = whole.words[int(self._random.integers(len(whole.words) - count + 1)) :][:count]
        first, last = round(words[0].start * SAMPLE_RATE), round(words[-1].end * SAMPLE_RATE)
        padding = int(self._random.choice([_PADDING, _PADDING // 20]))  # turns are often marked tightly
        return Sentence(np.pad(whole.samples[first:last], padding), _later(words, (padding - first) / SAMPLE_RATE))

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


def _phones(written: Word | Phones) -> Phones:
    phones = written.pronunciations[0] if isinstance(written, Word) else written
    return tuple(phone for phone in phones if phone != WORD_MARK)


def _hesitant(sentence: Sentence, random: np.random.Generator) -> Sentence:
    """The sentence with a word drawn out, or with a filler that is not written."""
    edges = np.array([0.0, *(time for word in sentence.words for time in word[1:3]), np.inf])
    is_word = np.arange(len(edges) - 1) % 2
    held = hesitate(sentence.samples, float(sentence.samples.var()), is_word, edges, 0, random)
    if held is None:
        return sentence
    delay, place = (
        (len(held.sound) - (held.last - held.first)) / SAMPLE_RATE,
        (held.first + held.last) / 2 / SAMPLE_RATE,
    )
    words = [
        Said(word.written, word.start + delay * (word.start > place), word.end + delay * (word.end > place))
        for word in sentence.words
    ]
    return Sentence(held.within(sentence.samples, len(sentence.samples))[0], words)


def _later(words: Sequence[Said], seconds: float) -> list[Said]:
    return [Said(word.written, word.start + seconds, word.end + seconds) for word in words]


def _joined(parts: Sequence[Sentence]) -> Sentence:
    starts = np.cumsum([0, *(len(part.samples) for part in parts[:-1])]) / SAMPLE_RATE
    words = [word for part, start in zip(parts, starts, strict=True) for word in _later(part.words, start)]
    return Sentence(np.concatenate([part.samples for part in parts]), words)
