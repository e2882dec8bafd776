"""Other ways to say letters that a language's own rules misread: as initials, and in English."""

import re
import unicodedata
from collections.abc import Callable

from juncture.languages.english import cmudict
from juncture.languages.english.pronounce import pronounce, spelled
from juncture.languages.letters import romanised_phones
from juncture.phonetics.arpabet import arpabet_in_ipa
from juncture.text.language import join
from juncture.text.lexicon import Lexicon, Variants

_PARTS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")  # i, Phone
_SHORTEST_ENGLISH_WORD = 3
_LONGEST_CLITIC, _LONGEST_INITIALS = 2, 3
_VOWELS = "aeiouyıаеиоуыэюяі\u0300-\u036f"
_SYLLABLES = re.compile(rf"(?:[^{_VOWELS}]{{0,2}}+[{_VOWELS}]++)+[^{_VOWELS}]{{0,3}}")


def as_initials(word: str, letter_name: Callable[[str], Variants], g2p: Callable[[str], Variants]) -> Variants:
    """The word with its capitals named one by one, as in EU-Land and l'ONU. Empty if it has no such part."""
    parts = [part for part in re.split("[-'’.]", word) if part]
    is_spelled = [part.isupper() or (len(parts) == 1 and _is_no_word(part)) for part in parts]
    said: list[Variants] = []
    for part, is_initials in zip(parts, is_spelled, strict=True):
        if is_initials:
            said += [_likeliest(letter_name(letter)) for letter in part if letter.isalpha()]
        elif len(part) <= _LONGEST_CLITIC and part.isascii():  # which the G2P would spell
            said.append({romanised_phones(part): 1.0})
        else:
            said.append(g2p(part))
    return {phones: chance for phones, chance in join(said).items() if phones} if any(is_spelled) else {}


def in_english(word: str, only_listed: bool) -> Variants:
    """The English pronunciations in IPA. With `only_listed`, none is guessed."""
    parts = _PARTS.findall(word) if word.isascii() else []
    if not parts or (len(word) < _SHORTEST_ENGLISH_WORD and not word.isupper()):
        return {}
    if cmudict.look_up(word.lower()) and not word.isupper():
        parts = [word]
    readings = []
    for part in parts:
        if part.isupper() or len(part) == 1:
            readings.append(spelled(part.lower()) | dict.fromkeys(cmudict.look_up(part.lower()), 1.0))
        elif only_listed and not cmudict.look_up(part.lower()):
            return {}
        else:
            readings.append(pronounce(part, Lexicon()).variants)
    return {arpabet_in_ipa(phones): chance for phones, chance in join(readings).items()}


def is_pronounceable(word: str) -> bool:
    """Whether an acronym is likelier a word than initials, as NATO is."""
    letters = re.split("[-'’]", word)[0].lower()
    return len(letters) > _LONGEST_INITIALS and bool(_SYLLABLES.fullmatch(unicodedata.normalize("NFD", letters)))


def _is_no_word(letters: str) -> bool:
    """Whether it is a single letter, or like GmbH or km."""
    return len(letters) == 1 or letters[-1].isupper() or bool(re.fullmatch("(?i)[b-df-hj-np-tv-xz]+", letters))


def _likeliest(variants: Variants) -> Variants:
    return {max(variants, key=variants.__getitem__): 1.0} if variants else {}
