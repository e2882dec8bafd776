"""For each language: splitting text into words, reading numbers, and pronouncing (G2P)."""

from juncture.languages.english import English
from juncture.text.language import Language
from juncture.text.lexicon import Lexicon
from juncture.text.markup import scan
from juncture.text.words import Word, scanned_words


def language_of(lexicon: Lexicon | Language) -> Language:
    """English for a lexicon in ARPAbet, and otherwise the language that has the lexicon's words alone."""
    if isinstance(lexicon, Language):
        return lexicon
    return English(lexicon) if lexicon.english else Language(lexicon)


def read_words(text: str, lexicon: Lexicon | Language, markup: bool = True) -> list[Word]:
    """The words of a text, each with at least one phone. Punctuation is dropped, and markup unless `markup` is off."""
    language = language_of(lexicon)
    return scanned_words(scan(text, language, markup), language)
