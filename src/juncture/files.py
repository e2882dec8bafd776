"""Atomic writing: a reader sees the old output or the whole new one, never a part."""

import errno
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from juncture.errors import FileInUseError, InputError

PARTIAL_SUFFIX = ".partial"
# Virus scanners and indexers hold a new file open for a moment.
_SECONDS_BEFORE_EACH_TRY = (0.0, 0.05, 0.15, 0.3, 0.5)


def _partial_beside(path: Path) -> Path:
    if not (folder := path.parent).is_dir():
        folder.mkdir(parents=True, exist_ok=True)
    # The name is cut so that the addition cannot pass the file system's limit.
    return path.with_name(f".{path.name[:40]}.{os.urandom(4).hex()}{PARTIAL_SUFFIX}")


def split_offset(path: Path) -> tuple[Path, int | None]:
    """The file and offset in Kaldi's FILE:OFFSET. Any other path, or a file of that very name, has no offset."""
    name, _, offset = path.name.rpartition(":")
    if name.strip(".") and offset.isascii() and offset.isdigit() and len(offset) < 19 and not os.path.lexists(path):
        return path.with_name(name), int(offset)
    return path, None


def version_of(path: Path) -> tuple[int, ...]:
    """Numbers that change when a file is written or replaced, for the key of a cache in memory."""
    status = split_offset(path)[0].stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


@contextmanager
def temporary_space() -> Iterator[None]:
    """Report a full disk in this block as the temporary folder's. The error itself names no place."""
    remedy = "Free some space there, or set TMPDIR to another folder."
    try:
        folder = tempfile.gettempdir()
    except FileNotFoundError:  # it tries to write in each
        raise InputError(os.environ.get("TMPDIR", "TMPDIR"), "no temporary folder can be written", remedy) from None
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise InputError(folder, "the temporary folder has no room for the decoded sound", remedy) from None


def replace_file(source: Path, target: Path, shown: Path) -> None:
    """Move `source` over `target`, waiting a moment if Windows holds it open. An error names `shown`."""
    for seconds in _SECONDS_BEFORE_EACH_TRY:
        if seconds:  # even a sleep of 0 gives up the processor
            time.sleep(seconds)
        try:
            os.replace(source, target)
            return
        except PermissionError:
            if sys.platform != "win32":
                raise
    raise FileInUseError(shown, "is open in another program, or is read-only", "Close it, and run this again.")


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """Yield a binary file that takes the place of `path` when the block ends without an error."""
    partial = _partial_beside(path)
    try:
        with partial.open("wb") as stream:
            yield stream
        replace_file(partial, path, path)
    except BaseException as error:
        partial.unlink(missing_ok=True)
        if isinstance(error, OSError):
            error.filename = error.filename or str(path)  # a full disk names no file by itself
        raise


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 atomically, with the line ends as given."""
    with atomic_file(path) as stream:
        stream.write(text.encode("utf-8"))


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """Yield an empty folder that takes the place of `path` when the block ends without an error."""
    partial, outgoing = _partial_beside(path), _partial_beside(path)
    partial.mkdir()
    try:
        yield partial
        if path.exists():
            replace_file(path, outgoing, path)
        replace_file(partial, path, path)
    finally:
        if outgoing.exists() and not path.exists():
            replace_file(outgoing, path, path)
        shutil.rmtree(partial, ignore_errors=True)
        shutil.rmtree(outgoing, ignore_errors=True)
