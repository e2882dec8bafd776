"""Printing transcripts as they were read, for `juncture validate --show`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from juncture.audio.reading import audio_info
from juncture.batch.actions import ValidateAction
from juncture.batch.problems import printable
from juncture.batch.summary import markup_list
from juncture.corpus.discovery import find_recordings
from juncture.corpus.recording import audio_file
from juncture.corpus.transcripts import read_transcript
from juncture.errors import JunctureError
from juncture.segments import Segment
from juncture.transcripts.turns import Transcript

_WIDEST_COLUMN = 30  # characters


def shown_transcripts(source: Path, action: ValidateAction) -> Iterator[str]:
    """A table of turns for each recording whose transcript can be read. Validating names the others."""
    for recording in find_recordings(source, options=action).recordings:
        with suppress(JunctureError, OSError, UnicodeError), audio_file(recording, action.run_commands) as audio:
            transcript = read_transcript(recording, audio_info(audio), action.phones, (), action)
            yield format_turns(recording.title, transcript)


def format_turns(title: str, transcript: Transcript) -> str:
    """A title, a line for each turn, and what was left out. Columns that no turn fills are not shown."""
    turns = [turn for turn in transcript.turns if turn.speaker not in transcript.unwanted and turn.text.strip()]
    if transcript.tiers:  # whose turns are not in one order
        turns.sort(key=lambda turn: turn.start)
    rows = [_cells(turn) for turn in turns]
    names = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    lines = [f"{title}: {transcript.path.name}", *_table([names, *([row[name] for name in names] for row in rows)])]
    if transcript.guess:
        lines.append(f"  read {transcript.guess}")
    if transcript.with_labels:
        lines.append(f"  speakers' labels, unless they were spoken: {'; '.join(transcript.with_labels.sure_speakers)}")
    if markup := markup_list(transcript.markup):
        lines.append(f"  left out: {'; '.join(markup)}")
    return "".join(f"{printable(line)}\n" for line in lines)


def _cells(turn: Segment) -> dict[str, str]:
    return {
        "start": f"{turn.start:.3f}" if turn.has_times else "",
        "end": "" if turn.end is None else f"{turn.end:.3f}",
        "times": turn.timing if turn.has_times else "",
        "channel": str(turn.channel or ""),
        "language": turn.language,
        "speaker": turn.speaker,
        "text": ("(only if spoken) " if turn.optional else "") + " ".join(turn.text.split()),
    }


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
