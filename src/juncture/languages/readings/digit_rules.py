"""The rules for what is written with digits: numbers, prices, measures, times and dates."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from juncture.languages.readings.numbers import MOST_DIGITS, Numbers
from juncture.languages.readings.phrases import NOTHING, either, filled, in_turn, one_of, scaled, written_out
from juncture.languages.readings.place import AS_WRITTEN, Found, Place
from juncture.languages.readings.tables import SIGNS
from juncture.text.expressions import Phrases
from juncture.text.language import Language

_GROUPED = re.compile(
    r"(?P<whole>[1-9]\d{0,2}(?P<mark>[.,'\s])(?:\d{3}(?P=mark))*\d{3}|[1-9]\d?(?:,\d\d)+,\d{3})"
    r"(?:(?!(?P=mark))[.,](?P<fraction>\d+))?(?![.,]?\d)"
)
_DECIMAL = re.compile(r"(?<!\d[.,])(?P<whole>\d+|(?<!\w))(?P<mark>[.,])(?P<fraction>\d+)(?!\d|(?P=mark)\d)")
_DIGITS = re.compile(r"\d+")
_TELEPHONE = re.compile(r"(?:\d+[-.])+\d{3}[-.]\d{4}(?!\d)|\d{3}-\d{4}(?![-\d])")
_TIME = re.compile(r"([01]?\d|2[0-4])([:.]|\s?h\s?|u)([0-5]\d)(?![.,:]?\d)")
_DATE = re.compile(r"(\d\d?)([./-])\s?(\d\d?)(?:\2\s?(\d{4})|\2(\d\d))?(?![.,/-]?\d)")
_YEAR_FIRST = re.compile(r"(\d{4})([./-])\s?(\d\d?)\2\s?(\d\d?)(?!\d)")
_FRACTION = re.compile(r"(\d{1,3})[/⁄](\d{1,3})(?![\d/])")
_ENDING_MARK = re.compile(r"[-'.:‑]?")
_SYMBOL = re.compile(rf"[A-Z]{{0,2}}[{SIGNS}](?:\s?[CF]\b)?|[A-Za-zµμ]+[²³]?(?:/[a-z]+)?")
_LONGEST_ENDING, _LONGEST_CASE = 5, 3  # letters
_UNLIKELY, _SIGN_UNSAID = 0.2, 0.02


class DigitRules:
    def __init__(self, language: Language, numbers: Numbers) -> None:
        self._language, self._numbers = language, numbers
        self._numerals, self._tables = numbers.numerals, numbers.tables

    def readings(self, place: Place) -> Iterator[Found]:
        """All that may start here, the likeliest first."""
        if telephone := place.match(_TELEPHONE):
            yield Found(telephone.end(), self._numbers.digits(re.sub(r"\D", "", telephone[0])))
        yield from self._with_ending(place)
        yield from self._fraction(place)
        has_decimal_point = self._numerals.decimal_mark() == "."  # or else 8.30 is likelier a time
        if not has_decimal_point:
            yield from self._time(place)
        amounts = list(self._amounts(place))
        yield from amounts
        for amount in [*amounts, *self._ranges(place, amounts)]:
            yield from self._with_unit(place, amount)
        if has_decimal_point:
            yield from self._time(place)
        yield from self._dates(place)
        yield from self._sign_first(place)
        if place.quantity is not None:
            yield from self._scale(place)
            yield from self._unit(place)

    def _amounts(self, place: Place) -> Iterator[Found]:
        """A mark may part thousands or start decimals. The language's own use of it comes first."""
        found = []
        if grouped := place.match(_GROUPED):
            digits = re.sub(r"\D", "", grouped["whole"])
            if grouped["fraction"]:
                phrases = self._numbers.decimal(digits, grouped["fraction"])
            else:
                phrases = self._numbers.whole(digits) if len(digits) == 4 else self._numbers.amount(digits)
                phrases = either(self._numbers.amount(digits), scaled(phrases, _UNLIKELY))
            if (grouped["mark"] or "").isspace() and not re.search(r"\s0|[.,]", grouped[0]):  # or several numbers
                phrases = either(phrases, in_turn(*map(self._numbers.amount, grouped[0].split())))
            found.append(Found(grouped.end(), phrases, float(f"{digits[-MOST_DIGITS:]}.{grouped['fraction'] or 0}")))
        if decimal := place.match(_DECIMAL):
            whole, fraction = decimal["whole"], decimal["fraction"]
            own = Found(decimal.end(), self._numbers.decimal(whole, fraction), float(f"0{whole[-9:]}.{fraction}"))
            found.insert(0 if decimal["mark"] == self._numerals.decimal_mark() else len(found), own)
        yield from found
        if plain := place.match(_DIGITS):
            yield self._whole(place, plain)

    def _ranges(self, place: Place, amounts: list[Found]) -> Iterator[Found]:
        """Two amounts that share a unit, as in $10-20."""
        for first in amounts:
            if place.text[first.end : first.end + 1] in ("-", "–", "~"):
                joint = filled(self._tables["signs"].get("-", [""]))
                for second in self._amounts(place.at(first.end + 1)):
                    yield second._replace(phrases=in_turn(first.phrases, joint, second.phrases))

    def _whole(self, place: Place, digits: re.Match[str]) -> Found:
        end, count = digits.end(), int(digits[0][-MOST_DIGITS:])
        is_ordinal = place.has_full_stop(end) and len(digits[0]) <= 4 and self._numerals.has_ordinal_stop()
        after = place.word_after(end) if is_ordinal or not place.has_full_stop(end) else ""
        phrases = self._numbers.whole(digits[0], place.before, after, is_ordinal)
        last_words = {form.split()[-1] for form in self._numbers.ordinals(count)} if is_ordinal else ()
        return Found(end, phrases, count, with_full_stop=last_words)

    def _with_ending(self, place: Place) -> Iterator[Found]:
        """2nd, 13ᵉ, 1.º and 5-го, and words that start with a number."""
        grouped = place.match(_GROUPED)
        is_whole = grouped and not grouped["fraction"] and grouped["mark"] != self._numerals.decimal_mark()
        digits = grouped if is_whole else place.match(_DIGITS)
        if not digits or len(digits[0]) > MOST_DIGITS:
            return
        mark = place.at(digits.end()).match(_ENDING_MARK)
        if not mark or (digits.end() in place.edges and mark[0] != ":"):
            return
        rest = place.at(mark.end())
        written = rest.letters() or ("°" if rest.rest == "°" else "")
        number, ending, end = (
            int(re.sub(r"\D", "", digits[0])),
            unicodedata.normalize("NFKC", written).lower(),
            mark.end() + len(written),
        )
        if not written:
            return
        if templates := self._tables["suffixes"].get(ending):
            joined = [self._numbers.joined(number, suffix) for suffix in templates]
            yield Found(end, either(*joined))
            return
        named = self._numbers.with_ending(number, ending) if len(ending) <= _LONGEST_ENDING else []
        may_join = mark[0] != "." and not self._stands_alone(rest)
        # After an apostrophe, Turkish adds a case to a cardinal.
        added = self._numbers.joined(number, written) if may_join and (not named or mark[0] == "'") else []
        yield Found(end, either(added, named) if len(ending) < _LONGEST_CASE else either(named, added))

    def _stands_alone(self, place: Place) -> bool:
        """Whether the letters after a number are a word, a unit or an abbreviation."""
        word = place.letters()
        if not word or word != word.lower() or self._tables.setting("no compounds"):
            return True
        is_known = self._language.knows(word) or self._tables.may_start_abbreviation(word, "")
        is_letter = len(word) == 1 and word.isascii() and place.text[place.start - 1].isdigit()
        return bool(is_known or is_letter or self._symbol(place, 5)[1] or self._numerals.scales(word))

    def _fraction(self, place: Place) -> Iterator[Found]:
        if written := place.match(_FRACTION):
            above, below = int(written[1]), int(written[2])
            if 0 < above < below:
                yield Found(written.end(), self._numbers.fraction(above, below), above / below)
            between = filled(self._tables["signs"].get("/", [""]))
            yield Found(written.end(), in_turn(self._numbers.few(above), between, self._numbers.few(below)))
        elif (digits := place.match(_DIGITS)) and (half := place.past_space(digits.end())).rest[:1] == "½":
            yield Found(half.start + 1, self._numbers.and_a_half(int(digits[0][-MOST_DIGITS:])), 1.5)
        elif "⁄" in (sign := unicodedata.normalize("NFKC", place.rest[:1])) and len(sign) == 3:
            yield Found(place.start + 1, self._numbers.fraction(int(sign[0]), int(sign[2])), 0.5)

    def _symbol(self, place: Place, count: float) -> tuple[str, list[str]]:
        """The symbol of a unit or a currency that starts here, and its templates."""
        shortest = place.match(_SYMBOL)
        for symbol in (place.rest.rstrip("."), shortest[0] if shortest else "", place.letters()):
            if symbol and (templates := self._numerals.units(symbol.replace(" ", ""), count)):
                return symbol, templates
        return "", []

    def _unit(self, place: Place) -> Iterator[Found]:
        """A unit that is said after its number, and so can be a word of its own."""
        symbol, templates = self._symbol(place, place.quantity or 0)
        if len(symbol) == 1 and symbol.isalpha() and place.rest[1:2] == "'":  # en 1990 l'homme
            return
        if names := filled([each for each in templates if each.startswith("{n} ")], n=NOTHING):
            is_part = place.quantity is not None and 0 < place.quantity < 1
            of_one = filled(self._tables.templates("part of"), unit=names) if is_part else []
            yield self._or_as_written(place, symbol, either(names, of_one))

    def _scale(self, place: Place) -> Iterator[Found]:
        if (word := place.letters()) and (names := self._numerals.scales(word, place.quantity or 5)):
            phrases = one_of([word] if word.lower() in map(str.lower, names) else names)
            yield self._or_as_written(place, word, phrases)._replace(quantity=1e6)

    def _or_as_written(self, place: Place, symbol: str, names: Phrases) -> Found:
        end = place.start + len(symbol)
        if symbol in written_out(names):
            return Found(end, one_of([symbol]), may_be_word=True)
        if not symbol.isalpha():
            return Found(end, names)
        may_be_word = len(symbol) == 1 or self._language.knows(symbol)
        return Found(
            end,
            either(names, scaled(one_of([symbol]), _UNLIKELY if may_be_word else AS_WRITTEN)),
            may_be_word=may_be_word,
        )

    def _with_unit(self, place: Place, amount: Found) -> Iterator[Found]:
        """An amount and its unit as one, if they may be said in another order: 14,80 Euro, or 42% in Chinese."""
        following = place.past_space(amount.end)
        symbol, templates = self._symbol(following, amount.quantity or 0)
        written = place.text[place.start : amount.end]
        if not symbol and re.search(r"[.,]\d\d$", written) and self._numerals.is_currency(following.letters()):
            symbol = following.letters()
            templates = [f"{{n}} {symbol}"]
        price = self._price(written, symbol, templates) if symbol else []
        if price or not all(each.startswith("{n} ") for each in templates):
            phrases = either(price, filled(templates, n=amount.phrases))
            yield Found(following.start + len(symbol), phrases)

    def _sign_first(self, place: Place) -> Iterator[Found]:
        """$5, R$ 14,80, €2 million, and %20 in Turkish."""
        symbol, _ = self._symbol(place, 5)
        if not symbol or not (symbol == "%" or self._numerals.is_currency(symbol)):
            return
        start = place.start + len(symbol)
        if symbol[-1] not in SIGNS and place.text[start : start + 1] == ".":
            start += 1
        number = place.past_space(start)
        if place.quantity is not None and (place.start or number.start > start):  # it belongs to the number before
            return
        amounts = list(self._amounts(number._replace(before="")))
        for amount in [*amounts, *self._ranges(number, amounts)]:
            templates = self._numerals.units(symbol, amount.quantity or 0)
            written = place.text[number.start : amount.end]
            said = self._numbers.amount(written) if written.isdigit() and len(written) != 4 else amount.phrases
            for scale in self._scale(place.past_space(amount.end)._replace(quantity=amount.quantity)):
                unit = filled(self._numerals.units(symbol, 1e6), n=filled(self._tables.templates("of")) or NOTHING)
                yield Found(scale.end, in_turn(said, scale.phrases, _or_nothing(unit)))
            plain = either(filled(templates, n=said), scaled(said, _SIGN_UNSAID))
            yield Found(amount.end, either(self._price(written, symbol, templates), plain))

    def _price(self, written: str, symbol: str, templates: list[str]) -> Phrases:
        """The readings of an amount with two decimals in whole units and hundredths."""
        parts = re.fullmatch(r"([\d.,'\s]{0,19})[.,](\d\d)", written)
        cents = self._tables["cents"]
        if not parts or not self._numerals.is_currency(symbol):
            return []
        whole, hundredths = re.sub(r"\D", "", parts[1]) or "0", int(parts[2])
        templates = self._numerals.units(symbol, int(whole)) or templates
        if not hundredths:
            return filled(templates, n=self._numbers.amount(whole))
        values = {
            "n": self._numbers.few(int(whole)),
            "unit": one_of(written_out(filled(templates, n=NOTHING))),
            "c": self._numbers.few(hundredths),
            "cc": self._numbers.padded(parts[2]),
            "cent": filled(next((cents[key] for key in (symbol, symbol.lower(), "*") if key in cents), [])),
        }
        small_change = filled(["{c} {cent}"], **values) if not int(whole) else []
        return small_change or filled(self._tables.templates("price"), **values)

    def _time(self, place: Place) -> Iterator[Found]:
        if not (written := place.match(_TIME)):
            return
        hour, minute, end = int(written[1]), int(written[3]), written.end()
        following = place.past_space(end)
        if following.letters().lower() in self._tables.setting("hour words"):
            end = following.start + len(following.letters())
        hours, next_hour = dict.fromkeys((hour, hour % 12 or 12)), hour % 12 + 1
        values = {
            "h": either(*map(self._numbers.few, hours)),
            "hh": self._numbers.padded(written[1]),
            "hth": either(*(one_of(self._numbers.ordinals(each)) for each in hours)),
            "next": self._numbers.few(next_hour),
            "nextth": one_of(self._numbers.ordinals(next_hour)),
            "m": self._numbers.few(minute) if minute else [],
            "mm": self._numbers.padded(written[3]),
            "to": self._numbers.few(60 - minute) if minute >= 35 and minute % 5 == 0 else [],
            "past": self._numbers.few(minute) if 0 < minute < 30 else [],
        }
        own = self._tables.templates(f"time {minute:02}")
        templates = own if own and not minute else [*self._tables.templates("time"), *own]
        yield Found(end, filled(templates, **values))

    def _dates(self, place: Place) -> Iterator[Found]:
        if written := place.match(_YEAR_FIRST):
            yield Found(written.end(), self._date(written[1], int(written[3]), int(written[4])))
        elif written := place.match(_DATE):
            year, first, second = written[4] or written[5] or "", int(written[1]), int(written[3])
            is_dotted = written[2] == "." and place.has_full_stop(written.end())
            if not (year or is_dotted or written[2] == "/"):
                return
            orders = [(second, first), (first, second)]
            if self._tables.setting("month first"):
                readings = [self._date(year, month, day) for month, day in reversed(orders)]
            else:
                readings = [self._date(year, *orders[0]) or self._date(year, *orders[1])]
            yield Found(written.end(), either(*readings))

    def _date(self, year: str, month: int, day: int) -> Phrases:
        with suppress(ValueError):
            valid = date(int(year) if len(year) == 4 else 2000, month, day)
            templates = self._tables.templates("date" if year else "day") or self._usual_date(valid, bool(year))
            values = {
                "d": self._numbers.few(day),
                "dth": one_of(self._numbers.ordinals(day)),
                "day": self._numbers.agreeing(day, "", "month", self._numerals.has_ordinal_stop()),
                "month": one_of(self._numerals.months()[month - 1 : month]),
                "m": self._numbers.few(month),
                "mth": one_of(self._numbers.ordinals(month)),
                "y": self._numbers.year(int(year)) if len(year) == 4 else self._numbers.padded(year),
                "yth": one_of(self._numbers.ordinals(int(year or 0))),
            }
            return filled(templates, **values)
        return []

    def _usual_date(self, day: date, with_year: bool) -> list[str]:
        """The template of a date as the language prints it, which is learned from one whose numbers all differ."""
        templates = []
        for printed in self._numerals.dates(day.replace(year=2001, day=28), with_year):
            printed = printed.replace("2001", " {y} ").replace("28", " {day} ")
            words = re.sub(r"\d+", " {m} ", printed).replace(",", " ").split()
            templates.append(" ".join(word for word in words if "." not in word))
        return templates


def _or_nothing(phrases: Phrases) -> Phrases:
    return either(phrases, scaled(NOTHING, _UNLIKELY))
