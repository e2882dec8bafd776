"""The English names of numbers. They need no library, and have forms that CLDR lacks."""

import re

from juncture.languages.readings.numerals import Numerals

_UNITS = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen "
    "seventeen eighteen nineteen"
).split()
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()
_SCALES = {"trillion": 10**12, "billion": 10**9, "million": 10**6, "thousand": 1000, "hundred": 100}
_IRREGULAR_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}


def cardinal(number: int, with_and: bool = False) -> str:
    if number < 20:
        return _UNITS[number]
    if number < 100:
        return _TENS[number // 10 - 2] + (f" {_UNITS[number % 10]}" if number % 10 else "")
    name, scale = next(item for item in _SCALES.items() if number >= item[1])
    count, rest = divmod(number, scale)
    joint = " and " if with_and and rest < 100 else " "
    return f"{cardinal(count, with_and)} {name}" + (joint + cardinal(rest, with_and) if rest else "")


def ordinal(words: str) -> str:
    head, space, last = words.rpartition(" ")
    return head + space + _IRREGULAR_ORDINALS.get(last, re.sub("y$", "ie", last) + "th")


class EnglishNumerals(Numerals):
    def cardinals(self, number: int) -> list[str]:
        found = [cardinal(number), cardinal(number, with_and=True)]
        found += ["a" + words.removeprefix("one") for words in found if words.startswith("one ")]
        return list(dict.fromkeys(found))

    def ordinals(self, number: int) -> list[str]:
        return list(map(ordinal, self.cardinals(number)))

    def years(self, number: int) -> list[str]:
        """In pairs, as is a room or an amount too: nineteen oh five, one twenty, twelve hundred."""
        hundreds, rest = divmod(number, 100)
        if not 0 < hundreds < 100 or not number % 1000:
            return []
        if not rest:
            return [f"{cardinal(hundreds)} hundred"]
        in_pairs = f"{cardinal(hundreds)} {'oh ' if rest < 10 else ''}{cardinal(rest)}"
        return [*self.cardinals(number), in_pairs] if 2000 < number < 2010 else [in_pairs]

    def units(self, symbol: str, count: float) -> list[str]:
        """The table has plurals first. The singular is also for "a $5 bill"."""
        templates = super().units(symbol, count)
        return [*templates[1:2], *templates] if count == 1 else templates
