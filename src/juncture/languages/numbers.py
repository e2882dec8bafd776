"""Numbers in words, by the spelling rules of the Unicode CLDR."""

import re
import unicodedata
from contextlib import suppress
from functools import cache
from typing import Any

from juncture.languages.extras import is_installed, library

_MOST_DIGITS = 15
_MOST_FORMS = 6
_DECIMAL_POINT = frozenset("zh yue ja ko th hi bn pa gu mr ta te kn ml ne ur he ms mt ga cy sw".split())
_SHORT_SCALE = re.compile(r"\d{1,3}(?:[.,'’\u00a0\u202f ]\d{3})+")


def number_in_words(written: str, language: str, is_ordinal: bool = False) -> list[str]:
    """The ways to read digits aloud, the likeliest first. None if the language has no rules."""
    digits = "".join(str(unicodedata.digit(char, char)) for char in written)
    if (engine := _engine(language)) is None:
        return []
    forms: list[str] = []
    point = "." if language in _DECIMAL_POINT else ","
    if digits.isdecimal() or (_SHORT_SCALE.fullmatch(digits) and (point not in digits or digits.count(point) > 1)):
        whole = re.sub(r"\D", "", digits)
        if len(whole) <= _MOST_DIGITS and (whole == "0" or whole[0] != "0"):
            cardinals = _forms(engine, whole, "CARDINAL")
            years = _forms(engine, whole, "YEAR") if len(digits) == 4 else []
            ordinals = _forms(engine, whole, "ORDINAL") if is_ordinal else []
            forms = [*cardinals[:1], *years[:1], *ordinals[:3], *cardinals[1:], *ordinals[3:]]
        if len(whole) > 2 or not forms:
            one_by_one = " ".join(form for digit in whole for form in _forms(engine, digit, "CARDINAL")[:1])
            forms = [*list(dict.fromkeys(forms))[: _MOST_FORMS - 1], one_by_one]
    elif re.fullmatch(r"\d{1,9}[.,]\d{1,6}", digits):
        forms = _forms(engine, digits.replace(",", "."), "CARDINAL")[:2]
    return [form for form in dict.fromkeys(forms) if form][:_MOST_FORMS]


@cache
def _engine(language: str) -> Any:
    if not is_installed("unicode_rbnf"):
        return None
    with suppress(ValueError):
        return library("unicode_rbnf").RbnfEngine.for_language(language)
    return None


def _forms(engine: Any, number: str, purpose: str) -> list[str]:
    """The wordings of a number: the library's own choice, then the other genders and cases."""
    try:
        result = engine.format_number(number, getattr(library("unicode_rbnf").FormatPurpose, purpose))
    except Exception:  # it has several kinds of error for a rule that a language lacks
        return []
    others = [text for rules, text in result.text_by_ruleset.items() if "financial" not in rules]
    return [text.replace("\u00ad", "") for text in (result.text, *others) if not re.search(r"\d", text)]
