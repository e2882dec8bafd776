"""The work on one recording, from its files to its report."""

import errno
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from juncture.aligner import Aligner
from juncture.alignment import Alignment
from juncture.batch.ledger import Ledger, ProtectedError
from juncture.batch.speakers import TurnAligner
from juncture.batch.summary import message_of
from juncture.console import encodable, unspellable
from juncture.constants import SAMPLE_RATE, VERSION
from juncture.corpus.discovery import Recording, audio_file
from juncture.corpus.transcripts import read_transcript
from juncture.errors import JunctureError, UsageError, shortened
from juncture.formats.audio import audio_info
from juncture.formats.outputs import check_speaker_count, render, suffixes
from juncture.models.store import DESCRIPTION_FILE, LEXICON_FILE, find_model
from juncture.review import recording_data
from juncture.review.report import LOW_CONFIDENCE, Report
from juncture.settings import parse_settings
from juncture.stamps import digest, file_digest, is_current


@dataclass(frozen=True)
class ValidateAction:
    """How to read and align. Calling it on a recording checks that recording, and writes nothing."""

    model: Path | None = None
    lexicon: tuple[Path, ...] = ()
    phones: bool = False
    channel: int | None = None
    run_commands: bool = False
    labels: Any = "arpabet"

    @cached_property
    def aligner(self) -> Aligner:
        return Aligner(self.model, self.lexicon, labels=self.labels)

    def load(self) -> object:
        """Call this first, so that a bad model or lexicon is one error and not one for each recording."""
        return self.aligner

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

    @contextmanager
    def _opened(self, recording: Recording) -> Iterator[TurnAligner]:
        with audio_file(recording, self.run_commands) as audio:
            info = audio_info(audio)
            transcript = read_transcript(recording, info, self.phones, self.outputs(recording))
            yield TurnAligner(self.aligner, audio, info.duration, transcript, self.channel, self.phones)

    def _work(self, recording: Recording) -> Report:
        with self._opened(recording) as turns:
            guessed = turns.check()
        return Report(
            recording.title,
            "partial" if turns.problems else "valid",
            [*turns.problems, *turns.transcript.notes],
            seconds=turns.duration,
            guessed={word: list(phones) for word, phones in guessed.items()},
        )


@dataclass(frozen=True)
class AlignAction(ValidateAction):
    """Calling it on a recording aligns that recording, unless its output is finished, and writes the output."""

    out: Path = Path()
    format: str = "textgrid"
    overwrite: bool = False
    review: bool = False

    @cached_property
    def _settings(self) -> str:
        files = [find_model(self.model) / DESCRIPTION_FILE, find_model(self.model) / LEXICON_FILE, *self.lexicon]
        return repr((VERSION, *map(file_digest, files), self.labels, self.phones, self.channel))

    def load(self) -> object:
        if not all(path.is_file() for path in self.lexicon):  # a pipe cannot be read again for its digest
            raise UsageError("--lexicon needs an ordinary file. Save the lexicon as one.")
        return self.aligner, self._settings

    def warm_up(self) -> None:
        noise = np.random.default_rng(0).normal(0, 0.1, SAMPLE_RATE // 4)
        with suppress(JunctureError):
            self.aligner.align(noise, "pau" if self.phones else "a", sample_rate=SAMPLE_RATE, phones=self.phones)

    def outputs(self, recording: Recording) -> list[Path]:
        return [self.out / (recording.name + suffix) for suffix in suffixes(self.format)]

    def failure(self, recording: Recording, message: str) -> Report:
        output = self.outputs(recording)[0]
        with suppress(OSError, UnicodeEncodeError):
            if (found := file_digest(output)) and Ledger(self.out).record(output).vouches_for(found):
                message += f" {output.name} is from an earlier run."
        return super().failure(recording, message)

    def _work(self, recording: Recording) -> Report:
        outputs = self.outputs(recording)
        page = recording_data.key(recording.name) if self.review else ""
        with self._opened(recording) as turns:
            check_speaker_count(len(turns.transcript.speakers), self.format)
            said = (turns.transcript.speakers, turns.transcript.notes)
            source = digest(f"{self._settings} {file_digest(turns.audio)} {said}")
            report = self._earlier_report(outputs, source)
            if not report or (page and not recording_data.is_current(self.out, page, source)):
                speakers = turns.align()
                if page:
                    recording_data.write(self.out, page, source, speakers, turns.audio, self.channel)
                report = report or self._write(recording, turns, speakers, source)
        return replace(report, input=recording.title, transcript=turns.transcript.path.name, review=page)

    def _earlier_report(self, outputs: list[Path], source: str) -> Report | None:
        """The report of a run that had the same input, if its output is still there or has been edited since."""
        record = Ledger(self.out).record(outputs[0])
        if not is_current(record.source, source):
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
        message = f"{outputs[0].name} has been edited, and was kept. To replace it, add --overwrite."
        return replace(report, status="kept", messages=[message])

    def _write(
        self, recording: Recording, turns: TurnAligner, speakers: Mapping[str, Alignment], source: str
    ) -> Report:
        outputs, alignments = self.outputs(recording), list(speakers.values())
        words = sorted((word for each in alignments for word in each.words if word.label), key=lambda word: word.start)
        doubtful = [word for word in words if word.confidence is not None and word.confidence < LOW_CONFIDENCE]
        report = Report(
            "",
            "partial" if turns.problems else "mismatch" if any(each.mismatch for each in alignments) else "aligned",
            [*turns.problems, *(warning for each in alignments for warning in each.warnings), *turns.transcript.notes],
            output=encodable(outputs[0].relative_to(self.out).as_posix()),
            seconds=turns.duration,
            confidence=min(
                (float(each.confidence) for each in alignments if each.confidence is not None), default=None
            ),
            doubtful=[f"{word.label} at {word.start:.2f} s" for word in doubtful],
            guessed={word: list(phones) for each in alignments for word, phones in each.guessed.items()},
        )
        texts = dict(zip(outputs, render(speakers, self.format, outputs[0].stem).values(), strict=True))
        try:
            Ledger(self.out).write(texts, source, asdict(report), [turns.transcript.path], self.overwrite)
        except ProtectedError as error:
            return replace(report, status="failed", messages=[str(error)], output="")
        return report
