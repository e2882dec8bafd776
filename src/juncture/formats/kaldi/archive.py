"""Kaldi's archives of matrices and vectors: text and binary, and compressed for reading."""

import io
import mmap
import re
import struct
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from juncture.arrays import Floats
from juncture.errors import InputError
from juncture.files import atomic_file
from juncture.formats.kaldi.matrix_text import parse_rows, print_rows
from juncture.formats.kaldi.table import read_table, resolve_path
from juncture.textfile import excerpt, unreadable

Array: TypeAlias = NDArray[Any]

_BINARY = b"\0B"
_SIZED_INTEGER = np.dtype([("size", "u1"), ("value", "<i4")])
_OPENING = re.compile(rb"[ \t]*\[")
_LOCATION = re.compile(r"(.+?)(?::(\d{1,18}))?(?:\[(\d{1,9}:\d{1,9}|:)(?:,(\d{1,9}:\d{1,9}|:))?\])?")
_WRITE_AGAIN = "Compute the archive and its scp file again."


def write_archive(
    ark: Path, items: Iterable[tuple[str, Array]] | Mapping[str, Array], binary: bool = False
) -> dict[str, int]:
    """Write float matrices, float vectors or integer vectors. Returns each key's offset, for `key ark:offset`."""
    offsets = {}
    with atomic_file(ark) as stream:
        for key, array in items.items() if isinstance(items, Mapping) else items:
            if key.split() != [key] or key in offsets:
                raise InputError(ark, f"cannot hold the key {excerpt(key)}", "Give unique keys without spaces.")
            stream.write(f"{key} ".encode())
            offsets[key] = stream.tell()
            stream.write(_as_binary(array) if binary else _as_text(array))
    return offsets


def _is_integer_vector(array: Array) -> bool:
    return array.ndim == 1 and array.dtype.kind in "iu"


def _as_text(array: Array) -> bytes:
    if array.ndim == 2 and array.size and array.dtype == np.float32 and np.isfinite(array).all():
        return b" [" + print_rows(array).tobytes() + b"]\n"
    values = tuple(array.ravel().tolist())
    if _is_integer_vector(array):
        return b"%d " * len(values) % values + b"\n"
    if array.ndim == 1 or not values:
        return b" [ " + b"%.7g " * len(values) % values + b"]\n"
    return b" [" + (b"\n  " + b"%.7g " * array.shape[1]) * len(array) % values + b"]\n"


def _as_binary(array: Array) -> bytes:
    sizes = b"".join(struct.pack("<Bi", 4, size if array.size else 0) for size in array.shape)
    if _is_integer_vector(array):
        items = np.empty(len(array), _SIZED_INTEGER)
        items["size"], items["value"] = 4, array
        return _BINARY + sizes + items.tobytes()
    return _BINARY + (b"FV " if array.ndim == 1 else b"FM ") + sizes + array.astype("<f4").tobytes()


class ScpReader(Mapping[str, Floats]):
    """The float32 arrays that an scp file points to, read on demand. A pickle of it holds only the path."""

    def __init__(self, scp_path: Path) -> None:
        self.path = Path(scp_path)

    def __reduce__(self) -> tuple[type["ScpReader"], tuple[Path]]:
        return ScpReader, (self.path,)

    @cached_property
    def _locations(self) -> dict[str, str]:
        return read_table(self.path)

    def __iter__(self) -> Iterator[str]:
        return iter(self._locations)

    def __len__(self) -> int:
        return len(self._locations)

    def __contains__(self, key: object) -> bool:
        return key in self._locations

    def __getitem__(self, key: str) -> Floats:
        location = _LOCATION.fullmatch(self._locations[key])
        if not location or location[0].endswith("|"):
            raise InputError(self.path, f"gives no file for {excerpt(key)}", "Write 'key file.ark:offset'.")
        name, offset, *ranges = location.groups()
        with _cursor(resolve_path(name, self.path), int(offset or 0)) as cursor:
            array = cursor.value()
        for axis, selection in enumerate(ranges):
            if selection and selection != ":":
                first, last = map(int, selection.split(":"))
                # Kaldi lets a range of rows overrun by three, for segments whose times were rounded.
                if axis >= array.ndim or not first <= last < array.shape[axis] + (0 if axis else 3):
                    cause = f"asks for [{selection}] of {excerpt(key)}, which has shape {array.shape}"
                    raise InputError(self.path, cause, _WRITE_AGAIN)
                array = array[:, first : last + 1] if axis else array[first : last + 1]
        with np.errstate(all="ignore"):
            return np.ascontiguousarray(array, np.float32)


