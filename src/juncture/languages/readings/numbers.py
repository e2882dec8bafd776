"""The ways to say a number in its sentence, ranked by what its neighbours ask for."""

import re
from collections.abc import Iterable
from functools import cached_property

from juncture.languages.readings.numerals import Numerals
from juncture.languages.readings.phrases import NOTHING, either, filled, in_turn, one_of, scaled, written_out
from juncture.text.expressions import Phrases

MOST_DIGITS = 15
YEARS = range(1100, 2100)
_POSTCODE = 5  # digits, which may be said as two and three
_FEW = 5  # genders and cases, in a time, a date or a fraction
_DISAGREES = 0.02  # the odds of a form that a neighbour does not ask for
_SPELLED_OUT = 0.1  # and of digit by digit


class Numbers:
    def __init__(self, numerals: Numerals) -> None:
        self.numerals, self.tables = numerals, numerals.tables

    def cardinals(self, number: int) -> list[str]:
        """Where no table has them they stay digits, for the G2P to read."""
        return self._respelled(self.numerals.cardinals(number)) or [str(number)]

    def ordinals(self, number: int) -> list[str]:
        return self._respelled(self.numerals.ordinals(number))

    def few(self, number: int) -> Phrases:
        return one_of(self.cardinals(number)[:_FEW])

    def digits(self, digits: str) -> Phrases:
        """One digit after another."""
        return in_turn(*(one_of(self._digit_names(digit)) for digit in digits))

    def padded(self, digits: str) -> Phrases:
        """A number with the zeros that stand before it."""
        rest = digits.lstrip("0")
        if len(rest) > MOST_DIGITS:
            return self.digits(digits)
        return in_turn(self.digits(digits.removesuffix(rest)), self.few(int(rest)) if rest else NOTHING)

    def whole(self, digits: str, before: str = "", after: str = "", is_ordinal: bool = False) -> Phrases:
        """Digits between these words. With `is_ordinal`, a full stop follows that may make an ordinal of them."""
        if len(digits) > MOST_DIGITS:
            return self.digits(digits)
        number = int(digits)
        forms = self.agreeing(number, before, after, is_ordinal)
        if digits[0] == "0" and number and len(digits) == 2:
            return either(forms, self.padded(digits))
        in_parts = in_turn(self.padded(digits[:2]), self.padded(digits[2:])) if len(digits) == _POSTCODE else []
        if digits[0] == "0" and len(digits) > 1:
            return either(self.digits(digits), in_parts or self.padded(digits), forms)
        forms = either(forms, in_parts)
        return either(forms, scaled(self.digits(digits), _SPELLED_OUT)) if len(digits) > 2 else forms

    def amount(self, digits: str) -> Phrases:
        """Digits that count something, and so are no year, ordinal or code."""
        return one_of(self.cardinals(int(digits))) if len(digits) <= MOST_DIGITS else self.digits(digits)

    def year(self, number: int) -> Phrases:
        return one_of([*self._respelled(self.numerals.years(number)), *self.cardinals(number)[:1]])

    def decimal(self, whole: str, fraction: str) -> Phrases:
        if len(whole + fraction) > MOST_DIGITS:
            return in_turn(self.digits(whole), one_of(self.numerals.points()), self.digits(fraction))
        number = int(whole or "0")
        parts = {
            "n": self.few(number) if number else one_of([*self._digit_names("0"), ""]),
            "point": one_of(self.numerals.points()),
            "digits": self.digits(fraction),
            "f": self.padded(fraction) if len(fraction) in (2, 3) else [],
        }
        choices = [filled(self.tables.templates("decimal"), **parts)]
        if self.tables.setting("decimals as fractions"):
            choices.insert(0, one_of(self._respelled(self.numerals.decimals(number, fraction))))
        if fraction in ("0", "00"):
            choices.append(self.few(number))
        if fraction.rstrip("0") == "5":
            choices.append(self.and_a_half(number))
        return either(*choices) or one_of([f"{number}{self.numerals.decimal_mark()}{fraction}"])

    def and_a_half(self, number: int) -> Phrases:
        own = filled(self.tables["fractions"].get(f"{number} 1/2" if number else "1/2", []))
        return either(own, filled(self.tables.templates("and a half"), n=self.few(number)) if number else [])

    def fraction(self, above: int, below: int) -> Phrases:
        names = filled(self.tables["denominators"].get(str(below), []))
        parts = {"a": self.few(above), "b": self.few(below), "bth": names or one_of(self.ordinals(below))}
        own = filled(self.tables["fractions"].get(f"{above}/{below}", []))
        templates = (above > 1 and self.tables.templates("fractions")) or self.tables.templates("fraction")
        return either(own, filled(templates, **parts))

    def with_ending(self, number: int, ending: str) -> Phrases:
        """The forms that a written ending names, as in 2nd, 13e and 5-го. Ordinals come first."""
        endings = tuple(self.tables["endings"].get(ending, [ending]))
        ordinals = [form for form in self.ordinals(number) if form.endswith(endings)]
        if ordinals and not self.tables.setting("cardinal endings"):
            return one_of(ordinals)
        return one_of([*ordinals, *(form for form in self.cardinals(number)[1:] if form.endswith(endings))])

    def joined(self, number: int, suffix: str) -> Phrases:
        """The number as the first part of a word: 80er, 1990'da, 3개."""
        forms = self.cardinals(number)
        if number in YEARS:
            forms = [*written_out(self.agreeing(number, "", suffix))][:_FEW]
        if self.tables.setting("joined ordinals"):
            forms = [*forms, *self.ordinals(number)[:1]]
        return one_of(self._respelled(form + suffix for form in forms if not form.isdigit()))

    def agreeing(self, number: int, before: str, after: str, is_ordinal: bool = False) -> Phrases:
        """The cardinals, and the years and ordinals that may stand here. Those that fit both neighbours are first."""
        wishes = [own for own in (self._wishes("after", before), self._wishes("before", after)) if own]
        if is_ordinal and self.numerals.has_ordinal_stop() and (after.islower() or self.is_month(after)):
            wishes.append(["ordinal:"])  # the full stop ends no sentence
        elif not (wishes or is_ordinal) and self.tables.setting("bare ordinals"):
            wishes.append(["cardinal:"])
        forms = [("cardinal", form) for form in self.cardinals(number)]
        years = [("year", form) for form in self._respelled(self.numerals.years(number)) if 100 < number < 10_000]
        is_year = number in YEARS and self.tables.setting("years first")
        forms = years + forms if is_year else forms[:1] + years + forms[1:]
        if is_ordinal or self.tables.setting("bare ordinals"):
            ordinals = [("ordinal", form) for form in self.ordinals(number)]
            forms = ordinals + forms if is_ordinal and number < 100 else forms + ordinals
        elif wishes and not self.numerals.has_ordinal_stop():
            ordinals = [("ordinal", form) for form in self.ordinals(number)]
            forms += [form for form in ordinals if any(_is_wished(form, own) for own in wishes)]
        by_misses: dict[int, list[str]] = {}
        for form in sorted(forms, key=lambda form: _rank(form, wishes[-1])) if wishes else forms:
            misses = [own for own in wishes if not _is_wished(form, own)]
            by_misses.setdefault(len(misses), []).append(form[1])
        fewest = min(by_misses)
        return either(*(scaled(one_of(by_misses[n]), _DISAGREES ** (n - fewest)) for n in sorted(by_misses)))

    def is_month(self, word: str) -> bool:
        return word.lower() in self._months

    def _wishes(self, title: str, word: str) -> list[str]:
        if not word:
            return []
        small = "month" if self.is_month(word) else word.lower().rstrip(".")
        return next((wishes for words, wishes in self.tables[title].items() if re.fullmatch(words, small)), [])

    @cached_property
    def _months(self) -> set[str]:
        return {month.lower() for month in self.numerals.months()}

    def _digit_names(self, digit: str) -> list[str]:
        return self.tables["digits"].get(digit) or self.cardinals(int(digit))[:1]

    def _respelled(self, forms: Iterable[str]) -> list[str]:
        found = list(forms)
        for pattern, replacements in self.tables["respellings"].items():
            found = [re.sub(pattern, replacement, form) for form in found for replacement in replacements]
            found = list(dict.fromkeys(found))
        return found


def _rank(form: tuple[str, str], wishes: list[str]) -> int:
    """The place of the first wish that a kind of number and its words meet, or else the number of wishes."""
    kind, words = form
    for place, (own, _, ending) in enumerate(wish.partition(":") for wish in wishes):
        if own == kind and words.endswith(ending):
            return place
    return len(wishes)


def _is_wished(form: tuple[str, str], wishes: list[str]) -> bool:
    return _rank(form, wishes) < len(wishes)
