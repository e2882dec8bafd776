"""The run of `juncture table`: it makes one table from the alignment files of a folder, as they now are."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from juncture.aligner.overlap import mark_overlaps_on_tiers
from juncture.alignment import Alignment
from juncture.audio.reading import MAX_OVERRUN_SECONDS, audio_info
from juncture.batch.corrections import places_in_outputs
from juncture.batch.ledger import FOLDER, Ledger, ProtectedError
from juncture.batch.marked_rows import as_alignment, tiers_disagree, with_kept_cells
from juncture.batch.problems import Problems
from juncture.batch.table import kept_rows
from juncture.console import encodable
from juncture.corpus.alignment_files import (
    AlignmentFile,
    RecordingIndex,
    alignment_candidates,
    no_alignments,
    read_alignment,
)
from juncture.corpus.options import Channel
from juncture.corpus.recording import Recording, audio_file
from juncture.corpus.transcripts import speaker_channels
from juncture.errors import InputError, UsageError
from juncture.export.phone_table import HEADER, PhoneRow, format_phone_rows, phone_rows
from juncture.files import atomic_file
from juncture.formats.ctm import DECIMALS
from juncture.intervals import Interval
from juncture.jobs.runner import with_progress
from juncture.phonetics.notation import has_closures
from juncture.refine.plosives import plosive_durations, voice_onset_times
from juncture.review import recording_data
from juncture.stamps import digest, file_digest, read_stamp


@dataclass
class TableRun:
    """The options of a run, and its counts so far."""

    source: Path
    problems: Problems
    audio: Path | None = None
    channel: Channel = None
    pause_label: str = ""
    recordings: int = field(default=0, init=False)
    rows: int = field(default=0, init=False)
    has_unmeasured: bool = field(default=False, init=False)  # plosives, for want of the audio

    def write(self, out: Path, overwrite: bool = False) -> None:
        """Write the table. A file that cannot be read is named and left out."""
        _check_output(out, overwrite)
        failed: list[InputError] = []
        candidates = alignment_candidates(self.source, failed)
        self._index = RecordingIndex(self.audio) if self.audio else None
        self._places = places_in_outputs(self.source if self.source.is_dir() else self.source.parent)
        self.problems.report(failed)
        finished = out.parent / FOLDER / "rows" / "gathered" / digest(encodable(out.name))[:16]
        with atomic_file(finished) as table:
            table.write(HEADER.encode())
            for name, paths in with_progress("table", candidates.items(), len(candidates)):
                for rows in self._rows_by_recording(name, paths):
                    table.write(encodable(format_phone_rows(rows)).encode())
                    self.recordings, self.rows = self.recordings + 1, self.rows + len(rows)
            if not self.recordings and self.problems.errors:
                raise InputError(out, "was not written", "Mend the files that are named above.")
            if not self.recordings:
                raise no_alignments(self.source)
        Ledger(out.parent).write({out: finished}, inputs=[] if _is_table(out) else [out], overwrite=overwrite)

    def _rows_by_recording(self, name: str, paths: list[Path]) -> Iterator[list[PhoneRow]]:
        failed: list[InputError] = []
        remarks: list[InputError] = []
        try:
            files = read_alignment(name, paths, remarks)
        except InputError as error:
            files, failed = [], [error]
        for file in files:
            yield self._rows(file, failed, remarks)
        self.problems.report(failed, remarks)

    def _rows(self, file: AlignmentFile, failed: list[InputError], remarks: list[InputError]) -> list[PhoneRow]:
        speakers = {name: as_alignment(marked, self.pause_label) for name, marked in file.speakers.items()}
        mark_overlaps_on_tiers(list(speakers.values()))
        for place in filter(None, map(tiers_disagree, speakers.values())):
            remedy = "A phone counts for the word that holds its middle. In Praat, move a boundary on both tiers."
            remarks.append(InputError(file.path, f"words and phones have different edges: {place}", remedy))
        onsets = {
            name: plosive_durations(each)
            for name, each in speakers.items()
            if has_closures([phone.label for phone in each.phones])
        }
        unsplit = [name for name in speakers if name not in onsets]
        recording = None
        try:
            if self._index:
                recording = self._index.find(file)
                onsets.update(self._measured(file, recording, speakers, unsplit))
        except InputError as error:
            failed.append(
                InputError(error.path, f"{error.cause}, so the table lacks its voice onset times", error.remedy)
            )

        kept = self._kept_rows(file)
        shown, speaker = self._names(file, recording, kept)
        rows = phone_rows(shown, speakers, self.pause_label, onsets)
        result = [row._replace(speaker=row.speaker or speaker) for row in with_kept_cells(rows, kept)]
        if not self.audio:
            plosives = {round(each.start, DECIMALS) for name in unsplit for each in plosive_durations(speakers[name])}
            self.has_unmeasured |= any(row.start in plosives and not (kept and row.confidence) for row in result)
        return result

    def _measured(
        self, file: AlignmentFile, recording: Recording, speakers: dict[str, Alignment], wanted: list[str]
    ) -> dict[str, dict[Interval, float]]:
        with audio_file(recording, False) as audio:
            info = audio_info(audio)
            last = max((phone.end for each in speakers.values() for phone in each.phones if phone.label), default=0.0)
            if last > info.duration + MAX_OVERRUN_SECONDS:
                cause = f"has phones up to {last:.2f} s, but {recording.title} lasts {info.duration:.2f} s"
                raise InputError(file.path, cause, "Check that the two belong together.")
            channels = speaker_channels(file.path, list(speakers), self.channel, info)
            return {name: voice_onset_times(speakers[name], audio, channels[name]) for name in wanted}

    def _kept_rows(self, file: AlignmentFile) -> list[PhoneRow]:
        """The rows that `align --table` wrote for this recording, if it was run."""
        suffix = file.path.suffix.lower()
        keys = ((out, recording_data.key((inside / file.name).as_posix()) + suffix) for out, inside in self._places)
        return next((rows for out, key in keys if (rows := kept_rows(out, key))), [])

    def _names(self, file: AlignmentFile, recording: Recording | None, kept: list[PhoneRow]) -> tuple[str, str]:
        """The `file` column, and the speaker of tiers that name none: as in all_phones.csv, if that is known."""
        if kept:
            return kept[0].file, kept[0].speaker
        if recording:
            return recording.file_name, recording.speaker
        holds_many = file.path.stem != file.name.rpartition("/")[2]
        folder = file.name.partition("/")[0] if "/" in file.name else ""
        return file.name + ("" if holds_many else file.path.suffix), folder


def _check_output(out: Path, overwrite: bool) -> None:
    if out.suffix.lower() != ".csv" or out.is_dir():
        raise UsageError(f"{out}: the table is a CSV file. Give it a name such as phones.csv.")
    if re.fullmatch(r"all_phones(\.[\w-]+)*\.csv", out.name) and any(out.parent.glob("summary*.tsv")):
        raise UsageError(f"{out}: `juncture align --table` would replace it with the uncorrected table. Rename it.")
    if not overwrite and not Ledger(out.parent).record(out).vouches_for(file_digest(out)):
        cause = "was edited, or was not written by Juncture, so it was not overwritten"
        raise ProtectedError(out, cause, "Choose another name, or add --overwrite.")
    if not overwrite and file_digest(out) and not _is_table(out):
        cause = "is an alignment or another output, and no table of phones, so it was not overwritten"
        raise ProtectedError(out, cause, "Choose another name.")


def _is_table(path: Path) -> bool:
    """Whether a file starts with the columns that every release's table of phones has."""
    return (read_stamp(path) or "").startswith("file,speaker,word,phone,")
