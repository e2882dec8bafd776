"""Aligning, or only checking, every turn of every speaker in one recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from juncture.aligner import messages
from juncture.aligner.channels import centre_or_mix
from juncture.aligner.languages import TranscriptLanguages
from juncture.aligner.misfits import is_misfit, is_mismatch, weigh_together, with_misfit_lost
from juncture.aligner.retries import NoWordsError, attempt, without_invented
from juncture.aligner.rivals import best_reading
from juncture.aligner.setups import LanguageChoice
from juncture.aligner.speakers import by_speaker, without_others_speech
from juncture.aligner.texts import Reading, TextAligner
from juncture.alignment import AlignedRecording, Alignment
from juncture.arrays import Floats
from juncture.audio.reading import AudioInfo, read_audio, require_sound
from juncture.constants import SAMPLE_RATE
from juncture.corpus.stretches import Stretch, find_stretches
from juncture.errors import AlignmentError
from juncture.segments import Markup, Segment
from juncture.textfile import excerpt
from juncture.tiers import lay_out
from juncture.transcripts.turns import Transcript


@dataclass
class TurnAligner:
    """Aligns the turns of one recording, stretch by stretch.

    A stretch that fails is left out and noted in `problems`. If all of them fail, so does the recording.
    """

    aligner: TextAligner
    audio: Path
    info: AudioInfo
    transcript: Transcript
    phones: bool = False
    markup: bool = True

    def __post_init__(self) -> None:
        self.stretches = find_stretches(self.transcript, self.info.duration, self.phones)
        may_be_bilingual = self.transcript.has_cues and self.markup and not self.phones
        self._languages = TranscriptLanguages(self.aligner.setups, self.stretches, self.phones, may_be_bilingual)
        self._done: list[Stretch] = []
        self.problems: list[str] = []

    @property
    def notes(self) -> list[str]:
        return [
            *messages.transcript_notes(self.transcript, self.stretches, self.info.duration),
            *self._languages.notes,
            *messages.sound_notes(self.info, self._done),
        ]

    def check(self) -> list[Segment]:
        """Raise what aligning would, as far as that can be known. The segments have their guesses and sure markup."""
        self._note_failures([attempt(self._check, stretch) for stretch in self.stretches])
        return [turn for stretch in self._done for turn in stretch.turns]

    def align(self) -> AlignedRecording:
        best, stretches = best_reading(self, self.info.duration)
        return best._recording(stretches)

    def for_reading(self, transcript: Transcript) -> "TurnAligner":
        """The aligner of another reading of the same file."""
        return replace(self, transcript=transcript)

    def _recording(self, stretches: Sequence[Stretch]) -> AlignedRecording:
        duration = self.info.duration
        self._note_failures(stretches)
        aligned = weigh_together(self._done) if len(self._done) > 1 else self._done
        for stretch in aligned:
            if fit := stretch.turns[0].fit:
                remarks = (messages.MISMATCH, *fit.remarks) if fit.mismatch else fit.remarks
                fit.remarks = tuple(self._place(stretch) + remark for remark in remarks)
        if len(aligned) > 1:
            aligned = without_others_speech([with_misfit_lost(stretch) for stretch in aligned])
        groups = [stretch.turns for stretch in aligned] + [_left_empty(each) for each in stretches if each.error]
        if self.transcript.has_cues:
            groups = [tuple(replace(turn, is_cue=True) for turn in turns) for turns in groups]
        parts = [part for turns in groups for part in lay_out(turns)]
        layers = by_speaker(parts, self.transcript)

        misfits = [name for name, own in layers.items() if is_misfit([part.segment for part in own])]
        mismatched = misfits if misfits and is_mismatch([part.segment for part in parts]) else []
        speakers = {name: Alignment.of(own, duration, name in mismatched) for name, own in layers.items()}
        notes = (*self.notes, *messages.speaker_notes(self.transcript, self.info, len(speakers), misfits))
        return AlignedRecording(speakers, tuple(self.problems), notes, self.audio, self.transcript)

    def _check(self, stretch: Stretch) -> Stretch:
        samples = self._samples(stretch)
        require_sound(samples)
        reading = Reading(self._languages.of(stretch), self.phones, self.markup)
        return stretch._replace(turns=self.aligner.check_turns(stretch.turns, len(samples) / SAMPLE_RATE, reading))

    def align_stretch(self, stretch: Stretch) -> Stretch:
        in_language = partial(self._align_once, self._languages.of(stretch, self._align_once))
        return without_invented(stretch, lambda each: centre_or_mix(each, in_language, self.info.centre))

    def _align_once(self, language: LanguageChoice, stretch: Stretch) -> Stretch:
        reading = Reading(language, self.phones, self.markup)
        return self.aligner.align_stretch(stretch, self._samples, reading, self.info.duration)

    def _samples(self, stretch: Stretch) -> Floats:
        if stretch.start >= self.info.duration:
            said = excerpt(" ".join(turn.text for turn in stretch.turns))
            raise AlignmentError(
                f"{said} is marked at {stretch.start:.2f} s, but the recording ends at {self.info.duration:.2f} s. "
                "Check that the times belong to it."
            )
        return read_audio(self.audio, channel=stretch.channel or stretch.surround, start=stretch.start, end=stretch.end)

    def _note_failures(self, stretches: Sequence[Stretch]) -> None:
        """Sort the stretches into those that are done and the problems. Raise an error if none is done."""
        self._done = [stretch for stretch in stretches if not stretch.error]
        failed = [stretch for stretch in stretches if stretch.error and not isinstance(stretch.error, NoWordsError)]
        self.problems = [self._place(each) + str(each.error).removeprefix(f"{self.audio}: ") for each in failed]
        if self._done:
            return
        if len(failed) > 1:
            raise AlignmentError(f"none of its {len(failed)} stretches of speech can be aligned; {self.problems[0]}")
        errors = (stretch.error for stretch in failed or stretches if stretch.error)
        raise next(errors, NoWordsError("the chosen tiers have no words. Choose others."))

    def _place(self, stretch: Stretch) -> str:
        return messages.place_of(stretch, self.transcript, self.info.duration) if len(self.stretches) > 1 else ""


def _left_empty(stretch: Stretch) -> tuple[Segment, ...]:
    """The turns of a stretch that failed, or that is all markup."""
    if isinstance(stretch.error, NoWordsError):
        return tuple(replace(turn, markup=(Markup(0, len(turn.text), "code"),)) for turn in stretch.turns)
    return stretch.turns
