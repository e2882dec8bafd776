"""Aligning, or only checking, every turn of every speaker in one recording."""

from collections.abc import Collection, Sequence
from contextlib import suppress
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
from juncture.audio.reading import AudioInfo, audio_info, read_audio, require_sound
from juncture.constants import SAMPLE_RATE
from juncture.corpus.options import ReadOptions
from juncture.corpus.recording import Recording
from juncture.corpus.stretches import Stretch, find_stretches
from juncture.corpus.tiers import none_chosen
from juncture.corpus.transcripts import read_transcript
from juncture.errors import AlignmentError, InputError, UsageError
from juncture.segments import Markup, Segment
from juncture.textfile import excerpt
from juncture.tiers import lay_out
from juncture.transcripts.turns import Transcript

_USUAL = ReadOptions()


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
    options: ReadOptions = _USUAL

    @classmethod
    def of(
        cls,
        aligner: TextAligner,
        audio: Path,
        recording: Recording,
        phones: bool,
        options: ReadOptions,
        outputs: Collection[Path] = (),
    ) -> "TurnAligner":
        """The aligner of a recording with its transcript. One among `outputs` is used only if there is no other."""
        info = audio_info(audio)
        read = partial(read_transcript, recording, info, phones, outputs)
        if options.speakers and phones:
            raise UsageError("speakers are told apart word by word. Give a transcript in words, not phones.")
        if not (options.speakers and options.tiers):
            return cls(aligner, audio, info, read(options), phones, options)
        # `tiers` may choose among the file's own, or else among speakers who are yet to be found.
        with suppress(InputError):
            if (transcript := read(options)).tiers:
                return cls(aligner, audio, info, transcript, phones, _without_tiers(options))
        return cls(aligner, audio, info, read(_without_tiers(options)), phones, options)

    def __post_init__(self) -> None:
        self.stretches = find_stretches(self.transcript, self.info.duration, self.phones)
        may_be_bilingual = self.transcript.has_cues and self.options.markup and not self.phones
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

    def align_everyone(self) -> AlignedRecording:
        """With the tiers of unwanted speakers too. The result's transcript says who those are."""
        everyone = replace(self, transcript=replace(self.transcript, unwanted=()), options=_without_tiers(self.options))
        aligned = everyone.align()
        assert aligned.transcript is not None
        unwanted = self._unwanted(aligned.transcript) if self.options.speakers else self.transcript.unwanted
        return replace(aligned, transcript=replace(aligned.transcript, unwanted=unwanted))

    def for_reading(self, transcript: Transcript) -> "TurnAligner":
        """The aligner of another reading of the same file."""
        return replace(self, transcript=transcript)

    def _recording(self, stretches: Sequence[Stretch]) -> AlignedRecording:
        duration = self.info.duration
        self._note_failures(stretches)
        aligned, transcript, failed = self._done, self.transcript, [each for each in stretches if each.error]
        if len(transcript.speakers) > 1 or transcript.tiers or aligned[0].channel:
            aligned = self._with_overlaps(aligned, failed)
        voice_notes: list[str] = []
        if self.options.speakers and any(turn.written for each in aligned for turn in each.turns):
            aligned, transcript, voice_notes = self._told_apart(aligned)
        if len(aligned) > 1:
            aligned = weigh_together(aligned)
        for stretch in aligned:
            if fit := stretch.turns[0].fit:
                remarks = (messages.MISMATCH, *fit.remarks) if fit.mismatch else fit.remarks
                fit.remarks = tuple(self._place(stretch) + remark for remark in remarks)
        if len(aligned) > 1:
            aligned = without_others_speech([with_misfit_lost(stretch) for stretch in aligned])
        groups = [stretch.turns for stretch in aligned] + [_left_empty(each) for each in failed]
        if self.transcript.has_cues:
            groups = [tuple(replace(turn, is_cue=True) for turn in turns) for turns in groups]
        self.aligner.settle(turn for turns in groups for turn in turns)
        parts = [part for turns in groups for part in lay_out(turns)]
        layers = by_speaker(parts, transcript)

        misfits = [name for name, own in layers.items() if is_misfit([part.segment for part in own])]
        mismatched = misfits if misfits and is_mismatch([part.segment for part in parts]) else []
        speakers = {name: Alignment.of(own, duration, name in mismatched) for name, own in layers.items()}
        notes = (
            *self.notes,
            *voice_notes,
            *messages.speaker_notes(transcript, self.info, len(speakers), misfits),
        )
        return AlignedRecording(speakers, tuple(self.problems), notes, self.audio, transcript)

    def _told_apart(self, stretches: Sequence[Stretch]) -> tuple[list[Stretch], Transcript, list[str]]:
        """The stretches with a speaker for each word, the transcript as if it had named those, and notes."""
        from juncture.aligner.voices import told_apart

        asked = self.options.speakers
        parted, notes = told_apart(stretches, self._samples, None if asked == "auto" else asked)
        turns = sorted((turn for each in parted for turn in each.turns if turn.written), key=_first_word)
        transcript = replace(self.transcript, speakers=Transcript.of(self.transcript.path, turns).speakers)
        return parted, replace(transcript, unwanted=self._unwanted(transcript)), notes

    def _unwanted(self, transcript: Transcript) -> tuple[str, ...]:
        """Those of the speakers that were found whom the options do not choose."""
        if not self.options.tiers:
            return ()
        if not (chosen := self.options.chosen(names := list(transcript.speakers))):
            raise none_chosen(transcript.path, names, self.options)
        return tuple(name for name in names if name not in chosen)

    def _with_overlaps(self, aligned: list[Stretch], failed: Sequence[Stretch]) -> list[Stretch]:
        from juncture.aligner import overlap
        from juncture.aligner.crosstalk import talk_on_other_channels

        talk = overlap.all_talk([*aligned, *failed], self.transcript, self.info.duration)
        overlap.mark_overlaps(aligned, talk + talk_on_other_channels(self.audio, self.info.channels, talk))
        return overlap.excuse_overlaps(aligned, talk)

    def _check(self, stretch: Stretch) -> Stretch:
        samples = self._samples(stretch)
        require_sound(samples)
        reading = Reading(self._languages.of(stretch), self.phones, self.options.markup)
        return stretch._replace(turns=self.aligner.check_turns(stretch.turns, len(samples) / SAMPLE_RATE, reading))

    def align_stretch(self, stretch: Stretch) -> Stretch:
        in_language = partial(self._align_once, self._languages.of(stretch, self._align_once))
        return without_invented(stretch, lambda each: centre_or_mix(each, in_language, self.info.centre))

    def _align_once(self, language: LanguageChoice, stretch: Stretch) -> Stretch:
        reading = Reading(language, self.phones, self.options.markup)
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


def _without_tiers(options: ReadOptions) -> ReadOptions:
    return replace(options, tiers=())


def _first_word(turn: Segment) -> float:
    return turn.written[0].start


def _left_empty(stretch: Stretch) -> tuple[Segment, ...]:
    """The turns of a stretch that failed, or that is all markup."""
    if isinstance(stretch.error, NoWordsError):
        return tuple(replace(turn, markup=(Markup(0, len(turn.text), "code"),)) for turn in stretch.turns)
    return stretch.turns
