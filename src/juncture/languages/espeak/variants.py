"""Ways to say a word that espeak-ng does not give, since it reads as a careful speaker does."""

import re

from juncture.phonetics.segments import is_vowel
from juncture.phonetics.symbols import Phones
from juncture.text.language import join
from juncture.text.lexicon import Variants

# By language: a pattern over the word's phones with a space round each, what it becomes, and how likely that is
# beside the original. V stands for a vowel and C for a consonant.
_RULES = {
    "de": (
        (r"(?<=C )(?:ɛ|eː) ʁ(?= C| $)", "ɐ", 0.2),
        (r"(?<=V )ʁ(?= C| $)", "ɐ̯", 2.0),
        (r"(?<=[bp] )ə n(?= C| $)", "m̩", 0.7),
        (r"(?<=[ɡk] )ə n(?= C| $)", "ŋ̍", 0.7),
        (r"(?<=C )ə ([nml])(?= C| $)", "\\1\u0329", 1.0),
        (r"(?<=[nsç] )t(?= $)", "", 0.1),
    ),
    "fr": (
        (r"(?<=C )ə(?= )", "", 0.5),
        (r"(?<=C )($)", "ə ", 0.05),
    ),
    "nl": ((r"(?<=ə )n(?= $)", "", 1.0),),
    "sv": ((r"(?<=V )[ɡtdr](?= $)", "", 0.2),),
    "es": ((r"θ", "s", 0.7), (r"ʎ", "ʝ", 1.0)),
}
_VOWEL_END, _VOWEL = "[iyɨuɪʏʊeøoəɛœɔɐaɑː\u0303]", "[iyɨuɪʏʊeøoəɛœɔɐaɑ]"
_UNWRITTEN_VOWELS: dict[str, Variants] = {
    "ar": {("a",): 1.0, ("i",): 0.7, ("u",): 0.5},
    "he": {("a",): 1.0, ("e",): 0.8, ("i",): 0.5, ("o",): 0.3},
}


def casual_variants(phones: Phones, language: str) -> Variants:
    """The pronunciation, and those that the language's common reductions make of it."""
    if language in _UNWRITTEN_VOWELS:
        return _with_vowels(phones, _UNWRITTEN_VOWELS[language])
    variants = {phones: 1.0}
    for pattern, replacement, odds in _RULES.get(language, ()):
        pattern = pattern.replace("<=V", f"<={_VOWEL_END}").replace("<=C", f"<=[^{_VOWEL_END[1:]}")
        pattern = pattern.replace("C", f"[^{_VOWEL[1:]}")
        for known, chance in list(variants.items()):
            if changed := tuple(re.sub(pattern, replacement, f" {' '.join(known)} ").split()):
                variants.setdefault(changed, chance * odds)
    return variants


def _with_vowels(phones: Phones, vowels: Variants) -> Variants:
    """The pronunciations with the short vowels and endings that the script leaves out."""
    parts: list[Variants] = []
    for index, phone in enumerate(phones):
        parts.append({(phone,): 1.0})
        is_last = index + 1 == len(phones)
        if is_vowel(phone) or (not is_last and is_vowel(phones[index + 1])):
            continue
        needs_vowel = not is_last and (index == 0 or not is_vowel(phones[index - 1]))
        parts.append(vowels if needs_vowel else {(): 1.5, **vowels})
    return join(parts)
