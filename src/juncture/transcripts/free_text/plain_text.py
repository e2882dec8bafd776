"""Plain text: the words of the whole recording."""

import re

from juncture.constants import SAMPLE_RATE
from juncture.errors import InputError
from juncture.segments import Segment
from juncture.textfile import MEBIBYTE
from juncture.transcripts.source import Source
from juncture.transcripts.turns import Transcript

MAX_BYTES = 4 * MEBIBYTE

_SAMPLE_NUMBERS = re.compile(r"\s*(\d{1,12})[ \t]+(\d{1,12})[ \t]+(?=\S)")


def read_plain_text(source: Source) -> Transcript:
    if len(source.text.encode()) > MAX_BYTES:
        cause = f"is larger than the limit of {MAX_BYTES // MEBIBYTE} MiB"
        raise InputError(source.path, cause, "Check the file, or split it.")
    return Transcript.of(source.path, [Segment(source.text.removeprefix(sample_numbers(source)))])


def sample_numbers(source: Source) -> str:
    """TIMIT's "0 46797 " before a sentence, if the text starts so. Other numbers were spoken, and stay."""
    if not (match := _SAMPLE_NUMBERS.match(source.text)):
        return ""
    first, last = int(match[1]), int(match[2])
    lengths = [(source.duration or 0.0) * rate for rate in (source.sample_rate or SAMPLE_RATE, SAMPLE_RATE)]
    is_span = any(first < length / 2 < last < 1.1 * length for length in lengths)
    return match[0] if is_span or (first == 0 and last >= SAMPLE_RATE // 2) else ""
