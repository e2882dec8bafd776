"""The names of numbers, units, currencies and months in the Unicode CLDR, through ICU."""

import re
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Any

from juncture.languages.extras import library
from juncture.languages.readings.numerals import Numerals
from juncture.languages.readings.tables import Tables, read_sections

_COUNTS = (1, 2, 5, 21, 1.5)  # which between them take each plural form
_NUMBER = re.compile(r"\d(?:[\d.,'’\s]*\d)?")
_UNSEEN = str.maketrans("\u200b\u00a0\u202f", "   ", "\u00ad\u200e\u200f\u061c")


def is_in_cldr(code: str) -> bool:
    return code in read_sections("cldr")["rule sets"]


class Cldr(Numerals):
    """`locales` are those whose words a speaker may use, such as fr-CH and fr. The first is the likeliest."""

    def __init__(self, tables: Tables, code: str, locales: list[str]) -> None:
        super().__init__(tables)
        self._rule_sets = read_sections("cldr")["rule sets"][code]
        self._locales = [f"{locale.replace('-', '_')}@calendar=gregorian;numbers=latn" for locale in locales]

    def cardinals(self, number: int) -> list[str]:
        names = [name for name in self._rule_sets if not name.startswith("ordinal") and name != "numbering-year"]
        return self._spelled(number, names) or super().cardinals(number)

    def ordinals(self, number: int) -> list[str]:
        names = [name for name in self._rule_sets if name.startswith("ordinal")]
        return super().ordinals(number) + self._spelled(number, names)

    def years(self, number: int) -> list[str]:
        return self._spelled(number, [name for name in self._rule_sets if name == "numbering-year"])

    def decimals(self, whole: int, fraction: str) -> list[str]:
        return self._spelled(float(f"{whole}.{fraction}"), self._rule_sets[:1])

    def points(self) -> list[str]:
        found = []
        for seven, both in zip(*(self._spelled(each, self._rule_sets[:1]) for each in (7, 7.7)), strict=False):
            if both.startswith(seven) and both.endswith(seven):
                found.append(both.removeprefix(seven).removesuffix(seven).strip())
        return super().points() or found

    def minus(self) -> list[str]:
        sevens = (self._spelled(each, self._rule_sets[:1]) for each in (7, -7))
        return super().minus() or [both.removesuffix(seven).strip() for seven, both in zip(*sevens, strict=False)]

    def decimal_mark(self) -> str:
        return self._format("{n,number}", 7.7)[0][1]

    def has_ordinal_stop(self) -> bool:
        return self._format("{n,ordinal}", 7)[0] == "7." or bool(self.tables.setting("ordinal stop"))

    def months(self) -> list[str]:
        return [self._format("{n,date,MMMM}", datetime(2000, month, 15))[0] for month in range(1, 13)]

    def dates(self, day: date, with_year: bool) -> list[str]:
        noon = datetime(day.year, day.month, day.day, 12)
        return self._format("{n,date,::yMMMMd}" if with_year else "{n,date,::MMMMd}", noon)[:1]

    def units(self, symbol: str, count: float) -> list[str]:
        if templates := super().units(symbol, count):
            return templates
        for unit in self._symbols.get(symbol, ()):
            for value in (count, *_COUNTS):
                for text in self._format(f"{{n,number,::{unit} unit-width-full-name .##}}", value):
                    # Arabic says "two days" in one word. What is still a symbol tells nothing.
                    if (value == count or _NUMBER.search(text)) and not re.search(r"[%٪‰°/]", text):
                        templates.append(" ".join(_NUMBER.sub(" {n} ", text).split()))
            if unit.startswith("currency"):  # people say "dollars", and not "US dollars"
                names = [template.removeprefix("{n} ") for template in templates if template.startswith("{n} ")]
                templates += [f"{{n}} {word}" for name in names for word in _name_words(name)]
        return list(dict.fromkeys(templates))

    def counted(self, forms: list[str], count: float) -> list[str]:
        if not self.tables.setting("three plurals") or len(forms) < 3:
            return forms
        one, few, many, *others = forms
        category = self._format("{n,plural,one{one}few{few}other{many}}", count)[0] if count == int(count) else "few"
        # The genitive after a preposition is the form for the next category.
        return [*{"one": [one, few], "few": [few, many], "many": [many]}[category], *others]

    def is_currency(self, word: str) -> bool:
        is_sign = any(unit.startswith("currency") for unit in self._symbols.get(word, ()))
        return is_sign or super().is_currency(word) or word.lower() in self._money

    def scales(self, word: str, count: float = 5) -> list[str]:
        return super().scales(word, count) or self._scales.get(word.lower(), [])

    @cached_property
    def _symbols(self) -> dict[str, list[str]]:
        """The units and currencies that each symbol may stand for."""
        listed, symbols = read_sections("cldr"), dict[str, list[str]]()
        units = {f"unit/{name}": own for name, own in listed["units"].items()}
        units |= {f"currency/{code}": [code, *own] for code, own in listed["currencies"].items()}
        for unit, international in units.items():
            local = self._without_number(f"{{n,number,::{unit}}}", 5)
            for symbol in dict.fromkeys((*international, *local)):
                symbols.setdefault(symbol.replace("॰", ".").rstrip("."), []).append(unit)
        return symbols

    @cached_property
    def _money(self) -> set[str]:
        patterns = (
            f"{{n,number,::currency/{code} unit-width-full-name .}}" for code in read_sections("cldr")["currencies"]
        )
        names = (name for pattern in patterns for count in _COUNTS[:3] for name in self._without_number(pattern, count))
        return {word.lower() for name in names for word in _name_words(name)}

    @cached_property
    def _scales(self) -> dict[str, list[str]]:
        scales: dict[str, list[str]] = {}
        for size in (10**3, 10**6, 10**9):
            forms = (self._without_number("{n,number,::compact-long}", count * size) for count in (5, 2, 1, 1.5))
            names = list(dict.fromkeys(name for each in forms for name in each if name))
            for word in (*names, *self._without_number("{n,number,::compact-short}", 5 * size)):
                scales.setdefault(word.lower().rstrip("."), names)
        scales.pop("", None)
        return scales

    def _spelled(self, number: float, rule_sets: list[str]) -> list[str]:
        """ICU takes a rule set's name only if no space comes before it. It gives digits where a rule is missing."""
        texts = (text for name in rule_sets for text in self._format(f"{{n,spellout,%spellout-{name}}}", number))
        return list(dict.fromkeys(text for text in texts if not re.search(r"\d", text)))

    def _without_number(self, pattern: str, value: float) -> list[str]:
        return [_NUMBER.sub("", text).strip() for text in self._format(pattern, value)]

    def _format(self, pattern: str, value: object) -> list[str]:
        """The text in each locale."""
        return [_formatter(pattern, locale).format({"n": value}).translate(_UNSEEN) for locale in self._locales]


def _name_words(name: str) -> list[str]:
    return [word for word in re.split(r"[ -]", name) if len(word) > 3 and not word.isupper()]


@lru_cache(maxsize=2_000)
def _formatter(pattern: str, locale: str) -> Any:
    return library("icu4py.messageformat").MessageFormat(pattern, locale)
