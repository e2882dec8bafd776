"""Pronunciation lexicons in the forms of CMUdict, Kaldi and the Montreal Forced Aligner."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path

from juncture.errors import InputError
from juncture.phonetics.arpabet import to_arpabet
from juncture.phonetics.symbols import ANY_SOUND, NOT_TIMIT, Phones
from juncture.textfile import MEBIBYTE, excerpt, numbered_lines, parse_number, read_text

# Ways to say something, each with its probability relative to the likeliest.
Variants = dict[Phones, float]

MAX_BYTES = 256 * MEBIBYTE
MARK = re.compile(r"\[[^\[\]\n]{1,100}\]|<[^\s<>][^<>\n]{0,100}>|\{[^\s{}][^{}\n]{0,100}\}")
_TYPOGRAPHY = str.maketrans("’‘ʼ`´′‐‑", "''''''--", "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060")
# Stress on Cyrillic vowels and the dots of ё, the dot that İ leaves, and the vowel signs of Arabic and Hebrew.
_OPTIONAL_MARKS = re.compile(
    r"(?<=[аеиоуыэюяіє])[\u0300\u0301]|(?<=е)\u0308\u0301?|(?<=i)\u0307|[\u0591-\u05bd\u05c1\u05c2\u0640\u064b-\u0655\u0670]"
)
_SAME_LETTERS = str.maketrans("\u0326یکى", "\u0327يكي")  # a comma below for a cedilla; Persian forms for Arabic ones
_QUOTED_CELL = re.compile(r'(?<![^\t])"([^"\t]+)"(?![^\t])')  # as a spreadsheet saves it
_COMMA = re.compile(r"[^\d,;][,;]|\d[,;](?!\d)")
_PHRASE = re.compile(r"[^\s\d]+(?: [^\s\d]+)+\t+\S")
_COLUMNS = re.compile(
    r"(?P<head>\S+ *\t\s*+(?:[\d.,e+-]*\d\s+)*+)(?P<rest>.+)"
)  # the word and its figures, and the rest
_FORM = "Write a word, then its phones with spaces between them, as in: tomato T AH0 M EY1 T OW2"

logger = logging.getLogger(__name__)


def fold(spelling: str) -> str:
    """The form in which spellings are compared."""
    if spelling.isascii():
        return spelling.lower().replace("`", "'")
    return unicodedata.normalize("NFC", spelling.translate(_TYPOGRAPHY).casefold())


def as_headword(spelling: str) -> str:
    """How a lexicon spells a word that has spaces in it, as "14,80 Euro" does."""
    return spelling.replace(" ", "_")


def _loose(spelling: str) -> str:
    """The folded spelling without the marks that writers may leave out, and with one form of look-alike letters."""
    if spelling.isascii():
        return fold(spelling)
    letters = unicodedata.normalize("NFD", unicodedata.normalize("NFKC", fold(spelling)))
    return _OPTIONAL_MARKS.sub("", letters).translate(_SAME_LETTERS)


class Lexicon:
    """The user's own entries. With `english`, they are ARPAbet, and CMUdict and guesses stand behind them."""

    def __init__(self, entries: Mapping[str, Variants] | None = None, english: bool = True) -> None:
        self.english = english
        self.entries = dict(entries or {})
        self._folded: dict[str, Variants] = {}
        for word, variants in self.entries.items():
            self._folded.setdefault(fold(word), {}).update(variants)

    def look_up(self, spelling: str) -> Variants:
        """The user's entries alone. Case and optional marks matter only where the lexicon has this very spelling."""
        if not self.entries:
            return {}
        if found := self.entries.get(spelling) or self._folded.get(fold(spelling)):
            return found
        forms = (spelling, spelling.replace("I", "ı")) if "I" in spelling else (spelling,)  # as Turkish has it
        return next((found for form in forms if (found := self._loosely.get(_loose(form)))), {})

    @cached_property
    def _loosely(self) -> dict[str, Variants]:
        merged: dict[str, Variants] = {}
        for word, variants in self._folded.items():
            merged.setdefault(_loose(word), {}).update(variants)
        return merged

    def phones(self) -> set[str]:
        return {phone for variants in self.entries.values() for phones in variants for phone in phones}


def read_lexicon(paths: Path | Sequence[Path], english: bool = True) -> Lexicon:
    """The lexicon in some files. With `english`, ARPAbet, TIMIT's phones and IPA all become ARPAbet.

    A later file replaces an earlier one's entries for a word.
    """
    entries: dict[str, Variants] = {}
    for path in [paths] if isinstance(paths, Path) else paths:
        own = _read_entries(path, english)
        replaced = set(map(fold, own)) if entries else set()
        entries = {word: variants for word, variants in entries.items() if fold(word) not in replaced} | own
    return Lexicon(entries, english)


