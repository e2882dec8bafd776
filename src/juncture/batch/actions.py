"""The work on one recording, from its files to its report."""

import errno
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property, lru_cache
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from juncture.aligner import Aligner
from juncture.aligner.turns import TurnAligner
from juncture.alignment import AlignedRecording
from juncture.audio.reading import audio_info
from juncture.batch.ledger import Ledger, ProtectedError, output_name, source_stamp
from juncture.batch.report import LOW_CONFIDENCE, Report, Status
from juncture.batch.summary import markup_list, message_of
from juncture.console import encodable, unspellable
from juncture.constants import SAMPLE_RATE
from juncture.corpus.options import ReadOptions
from juncture.corpus.recording import Recording, audio_file
from juncture.corpus.transcripts import read_transcript
from juncture.errors import JunctureError, UsageError, shortened
from juncture.export.outputs import Extras, check_holds_tiers, check_speaker_count, render, suffixes
from juncture.languages.names import find_language
from juncture.models.store import (
    BUNDLED_MODEL,
    DESCRIPTION_FILE,
    HEARING_FILE,
    LARGE_FOLDER,
    LETTERS_FILE,
    LEXICON_FILE,
    find_model,
)
from juncture.phonetics.symbols import PAUSE
from juncture.review import recording_data
from juncture.segments import Status as WordStatus
from juncture.settings import parse_settings
from juncture.stamps import file_digest, is_current
from juncture.textfile import excerpt
from juncture.transcripts.turns import Transcript

_SURVEYED = 30  # transcripts
_MOST_MARKUP_SHOWN = 12
_ABOUT_PHONES = ("unread", "poor_guess", "wrong_word")  # the troubles that a lexicon may mend
_as_read = attrgetter(*"text start end spellings timing channel speaker label language optional".split())


@dataclass(frozen=True)
class _ModelOptions:
    model: Path | None = None
    lexicon: tuple[Path, ...] = ()
    phones: bool = False


