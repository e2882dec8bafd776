"""Thai, by the rules of its spelling. Where a word can be cut into syllables in several ways, the sound chooses."""

import re
from typing import NamedTuple

from juncture.languages.letters import romanised_phones
from juncture.languages.unspaced import UnspacedLanguage
from juncture.phonetics.marks import SYLLABLE_BREAK, as_labels, with_marks_apart
from juncture.phonetics.segments import LONG, UNRELEASED
from juncture.phonetics.symbols import Phones
from juncture.text.lexicon import Variants


def _letters(text: str) -> dict[str, str]:
    return {letter: phone for letters, phone in (pair.split(":") for pair in text.split()) for letter in letters}


_INITIALS = _letters(
    "ก:k ขฃคฅฆ:kʰ ง:ŋ จ:tɕ ฉชฌ:tɕʰ ซศษส:s ญย:j ฎด:d ฏต:t ฐฑฒถทธ:tʰ ณน:n บ:b ป:p ผพภ:pʰ ฝฟ:f ม:m ร:r ลฬ:l ว:w หฮ:h อ:ʔ"
)
_FINALS = _letters("กขคฆ:k ง:ŋ จชซฎฏฐฑฒดตถทธศษส:t ญณนรลฬ:n บปพฟภ:p ม:m ย:j ว:w")
_HIGH_CLASS, _MIDDLE_CLASS = "ขฃฉฐถผฝศษสห", "กจฎฏดตบปอ"
_MID, _LOW, _FALLING, _HIGH, _RISING = "˧", "˨˩", "˥˩", "˦˥", "˩˩˦"

# A vowel's spelling round its consonants (-) and tone mark (^), its phones, whether a final consonant follows (+),
# may follow (?) or does not (!), and a cost. Vowels that are not written cost more.
_VOWELS = """เ-ี^ยะ ia ! 1; เ-ี^ย iːa ? 1; เ-ื^อ ɯːa ? 1; -ั^วะ ua ! 1; -ั^ว uːa ! 0.2; -^ว uːa + 1.2; เ-^าะ ɔ ! 1;
เ-^า a+w ! 1; เ-^อะ ɤ ! 1; เ-^อ ɤː ? 1; เ-ิ^ ɤː + 1; เ-^ย ɤː+j ! 0.9; เ-^ะ e ! 1; เ-็^ e + 1; เ-^ eː ? 1; แ-^ะ ɛ ! 1;
แ-็^ ɛ + 1; แ-^ ɛː ? 1; โ-^ะ o ! 1; โ-^ oː ? 1; ไ-^ย a+j ! 1; ไ-^ a+j ! 1; ใ-^ a+j ! 1; -^ำ a+m ! 1; -^ะ a ! 1;
-ั^ a + 1; -^า aː ? 1; -ิ^ i ? 1; -ี^ iː ? 1; -ึ^ ɯ ? 1; -ื^อ ɯː ! 1; -ื^ ɯː + 1; -ุ^ u ? 1; -ู^ uː ? 1; -็^อ ɔ + 1;
-^อ ɔː ? 1; -็ ɔː ! 1; -รร a + 1; -รร a+n ! 1; -ฤ r+i ? 1; -^ร ɔː+n ! 1.3; -^ o + 1.4; - a ! 1.5"""
_CLUSTERS = "ห[งญนมยรลว]|อ(?=ย)ย|[กขค][รลว]|[ปพผบฟ][รล]|[ตดทสศจ]ร"
_SILENT = re.compile("(?:[ทตด]ร|[ก-ฮ])[ิุ]?์")  # letters under the mark that cancels them
_SKIP_COST = 3.0  # for a letter that no rule reads
_MOST_VARIANTS, _NEARLY_AS_GOOD = 3, 0.7


class _Rule(NamedTuple):
    pattern: re.Pattern[str]
    phones: Phones
    cost: float


