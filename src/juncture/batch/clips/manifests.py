"""The lists of a folder's clips: NeMo's manifest, LJSpeech's CSV, a Kaldi data directory, and those left out."""

import csv
import io
import json
from collections.abc import Sequence
from pathlib import Path

from juncture.batch.clips.clip import Clip
from juncture.corpus.data_dir_writer import write_data_dir
from juncture.corpus.kaldi_rules import without_reserved_words
from juncture.corpus.utterance import Utterance
from juncture.export.outputs import spreadsheet_text
from juncture.formats.kaldi.table import write_table
from juncture.intervals import Interval
from juncture.textfile import as_token

KALDI_TABLES = "wav.scp text text_said utt2spk spk2utt utt2dur reco2dur words.ctm phones.ctm phones durations".split()
_LEFT_OUT_COLUMNS = ("source", "start", "end", "speaker", "confidence", "reason", "text")


def format_manifest(clips: Sequence[Clip], pause_label: str) -> str:
    lines = []
    for clip in clips:
        entry = {
            "audio_filepath": clip.audio_path,
            "duration": clip.duration,
            "text": clip.text,
            "normalized_text": clip.said or clip.text,
            "id": clip.id,
            "speaker": clip.speaker,
            "source": clip.source,
            "source_start": clip.start,
            "source_end": clip.end,
            "confidence": clip.confidence,
            "sample_rate": clip.sample_rate,
        }
        if clip.frames:
            entry["phones"] = [label or pause_label for label, _ in clip.frames]
            entry["durations"] = [count for _, count in clip.frames]
        lines.append(json.dumps(entry, ensure_ascii=False) + "\n")
    return "".join(lines)


def format_ljspeech(clips: Sequence[Clip]) -> str:
    """LJSpeech's metadata.csv. It has no header and no quoting, so a bar in the text becomes a slash."""
    rows = ((clip.id, clip.text, clip.said or clip.text) for clip in clips)
    return "".join("|".join(cell.replace("|", "/") for cell in row) + "\n" for row in rows)


def write_kaldi(folder: Path, clips: Sequence[Clip], out: Path, pause_label: str) -> None:
    """Write the clips as a data directory. A clip's speaker is the start of its id, which may name the recording."""
    utterances = [
        Utterance(
            clip.id,
            clip.id.partition("-")[0],
            out / clip.audio_path,
            clip.duration,
            without_reserved_words(clip.text),
            tuple(Interval(*each) for each in clip.phones),
            tuple(Interval(*each) for each in clip.words),
        )
        for clip in clips
    ]
    write_data_dir(folder, utterances, spell=lambda path, _: str(path.absolute()))
    write_table(folder / "text_said", {clip.id: without_reserved_words(clip.said or clip.text) for clip in clips})
    write_table(folder / "reco2dur", {clip.id: f"{clip.duration:.7f}" for clip in clips})
    if framed := [clip for clip in clips if clip.frames]:
        labels = {clip.id: " ".join(as_token(label or pause_label) for label, _ in clip.frames) for clip in framed}
        write_table(folder / "phones", labels)
        write_table(folder / "durations", {clip.id: " ".join(str(n) for _, n in clip.frames) for clip in framed})


def format_left_out(clips: Sequence[Clip]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, dialect="excel-tab", lineterminator="\n")
    writer.writerow(_LEFT_OUT_COLUMNS)
    for clip in clips:
        times, confidence = (f"{clip.start:.2f}", f"{clip.end:.2f}"), f"{clip.confidence:.3f}"
        cells = (clip.source, *times, clip.speaker, confidence, clip.reason, clip.text)
        writer.writerow(spreadsheet_text(" ".join(cell.split())) for cell in cells)
    return text.getvalue()