@dataclass(frozen=True)
class ValidateAction(ReadOptions, _ModelOptions):
    """The options of `juncture validate`. Calling it on a recording checks that one, and writes nothing."""

    run_commands: bool = False
    labels: Any = "arpabet"
    _: KW_ONLY
    language: str | None = None
    letters: Path | None = None
    large: bool = False
    large_encoder: Path | None = None

    @cached_property
    def aligner(self) -> Aligner:
        return Aligner(
            self.model,
            self.lexicon,
            labels=self.labels,
            language=self.language,
            letters=self.letters,
            large=self.large,
            large_encoder=self.large_encoder,
            **self._hearing,
        )

    @property
    def _hearing(self) -> dict[str, Any]:
        """The aligner's options for what was heard, which takes time and so is found only where it is shown."""
        return {}

    @property
    def is_large(self) -> bool:
        return self.large or self.large_encoder is not None

    def load(self) -> object:
        """Load the model and lexicon, so that a bad one is one error and not one for each recording."""
        return self.aligner

    def survey(self, recordings: Sequence[Recording]) -> None:
        """Recognise the language of a corpus from some of its transcripts. One alone may be too short to tell it."""
        if self.phones or len(recordings) < 2 or not self.aligner.setups.needs_survey():
            return

        def texts() -> Iterator[str]:
            for recording in recordings[:: 1 + len(recordings) // _SURVEYED]:
                with suppress(JunctureError, OSError, UnicodeError):
                    if audio := recording.file:
                        read = read_transcript(recording, audio_info(audio), False, self.own_files(recording), self)
                        yield "\n".join(turn.text for turn in read.turns if not turn.language)

        self.aligner.setups.survey(filter(None, texts()))

    def warm_up(self) -> None:
        """Load what is loaded on first use, so that forked workers share it."""
        with suppress(JunctureError):
            self.aligner.check("pau" if self.phones else "a", phones=self.phones)

    def __call__(self, recording: Recording) -> Report:
        try:
            return self._work(recording)
        except JunctureError as error:
            message = message_of(error, recording.title)
        except UnicodeEncodeError as error:
            message = unspellable(error)
        except MemoryError:
            message = "there is not enough memory for it. Use a smaller --nj, or split the recording."
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                raise  # every other recording would fail too
            message = f"{error.filename}: {error.strerror}. Check the path and its permissions."
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            message = f"Juncture itself failed ({cause}). Please report this, with the recording and transcript."
        return self.failure(recording, message)

    def failure(self, recording: Recording, message: str) -> Report:
        return Report(recording.title, "failed", [shortened(message)])

    def outputs(self, recording: Recording) -> list[Path]:
        return []

    def own_files(self, recording: Recording) -> list[Path]:
        """The files beside a recording that Juncture wrote, which are transcripts only for want of another."""
        return []

    @contextmanager
    def _opened(self, recording: Recording) -> Iterator[TurnAligner]:
        with audio_file(recording, self.run_commands) as audio:
            yield TurnAligner.of(self.aligner, audio, recording, self.phones, self, self.own_files(recording))

    def _work(self, recording: Recording) -> Report:
        with self._opened(recording) as turns:
            segments, notes = turns.check(), turns.notes
        sure = [*turns.transcript.markup, *(written for segment in segments for written in segment.markup_texts)]
        if markup := markup_list(sure):
            more = "; ..." if len(markup) > _MOST_MARKUP_SHOWN else ""
            notes.append(f"taken as markup: {'; '.join(markup[:_MOST_MARKUP_SHOWN])}{more}")
        fits = dict.fromkeys(segment.fit for segment in segments if segment.fit)
        return Report(
            recording.title,
            "partial" if turns.problems else "valid",
            [*turns.problems, *notes],
            seconds=turns.info.duration,
            guessed={word: list(phones) for fit in fits for word, phones in fit.guessed.items()},
        )


@dataclass(frozen=True)
class AlignAction(ValidateAction):
    """The options of `juncture align`. Calling it on a recording writes that one's output, unless it is current."""

    out: Path = Path()
    format: str = "textgrid"
    overwrite: bool = False
    review: bool = False
    _: KW_ONLY
    keep_tiers: bool = False
    pause_label: str = ""
    table: bool = False
    highlight: bool = False
    syllables: bool = False
    variants: Path | None = None

    @property
    def _hearing(self) -> dict[str, Any]:
        return {"heard": self.table or self.syllables or self.format == "json", "variants": self.variants}

    @cached_property
    def _model_stamp(self) -> str:
        files = [find_model(self.model) / DESCRIPTION_FILE, find_model(self.model) / LEXICON_FILE, *self.lexicon]
        files += [self.letters or find_model(self.model) / LETTERS_FILE]
        if self.is_large:
            files.append(find_model(self.model) / LARGE_FOLDER / DESCRIPTION_FILE)
        files.append(find_model(self.model) / (LARGE_FOLDER if self.is_large else "") / HEARING_FILE)
        return repr([*map(file_digest, files), self.is_large])

    @cached_property
    def _settings(self) -> str:
        rules = file_digest(self.variants) if self.variants else None
        written = (self.keep_tiers, self.pause_label, self.highlight, self.syllables, rules)
        voices = (self.speakers, self.tiers) if self.speakers else ()
        return repr((self.labels, self.phones, self.channel, self.markup, *written, *voices))

    def load(self) -> object:
        if not all(path.is_file() for path in self.lexicon):  # a pipe cannot be read again for its digest
            raise UsageError("--lexicon needs an ordinary file. Save the lexicon as one.")
        if self.keep_tiers:
            check_holds_tiers(self.format)
        if self.syllables:
            check_holds_tiers(self.format, "hold syllables")
        if self.variants and not (self.table or self.format == "json" or self.labels != "arpabet"):
            raise UsageError(
                "these tiers show the dictionary's phones, so --variants would change nothing. Add --table."
            )
        return self.aligner, self._model_stamp

    def warm_up(self) -> None:
        noise = 0.1 * np.sin(np.arange(SAMPLE_RATE // 4) ** 2)  # numpy.random is slow to import
        with suppress(JunctureError):
            # A pause alone is not judged, so each worker would compile the kernels of confidence for itself.
            phone = next((each for each in self.aligner.setups.default.model.acoustic.phones if each != PAUSE), PAUSE)
            self.aligner.align(noise, phone if self.phones else "a", sample_rate=SAMPLE_RATE, phones=self.phones)

    def outputs(self, recording: Recording) -> list[Path]:
        return list(_outputs(self.out, recording.name, self.format))

    def failure(self, recording: Recording, message: str) -> Report:
        output = self.outputs(recording)[0]
        with suppress(OSError, UnicodeEncodeError):
            if (found := file_digest(output)) and Ledger(self.out).record(output).vouches_for(found):
                message += f" {output.name} is from an earlier run."
        return super().failure(recording, message)

    def own_files(self, recording: Recording) -> list[Path]:
        ledger, outputs = Ledger(self.out), self.outputs(recording)
        folder = outputs[0].parent
        is_in_place = isinstance(recording.audio, Path) and _is_one_folder(folder, recording.audio.parent)
        beside = recording.files.values() if is_in_place else ()
        return [
            path
            for path in beside
            if folder / path.name in outputs or file_digest(path) in ledger.record(folder / path.name).written
        ]

    def _work(self, recording: Recording) -> Report:
        if self.table:
            from juncture.batch.table import has_rows, recording_rows, write_rows
        outputs, key = self.outputs(recording), recording_data.key(recording.name)
        rows = f"{key}.{self.format}"
        with self._opened(recording) as turns:
            check_speaker_count(len(turns.transcript.sure_speakers), self.format)
            side = recording.side if recording.side and self.format == "ctm" else ""
            facts = f"{self._settings} {file_digest(turns.audio)} {self._said(turns.transcript)}{side}"
            is_linked = self.format == "eaf" and isinstance(recording.audio, Path)
            source = source_stamp(facts, [Path(recording.audio), self.out] if is_linked else [], self._model_stamp)
            report = self._earlier_report(outputs, source)
            is_kept = report is not None and report.status == "kept"
            needs_page = self.review and not recording_data.is_current(self.out, key, source, is_kept)
            needs_rows = self.table and not has_rows(self.out, rows, source)
            if not report or needs_page or needs_rows:
                aligned = turns.align()
                if self.review:
                    recording_data.write(self.out, key, source, aligned.speakers, turns.audio)
                if self.table:
                    write_rows(
                        self.out, rows, source, recording_rows(recording, aligned, self.pause_label, self.labels)
                    )
                report = report or self._write(recording, aligned, turns.transcript.path, source)
        if self.review and report.status in ("kept", "failed"):
            report = self._with_edits_shown(report, key, outputs[0])
        page, rows = key if self.review else "", rows if self.table else ""
        return replace(report, input=recording.title, transcript=turns.transcript.path.name, review=page, rows=rows)

    def _with_edits_shown(self, report: Report, key: str, output: Path) -> Report:
        """The report of an output that is someone's work, which the review page then shows as it is."""
        from juncture.batch.review_edits import show_edits

        if not (speakers := show_edits(self.out, key, output, self.pause_label)):
            note = f"The review page cannot read phones from {output.name}, and lacks your changes to it."
            return replace(report, messages=[*report.messages, note])
        now = report_of(AlignedRecording(speakers))
        found = ("doubtful", "lost", "unspoken", "hints", "untranscribed")
        return replace(report, is_edited=True, **{name: getattr(now, name) for name in found})

    def _said(self, transcript: Transcript) -> str:
        """A text that holds all in a transcript that the output depends on."""
        turns, setups = transcript.turns, self.aligner.setups
        # Which turns share a line or a cue matters, but not its number, which another recording's rows may change.
        ranks = {place: rank for rank, place in enumerate(dict.fromkeys(turn.place[:1] for turn in turns))}
        facts: list[object] = [
            [(_as_read(turn), ranks[turn.place[:1]]) for turn in turns],
            (list(transcript.speakers), transcript.unwanted, transcript.notes, transcript.has_cues),
            (setups.asked, setups.usual),
        ]
        if transcript.subtitles and transcript.subtitles.format == self.format:
            facts.append(transcript.subtitles.text)
        if transcript.rivals:  # which may take their text from another part of the file
            facts += [transcript.guess, file_digest(transcript.path)]
        if self.keep_tiers:
            facts += [transcript.tiers, transcript.elan]
        return repr(facts)

    def _earlier_report(self, outputs: list[Path], source: str) -> Report | None:
        """The report of a run that had the same input, if its output is still there or has been edited since."""
        record = Ledger(self.out).record(outputs[0])
        if not record.is_for_same_input(source):
            return None
        try:
            report = parse_settings(Report, record.report, "")
        except JunctureError:
            return None
        found = [file_digest(path) for path in outputs]
        if found == record.written and is_current(record.source, source, outputs):
            return report
        if self.overwrite or all(map(record.vouches_for, found)):
            return None
        Ledger(self.out).adopt(outputs[0], source)
        message = f"{outputs[0].name} has been edited, and was kept. To replace it, add --overwrite."
        if self.table:
            message += " all_phones.csv lacks the edits: for a table with them, run `juncture table`."
        return report.instead("kept", message)

    def _write(self, recording: Recording, aligned: AlignedRecording, transcript: Path, source: str) -> Report:
        outputs = self.outputs(recording)
        report = report_of(aligned)
        folder = self.aligner.setups.folder(find_language(report.language.split()[0]) if report.language else None)
        report = replace(report, output=output_name(self.out, outputs[0]), model=_model_name(folder.absolute()))
        audio = recording.audio if isinstance(recording.audio, Path) else None
        kept = aligned.transcript if self.keep_tiers else None
        subtitles = aligned.transcript.subtitles if aligned.transcript else None
        extras = Extras(
            self.pause_label, kept, audio, outputs[0].parent, recording.side, subtitles, self.highlight, self.syllables
        )
        texts = dict(zip(outputs, render(aligned.speakers, self.format, outputs[0].stem, extras).values(), strict=True))
        try:
            Ledger(self.out).write(texts, source, vars(report), [transcript], self.overwrite)
        except ProtectedError as error:
            message, record = str(error), Ledger(self.out).record(outputs[0])
            if record.source and not record.is_for_same_input(source):
                message += " The recording, its transcript or the options have changed since it was written."
            return replace(report.instead("failed", message), output="")
        return report


@lru_cache(maxsize=1)  # each is asked for several times in a row, and paths are slow to make
def _outputs(out: Path, name: str, format: str) -> tuple[Path, ...]:
    return tuple(out / (name + suffix) for suffix in suffixes(format))


@lru_cache(maxsize=4)
def _model_name(folder: Path) -> str:
    return encodable(folder.name if folder.parent == BUNDLED_MODEL.parent else str(folder))


def _is_one_folder(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:  # the output folder is not there yet
        return False


def report_of(aligned: AlignedRecording) -> Report:
    alignments = list(aligned.speakers.values())
    troubles = sorted((trouble for each in alignments for trouble in each.troubles), key=lambda trouble: trouble.start)
    doubtful, unspoken = [], []
    words = [pair for each in alignments for pair in each.shown_words.items()]
    for word, shown in sorted(words, key=lambda pair: pair[1].start):
        if word.status is WordStatus.UNSPOKEN:
            unspoken.append(f"{shown.label} at {shown.start:.2f} s")
        elif word.confidence is not None and word.confidence < LOW_CONFIDENCE:
            doubtful.append(f"{shown.label} at {shown.start:.2f} s")
    warnings: dict[str, bool] = {}  # whether each is about a trouble
    for name, alignment in aligned.speakers.items():
        whose = f"{excerpt(name)}: " if len(alignments) > 1 else ""
        warnings |= dict.fromkeys(alignment.remarks, False)
        warnings |= {f"{whose}{trouble}": True for trouble in alignment.troubles if not trouble.is_hint}
    return Report(
        "",
        _status(aligned),
        [*aligned.problems, *warnings, *aligned.notes],
        seconds=alignments[0].duration,
        confidence=min((float(each.confidence) for each in alignments if each.confidence is not None), default=None),
        doubtful=doubtful,
        guessed={word: list(phones) for each in alignments for word, phones in each.guessed.items()},
        lost=[f"{trouble.start:.2f} to {trouble.end:.2f} s" for trouble in troubles if trouble.kind == "lost"],
        unspoken=unspoken,
        markup=markup_list(aligned.markup),
        language=" ".join(dict.fromkeys(each.language for each in alignments if each.language)),
        hints=[str(trouble) for trouble in troubles if trouble.is_hint],
        untranscribed=[trouble.kind for trouble in troubles].count("untranscribed"),
        suspect=[word for trouble in troubles if trouble.kind in _ABOUT_PHONES for word in trouble.words],
        about_troubles=[place for place, is_one in enumerate(warnings.values(), len(aligned.problems)) if is_one],
    )


def _status(aligned: AlignedRecording) -> Status:
    alignments = aligned.speakers.values()
    if aligned.problems:
        return "partial"
    if any(each.mismatch for each in alignments):
        return "mismatch"
    if any(trouble.makes_doubtful for each in alignments for trouble in each.troubles):
        return "doubtful"
    return "aligned"
