"""Atomic writing: a reader sees the old output or the whole new one, never a part."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PARTIAL_SUFFIX = ".partial"


def _partial_beside(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    # The name is cut so that the addition cannot pass the file system's limit.
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}{PARTIAL_SUFFIX}")


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """Yield a binary file that takes the place of `path` when the block ends without an error."""
    partial = _partial_beside(path)
    try:
        with partial.open("wb") as stream:
            yield stream
        os.replace(partial, path)
    except OSError as error:
        error.filename = error.filename or str(path)  # a full disk names no file by itself
        raise
    finally:
        partial.unlink(missing_ok=True)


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
            os.replace(path, outgoing)
        os.replace(partial, path)
    finally:
        if outgoing.exists() and not path.exists():
            os.replace(outgoing, path)
        shutil.rmtree(partial, ignore_errors=True)
        shutil.rmtree(outgoing, ignore_errors=True)
