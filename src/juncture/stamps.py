"""The one way to tell that an output is current.

A stamp is a digest of all that an output depends on, and is stored with it. The output is current if the present
inputs give the stored stamp and its files are there. Users' folders hold stamps: a change to how one is made
puts their finished work out of date.
"""

import dataclasses
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import TypeVar

from juncture.constants import VERSION

_LONGEST_STAMP = 200
_ADDED = "added"

T = TypeVar("T")


def added(default: T) -> T:
    """For a setting that an earlier release lacked: at its default it leaves the stamps of finished work alone."""
    return dataclasses.field(default=default, metadata={_ADDED: True})


def digest(content: bytes | str) -> str:
    encoded = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    return hashlib.sha256(encoded).hexdigest()


def file_digest(path: Path) -> str | None:
    """None if there is nothing to lose: no file, or an empty one."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() if stream.peek(1) else None
    except FileNotFoundError:
        return None


def file_state(path: Path) -> tuple[int, int] | None:
    """Its size and date, in place of a digest where reading every file would take too long."""
    try:
        state = path.stat()
    except OSError:
        return None
    return state.st_size, state.st_mtime_ns


def make_stamp(*facts: object) -> str:
    """Of this release and `facts`, which are made of JSON values, dataclasses, paths and bytes."""
    return digest(json.dumps([VERSION, *facts], sort_keys=True, default=_as_json))[:16]


def read_stamp(path: Path) -> str | None:
    """The first line of a file, if there is such a file."""
    try:
        with path.open("rb") as stream:
            return stream.readline(_LONGEST_STAMP).decode(errors="replace").rstrip("\r\n")
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None


def is_current(stored: str | None, wanted: str, files: Iterable[Path] = ()) -> bool:
    return stored == wanted and all(path.exists() for path in files)


def _as_json(value: object) -> object:
    if dataclasses.is_dataclass(value):
        return {
            field.name: getattr(value, field.name)
            for field in dataclasses.fields(value)
            if _ADDED not in field.metadata or getattr(value, field.name) != field.default
        }
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, bytes):
        return digest(value)
    raise TypeError(f"a {type(value).__name__} cannot be part of a stamp")
