"""The texts that Whisper wrote, which lie in OUT/transcribed for the user to correct, and how a recording gets one."""

import html
import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from juncture.alignment import Alignment
from juncture.audio.reading import AudioInfo
from juncture.batch.ledger import TRANSCRIBED_FOLDER, Ledger, Record
from juncture.constants import SAMPLE_RATE
from juncture.corpus.options import PER_SPEAKER, Channel
from juncture.corpus.recording import Recording
from juncture.errors import InputError
from juncture.formats.clock import format_clock
from juncture.segments import Segment
from juncture.stamps import digest, file_digest
from juncture.textfile import read_text
from juncture.transcribe.recording import Heard
from juncture.transcribe.windows import Span, uncovered
from juncture.transcripts.transcript_file import read_file
from juncture.transcripts.turns import Transcript

CHANNEL_NAME = "channel {}"  # of the speaker on each, with --channel per-speaker

_GAPS_NAMED = 8
_SHORTEST_CUE = 0.01  # seconds
_LANGUAGE = re.compile(r"^Language:[ \t]*(\S.*?)[ \t]*$", re.M | re.I)
_ANY_AUDIO = AudioInfo(SAMPLE_RATE, 1, 10**10)  # subtitles state their times, so their reader needs nothing of it


@dataclass(frozen=True)
class SavedText:
    """The WebVTT file of one recording, which may not be there yet."""

    out: Path
    recording: Recording

    @property
    def path(self) -> Path:
        """The file's path. It is named after the audio, even where the output is not."""
        name = self.recording.file_name
        stem = name if self.recording.in_data_dir else PurePosixPath(name).with_suffix("")
        return self.out / TRANSCRIBED_FOLDER / f"{stem}.vtt"

    @property
    def record(self) -> Record:
        """The ledger's record of the file: `source` is the audio's digest, and `report` says how the text was made."""
        return Ledger(self.out).record(self.path)

    @property
    def is_edited(self) -> bool:
        return not self.record.vouches_for(file_digest(self.path))

    def write(self, heard: Heard, language: str, audio_digest: str, made_with: Mapping[str, Any]) -> None:
        blocks = [f"WEBVTT\nLanguage: {language}\n"]
        for turn in heard.turns:
            clocks = (format_clock(round(1000 * time), ".") for time in (turn.start, turn.end or turn.start))
            voice = f"<v {html.escape(turn.speaker, quote=False)}>" if turn.speaker else ""
            blocks.append(f"{' --> '.join(clocks)}\n{voice}{html.escape(turn.text, quote=False)}\n")
        cues = [_fingerprint(turn.text) for turn in heard.turns]
        report = {**made_with, "language": language, "cues": cues, "passed_over": heard.passed_over}
        Ledger(self.out).write({self.path: "\n".join(blocks)}, audio_digest, report)

    def write_voices(self, speakers: Mapping[str, Alignment], asked: int | str) -> None:
        """Write the text again as it was aligned, with a cue for each turn. A lone speaker gets no name."""
        turns = []
        for name, alignment in speakers.items():
            for turn in alignment.segments:
                if words := turn.written:
                    turn = replace(turn, start=words[0].start, end=max(words[-1].end, words[0].start + _SHORTEST_CUE))
                turns.append(replace(turn, text=turn.text.strip(), speaker=name if len(speakers) > 1 else ""))
        report = self.record.report
        heard = Heard(sorted(turns, key=lambda turn: turn.place), report["passed_over"])
        self.write(heard, report["language"], self.record.source, {**report, "speakers": asked})

    def attached(self, channel: Channel, language: str | None) -> Recording:
        """The recording with this text for its transcript. A `language` that is given overrules the file's."""
        contents = read_file(self.path, _ANY_AUDIO)
        if not isinstance(contents, Transcript):
            raise InputError(self.path, "is no longer WebVTT", "Delete it to have the recording transcribed again.")
        header = _LANGUAGE.search(read_text(self.path).partition("-->")[0])
        stated = header[1] if header and not language else ""
        if self.recording.in_data_dir:
            return replace(self.recording, segments=_with_texts(self.recording.segments, contents.turns, stated))
        report = self.record.report
        untouched = set(report.get("cues", ()))
        turns = [
            replace(
                turn,
                language=stated,
                channel=_channel_of(turn.speaker) if channel == PER_SPEAKER else None,
                is_recognised=_fingerprint(turn.text) in untouched,
            )
            for turn in contents.turns
        ]
        if not any(turn.text.strip() for turn in turns):
            raise InputError(self.path, "has no text", "Delete it to have the recording transcribed again.")
        gaps = uncovered(report.get("passed_over", ()), [(turn.start, turn.end or turn.start) for turn in turns])
        return replace(
            self.recording, table=self.path, segments=tuple(turns), notes=(*contents.notes, *_gap_notes(gaps))
        )


def _gap_notes(gaps: Sequence[Span]) -> list[str]:
    if not gaps:
        return []
    places = [f"{start:.0f} to {end:.0f} s" for start, end in gaps[:_GAPS_NAMED]]
    if len(gaps) > _GAPS_NAMED:
        places.append("...")
    return [f"Whisper wrote nothing for what may be speech, from {', '.join(places)}. Listen there."]


def _fingerprint(text: str) -> str:
    return digest(" ".join(text.split()))[:8]


def _channel_of(speaker: str) -> int | None:
    match = re.fullmatch(CHANNEL_NAME.format(r"([1-9]\d?)"), speaker)
    return int(match[1]) if match else None


def _with_texts(segments: Sequence[Segment], turns: Sequence[Segment], language: str) -> tuple[Segment, ...]:
    """The segments of a data directory. One without text gets the cues of its speaker whose middles lie in it."""
    cues = sorted(((t.speaker, (t.start + (t.end or t.start)) / 2, t.text) for t in turns), key=lambda cue: cue[:2])

    def text_of(segment: Segment) -> str:
        first, stop = (
            bisect_left(cues, (segment.speaker, time)) for time in (segment.start, segment.end or float("inf"))
        )
        return " ".join(text for _, _, text in cues[first:stop])

    return tuple(
        segment if segment.text else replace(segment, text=text_of(segment), language=segment.language or language)
        for segment in segments
    )
