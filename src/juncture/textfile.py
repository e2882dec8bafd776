"""Reading text, however it was saved."""

import codecs
import logging
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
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
# What transcripts are saved in. Offered all that it knows, chardet takes more short texts for rare code pages, and
# Word's no-break space for DOS's á.
_GUESSED_ENCODINGS = """utf-16-le utf-16-be utf-32-le utf-32-be cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp1257
    cp1258 cp874 cp932 cp949 gb18030 big5hkscs euc_jis_2004 koi8_r koi8_u cp866 mac_roman iso8859_2 iso8859_6
    iso8859_7 iso8859_15""".split()
# The commonest code page wins a near tie. Otherwise "Café, it’s" from Windows is read as a Mac's "CafÈ, itís": see
# test_each_format_in_each_encoding.
_PRIORS: dict[str | None, float] = {"cp1252": 1.1}
_LINE_BEYOND_ASCII = re.compile(rb"(?<![ -\xff])[ -\x7f]*+[\x80-\xff][ -\xff]*")
_SAMPLED_LINES = 2000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x14\x16-\x19]")  # CHAT puts \x15 around its times
_CHAT_STYLE = re.compile(r"\x02[\x01-\x08]")  # how CLAN starts and ends underlining and italics
_SAVE_AGAIN = "Save it as plain text in UTF-8."
_SAVE_OR_NAME = "Save it as plain text in UTF-8. If it is a transcript, you may name its encoding with --encoding."

logger = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Decoding:
    """How to read a file that is not Unicode."""

    encoding: str | None = None  # None: it is guessed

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


def read_text(path: Path, limit: int = MAX_BYTES, how: Decoding = GUESS) -> str:
    """The text without a byte-order mark, and with every line ended by a plain newline."""
    text, code_page = decode(read_bytes(path, limit), path, how)
    if code_page:
        _warn_of_guess(path, code_page)
    return text


@cache
def _warn_of_guess(path: Path, code_page: str) -> None:
    logger.warning(
        "%s is not Unicode, and was read as %s. If its letters are wrong, save it as UTF-8.", path, code_page
    )


def decode(content: bytes, path: Path, how: Decoding = GUESS) -> tuple[str, str | None]:
    """The text of a file, and the name of its code page if that had to be guessed."""
    # A mark or valid UTF-8 overrules the user, since one folder may hold both old files and new.
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if not marked and _is_utf8(content) and not (how.encoding and content.isascii()):
        return _plain_text(content.decode(), path), None
    encoding = marked or how.encoding or _guess_encoding(content, path)
    try:
        text = content.decode(encoding)
    except UnicodeError:
        if marked:
            raise InputError(path, f"is damaged: it starts as {marked.upper()} but is not", _SAVE_AGAIN) from None
        raise InputError(path, f"is not valid {encoding}", _SAVE_OR_NAME) from None
    is_known = how.encoding or encoding.startswith("utf")
    return _plain_text(text, path), None if is_known else encoding


def code_page_notes(path: Path, code_page: str | None) -> tuple[str, ...]:
    if not code_page:
        return ()
    return (f"{path.name} is not Unicode, and was read as {code_page}. If its letters are wrong, add --encoding.",)


def _is_utf8(content: bytes) -> bool:
    try:
        return "\0" not in content.decode()  # with NULs, it may be UTF-16
    except UnicodeDecodeError:
        return False


def _guess_encoding(content: bytes, path: Path) -> str:
    import chardet

    sample = content
    if b"\0" not in content:
        # Given the whole file, chardet judges a TextGrid by its keywords and a long table by its first rows, and takes
        # CHAT for binary: see test_a_code_page_is_told_by_the_lines_that_are_not_ascii.
        sample = b"".join(line[0] + b"\n" for line in islice(_LINE_BEYOND_ASCII.finditer(content), _SAMPLED_LINES))
        _refuse_mixed_utf8(content, sample, path)
    guesses = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=_GUESSED_ENCODINGS, compat_names=False, no_match_encoding=None
    )
    best = max(guesses, key=lambda guess: guess["confidence"] * _PRIORS.get(guess["encoding"], 1.0))
    if best["encoding"] is None:
        raise InputError(path, "is not plain text in an encoding that can be recognised", _SAVE_OR_NAME)
    return best["encoding"]


def _refuse_mixed_utf8(content: bytes, sample: bytes, path: Path) -> None:
    """Refuse UTF-8 into which an old line was pasted. chardet would name a code page, and so spoil all other lines."""
    beyond_ascii = re.findall(r"[^\x00-\x7f]", sample.decode(errors="replace"))
    if 2 * beyond_ascii.count("\ufffd") >= len(beyond_ascii):
        return
    try:
        content.decode()
    except UnicodeDecodeError as error:
        line = len(content[: error.start + 1].splitlines())
        remedy = "Retype this line, and save it as UTF-8."
        raise InputError(path, "mixes UTF-8 with another encoding", remedy, line) from None


def _plain_text(text: str, path: Path) -> str:
    if text.lstrip("\ufeff \r\n").startswith(("@", "*")):
        text = _CHAT_STYLE.sub("", text)
    if _CONTROL.search(text) or text.startswith("{\\rtf"):
        raise InputError(path, "is not plain text", _SAVE_AGAIN)
    # Joined files have marks inside them, and DOS ends a file with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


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
