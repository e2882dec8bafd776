"""Reading text, however it was saved."""

import codecs
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from juncture.errors import InputError, UsageError

MEBIBYTE = 1 << 20
MAX_BYTES = 1024 * MEBIBYTE

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_CODE_PAGES = [f"cp{number}" for number in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949)]
# Those that a caller may judge. Of two that score alike, the earlier wins.
_JUDGED_CODE_PAGES = (
    *("cp1252", *_OTHER_CODE_PAGES, "gb18030", "cp950", "big5hkscs", "euc_jp", "koi8_r", "koi8_u", "cp866"),
    *("mac_roman", "cp850", "cp852", *(f"iso8859_{number}" for number in (2, 3, 4, 5, 6, 7, 10, 14, 15, 16))),
)
_JUDGED_CHARACTERS = 2000
# What Western text does not have, but other text has when it is read in a Western code page.
_MISREAD = re.compile(r"[^\x00-\x7f\xa0’‘“”«»…–—]{4}|[a-z][À-ÖØ-Þ]|[A-Za-z][¡-¬¯-³µ¶¸¹¼-¿×÷†‡‰ˆ˜≤≥π∞∂∑∏∫√][A-Za-z]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x14\x16-\x19]")  # CHAT puts \x15 around its times
_CHAT_STYLE = re.compile(r"\x02[\x01-\x08]")  # how CLAN starts and ends underlining and italics
_SAVE_AGAIN = "Save it as plain text in UTF-8."


@dataclass(frozen=True, kw_only=True)
class Decoding:
    """How to read a file that is not Unicode."""

    encoding: str | None = None  # None: it is guessed
    # Scores a text from 0 to 1, as by the share of its words that a lexicon has. It chooses among code pages.
    plausibility: Callable[[str], float] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        try:
            b"a".decode(self.encoding or "utf-8", errors="replace")
        except (LookupError, ValueError):
            raise UsageError(f"unknown encoding {self.encoding!r}. Give one such as cp1252, gbk or euc-jp.") from None


GUESS = Decoding()


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    try:
        if path.stat().st_size <= limit:
            content = bytearray()
            with path.open("rb") as stream:
                while len(content) <= limit and (block := stream.read(MEBIBYTE // 16)):  # a pipe has no size
                    content += block
            if len(content) <= limit:
                return bytes(content)
    except OSError as error:
        raise unreadable(path, error) from None
    raise InputError(path, f"is larger than the limit of {limit // MEBIBYTE} MiB", "Check the file, or split it.")


def read_start(path: Path, size: int = 1024) -> bytes:
    """Enough of a file to tell its format."""
    try:
        with path.open("rb") as stream:
            return stream.read(size)
    except OSError as error:
        raise unreadable(path, error) from None


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(path, f"cannot be read ({error.strerror})", "Check the path and its permissions.")


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """The text without a byte-order mark, and with every line ended by a plain newline."""
    return decode(read_bytes(path, limit), path)[0]


def decode(content: bytes, path: Path, how: Decoding = GUESS) -> tuple[str, str | None]:
    """The text of a file, and the name of its code page if that had to be guessed."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    # One folder may hold both old files and UTF-8.
    given = None if marked or not how.encoding or _is_utf8_beyond_ascii(content) else how.encoding
    encoding, code_page = marked or given or _unmarked_utf16(content), None
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError:
        if given:
            raise InputError(path, f"is not valid {given}", "Give --encoding another, or leave it out.") from None
        if encoding:
            raise InputError(path, f"is damaged: it starts as {encoding.upper()} but is not", _SAVE_AGAIN) from None
        code_page = _choose_code_page(content, path, how.plausibility)
        text = content.decode(code_page, errors="replace")
    text = _CHAT_STYLE.sub("", text) if text.lstrip("\ufeff \r\n")[:1] in ("@", "*") else text
    if _CONTROL.search(text) or text.startswith("{\\rtf"):
        raise InputError(path, "is not plain text", _SAVE_AGAIN)
    # Joined files have marks inside them, and DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), code_page


def code_page_notes(path: Path, code_page: str | None) -> tuple[str, ...]:
    return (f"{path.name} is not Unicode, and was read as {code_page}. Check its accents.",) if code_page else ()


def _is_utf8_beyond_ascii(content: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        return b"\0" not in content and not content.decode().isascii()
    return False


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if len(content) % 2 or max(even, odd) <= max(4 * min(even, odd), min(len(content), 4096) // 8):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _choose_code_page(content: bytes, path: Path, plausibility: Callable[[str], float] | None) -> str:
    """The code page whose text is the most plausible. The guess from the bytes alone breaks a tie."""
    if b"\0" in content:
        raise InputError(path, "is not plain text", _SAVE_AGAIN)
    if plausibility is None:
        return _guess_code_page(content, path)
    # Lines in ASCII read alike in every code page.
    sample = b"\n".join([line for line in content.splitlines() if not line.isascii()][:200])

    def score(name: str, errors: str = "strict") -> float:
        try:
            text = sample.decode(name, errors)
        except UnicodeDecodeError:
            return -1.0
        start = max(0, next((at for at, char in enumerate(text) if not char.isascii()), 0) - 100)
        return plausibility(text[start : start + _JUDGED_CHARACTERS])

    scores = {name: score(name) for name in _JUDGED_CODE_PAGES}
    best = max(scores, key=scores.__getitem__)
    try:
        guess = _guess_code_page(content, path)
    except InputError:
        if scores[best] > score("utf-8", "replace"):
            return best
        raise
    return best if scores[best] > max(0.0, score(guess)) else guess


def _guess_code_page(content: bytes, path: Path) -> str:
    sample = content[:MEBIBYTE]
    if re.search("[^\x00-\x7f\ufffd]", as_utf8 := sample.decode(errors="replace")) and (
        as_utf8.count("\ufffd") * 2 < len(re.findall("[^\x00-\x7f]", as_utf8))
    ):
        line = as_utf8.count("\n", 0, max(0, as_utf8.find("\ufffd"))) + 1
        raise InputError(path, "mixes UTF-8 with another encoding", "Retype this line, and save it as UTF-8.", line)
    # Statistics are of no use on a sentence with one accent, so the Western pages are tried first.
    for name in ("cp1252", "mac_roman"):
        text = sample.decode(name, errors="replace")
        if "\ufffd" not in text and not _MISREAD.search(text):
            return name
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=["cp1252", *_OTHER_CODE_PAGES]).best()
    if best is None:
        raise InputError(path, "is in an encoding that cannot be recognised", "Name it with --encoding.")
    return best.encoding


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, with their numbers."""
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            yield number, line


def parse_number(field: str) -> float | None:
    """The finite number that `field` spells, if it spells one."""
    try:
        value = float(field)
    except ValueError:
        return None
    return value if math.isfinite(value) and "_" not in field else None


def excerpt(text: str) -> str:
    """A piece of a file, short and safe enough to show in a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def as_token(label: str) -> str:
    """`label` as one field of a line whose fields are parted by spaces."""
    return "_".join(label.split())