def _rules() -> list[_Rule]:
    rules = []
    for spelling, phones, final, cost in map(str.split, _VOWELS.split(";")):
        for onset in (_CLUSTERS, "[ก-ฮ]"):
            body = spelling.replace("^", "(?P<tone>[่-๋]?)", 1).replace("-", f"(?P<onset>{onset})", 1)
            for ending in {"+": [True], "?": [True, False], "!": [False]}[final]:
                pattern = body + (f"(?P<final>[{''.join(_FINALS)}])" if ending else "") + "(?![ะ-ฺ็-๋])"
                rules.append(_Rule(re.compile(pattern), tuple(phones.split("+")), float(cost)))
    return rules


_RULES = _rules()


class Thai(UnspacedLanguage):
    def g2p(self, word: str) -> Variants:
        if not re.search("[ก-ฮ]", word):
            return {phones: 1.0} if (phones := romanised_phones(word)) else {}
        return as_labels(self._by_rules(word))

    def marked(self, word: str) -> list[Phones]:
        return list(map(with_marks_apart, self._by_rules(word)))

    def uncorrected(self, word: str) -> Phones:
        """The likeliest marked phones. Corrections from Wiktionary would gain too little."""
        return next(iter(self._by_rules(word)), ())

    def _by_rules(self, word: str) -> Variants:
        letters = _SILENT.sub("", word.replace("ํา", "ำ").rstrip("ๆฯ"))
        letters = re.sub("(?<![ก-ฮ])ฤ", "รึ", letters)
        costs: list[dict[Phones, float]] = [{(): 0.0}, *({} for _ in letters)]  # by the number of letters read
        for start in range(len(letters)):
            steps = [(start + 1, (), _SKIP_COST)] + [
                (match.end(), _syllable(match, rule.phones), rule.cost)
                for rule in _RULES
                if (match := rule.pattern.match(letters, start))
            ]
            for phones, so_far in sorted(costs[start].items(), key=lambda item: item[1])[:_MOST_VARIANTS]:
                for end, syllable, cost in steps:
                    costs[end][phones + syllable] = min(so_far + cost, costs[end].get(phones + syllable, 1e9))
        ranked = sorted((cost, phones) for phones, cost in costs[-1].items() if phones)[:_MOST_VARIANTS]
        best = ranked[0][0] if ranked else 0.0
        times = 2 if word.endswith("ๆ") else 1
        return {phones * times: 0.2 ** (cost - best) for cost, phones in ranked if cost < best + _NEARLY_AS_GOOD}


def _syllable(match: re.Match[str], rhyme: Phones) -> Phones:
    onset, parts = match["onset"], match.groupdict()
    if len(onset) == 2 and onset[0] in "หอ":  # the first letter only gives its class
        initials = [_INITIALS[onset[1]]]
    else:
        initials = ["s"] if onset in ("ทร", "สร", "ศร") else [_INITIALS.get(letter, "r") for letter in onset]
    if rhyme[0] == "r":
        initials, rhyme = [*initials, "r"], rhyme[1:]
    vowel, finals = rhyme[0], [*rhyme[1:], *(_FINALS[letter] for letter in parts.get("final", ""))]
    is_stopped = finals[-1:] in (["p"], ["t"], ["k"])
    tone = _tone(onset[0], parts.get("tone", ""), is_stopped or (not finals and LONG not in vowel), LONG in vowel)
    if is_stopped:
        finals = [final + UNRELEASED for final in finals]
    return (SYLLABLE_BREAK + initials[0], *initials[1:], vowel + tone, *finals)


def _tone(initial: str, mark: str, is_checked: bool, is_long: bool) -> str:
    is_low_class = initial not in _HIGH_CLASS + _MIDDLE_CLASS
    if mark == "\u0e48":  # mai ek
        return _FALLING if is_low_class else _LOW
    if mark == "\u0e49":  # mai tho
        return _HIGH if is_low_class else _FALLING
    if mark == "\u0e4a":  # mai tri
        return _HIGH
    if mark == "\u0e4b":  # mai chattawa
        return _RISING
    if is_checked and is_low_class:
        return _FALLING if is_long else _HIGH
    if is_checked:
        return _LOW
    return _RISING if initial in _HIGH_CLASS else _MID
