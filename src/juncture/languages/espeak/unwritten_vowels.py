"""The short vowels that Arabic and Hebrew script leave out, among which the sound chooses."""

from collections.abc import Mapping

from juncture.phonetics.segments import is_vowel
from juncture.phonetics.symbols import Phones
from juncture.text.language import join
from juncture.text.lexicon import Variants


def with_vowels(phones: Phones, odds: Mapping[str, float]) -> Variants:
    """The pronunciations with a vowel, or none, wherever no vowel follows a consonant."""
    vowels: Variants = {(vowel,): chance for vowel, chance in odds.items()}
    parts: list[Variants] = []
    for index, phone in enumerate(phones):
        parts.append({(phone,): 1.0})
        is_last = index + 1 == len(phones)
        if is_vowel(phone) or (not is_last and is_vowel(phones[index + 1])):
            continue
        needs_vowel = not is_last and (index == 0 or not is_vowel(phones[index - 1]))
        parts.append(vowels if needs_vowel else {(): 1.5, **vowels})
    return join(parts)
