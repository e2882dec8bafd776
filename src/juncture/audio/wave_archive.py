"""A recording inside one of Kaldi's archives. Its path is spelled as in a wav.scp: wav.ark:OFFSET."""

import hashlib
import io
import os
from pathlib import Path

from juncture.errors import InputError
from juncture.files import split_offset

_REMEDY = "Make wav.scp again with its archive: wav-copy scp:IN ark,scp:wav.ark,wav.scp"


def audio_stream(path: Path) -> io.BufferedReader | io.BytesIO:
    """A stream of a recording's bytes, whether it is a file or part of an archive."""
    archive, offset = split_offset(path)
    if offset is None:
        return path.open("rb")
    with archive.open("rb") as stream:
        left = stream.seek(0, os.SEEK_END) - offset
        stream.seek(offset)
        head = stream.read(12)
        if head[:4] not in (b"RIFF", b"RIFX") or head[8:] != b"WAVE":
            raise InputError(path, "is not where a recording starts in the archive", _REMEDY)
        size = 8 + int.from_bytes(head[4:8], "little" if head[:4] == b"RIFF" else "big")
        if not len(head) < size <= left:
            raise InputError(path, "is cut short: the archive lacks some of what its header promises", _REMEDY)
        return io.BytesIO(head + stream.read(size - len(head)))


def audio_digest(path: Path) -> bytes:
    """The SHA-256 of what `audio_stream` gives."""
    with audio_stream(path) as stream:
        return hashlib.file_digest(stream, "sha256").digest()
