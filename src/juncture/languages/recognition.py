"""Telling whether a text is English and, if it is not, which language it is in."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from juncture.languages.english import cmudict
from juncture.languages.extras import is_installed, library
from juncture.languages.names import ENGLISH, LanguageName, find_language
from juncture.text.lexicon import fold

UNDETERMINED = LanguageName("und", "an unknown language", "letters")
RECOGNISER = "py3langid"

_JUDGED_CHARACTERS = 3000
_WORD = re.compile(r"[^\W\d_]+(?:['’][^\W\d_]+)*")
# Frequent in English, and words of hardly any other language.
_FUNCTION_WORDS = frozenset(
    """the and that this with you your it's his she they have has had would what which there from were are not but
    when who how been their our say said again it of""".split()
)
_FUNCTION_SHARE, _UNKNOWN_SHARE = 0.15, 0.25
_FEWEST_WORDS = 3  # in Latin letters; fewer could be names or made-up words
_LONGEST_FUNCTION_WORD, _LONGEST_QUOTE = 3, 12  # letters
# Leads in the recogniser's log likelihood: over English, and over the language of the rest of a corpus.
_LEAD_OVER_ENGLISH, _LEAD_OVER_CORPUS = 22.0, 40.0
_ENOUGH_ENGLISH = 4  # texts more than others, after which no more of a corpus is read


def script_of(text: str) -> str:
    """The script of most of its letters, by its Unicode name, such as LATIN. Empty if it has none."""
    letters = Counter(char for char in text if char.isalpha())
    scripts: Counter[str] = Counter()
    for char, count in letters.items():
        name = "LATIN" if char < "\u0370" else unicodedata.name(char, "").partition(" ")[0]
        is_syllable = name in ("CJK", "HIRAGANA", "KATAKANA", "HANGUL")
        scripts["CJK" if is_syllable else name] += count * (3 if is_syllable else 1)
    return scripts.most_common(1)[0][0] if scripts else ""


def may_be_foreign(text: str, is_listed: Callable[[str], bool]) -> bool:
    """Whether much of the text is in no English dictionary, and not between English words. This is quick.

    `is_listed` tells the words of the user's own English lexicon.
    """
    words = _WORD.findall(fold(_sample(text)))
    if not words or sum(word in _FUNCTION_WORDS for word in words) >= _FUNCTION_SHARE * len(words):
        return False
    unknown = [word for word in words if not (cmudict.look_up(word.removesuffix("'s")) or is_listed(word))]
    return len(unknown) >= _UNKNOWN_SHARE * len(words) or (bool(unknown) and script_of(_sample(text)) != "LATIN")


def recognise(text: str, is_listed: Callable[[str], bool], usual: LanguageName | None = None) -> LanguageName:
    """The language of a text, or UNDETERMINED if it is not English and nothing more can be said.

    A short or odd text is English, unless the rest of its corpus is in another language, which is `usual`.
    """
    text = _sample(text)
    is_suspect = may_be_foreign(text, is_listed)
    if not is_suspect and usual in (None, ENGLISH):
        return ENGLISH
    words, is_latin = _WORD.findall(text), script_of(text) in ("LATIN", "")
    if not is_installed(RECOGNISER):
        unknown = [word for word in words if word.islower() and not cmudict.look_up(word)]
        is_foreign = not is_latin or len(unknown) >= max(_FEWEST_WORDS, 0.4 * len(words))
        return UNDETERMINED if is_suspect and is_foreign else usual or ENGLISH
    scores = _scores(text)
    best = max(scores, key=scores.__getitem__)
    if usual and usual != ENGLISH:
        # One that the recogniser lacks, or takes for its neighbour, is only left for English.
        lead = scores[best] - scores.get(_label(usual), scores[best])
        if best == "en" and not is_suspect and any(fold(word) in _FUNCTION_WORDS for word in words):
            return ENGLISH
        return _named(best) if lead > _LEAD_OVER_CORPUS else usual
    if is_latin:
        return _named(best) if _is_clearly_foreign(words) else ENGLISH
    if _quotes_another_script(words):
        return ENGLISH
    return UNDETERMINED if best == "en" else _named(best)


def _is_clearly_foreign(words: Sequence[str]) -> bool:
    """Whether words in Latin letters are a sentence of another language, and not names or an experiment's nonwords."""
    distinct = list(dict.fromkeys(map(str.lower, words)))
    if len(distinct) < _FEWEST_WORDS or all(word.istitle() for word in words):
        return False
    scores = _scores(" ".join(distinct))
    is_list = all(word.isascii() and len(word) > _LONGEST_FUNCTION_WORD for word in distinct)
    return max(scores.values()) - scores["en"] >= _LEAD_OVER_ENGLISH * (2 if is_list else 1)


def _quotes_another_script(words: Sequence[str]) -> bool:
    """Whether most words are English, and the others no longer than a name."""
    others = [word for word in words if not cmudict.look_up(fold(word))]
    return 2 * len(others) < len(words) and sum(map(len, others)) <= _LONGEST_QUOTE


def recognise_corpus(texts: Iterable[str], is_listed: Callable[[str], bool]) -> LanguageName | None:
    """The language of most of these texts, which together tell it better than each does. None if that is English."""
    foreign: list[str] = []
    english = 0
    for text in texts:
        if may_be_foreign(text, is_listed):
            foreign.append(text[: _JUDGED_CHARACTERS // 5])
        elif (english := english + 1) > len(foreign) + _ENOUGH_ENGLISH:
            break
    found = recognise("\n".join(foreign), is_listed) if len(foreign) > english else ENGLISH
    return None if found == ENGLISH else found


def _sample(text: str) -> str:
    """Pieces from all over a long text, whose title or opening may be in another language."""
    if len(text) <= _JUDGED_CHARACTERS:
        return text
    starts = range(0, len(text), len(text) // 10 + 1)
    return " ".join(text[start : start + _JUDGED_CHARACTERS // 10 - 1] for start in starts)


@lru_cache(maxsize=8)
def _scores(text: str) -> dict[str, float]:
    return dict(library(RECOGNISER).rank(text.lower() if text.isupper() else text))


def _label(language: LanguageName) -> str:
    return {"nb": "no"}.get(language.code, language.code.partition("-")[0])


def _named(label: str) -> LanguageName:
    """The language of a recogniser's label, or UNDETERMINED if nothing pronounces it or a near variety."""
    found = find_language({"wuu": "zh", "ary": "ar", "arz": "ar", "nn": "nb", "gug": "gn"}.get(label, label))
    return UNDETERMINED if found.g2p == "letters" else found
