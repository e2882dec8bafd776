"""The languages that espeak-ng pronounces."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from juncture.languages.espeak.ipa import words_in_ipa
from juncture.languages.espeak.process import phonemes
from juncture.languages.espeak.unwritten_vowels import with_vowels
from juncture.languages.espeak.voices import voice_of
from juncture.languages.ipa_language import IpaLanguage
from juncture.languages.letters import LetterLanguage, romanised_phones
from juncture.languages.names import LanguageName
from juncture.languages.phones.corrections import Corrections, bundled_corrections
from juncture.languages.phones.running_speech import running_speech
from juncture.phonetics.marks import (
    as_labels,
    bare,
    is_nucleus,
    parts_of,
    with_long_consonants,
    with_marks_apart,
    without_prosody,
)
from juncture.phonetics.symbols import Phones
from juncture.text.language import Reading, any_of, join
from juncture.text.lexicon import Lexicon, Variants
from juncture.text.words import LONGEST_WORD

_LONGEST_INITIALS = 4
_MOST_PHONES_A_LETTER = 4
_MOST_WORDS = 50_000  # that are remembered


class _Said(NamedTuple):
    espeak_phones: Phones  # without their marks
    variants: Variants


class EspeakLanguage(IpaLanguage):
    """A language that espeak-ng pronounces. Each word is offered as it is alone and before its neighbour."""

    def __init__(self, lexicon: Lexicon, name: LanguageName, in_ipa: bool = True) -> None:
        super().__init__(lexicon, name, in_ipa)
        self._voice = voice_of(self.base_code, name.code)
        self._speech = running_speech(self.base_code, name.code, f"{self.base_code}-{name.region}")
        self._said_alone: dict[str, _Said] = {}

    @cached_property
    def corrections(self) -> Corrections:
        return bundled_corrections(self.name.code, self.base_code)

    def uncorrected(self, word: str) -> Phones:
        """espeak-ng's own marked phones."""
        return tuple(chain(*self._words([self.lower(word)])[0]))

    def prepare(self, spellings: Sequence[str]) -> None:
        if self.in_ipa:
            words = [each for each in spellings if each.isalpha() and len(each) <= LONGEST_WORD]
            self._remember([self.lower(each) for each in words if not self.look_up(each)])

    def g2p(self, word: str) -> Variants:
        variants = self._alone(self.lower(word)).variants
        if word.isupper() and 1 < len(word) <= _LONGEST_INITIALS and word.isalpha():
            initials = self.corrections.respelled(tuple(chain(*self._words([" ".join(word)])[0])))
            return variants | as_labels({initials: 1.0} if initials else {})
        return variants

    def marked(self, word: str) -> list[Phones]:
        return [with_marks_apart(phones) for phones in self._corrected(self.uncorrected(word), self.lower(word))]

    def before_neighbours(self, pairs: Sequence[tuple[str, str]]) -> list[Variants]:
        """Each first word's forms before the second. Alone, it loses its liaison or is read as a letter's name."""
        lowered = [(self.lower(word), self.lower(following)) for word, following in pairs]
        asked = [pair for pair in lowered if len(pair[0]) == 1 or not self._voice.ignores_next_word]
        said = dict(zip(asked, self._words([" ".join(pair) for pair in asked]), strict=True)) if asked else {}
        return [self._before(*pair, said.get(pair, [])) for pair in lowered]

    def pronounce_sign(self, sign: str) -> Reading:
        said = list(chain(*self._words([f"1 {sign}"])[0][len(self._words(["1"])[0]) :]))
        return Reading(self._variants(tuple(said), "")) if said else super().pronounce_sign(sign)

    def _words(self, texts: Sequence[str]) -> list[list[Phones]]:
        for written, expected in self._voice.letters.items():
            texts = [text.replace(written, expected) for text in texts]
        outputs = phonemes(self._voice.instead or self.name.voice, texts)
        said = [words_in_ipa(output, self.base_code) for output in outputs]
        return list(map(self._by_spelling, texts, said)) if self._voice.spelling else said

    def _by_spelling(self, text: str, said: list[Phones]) -> list[Phones]:
        """The phones that the words spell. Numbers, signs and the names of letters stay as they were said."""
        words = text.split()
        if not all(any(map(str.isalpha, word)) for word in words) or max(map(len, words), default=0) < 2:
            return said
        spelled = (next(iter(self._letters.g2p(word)), ()) for word in words)
        return [with_long_consonants(phones) for phones in spelled if phones]

    @cached_property
    def _letters(self) -> LetterLanguage:
        table = {letters: {tuple(phones.split()): 1.0} for letters, phones in self._voice.spelling.items()}
        return LetterLanguage(self.lexicon, self.name, self.in_ipa, table)

    def _alone(self, word: str) -> _Said:
        return self._said_alone.get(word) or self._remember([word])[word]

    def _remember(self, words: Sequence[str]) -> dict[str, _Said]:
        """Pronounce the new ones among these words, with one question to espeak-ng."""
        if len(self._said_alone) > _MOST_WORDS:
            self._said_alone = {}
        known = self._said_alone  # which another thread may replace
        if new := [word for word in dict.fromkeys(words) if word not in known]:
            known.update(zip(new, map(self._say_alone, new, self._words(new)), strict=True))
        return known

    def _say_alone(self, word: str, words: list[Phones]) -> _Said:
        said = tuple(chain(*words))
        is_spelled_out = len(said) > _MOST_PHONES_A_LETTER * len(word) > _MOST_PHONES_A_LETTER
        if (is_spelled_out or not said) and word.isalpha():  # it has a letter that the voice lacks
            romanised = romanised_phones(word)
            return _Said((), {romanised: 1.0} if romanised else {})
        if not any(map(str.isalpha, word)):  # a number
            return _Said(bare(said), join(self._variants(each, "") for each in words) if said else {})
        return _Said(bare(said), self._variants(said, word) if said else {})

    def _before(self, word: str, following: str, said: list[Phones]) -> Variants:
        alone, variants = self._alone(word)
        if len(said) == 2 and bare(said[0]) != alone and word not in self._voice.words:
            # A word list cannot tell that what the neighbour adds is right, so those phones are not corrected.
            blocks = SequenceMatcher(None, bare(said[0]), alone, autojunk=False).get_opcodes()
            added = [place for tag, start, stop, _, _ in blocks if tag != "equal" for place in range(start, stop)]
            variants = self._variants(said[0], word, added)
        next_forms = self._alone(following).variants
        return self._speech.before(variants, bare(next(iter(next_forms)))[0]) if next_forms else variants

    def _variants(self, said: Phones, spelling: str, fixed: Sequence[int] = ()) -> Variants:
        variants = as_labels(self._corrected(said, spelling, fixed))
        if self._voice.unwritten_vowels:
            written = without_prosody(self.corrections.respelled(said))
            variants = join([any_of(variants, with_vowels(written, self._voice.unwritten_vowels))])
        return self._speech.alone(variants)

    def _corrected(self, said: Phones, spelling: str, fixed: Sequence[int] = ()) -> Variants:
        if listed := self._voice.words.get(spelling):
            return any_of(*({tuple(form.split()): 1.0} for form in listed.split(",")))
        if not self._voice.spelling and _is_weak(said):
            return {self.corrections.respelled(said): 1.0}
        return self.corrections.guesses(said, spelling, fixed)


def _is_weak(said: Phones) -> bool:
    """Whether espeak-ng lists the word as unstressed. It knows those better than a word list, which has few."""
    return any(map(is_nucleus, said)) and not any(parts_of(phone).stress for phone in said)
