"""The names of numbers, units and months, where a language has no rules but the tables in its data file."""

from datetime import date

from juncture.languages.readings.phrases import filled, written_out
from juncture.languages.readings.tables import Tables


class Numerals:
    """Each method gives its alternatives with the likeliest first, or none. Subclasses know more."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables

    def cardinals(self, number: int) -> list[str]:
        """A whole number in its genders and cases. Here it is built from the names in the table [numbers]."""
        names = {int(value): forms[0] for value, forms in self.tables["numbers"].items()}
        if not names or (number in names and number < 100):
            return [names[number]] if names else []
        step = max(value for value in names if value <= number)
        count, rest = divmod(number, step)
        heads = [names[step]] if count == 1 else []
        if step >= 100:
            heads.append(f"{self.cardinals(count)[0]} {names[step]}")
        return [f"{head} {self.cardinals(rest)[0]}" if rest else head for head in heads]

    def ordinals(self, number: int) -> list[str]:
        """An ordinal in its genders and cases. Here it is built from the table [ordinals], whose rows match."""
        rows = {int(value): forms for value, forms in self.tables["ordinals"].items()}
        if number in rows:
            return list(written_out(filled(rows[number])))
        last = next((number % size for size in (100, 10, 1000) if number % size in rows), None)
        if last is None or not (heads := self.cardinals(number - last)):
            return []
        if self.tables.setting("ordinal tens") and 0 < last < 10 and (tens := number % 100 - last) in rows:
            before = [f"{head} " for head in self.cardinals(number - tens - last)[:1]] if number > 100 else [""]
            pairs = zip(self.ordinals(tens), self.ordinals(last), strict=False)
            return [f"{head}{ten} {unit}" for ten, unit in pairs for head in before]
        return [f"{heads[0]} {form}" for form in self.ordinals(last)]

    def years(self, number: int) -> list[str]:
        """A year, if the language has a way of its own to say it."""
        return []

    def decimals(self, whole: int, fraction: str) -> list[str]:
        """A decimal number, besides what the template `decimal` gives."""
        return []

    def points(self) -> list[str]:
        """The name of the decimal mark."""
        return self.tables.setting("point")

    def minus(self) -> list[str]:
        return self.tables.setting("minus")

    def decimal_mark(self) -> str:
        return "."

    def has_ordinal_stop(self) -> bool:
        """Whether a full stop after digits may make an ordinal."""
        return False

    def months(self) -> list[str]:
        """The names of the twelve months, as they stand in a date."""
        return self.tables.setting("months")

    def dates(self, day: date, with_year: bool) -> list[str]:
        """A date as it is printed with the month's name."""
        return []

    def units(self, symbol: str, count: float) -> list[str]:
        """Templates for so many of a unit or a currency, in which {n} is the number."""
        names = self.counted(self.tables["units"].get(symbol, []), count)
        return [each if "{n}" in each else f"{{n}} {each}" for each in names]

    def counted(self, forms: list[str], count: float) -> list[str]:
        """Those of a noun's forms that may follow this number."""
        return forms

    def is_currency(self, word: str) -> bool:
        """Whether it is the sign or the name of one."""
        return word in self.tables["cents"] or word.lower() in self.tables["cents"]

    def scales(self, word: str, count: float = 5) -> list[str]:
        """The names of a thousand, a million or more, if the word is one of them or its abbreviation."""
        return list(written_out(filled(self.counted(self.tables["scales"].get(word.lower(), []), count))))
