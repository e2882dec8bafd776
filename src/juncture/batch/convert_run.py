"""The run of `juncture convert`: it writes alignment files, as they now are, in another format."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from juncture.alignment import Alignment
from juncture.audio.reading import AudioInfo, audio_info
from juncture.batch.ledger import Ledger
from juncture.batch.marked_rows import as_alignment
from juncture.batch.problems import Problems
from juncture.corpus.alignment_files import (
    AlignmentFile,
    RecordingIndex,
    alignment_candidates,
    no_alignments,
    read_alignment,
)
from juncture.corpus.recording import Recording, audio_file
from juncture.corpus.transcripts import read_transcript
from juncture.errors import AlignmentError, InputError, JunctureError, UsageError
from juncture.export.elan_tiers import elan_document
from juncture.export.outputs import FORMATS_WITH_TIERS, SUFFIXES, Extras, check_highlight, named_tiers, render, suffixes
from juncture.export.subtitles import SUBTITLE_FORMATS
from juncture.export.written import as_written
from juncture.formats.xml_file import MAX_XML_BYTES, decode_xml
from juncture.jobs.runner import with_progress
from juncture.textfile import excerpt, read_bytes, read_text
from juncture.tiers import as_tier
from juncture.transcripts.turns import Transcript


@dataclass
class ConvertRun:
    """The options of a run, and its count so far."""

    source: Path
    out: Path
    format: str
    problems: Problems
    highlight: bool = False
    pause_label: str = ""
    overwrite: bool = False
    elan: Path | None = None
    audio: Path | None = None
    recordings: int = field(default=0, init=False)

    def write(self) -> None:
        """Write each recording's files. One that cannot be read or written is named and left out."""
        check_highlight(self.highlight, self.format)
        names_file = self.out.suffix.lower() == SUFFIXES[self.format].lower() and not self.out.is_dir()
        if self.out.exists() and not self.out.is_dir() and not names_file:
            raise UsageError(f"{self.out} is a file. Name a folder for the output.")
        self._ledger = Ledger(self.out.parent if names_file else self.out)
        self._index = RecordingIndex(self.audio) if self.audio else None
        self._documents = RecordingIndex.of_elan_files(self.elan) if self.elan else None
        failed: list[InputError] = []
        candidates = self._candidates(failed)
        self.problems.report(failed)
        with self._ledger.locked(
            "align", lambda: self.problems.say(f"Waiting for another run that is writing to {self.out}.")
        ):
            for name, paths in with_progress("convert", candidates.items(), len(candidates)):
                for file in self._read(name, paths):
                    if names_file and self.recordings:
                        raise UsageError(f"{file.path} holds many recordings. Name a folder for the output.")
                    self._convert(file, self.out.stem if names_file else file.name)
        if not self.recordings and not self.problems.errors:
            raise no_alignments(self.source)

    def _candidates(self, failed: list[InputError]) -> dict[str, list[Path]]:
        """The files of each recording, without what an earlier conversion made of them."""
        candidates, out = alignment_candidates(self.source, failed), self._ledger.out.resolve()
        if self.source.is_dir() and out != self.source.resolve() and out.is_relative_to(self.source.resolve()):
            return {name: paths for name, paths in candidates.items() if not paths[0].resolve().is_relative_to(out)}
        for name, paths in candidates.items():
            output = out / f"{name}{SUFFIXES[self.format]}"
            candidates[name] = [path for path in paths if path.resolve() != output] or paths
        return candidates

    def _read(self, name: str, paths: list[Path]) -> list[AlignmentFile]:
        remarks: list[InputError] = []
        try:
            return read_alignment(name, paths, remarks)
        except InputError as error:
            self.problems.report([error])
            return []
        finally:
            self.problems.report(warnings=remarks)

    def _convert(self, file: AlignmentFile, name: str) -> None:
        try:
            if Path(name).anchor or ".." in Path(name).parts:
                raise InputError(file.path, f"has the id {excerpt(file.name)}, which cannot name a file", "Rename it.")
            outputs = [self._ledger.out / (name + suffix) for suffix in suffixes(self.format)]
            recording = self._index.find(file) if self._index else None
            own = self._own_document(file)
            texts = dict(zip(outputs, self._texts(file, recording, own, outputs[0]), strict=True))
            self._ledger.write(texts, inputs=[path for path in (file.path, own) if path], overwrite=self.overwrite)
            self.recordings += 1
        except InputError as error:
            self.problems.report([error])
        except AlignmentError as error:
            self.problems.report([f"{file.path}: {error}"])

    def _own_document(self, file: AlignmentFile) -> Path | None:
        if self.elan and self.elan.is_file() and self.source.is_file():  # which need not share a name
            return self.elan
        return Path(self._documents.find(file).audio) if self._documents else None

    def _texts(self, file: AlignmentFile, recording: Recording | None, own: Path | None, output: Path) -> list[str]:
        """The text of each output. `own` is the user's ELAN file."""
        info, audio = None, recording.audio if recording and isinstance(recording.audio, Path) else None
        if recording:
            with audio_file(recording, False) as path:
                info = audio_info(path)
        marked = {name: as_alignment(labels, self.pause_label) for name, labels in file.speakers.items()}
        duration = max(info.duration if info else 0.0, *(each.duration for each in marked.values()))
        speakers = {
            name: Alignment(as_tier(each.phones, duration), as_tier(each.words, duration), duration)
            for name, each in marked.items()
        }
        if own:
            tiers = named_tiers(speakers)
            pairs = dict(zip(speakers, zip(tiers[::2], tiers[1::2], strict=True), strict=True))
            document = decode_xml(read_bytes(own, MAX_XML_BYTES), own)
            text, notes = elan_document(pairs, (), document, audio, output.parent, own)
            self.problems.report(warnings=(f"{own}: {note}" for note in notes))
            return [text]
        if self.format in SUBTITLE_FORMATS:
            texts = _written_texts(file, recording, info)
            whole = " ".join(texts.values())
            speakers = {
                name: replace(each, words=as_written(each.words, texts.get(name, whole)))
                for name, each in speakers.items()
            }
        kept = (
            Transcript(file.path, {}, tiers=file.others) if file.others and self.format in FORMATS_WITH_TIERS else None
        )
        extras = Extras(self.pause_label, kept, audio, output.parent, highlight=self.highlight)
        return list(render(speakers, self.format, output.stem, extras).values())


def _written_texts(file: AlignmentFile, recording: Recording | None, info: AudioInfo | None) -> Mapping[str, str]:
    """Each speaker's text with its punctuation, if the file or a transcript beside the recording has that."""
    turns: list[tuple[str, str]] = []
    with suppress(JunctureError, LookupError, TypeError):
        if file.path.suffix.lower() == ".json":
            turns = [(turn["speaker"], str(turn["text"])) for turn in json.loads(read_text(file.path))["turns"]]
    with suppress(JunctureError):
        if recording and info and not turns:
            turns = [(turn.speaker, turn.text) for turn in read_transcript(recording, info, outputs=[file.path]).turns]
    return {name: " ".join(text for speaker, text in turns if speaker == name) for name in dict(turns)}