def _read_entries(path: Path, english: bool) -> dict[str, Variants]:
    rows = _rows(path)
    is_ipa = 2 * sum(not "".join(fields[1:]).isascii() for _, fields in rows) > len(rows)
    # In X-SAMPA, 1 is a vowel.
    one_is_a_number = english or all(len(fields) > 2 and parse_number(fields[1]) is not None for _, fields in rows)
    entries: dict[str, Variants] = {}
    for number, (word, *fields) in rows:
        probability, symbols = _split_numbers(fields, one_is_a_number)
        if not symbols:
            raise InputError(path, f"{excerpt(word)} has no phones", _FORM, number)
        if not 0 < probability <= 1:
            raise InputError(path, f"the probability is {probability:g}", "Give a value above 0 and up to 1.", number)
        try:
            phones = _english_phones(word, symbols, is_ipa) if english else _own_phones(symbols)
        except ValueError as error:
            cause = f"{excerpt(str(error))} in the entry for {excerpt(word)} is not an ARPAbet, TIMIT or IPA phone"
            raise InputError(path, cause, _FORM, number) from None
        spelling = unicodedata.normalize("NFC", re.sub(r"(?<=.)\(\d+\)$", "", word))
        variants = entries.setdefault(spelling, {})
        variants[phones] = max(probability, variants.get(phones, 0.0))
    # A lexicon that was made from a text may have kept its punctuation, which is no part of a label.
    for word in [word for word in entries if word[-1] in ",;" and word.strip('",;')]:
        entries.setdefault(word.strip('",;'), entries.pop(word))
    return entries


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """The number and the fields of each line that is an entry."""
    lines = {
        number: re.split(r"\s#(?:\s|$)", _QUOTED_CELL.sub(r"\1", line))[0].strip()
        for number, line in numbered_lines(read_text(path, MAX_BYTES))
        if not re.match(r";;|[#;](\s|$)|##", line)
    }
    lines = _without_notes(lines, path)
    rows = {number: line.split() for number, line in lines.items()}
    with_comma = [number for number, fields in rows.items() if _COMMA.search(fields[0])]
    for number in with_comma:
        word = rows[number][0]
        if lines[number].startswith(word + "\t"):
            parts_columns = len(with_comma) == len(rows) > 1
        else:
            parts_columns = word[-1] not in ",;" or 2 * len(with_comma) >= len(rows)
        if parts_columns:
            raise InputError(path, f"{excerpt(word)} has a comma or semicolon where a space belongs", _FORM, number)
    phrases = {number for number, line in lines.items() if _PHRASE.match(line)}
    if not phrases or 2 * len(phrases) > len(lines) or not all("\t" in line for line in lines.values()):
        return list(rows.items())
    _warn_of_phrases(path, min(phrases), len(phrases))
    return [row for row in rows.items() if row[0] not in phrases]


def _without_notes(lines: dict[int, str], path: Path) -> dict[int, str]:
    """The lines without their further columns, if tabs part the columns and spaces the phones."""
    rows = {number: row for number, line in lines.items() if line.count("\t") > 1 and (row := _COLUMNS.fullmatch(line))}
    cells = {number: re.split(r" *\t\s*", row["rest"]) for number, row in rows.items() if "\t" in row["rest"]}
    spaced = Counter(column for own in cells.values() for column, cell in enumerate(own) if " " in cell)
    # Notes may have spaces too, but come after the phones.
    column = min((column for column, count in spaced.items() if 2 * count >= len(cells)), default=None)
    if column is None:
        return lines
    _warn_of_notes(path, min(cells), len(cells))
    return lines | {number: rows[number]["head"] + own[column] for number, own in cells.items() if column < len(own)}


@cache
def _warn_of_notes(path: Path, first: int, count: int) -> None:
    logger.warning("%s:%d: columns besides the word and its phones are passed over, in %d lines.", path, first, count)


@cache
def _warn_of_phrases(path: Path, first: int, count: int) -> None:
    logger.warning("%s:%d: entries of several words are not used. The lexicon has %d.", path, first, count)


def _split_numbers(fields: list[str], one_is_a_number: bool) -> tuple[float, list[str]]:
    """An entry's probability and its phones. Three further figures, on silence, are skipped."""
    numbers = [parse_number(field.replace(",", ".")) for field in fields[:4]]
    if not numbers or numbers[0] is None or (fields[0].isdigit() and not one_is_a_number):
        return 1.0, fields
    return numbers[0], fields[4 if len(numbers) == 4 and None not in numbers else 1 :]


def _english_phones(word: str, symbols: list[str], is_ipa: bool) -> Phones:
    written = " ".join(symbols)
    try:
        return to_arpabet(written.strip("/[]").split() or symbols, is_ipa or not written.isascii())
    except ValueError:
        if MARK.fullmatch(word):  # other aligners have phones of their own for laughter and noise
            return (ANY_SOUND,)
        raise


def _own_phones(symbols: list[str]) -> Phones:
    return tuple(ANY_SOUND if symbol == "spn" else symbol for symbol in symbols)


def format_lexicon(entries: Mapping[str, Sequence[str]], suspects: Iterable[str] = ()) -> str:
    """The text of a lexicon with one pronunciation a word, which `read_lexicon` reads.

    It starts with the words that need a look: those without phones, and the `suspects`.
    """
    first = {*map(as_headword, suspects), *(word for word in entries if {ANY_SOUND, "spn"} & set(entries[word]))}
    words = sorted(entries, key=lambda word: (word not in first, fold(word), word))
    return "".join(f"{word}\t{' '.join(entries[word])}\n" for word in words).replace(NOT_TIMIT, "")
