"""The structure of an Ogg file, which may be a chain of whole streams (RFC 3533), as radio and joined files are."""

import functools
import mmap
import struct
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from juncture.files import version_of

_PAGE = struct.Struct("<5xBqI8xB")  # flags, granule position, serial number and the number of segments
_CONTINUED, _FIRST = 1, 2
# The samples at 48 kHz in a frame of each of Opus's configurations (RFC 6716, section 3.1).
_OPUS_FRAMES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4
_OPUS_HEADERS = 2


class OggStructure(NamedTuple):
    links: tuple[range, ...]  # the bytes of each stream of the chain
    is_cut: bool  # it ends inside a page
    has_gaps: bool  # it is Opus, and its clock runs ahead of its packets


def ogg_structure(path: Path) -> OggStructure:
    return _structure(path, version_of(path))


@functools.lru_cache(maxsize=1)  # a recording is opened once for each of its turns
def _structure(path: Path, version: object) -> OggStructure:
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
        starts, was_first, is_cut = [0], True, False
        is_opus, packets, counted, clock = content[28:36] == b"OpusHead", 0, 0, 0
        for start, flags, granule, sizes in _pages(content):
            if sizes is None:
                is_cut = True
                break
            # The first pages of streams that play together, such as sound and picture, follow one another.
            starts += [start] * (bool(flags & _FIRST) and not was_first)
            was_first = bool(flags & _FIRST)
            if is_opus:
                place, is_new = start + _PAGE.size + len(sizes), not flags & _CONTINUED
                for size in sizes:
                    if is_new and size and (packets := packets + 1) > _OPUS_HEADERS:
                        counted += _opus_samples(content[place : place + 2])
                    place, is_new = place + size, size < 255
                clock = max(clock, granule)
        links = tuple(range(*pair) for pair in pairwise([*starts, len(content)]))
        return OggStructure(links, is_cut, has_gaps=clock > counted + 480)


def _pages(content: mmap.mmap) -> Iterator[tuple[int, int, int, bytes | None]]:
    """Each page's start, flags, granule position and sizes of segments. The sizes are None if the file ends in it."""
    start = 0
    while (start := content.find(b"OggS\0", start)) >= 0:
        flags, granule, _, count = _PAGE.unpack(content[start : start + _PAGE.size].ljust(_PAGE.size, b"\0"))
        sizes = content[start + _PAGE.size : start + _PAGE.size + count]
        end = start + _PAGE.size + count + sum(sizes)
        yield start, flags, granule, sizes if end <= len(content) else None
        start = end


def _opus_samples(head: bytes) -> int:
    frames = (1, 2, 2, head[-1] & 63)[head[0] & 3]
    return frames * _OPUS_FRAMES[head[0] >> 3]
