"""HTK's way to spell a name: in quotes or bare, with backslash escapes, and with octal for bytes outside ASCII.

Many programs write .lab files without escapes. So a quote that is never closed, and a backslash as X-SAMPA uses it,
are read as they stand. HTK itself writes neither.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

_QUOTED = re.compile(r"""(["'])((?:\\.|(?!\1)[^\\])*)\1(?=\s|$)""")
_BARE = re.compile(r"\S+")
_BARE_WITH_SPACES = re.compile(r"(?:\\.|\S)+")
_OCTAL = r"((?:\\[0-3][0-7]{2})+)"
_ANY_ESCAPE = re.compile(rf"{_OCTAL}|\\(.)")
# In X-SAMPA a backslash follows a letter, and comes before another, a diacritic or nothing.
_SURE_ESCAPE = re.compile(rf"{_OCTAL}|(?:^\\|\\(?![\w`:=~|]))(.)")
_NUMERIC = re.compile(r"\d|[\d+-][\d.+eE-]*\d", re.ASCII)


class Field(NamedTuple):
    text: str
    is_name: bool  # it has quotes or escapes, and so is no number


def split_fields(line: str) -> Iterator[Field]:
    """What follows the times: a name, and perhaps scores and the names of higher levels."""
    position = 0
    while match := _BARE.search(line, position):
        if quoted := _QUOTED.match(line, match.start()):
            match, field = quoted, Field(_ANY_ESCAPE.sub(_unescaped, quoted[2]), True)
        else:
            if position:  # a word may hold an escaped space, but a phone's backslash ends it
                match = _BARE_WITH_SPACES.match(line, match.start()) or match
            field = Field(_SURE_ESCAPE.sub(_unescaped, match[0]), "\\" in match[0])
        position = match.end()
        yield field


def _unescaped(match: re.Match[str]) -> str:
    if not match[1]:
        return match[2]
    content = _octal_bytes(match[1])
    try:
        return content.decode()
    except UnicodeDecodeError:  # HTK knows only bytes, and older corpora are in Latin-1
        return content.decode("latin-1")


def _octal_bytes(escapes: str) -> bytes:
    return bytes(int(digits, 8) for digits in escapes.split("\\")[1:])


def pattern_path(pattern: str) -> str:
    """What stands between the quotes of a file name in an MLF, with forward slashes between its folders."""

    def letters(match: re.Match[str]) -> str:
        try:
            return _octal_bytes(match[0]).decode()
        except UnicodeDecodeError:  # a Windows path, such as data\201.lab
            return match[0]

    return re.sub(r"\\+", "/", re.sub(r"(?:\\[23][0-7]{2})+", letters, pattern))


def spell(name: str) -> str:
    """`name`, which has no spaces, so that HTK reads it back. Without quotes, it would take X-SAMPA's 2 for a time."""
    if _NUMERIC.fullmatch(name):
        return f'"{name}"'
    escaped = re.sub(r"""\\|^["']""", r"\\\g<0>", name)
    return "".join(chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}" for byte in escaped.encode())
