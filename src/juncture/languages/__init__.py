"""For each language: splitting text into words, reading numbers, and pronouncing (G2P)."""

from collections.abc import Mapping

from juncture.languages.english import English
from juncture.languages.extras import require
from juncture.languages.names import ENGLISH, LanguageName
from juncture.registry import look_up
from juncture.text.language import Language
from juncture.text.lexicon import Lexicon, Variants
from juncture.text.markup import scan
from juncture.text.words import Word, scanned_words

_CLASSES = {
    "espeak-ng": "juncture.languages.espeak:EspeakLanguage",
    "pypinyin": "juncture.languages.chinese:Mandarin",
    "tojyutping": "juncture.languages.chinese:Cantonese",
    "openjtalk": "juncture.languages.japanese:Japanese",
    "thai rules": "juncture.languages.thai:Thai",
}
# The modules that each G2P imports.
LIBRARIES = {
    "espeak-ng": ("espeakng_loader", "icu4py"),
    "pypinyin": ("pypinyin", "pinyin_to_ipa", "icu4py", "opencc"),
    "tojyutping": ("ToJyutping", "icu4py"),
    "openjtalk": ("pyopenjtalk", "icu4py"),
    "thai rules": ("icu4py",),
}


def open_language(
    name: LanguageName, lexicon: Lexicon, letters: Mapping[str, Variants] | None = None, in_ipa: bool = True
) -> Language:
    """The language, with the user's lexicon before its G2P. A table of `letters` takes the place of that G2P.

    Without `in_ipa`, the model has phones of its own, so only the lexicon is used.
    """
    if name.base_code == ENGLISH.code and not letters:
        if name.code == ENGLISH.code or not in_ipa:
            return language_of(lexicon)
        from juncture.languages.accents import Accent

        return Accent(lexicon, name)
    if letters or name.g2p not in _CLASSES:
        from juncture.languages.letters import LetterLanguage

        return LetterLanguage(lexicon, name, in_ipa, letters or {})
    for module in LIBRARIES[name.g2p] if in_ipa and not lexicon.entries else ():
        require(module, name.name)
    return look_up(_CLASSES, name.g2p, "language")(lexicon, name, in_ipa)


def language_of(lexicon: Lexicon | Language) -> Language:
    """English for a lexicon in ARPAbet, and otherwise the language that has the lexicon's words alone."""
    if isinstance(lexicon, Language):
        return lexicon
    return English(lexicon) if lexicon.english else Language(lexicon)


def read_words(text: str, lexicon: Lexicon | Language, markup: bool = True) -> list[Word]:
    """The words of a text, each with at least one phone. Punctuation is dropped, and markup unless `markup` is off."""
    language = language_of(lexicon)
    return scanned_words(scan(text, language, markup), language)
