"""What the name of a column, or of a field in JSON, says that it holds."""

import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from juncture.errors import InputError
from juncture.formats.clock import parse_stamp
from juncture.formats.delimited import Row
from juncture.textfile import excerpt
from juncture.transcripts.source import SAMPLES, Source

MOST_COLUMNS = 200
TIME_ROLES = ("start", "end", "duration")

# For each role, the likeliest first. A name is matched whole, and then without the objects that hold it in JSON.
_NAMES = {
    "file": "path file file_?name file_?path audio (?:audio|wav)_(?:file|path|file_?name|file_?path) wav recording "
    "recording_id clip sound sound_?file id utt utt_?id utterance_id name",
    "text": "normali[sz]ed_(?:text|transcript|transcription) text sentence transcript transcription utterance "
    "wrd words prompt raw_text content annotation orthography display punctuated_word utf8 word label",
    "speaker": "speaker speaker_name participant talker speaker_(?:id|label|tag) spkr? spkr?_?id client_id who",
    "start": r"(?:start|begin|beg|onset|from|tmin|xmin)(?:_?time)?(?:_\w+)? st_?time "
    r"\w+_(?:start|begin|onset)(?:_\w+)?",
    "end": r"(?:end|stop|offset|to|tmax|xmax)(?:_?time)?(?:_\w+)? en_?time \w+_(?:end|stop)(?:_\w+)?",
    "duration": r"(?:\w_)?(?:duration|dur|length)(?:_\w+)?",
    "channel": "channel",
    "language": "locale language lang",
    "tier": "tier tier_(?:name|id)",
}
# A group for each name, so that the number of the one that matches is its rank.
_PATTERNS = {role: re.compile("|".join(f"({name})" for name in names.split())) for role, names in _NAMES.items()}
_A_TIME = re.compile(r"time|time_?stamp|time_?code|ts|(?:time|timestamp)_\w+")
_SURELY_A_TIME = re.compile(r"(?:start|begin|onset|end)(?:_?time)?")
# Columns of these names repeat as speakers do.
_NO_SPEAKER = re.compile(
    r"(?:.*_)?(?:type|kind|code|tag|act|class|category|status|style|gender|sex|accent|emotion|sentiment|condition|"
    r"task|topic|section|scene|file|vowel|phone|pos|lang\w*|notes?|comments?)(?:_.*)?"
)
_UNITS = {
    "ss_msec|s|secs?|seconds": "s",  # ELAN's "ss.msec" is seconds with a fraction
    r"ms|msec|millis\w*": "ms",
    r"us|micros\w*": "us",
    "ticks": "ticks",
    "samples?": SAMPLES,
}


def plain_name(cell: str) -> str:
    """A column's name in lower case, with one underscore between its words."""
    return re.sub(r"[\W_]+", "_", cell[:100].lower()).strip("_")


def _spellings(cell: str) -> tuple[str, ...]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:100])
    whole = plain_name(cell), plain_name(parted)
    return (*whole, plain_name(parted.rpartition("/")[2])) if "/" in cell and " " not in cell else whole


@lru_cache(maxsize=1024)
def _ranks(cell: str) -> dict[str, int]:
    """How likely the name is for each role that it fits. Lower is likelier."""
    spellings = _spellings(cell)
    ranks = {
        role: [found.lastindex or 0 for name in spellings if (found := pattern.fullmatch(name))]
        for role, pattern in _PATTERNS.items()
    }
    return {role: min(own) for role, own in ranks.items() if own}


def named_columns(header: Sequence[str]) -> dict[str, int]:
    """The position of the column for each role that the header has a name for."""
    ranks = [_ranks(cell[:100]) for cell in header[:MOST_COLUMNS]]
    found = {
        role: min(fitting)[1]
        for role in _NAMES
        if (fitting := [(own[role], at) for at, own in enumerate(ranks) if role in own])
    }
    if "start" not in found:
        if "duration" in found and "end" in found and _spellings(header[found["end"]])[-1].startswith("offset"):
            found["start"] = found.pop("end")  # beside a duration, an offset is where a turn starts
        elif times := [at for at, cell in enumerate(header[:MOST_COLUMNS]) if _A_TIME.fullmatch(_spellings(cell)[-1])]:
            found["start"] = times[0]
    return found


def is_surely_text(name: str) -> bool:
    """Whether a field of this name holds speech even if it has no times. One called "label" may hold a class."""
    return bool(re.search(r"(?:^|_)(?:text|sentence|transcript|transcription|utterance)$", _spellings(name)[-1]))


def may_hold_speakers(name: str) -> bool:
    """Whether the name leaves it open that the column holds speakers, as "gender" and "topic" do not."""
    return not _NO_SPEAKER.fullmatch(plain_name(name.rpartition("/")[2]))


def named_unit(name: str) -> str | None:
    """The unit at the end of a column's name, as in "start_ms" or "Start (s)"."""
    return next((unit for names, unit in _UNITS.items() if re.search(rf"_(?:{names})$", _spellings(name)[1])), None)


def known_columns(header: Sequence[str], rows: Sequence[Row], source: Source) -> dict[str, int]:
    """The columns that the user or else the header names. A name such as "from" counts only if the values are times."""
    given = source.options.column_names
    chosen = {role: _position(name, header, source.path) for role, name in given.items() if name}
    replaced = {*given, *(("end", "duration") if {"end", "duration"} & chosen.keys() else ())}
    found = {role: at for role, at in named_columns(header).items() if role not in replaced}
    for role in found.keys() & TIME_ROLES:
        has_times = any(parse_stamp(row.cell(found[role])) is not None for row in rows)
        if not has_times and not _SURELY_A_TIME.fullmatch(plain_name(header[found[role]])):
            del found[role]
    return {role: at for role, at in found.items() if at not in chosen.values()} | chosen


def position_of(name: str, header: Sequence[str]) -> int | None:
    """The column that has this name, if the header has one."""
    matches = (at for at, cell in enumerate(header) if plain_name(name) in filter(None, _spellings(cell)))
    return header.index(name) if name in header else next(matches, None)


def _position(name: str, header: Sequence[str], path: Path) -> int:
    if (found := position_of(name, header)) is not None:
        return found
    if re.fullmatch("[0-9]{1,4}", name) and 0 < int(name) <= len(header):
        return int(name) - 1
    choices = f"a number from 1 to {len(header)}"
    if names := ", ".join(excerpt(cell) for cell in header[:20] if cell):
        choices = f"one of {names}, or {choices}"
    raise InputError(path, f"has no column {excerpt(name)}", f"Give --columns {choices}.")
