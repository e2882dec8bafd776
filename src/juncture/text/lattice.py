"""The readings of an expression as a lattice of words with their pronunciations."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from juncture.phonetics.symbols import ANY_SOUND
from juncture.text.expressions import Forms, Phrases
from juncture.text.language import UNPRONOUNCEABLE, Language, Reading, join
from juncture.text.lexicon import Variants

START, END = 0, 1
_MOST_FOLLOWERS = 3  # before which a word's pronunciation is looked up
_MOST_PHONES = 700  # in a lattice. A larger one has fewer pronunciations of each word
_BREAK = "。"  # between words that are not neighbours. Every language's G2P knows it or passes over it


class Arc(NamedTuple):
    """A spoken word between two states. One without a word lets a path leave something out."""

    source: int
    target: int
    word: str
    weight: float  # a log probability
    variants: Variants


class Lattice:
    """The readings of the expression `written`, but for those with a word that cannot be pronounced."""

    def __init__(self, written: str, phrases: Phrases, language: Language) -> None:
        self._written, self._language = written, language
        self._words: dict[str, list[str]] = {}  # of each form
        self._readings: dict[str, Reading] = {}
        language.prepare([word for phrase in phrases for forms in phrase for form in forms for word in form.split()])
        usable = [tuple(map(self._pronounceable, phrase)) for phrase in phrases]
        self._phrases = [_never_silent(phrase) for phrase in usable if all(phrase) and any(map(any, phrase))]
        self._phrases.sort(key=lambda phrase: -math.prod(max(forms.values()) for forms in phrase))

    def likeliest_words(self) -> list[str]:
        """The words of the likeliest reading. None if there is no reading."""
        forms = (max(forms, key=forms.__getitem__) for phrase in self._phrases[:1] for forms in phrase)
        return [word for form in forms for word in self._words[form]]

    def first_words(self) -> list[str]:
        words = (word for phrase in self._phrases for form in phrase[0] for word in self._words[form][:1])
        return list(dict.fromkeys(words))[:_MOST_FOLLOWERS]

    def reading(self) -> Reading:
        """The likelier readings as plain pronunciations, with each word said in its usual way."""

        def phones(forms: Forms) -> Variants:
            found: Variants = {}
            for form, chance in forms.items():
                own = (self._readings[word].variants for word in self._words[form])
                found.setdefault(sum((max(each, key=each.__getitem__) for each in own), ()), chance)
            return found

        variants: Variants = {}
        for phrase in self._phrases:
            variants = join(map(phones, phrase)) | variants
        if self._phrases == [({self._written: 1.0},)]:  # an acronym, whose readings are its pronunciations
            variants = join(self._readings[word].variants for word in self.likeliest_words())
        guessed = any(self._readings[word].guessed and self._is_as_written(word) for word in self.likeliest_words())
        return Reading(variants, guessed) if variants else UNPRONOUNCEABLE

    def arcs(self, following: Sequence[str], in_sentence: Sequence[Reading]) -> tuple[Arc, ...]:
        """The arcs from START to END. All that lead to a state come before any that leaves it.

        `following` may be said next, and `in_sentence` are the readings of the likeliest words among their neighbours.
        """
        arcs = self._bare_arcs()
        leaving: dict[int, list[str]] = defaultdict(list, {END: list(following)})
        for arc in arcs:
            leaving[arc.source].append(arc.word)
        pairs = [
            (arc.word, word) for arc in arcs for word in leaving[arc.target][:_MOST_FOLLOWERS] if arc.word and word
        ]
        variants = before_words(pairs, self._readings, self._language)
        for word, reading in zip(self.likeliest_words(), in_sentence, strict=True):
            variants[word] = _merged(reading.variants, variants.get(word, {}))
        ranked = {word: _ranked(variants.get(word) or reading.variants) for word, reading in self._readings.items()}
        for most in (None, 3, 2, 1):
            kept = {word: dict(list(own.items())[:most]) for word, own in ranked.items()}
            if sum(len(phones) for arc in arcs for phones in kept.get(arc.word, ())) <= _MOST_PHONES:
                break
        return tuple(arc._replace(variants=kept.get(arc.word, {})) for arc in arcs)

    def word_reading(self, word: str) -> Reading:
        if word not in self._readings:
            read = self._language.reading_as_written if self._is_as_written(word) else self._language.reading
            self._readings[word] = read(word)
        return self._readings[word]

    def _is_as_written(self, word: str) -> bool:
        return word in self._written and " " not in self._written and word[0].isalpha()

    def _pronounceable(self, forms: Forms) -> Forms:
        for form in forms:
            self._words[form] = [part for word in form.split() for part in self._language.parts_to_read(word)]
        return {
            form: chance
            for form, chance in forms.items()
            if not any(self.word_reading(word).variants.keys() == {(ANY_SOUND,)} for word in self._words[form])
        }

    def _bare_arcs(self) -> list[Arc]:
        """The arcs without pronunciations. Phrases share the places, and forms the words, with which they begin."""
        arcs: list[Arc] = []
        states = count(END + 1)
        after: dict[tuple[int, object], int] = {}
        for phrase in self._phrases:
            state = START
            for place, forms in enumerate(phrase, 1):
                key = (state, tuple(forms.items()))
                if place < len(phrase) and key in after:
                    state = after[key]
                    continue
                target = END if place == len(phrase) else after.setdefault(key, next(states))
                for form, chance in forms.items():
                    source, (*leading, last) = state, self._words[form] or [""]
                    for word in leading:
                        if (source, word) not in after:
                            after[source, word] = next(states)
                            arcs.append(Arc(source, after[source, word], word, 0.0, {}))
                        source = after[source, word]
                    arcs.append(Arc(source, target, last, math.log(chance), {}))
                state = target
        return arcs


def before_words(
    pairs: Sequence[tuple[str, str]], readings: dict[str, Reading], language: Language
) -> dict[str, Variants]:
    """For each first word of a pair, all its pronunciations before the second words that it has."""
    pairs = list(dict.fromkeys(pairs))
    spellings = [word for pair in pairs for word in (*pair, _BREAK)]
    alone = [each for word, _ in pairs for each in (readings[word], UNPRONOUNCEABLE, UNPRONOUNCEABLE)]
    found: dict[str, Variants] = {}
    for (word, _), reading in zip(pairs, language.in_context(spellings, alone)[::3], strict=True):
        found[word] = _merged(found.get(word, {}), reading.variants)
    return found


def _merged(first: Variants, second: Variants) -> Variants:
    return {phones: max(first.get(phones, 0.0), second.get(phones, 0.0)) for phones in first | second}


def _ranked(variants: Variants) -> Variants:
    """The variants with the likeliest first, and relative to it."""
    ranked = sorted(variants, key=variants.__getitem__, reverse=True)
    return {phones: variants[phones] / variants[ranked[0]] for phones in ranked}


def _never_silent(phrase: tuple[Forms, ...]) -> tuple[Forms, ...]:
    """The phrase with at least one place that cannot be left out."""
    if not all("" in forms for forms in phrase):
        return phrase
    place = next(place for place, forms in enumerate(phrase) if any(forms))
    spoken = {form: chance for form, chance in phrase[place].items() if form}
    return (*phrase[:place], spoken, *phrase[place + 1 :])
