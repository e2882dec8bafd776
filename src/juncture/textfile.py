"""Reading text, however it was saved."""

import logging
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from juncture.errors import InputError, UsageError

MEBIBYTE = 1 << 20
MAX_BYTES = 1024 * MEBIBYTE

# CHAT's marks, a line break from Word, DOS's end of file and a terminal's colours, which chardet takes for binary data.
_MARKS_AS_SPACES = bytes.maketrans(b"\x01\x02\x15\x0b\x1a\x1b", b" " * 6)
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
    import chardet

    # Offered the code pages of DOS and old Macs too, chardet takes many short texts from Windows for those.
    encoding = chardet.detect(
        content.translate(_MARKS_AS_SPACES),
        encoding_era=chardet.EncodingEra.MODERN_WEB,
        max_bytes=MAX_BYTES,
        prefer_superset=True,
        compat_names=False,
        no_match_encoding=None,
    )["encoding"]
    # Unicode overrules the user, since one folder may hold both old files and new.
    is_unicode = encoding is not None and encoding.startswith("utf")
    if how.encoding and not is_unicode:
        encoding = how.encoding
    if encoding is None:
        raise InputError(path, "is not plain text in an encoding that can be recognised", _SAVE_OR_NAME)
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        line = len(content[: error.start + 1].splitlines()) if isinstance(error, UnicodeDecodeError) else None
        raise InputError(path, f"is not valid {encoding}", _SAVE_AGAIN if is_unicode else _SAVE_OR_NAME, line) from None
    is_known = is_unicode or how.encoding or content.isascii()
    return _plain_text(text, path), None if is_known else encoding


def code_page_notes(path: Path, code_page: str | None) -> tuple[str, ...]:
    if not code_page:
        return ()
    return (f"{path.name} is not Unicode, and was read as {code_page}. If its letters are wrong, add --encoding.",)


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
