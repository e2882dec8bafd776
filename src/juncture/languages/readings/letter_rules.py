"""The rules for letters that are not said as they stand: abbreviations and Roman numerals."""

import re
import unicodedata
from collections.abc import Iterator

from juncture.languages.readings.numbers import Numbers
from juncture.languages.readings.phrases import either, filled, one_of, scaled, written_out
from juncture.languages.readings.place import AS_WRITTEN, Found, Place
from juncture.languages.readings.tables import ABBREVIATIONS

_ROMAN = re.compile(r"(?=[IVXLCDM])(M{0,2}(?:C[MD]|D?C{0,3})(?:X[CL]|L?X{0,3})(?:I[XV]|V?I{0,3}))-?([^A-Z]{0,4})")
_VALUES = dict(zip("IVXLCDM", (1, 5, 10, 50, 100, 500, 1000), strict=True))
_CYRILLIC_LOOK_ALIKES = str.maketrans("ХІ", "XI")
_UNLIKELY = 0.1


class LetterRules:
    def __init__(self, numbers: Numbers) -> None:
        self._numbers, self._tables = numbers, numbers.tables
        self._abbreviations = {
            key.replace(" ", ""): (title, templates)
            for title in ABBREVIATIONS
            for key, templates in self._tables[title].items()
        }

    def abbreviation(self, place: Place) -> Iterator[Found]:
        """The longest one that starts here. The spaces in it do not matter."""
        ends = {*place.edges, place.start + len(place.letters()), place.start + len(place.rest.rstrip("0123456789"))}
        for end in sorted((end for end in ends if end > place.start), reverse=True):
            written = place.text[place.start : end]
            key = "".join(written.split()).removesuffix(".")
            has_stop = written.endswith(".") or place.text[end : end + 1] == "."
            keys = [each for own in (key, key.lower()) for each in ([f"{own}.", own] if has_stop else [own])]
            title, templates = next(filter(None, map(self._abbreviations.get, keys)), ("", []))
            if not title and has_stop:
                title, templates = self._last_part(written)
            if not title or (title == "before numbers" and not re.match(r"\.?\s?(\d|[IVX]{2})", place.text[end:])):
                continue
            letters = " ".join(re.sub(r"[./°]", " ", written).split())
            listed = written_out(filled(templates))
            forms = {letters if form.lower() == letters.lower() else form: chance for form, chance in listed.items()}
            may_be_word = letters in forms
            last_words = [] if title == "final abbreviations" else [form.split()[-1] for form in forms]
            last_words = [word for word in last_words if word != letters]
            phrases = either([(forms,)], [] if may_be_word else scaled(one_of([letters]), AS_WRITTEN))
            yield Found(end, phrases, place.quantity, may_be_word, last_words)
            return

    def _last_part(self, word: str) -> tuple[str, list[str]]:
        """The entry for a compound that ends in an abbreviation, as Hauptstr. and l'art. do."""
        article, _, rest = word.partition("'")
        if article.isalpha() and (entry := self._abbreviations.get(f"{rest}.") or self._abbreviations.get(rest)):
            return entry[0], [f"{article}'{template}" for template in entry[1]]
        for key, templates in self._tables["last parts"].items():
            if word.isalpha() and word.endswith(key):
                return "final abbreviations", [word.removesuffix(key) + template for template in templates]
        return "", []

    def numeral(self, place: Place, is_shouted: bool) -> Iterator[Found]:
        """A Roman numeral, perhaps with an ending. Among words in capitals, only one that can be little else."""
        written = place.rest.removesuffix(".")
        head = re.match("[ivx]{2,}", written)
        latin = head[0].upper() + written[head.end() :] if head else written.translate(_CYRILLIC_LOOK_ALIKES)
        if not (parts := _ROMAN.fullmatch(latin)) or not parts[1]:
            yield from self._first_of_range(place, is_shouted)
            return
        letters, ending, end = parts[1], unicodedata.normalize("NFKC", parts[2]), place.start + len(written)
        is_usual = not letters.strip("IVX")
        if (len(letters) == 1 and (ending.isalpha() or not is_usual)) or (is_shouted and not is_usual):
            return
        number, as_written = _value(letters), one_of([written])
        if ending:
            if phrases := self._numbers.with_ending(number, ending):
                yield Found(end, either(phrases, scaled(as_written, _UNLIKELY)), may_be_word=bool(head))
            return
        follows_name = place.before[:1].isupper()
        ordinals = self._numbers.agreeing(number, place.before, place.word_after(end), is_ordinal=True)
        values = {"n": self._numbers.few(number), "nth": one_of(self._numbers.ordinals(number)), "any": ordinals}
        said = filled(self._tables.templates("after a name" if follows_name else "numeral"), **values)
        if is_usual and len(letters) > 1 and not head:
            phrases, may_be_word = either(said, scaled(as_written, _UNLIKELY)), False
        else:
            is_likely = is_usual and bool(place.before) and not is_shouted
            phrases, may_be_word = either(as_written, said if is_likely else scaled(said, _UNLIKELY)), True
        has_stop = self._numbers.numerals.has_ordinal_stop() and not follows_name
        last_words = [form.split()[-1] for form in self._numbers.ordinals(number)] if has_stop else []
        yield Found(end, phrases, None, may_be_word, last_words)

    def _first_of_range(self, place: Place, is_shouted: bool) -> Iterator[Found]:
        """The first numeral of XIX-XX."""
        if first := re.match(r"[IVX]{2,}(?=[-–][IVX]+\b)", place.rest):
            yield from self.numeral(place._replace(edges=(place.start + first.end(),)), is_shouted)


def _value(numeral: str) -> int:
    values = [_VALUES[letter] for letter in numeral]
    return sum(
        -value if value < following else value for value, following in zip(values, [*values[1:], 0], strict=True)
    )