@contextmanager
def _cursor(ark: Path, position: int) -> Iterator["_Cursor"]:
    try:
        with Path(ark).open("rb") as stream:
            if not stream.seek(0, io.SEEK_END):
                yield _Cursor(b"", position, ark)  # an empty file cannot be mapped
                return
            with mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
                yield _Cursor(content, position, ark)
    except OSError as error:
        raise unreadable(ark, error) from None


class _Cursor:
    def __init__(self, content: bytes | mmap.mmap, position: int, path: Path) -> None:
        self.content, self.position, self.path = content, position, path

    def error(self, cause: str) -> InputError:
        return InputError(self.path, f"{cause} near byte {self.position}", _WRITE_AGAIN)

    def value(self) -> Array:
        if self.content[self.position : self.position + 2] == _BINARY:
            self.position += 2
            with np.errstate(all="ignore"):
                return self._binary()
        try:
            return self._text()
        except (ValueError, OverflowError):
            raise self.error("has rows of unequal length, or something other than numbers,") from None

    def _take(self, size: int) -> bytes:
        if not 0 <= size <= len(self.content) - self.position:
            raise self.error("is cut short or damaged")
        self.position += size
        return self.content[self.position - size : self.position]

    def _until(self, mark: bytes) -> bytes:
        end = self.content.find(mark, self.position)
        return self._take(end + 1 - self.position if end >= 0 else -1)[:-1]

    def _text(self) -> Array:
        if not (opening := _OPENING.match(self.content, self.position)):
            return np.array([int(field) for field in self._until(b"\n").split()], np.int32)
        self.position = opening.end()
        body = self._until(b"]")
        if body.startswith(b"\n") and (plain := parse_rows(np.frombuffer(body + b"\n", np.uint8))).size:
            return plain
        body = body.replace(b";", b"\n").replace(b"\r", b" ")
        if not body.strip(bytes(range(33))):
            return np.zeros((0, 0), np.float32)
        matrix = np.loadtxt(body.decode("ascii").split("\n"), np.float32, comments=None, ndmin=2)
        return matrix if b"\n" in body else matrix[0]

    def _size(self) -> int:
        width, size = struct.unpack("<Bi", self._take(5))
        if width != 4 or size < 0:
            raise self.error("has a damaged size")
        return size

    def _array(self, dtype: Any, *shape: int) -> Array:
        count = shape[0] * (shape[1] if len(shape) > 1 else 1)
        return np.frombuffer(self._take(count * np.dtype(dtype).itemsize), dtype).reshape(shape).copy()

    def _binary(self) -> Array:
        if self.content[self.position : self.position + 1] == b"\4":
            items = self._array(_SIZED_INTEGER, self._size())
            if (items["size"] != 4).any():
                raise self.error("has a damaged vector of integers")
            return items["value"].astype(np.int32)
        tag = self._until(b" ")
        if tag in (b"FM", b"DM", b"FV", b"DV"):
            shape = [self._size() for _ in range(2 if tag.endswith(b"M") else 1)]
            return self._array("<f4" if tag.startswith(b"F") else "<f8", *shape)
        if tag in (b"CM", b"CM2", b"CM3"):
            return self._compressed(tag).astype(np.float32, order="C")
        raise self.error(f"holds an object of the unknown type {excerpt(tag.decode(errors='replace'))}")

    def _compressed(self, tag: bytes) -> Array:
        lowest, extent, rows, columns = struct.unpack("<ffii", self._take(16))
        if rows < 0 or columns < 0:
            raise self.error("has a damaged size")
        if not rows * columns:
            return np.zeros((0, 0))
        if tag == b"CM2":
            return lowest + extent / 65535 * self._array("<u2", rows, columns)
        if tag == b"CM3":
            return lowest + extent / 255 * self._array("u1", rows, columns)
        # Each column has its minimum, quartiles and maximum, and its bytes run in straight lines between them.
        quantiles = lowest + extent / 65535 * self._array("<u2", columns, 4)
        codes = self._array("u1", columns, rows)
        return np.array([np.interp(codes[c], (0, 64, 192, 255), quantiles[c]) for c in range(columns)]).T
