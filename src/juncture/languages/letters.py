"""Languages that no library knows: by the user's table from letters to IPA, or else by the romanised letters."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from juncture.errors import InputError
from juncture.formats.delimited import rows_from_header
from juncture.languages.extras import library
from juncture.languages.ipa_language import IpaLanguage
from juncture.languages.names import LanguageName
from juncture.phonetics.segments import LETTERS, LONG, decomposed, letters_of, split_phones
from juncture.phonetics.symbols import Phones
from juncture.text.language import join
from juncture.text.lexicon import Lexicon, Variants, fold
from juncture.textfile import MEBIBYTE, excerpt, numbered_lines, read_text

# From one letter or several to their sounds, one of which may be none.
LetterTable = Mapping[str, Variants]
_Entry = tuple[int, list[str]]  # the number of a line, and its fields

_FORM = "Write letters, then their IPA phones with spaces between them, as in: ch tʃ. For silent letters, write: h -"
_SILENT = ("-", "∅", "0", "NULL")
_COLUMNS = (r"letters?|graphemes?|spelling|orth(ography)?", r"ipa|phon(e|eme)?s?|sounds?|pronunciation")
_LONGEST_PHONE = 2  # letters; a longer symbol is several phones without spaces
_PLAIN_WORD = re.compile("[a-zɡ]{4,}")
_MOSTLY_IPA = re.compile("[\u0250-\u02b8ŋː]")
# The values that Latin letters mostly have, where those are not the IPA's.
_VALUES = "ch:tʃ sh:ʃ zh:ʒ ng:ŋ ny:ɲ kh:x gh:ɣ th:tʰ ph:pʰ dh:d bh:b ts:ts c:k g:ɡ y:j č:tʃ š:ʃ ž:ʒ ñ:ɲ ß:s ':ʔ"
_USUAL = dict(pair.split(":") for pair in _VALUES.split())
_LETTER = re.compile("|".join([*_USUAL, "."]))


class LetterLanguage(IpaLanguage):
    """A language that is read by its letters: the table's longest first, and those that it lacks romanised."""

    def __init__(self, lexicon: Lexicon, name: LanguageName, in_ipa: bool, table: LetterTable) -> None:
        super().__init__(lexicon, name, in_ipa)
        self._table = table
        listed = "|".join(map(re.escape, sorted(table, key=len, reverse=True)))
        self._listed = re.compile(f"({listed})" if table else r"(\Z\A.)")

    def g2p(self, word: str) -> Variants:
        pieces = self._listed.split(fold(word))
        parts = (self._table[each] if odd % 2 else {romanised_phones(each): 1.0} for odd, each in enumerate(pieces))
        return {phones: chance for phones, chance in join(parts).items() if phones}


def read_letter_table(path: Path) -> LetterTable:
    """The table in a file whose lines have letters, then their phones. Letters may have several lines."""
    table: dict[str, Variants] = {}
    for number, (letters, *symbols) in _rows(path):
        if not symbols:
            raise InputError(path, f"{excerpt(letters)} has no phones", _FORM, number)
        phones: list[str] = []
        for symbol in (symbol for symbol in symbols if symbol not in _SILENT):
            if not letters_of(symbol) or decomposed("".join(split_phones(symbol))) != decomposed(symbol):
                raise InputError(path, f"{excerpt(symbol)} is not an IPA phone", _FORM, number)
            if _PLAIN_WORD.fullmatch(letters_of(symbol)):
                remedy = "If the line is a title, start it with #. If these are phones, put spaces between them."
                raise InputError(
                    path, f"{excerpt(symbol)} looks like a word, and not like an IPA phone", remedy, number
                )
            is_one = len(letters_of(symbol)) <= _LONGEST_PHONE
            phones += [unicodedata.normalize("NFC", symbol)] if is_one else split_phones(symbol)
        table.setdefault(fold(letters), {})[tuple(phones)] = 1.0
    if not table:
        raise InputError(path, "is empty", _FORM)
    return table


def _rows(path: Path) -> list[_Entry]:
    """The entries, each with its letters first. A header, as in an orthography profile, says where the fields are."""
    text = re.sub(r"(?m)^[^\S\n]*#.*", "", read_text(path, MEBIBYTE))
    if rows := rows_from_header(text, lambda names: None not in _columns(names)):
        letters, phones = _columns(rows[0].cells)
        lines = [(row.line, f"{row.cell(letters)} {row.cell(phones)}") for row in rows[1:]]
        return _fields(lines)
    entries = _fields(numbered_lines(text))
    for place, (_, fields) in enumerate(entries):
        letters, phones = _columns(fields)
        if letters is None or phones is None:
            continue
        if letters < phones:
            return entries[place + 1 :]
        return [(number, [fields[-1], *fields[:-1]]) for number, fields in entries[place + 1 :]]
    _refuse_swapped_columns(entries, path)
    return entries


def _fields(lines: Iterable[tuple[int, str]]) -> list[_Entry]:
    entries = ((number, re.sub(r'[,;"]|->|[=→/\[\]]', " ", line).split()) for number, line in lines)
    return [(number, fields) for number, fields in entries if fields]


def _refuse_swapped_columns(entries: Sequence[_Entry], path: Path) -> None:
    """Most letters are IPA too, so a table whose phones come first would be read the wrong way round."""

    def is_phonetic(field: str) -> bool:
        return field in ("-", "∅") or bool(_MOSTLY_IPA.search(field))

    rows = [(number, fields) for number, fields in entries if len(fields) > 1]
    if any(is_phonetic(fields[-1]) for _, fields in rows):
        return
    for number, fields in rows:
        if is_phonetic(fields[0]):
            remedy = "Name the columns in a first line: 'IPA letters' if so, and 'letters IPA' if not."
            raise InputError(path, "seems to have its phones before its letters", remedy, number)


def _columns(header: Sequence[str]) -> list[int | None]:
    """The positions of the letters and of the phones."""
    names = [fold(name).strip('"') for name in header]
    return [next((at for at, name in enumerate(names) if re.fullmatch(pattern, name)), None) for pattern in _COLUMNS]


def romanised_phones(word: str) -> Phones:
    """The letters of a word in any script, romanised and taken as phones. A doubled letter is a long phone."""
    if any(char.isalpha() and char not in LETTERS and "LATIN" not in unicodedata.name(char, "") for char in word):
        word = _romaniser().romanize_string(word)
    phones: list[str] = []
    for letters in _LETTER.findall(fold(word).strip("'")):
        phone = _USUAL.get(letters) or letters_of(letters)
        if phones and phones[-1] == phone:
            phones[-1] += LONG
        else:
            phones += split_phones(phone)
    return tuple(phones)


@cache
def _romaniser() -> Any:
    return library("uroman").Uroman()
