"""Recordings whose header gives no length. libsndfile would guess one, and stop there without a word."""

import functools
import re
import struct
from pathlib import Path

# A program that writes to a pipe cannot go back to fill in the length, and leaves one of these instead.
UNKNOWN_LENGTHS = (range(0x7F000000, 0x80000100), range(0xFF000000, 1 << 32))
# MPEG layer III. Bit rates are in kbit/s, for version 1 and for the later versions.
_FRAME_START = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
_BIT_RATES = (
    (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
)
_SAMPLE_RATES = (44100, 48000, 32000, 0)


def with_length(path: Path, head: bytes) -> bytes | None:
    """The contents of a WAV or MP3 file with the true length filled in, or None if it needs no such help."""
    is_open_wav = head.startswith(b"RIFF") and 0 <= head.find(b"data") == head.find(b"data\0\0\0\0")
    if not (is_open_wav or head.startswith(b"ID3") or _FRAME_START.match(head)):
        return None
    status = path.stat()
    return _repaired(path, status.st_size, status.st_mtime_ns, head)


@functools.lru_cache(maxsize=1)  # a recording is opened once for each of its segments
def _repaired(path: Path, *version: object) -> bytes | None:
    content = path.read_bytes()
    if content.startswith(b"RIFF"):
        return content.replace(b"data\0\0\0\0", b"data\xff\xff\xff\xff", 1)
    return _mp3_with_count(content)


def _frame_size(header: bytes) -> int:
    """The bytes in the frame with this header, or 0 if it is not a frame's header."""
    if len(header) < 4 or not _FRAME_START.match(header):
        return 0
    version = header[1] >> 3 & 3  # 3 is MPEG 1; 2 has half its sample rates, and 0 a quarter
    bit_rate = 1000 * _BIT_RATES[version != 3][header[2] >> 4]
    sample_rate = _SAMPLE_RATES[header[2] >> 2 & 3] // {3: 1, 2: 2, 0: 4}[version]
    return (
        (144 if version == 3 else 72) * bit_rate // sample_rate + (header[2] >> 1 & 1) if bit_rate * sample_rate else 0
    )


def _after_tags(content: bytes, position: int) -> int:
    while content.startswith(b"ID3", position):
        size = sum((byte & 127) << 7 * (3 - n) for n, byte in enumerate(content[position + 6 : position + 10]))
        position += 10 + size
    return position


def _mp3_with_count(content: bytes) -> bytes | None:
    """The frames behind a Xing frame that counts them, or None if the file has a right one.

    Streams have no Xing frame, and in files that were joined it counts only the first.
    """
    position = first = _after_tags(content, 0)
    frames = []
    while match := _FRAME_START.search(content, position):
        start = match.start()
        end = start + _frame_size(content[start : start + 4])
        # Among tags or damage, a frame is believed only if another follows it.
        if end > start and (start == position or _frame_size(content[end : end + 4])):
            frames.append(content[start:end])
            position = _after_tags(content, end)
        else:
            position = start + 1
    # Padding may follow the tags. But so may another format, in which some bytes look like frames by chance.
    if not frames or not (content.startswith(frames[0], first) or 2 * sum(map(len, frames)) > len(content) - first):
        return None
    header = frames[0][:4]
    is_mono, is_version_1 = header[3] >> 6 == 3, header[1] >> 3 & 3 == 3
    side_information = bytes(((17, 9), (32, 17))[is_version_1][is_mono])
    tag = frames[0][4 + len(side_information) :][:12]
    if tag.startswith((b"Xing", b"Info")):
        if len(tag) < 12 or not tag[7] & 1 or int.from_bytes(tag[8:]) >= len(frames) - 1:
            return None
        del frames[0]
    header = bytes((255, header[1] | 1, 0x90 | header[2] & 0x0C, header[3]))
    count = header + side_information + b"Xing" + struct.pack(">II", 1, len(frames))
    return b"".join((count.ljust(_frame_size(header), b"\0"), *frames))
