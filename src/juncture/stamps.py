"""The one way to tell that an output is current.

A stamp is a digest of all that an output depends on, and is stored with it. The output is current if the present
inputs give the stored stamp and its files are there.

`make_stamp` covers every byte of the library, which is quick. A recipe's stages cover only the code that they can
reach, which `reached_code` finds. Either way nobody has to remember that a change alters an output.
"""

import dataclasses
import functools
import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path, PurePath

from juncture.constants import VERSION

_PACKAGE = os.path.dirname(__file__)  # noqa: PTH120
# Caches, the recipe that `juncture init` lays out, and the weights of models, whose digest is in their description.
_NOT_CODE = ("__pycache__", "recipe/files", "weights.npz", ".md", ".pyc", "~")
_LONGEST_STAMP = 200
_BLOCK_BYTES = 1 << 16


def digest(content: bytes | str) -> str:
    encoded = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    return hashlib.sha256(encoded).hexdigest()


def file_digest(path: Path) -> str | None:
    """A file's SHA-256, or None if there is nothing to lose: no file, or an empty one."""
    total, is_empty = hashlib.sha256(), True
    try:
        with path.open("rb", buffering=0) as stream:
            while block := stream.read(_BLOCK_BYTES):  # hashlib.file_digest clears a large buffer for each file
                total.update(block)
                is_empty = False
    except FileNotFoundError:
        return None
    return None if is_empty else total.hexdigest()


def file_state(path: Path) -> tuple[int, int] | None:
    """A file's size and date, in place of a digest where reading every file would take too long."""
    try:
        state = path.stat()
    except OSError:
        return None
    return state.st_size, state.st_mtime_ns


@functools.cache
def code_digest() -> str:
    """A digest of this installation's code and bundled data. It is the same for a checkout and for its wheel."""
    total, folders = hashlib.sha256(VERSION.encode()), [""]
    for folder in folders:
        for entry in sorted(_entries(f"{_PACKAGE}/{folder}"), key=lambda entry: entry.name):
            if entry.name.startswith(".") or (name := f"{folder}/{entry.name}").endswith(_NOT_CODE):
                continue
            if entry.is_dir():
                folders.append(name)
            else:
                with open(entry, "rb", buffering=0) as stream:  # noqa: PTH123
                    total.update(os.fsencode(name) + b"\0" + stream.readall())
    return total.hexdigest()[:16]


def _entries(folder: str) -> list[os.DirEntry[str]]:
    try:
        return list(os.scandir(folder))
    except (FileNotFoundError, NotADirectoryError):  # as in a zipped or frozen application
        return []


def make_stamp(*facts: object) -> str:
    """A stamp of the library's code and of `facts`, which are made of JSON values, dataclasses, paths and bytes."""
    return stamp_of(code_digest(), *facts)


def stamp_of(*facts: object) -> str:
    """A stamp of the facts alone, for a caller that has put its code among them."""
    return digest(json.dumps(facts, sort_keys=True, default=_as_json))[:16]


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
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, bytes):
        return digest(value)
    raise TypeError(f"a {type(value).__name__} cannot be part of a stamp")
