"""The work of `juncture cut` on one recording: align it, choose its clips, and write them."""

import io
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from juncture.alignment import AlignedRecording, Alignment
from juncture.audio.reading import read_audio, recorded_rate
from juncture.batch.actions import AlignAction, ValidateAction, report_of
from juncture.batch.clips.clip import Clip, distinct_plain_names, plain_name
from juncture.batch.clips.cuts import Piece, pieces_of
from juncture.batch.clips.doubts import worst_doubt
from juncture.batch.clips.frames import frame_durations
from juncture.batch.clips.speech import speech_of
from juncture.batch.clips.store import ClipStore, Draft
from juncture.batch.ledger import Ledger, protected
from juncture.batch.report import Report
from juncture.console import encodable
from juncture.corpus.recording import Recording
from juncture.errors import JunctureError, UsageError
from juncture.files import atomic_file
from juncture.formats.kaldi.wav_scp import read_command
from juncture.intervals import Interval
from juncture.languages.names import ENGLISH
from juncture.settings import parse_settings
from juncture.stamps import file_digest, is_current, make_stamp
from juncture.text.markup import SENTENCE_MARKS

_ROUNDING_SECONDS = 0.001
_MOST_NAMED = 5  # edited clips, in a warning


@dataclass(frozen=True)
class ClipSettings:
    """The options that decide what the clips are."""

    min_seconds: float
    max_seconds: float
    min_confidence: float | None  # None: the default for the language
    sample_rate: int | None  # None: the source's
    hop: int | None  # samples; None: no durations in frames

    def least_confidence(self, language: str, is_large: bool) -> float:
        """The small multilingual network doubts more right words than the others do (benchmarks/sentences.py)."""
        if self.min_confidence is not None:
            return self.min_confidence
        return 0.9 if language == ENGLISH.code or is_large else 0.8


class _Sound(NamedTuple):
    path: Path
    channel: int | None  # in place of each turn's own
    rate: int  # of the clips


@dataclass(frozen=True)
class CutAction(AlignAction):
    """The action that drafts one recording's clips, unless they are finished."""

    _: KW_ONLY
    settings: ClipSettings
    names: Mapping[str, str] = field(default_factory=dict)  # of the recordings, as they stand in the clips' ids

    def load(self) -> object:
        if self.settings.min_seconds >= self.settings.max_seconds:
            raise UsageError("--min-seconds has to be less than --max-seconds.")
        return super().load()

    def outputs(self, recording: Recording) -> list[Path]:
        return [ClipStore.of(self.out, recording.name).listing]

    def failure(self, recording: Recording, message: str) -> Report:
        store = ClipStore.of(self.out, recording.name)
        if any(map(Path.exists, store.files(store.clips()))):
            message += " Its clips from an earlier run are still listed."
        return ValidateAction.failure(self, recording, message)

    def _work(self, recording: Recording) -> Report:
        store = ClipStore.of(self.out, recording.name)
        with self._opened(recording) as turns:
            name = self.names.get(recording.name) or plain_name(recording.name)
            facts = (self._settings, self._model_stamp, file_digest(turns.audio), self._said(turns.transcript))
            source = make_stamp(
                *facts, self.settings, name, encodable(recording.file_name), repr(turns.transcript.tiers)
            )
            if report := self._finished(store, source):
                store.discard_draft()
                return replace(report, input=recording.title, transcript=turns.transcript.path.name)
            draft = store.draft()  # an interrupted run may have left one
            if not draft or draft.source != source:
                store.discard_draft()
                # Speakers who are not wanted are aligned too, so that their speech stays out of the clips.
                aligned = turns.align_everyone()
                clips = self._drafted(recording, name, aligned, self._sound(recording, turns.audio), store)
                store.save_draft(draft := Draft(source, report_of(aligned), clips))
        if not self.overwrite and (theirs := store.in_the_way(draft)):
            raise protected(theirs[0])
        return replace(draft.report, input=recording.title, transcript=turns.transcript.path.name)

    def _finished(self, store: ClipStore, source: str) -> Report | None:
        """The report of an earlier run on the same input, if all its clips are still there."""
        record, files = Ledger(self.out).record(store.listing), store.files(store.clips())
        if not is_current(record.source, source, files) or record.written[:1] != [file_digest(store.listing)]:
            return None
        edited = []
        for path, written in zip(files, record.written[1:], strict=True):
            if (found := file_digest(path)) != written:
                if self.overwrite or record.vouches_for(found):
                    return None
                edited.append(path.name)
        try:
            report = parse_settings(Report, record.report, "")
        except JunctureError:
            return None
        if not edited:
            return report
        names = ", ".join(edited[:_MOST_NAMED]) + (", ..." if len(edited) > _MOST_NAMED else "")
        message = f"edited, and kept: {names}. A clip whose length has changed is left out of the lists."
        return report.instead("kept", f"{message} To cut it again, add --overwrite.")

    def _sound(self, recording: Recording, aligned_audio: Path) -> _Sound:
        """The sound to cut. For a wav.scp command it is the file itself, since its copy for aligning has 16 kHz."""
        command = read_command(recording.audio) if isinstance(recording.audio, str) and not self.run_commands else None
        file = recording.file if command and command.is_mono else None
        path, channel = (file, command.channel) if file and command else (aligned_audio, None)
        return _Sound(path, channel, self.settings.sample_rate or recorded_rate(path))

    def _drafted(
        self, recording: Recording, name: str, aligned: AlignedRecording, sound: _Sound, store: ClipStore
    ) -> list[Clip]:
        """All the clips of a recording. The sound of those that are kept is written to the store's draft."""
        found = sorted(self._candidates(recording, aligned, sound.rate), key=lambda each: each[0].start)
        speakers = distinct_plain_names({clip.speaker for clip, _, _ in found})
        clips = []
        for number, (clip, piece, alignment) in enumerate(found, 1):
            clip = replace(clip, id=f"{speakers[clip.speaker]}-{name}-{number:04}".removeprefix("-"))
            if piece and not clip.reason:
                clip = self._saved(clip, piece, alignment, sound, store.draft_path(f"{clip.id}.wav"))
            clips.append(clip)
        return clips

    def _candidates(
        self, recording: Recording, aligned: AlignedRecording, rate: int
    ) -> Iterator[tuple[Clip, Piece | None, Alignment]]:
        """Clips, still without ids or sound, that hold every word of the wanted speakers."""
        unwanted = aligned.transcript.unwanted if aligned.transcript else ()
        settings, file = self.settings, encodable(recording.file_name)
        slack = _ROUNDING_SECONDS + (settings.hop or 0) / rate

        def named(text: str, speaker: str, start: float, end: float, confidence: float, reason: str) -> Clip:
            text, speaker = _in_one_line(text), encodable(speaker or recording.speaker)
            return Clip("", text, speaker, file, round(start, 6), round(end, 6), round(confidence, 4), reason)

        for speech in speech_of(aligned):
            alignment = speech.alignment
            least = settings.least_confidence(alignment.language, self.is_large)
            for time, text, speaker in speech.unsaid:
                if speaker not in unwanted:
                    yield named(text, speaker, time, time, 0.0, "it does not seem to have been said"), None, alignment
            for piece in pieces_of(speech, settings.min_seconds + slack, settings.max_seconds - slack):
                if (speaker := piece.words[0].speaker) not in unwanted:
                    doubt = worst_doubt(piece, alignment.troubles)
                    reason = piece.fault or (doubt.reason if doubt.confidence < least else "")
                    text = "".join(word.text for word in piece.words)
                    clip = named(text, speaker, piece.start, piece.end, doubt.confidence, reason)
                    yield replace(clip, said=_in_one_line("".join(word.said for word in piece.words))), piece, alignment

    def _saved(self, clip: Clip, piece: Piece, alignment: Alignment, sound: _Sound, path: Path) -> Clip:
        """Write a clip's sound to `path`, and return the clip with its length and its phones."""
        channel, rate, hop = sound.channel or piece.words[0].segment.heard_on, sound.rate, self.settings.hop
        start = round(piece.start * rate) / rate
        samples = read_audio(sound.path, channel=channel, start=start, end=piece.end, new_rate=rate)
        first, last = piece.words[0].interval.start, piece.words[-1].interval.end
        heard = len(samples)
        if hop:  # a whole number of frames: the pause at the end gives way, or else silence is added
            heard = heard // hop * hop if heard // hop * hop >= (last - start) * rate else heard
            samples = np.pad(samples[:heard], (0, -heard % hop))
        duration = len(samples) / rate
        phones = _from(start, _phones_of(piece, alignment))
        words = _from(start, [word.interval for word in piece.words])
        tiling = [Interval("", 0.0, first - start), *phones, Interval("", last - start, duration)]
        if (frames := frame_durations(tiling, hop / rate, len(samples) // hop) if hop else []) is None:
            return replace(clip, reason="it has more phones than frames of this --hop")
        soundfile.write(content := io.BytesIO(), samples, rate, "PCM_16", format="WAV")
        with atomic_file(path) as stream:
            stream.write(content.getbuffer())  # libsndfile would not say that the disk is full
        return replace(
            clip,
            start=round(start, 6),
            end=round(start + heard / rate, 6),
            duration=round(duration, 7),
            sample_rate=rate,
            words=_rows(words, duration),
            phones=_rows(phones, duration),
            frames=frames,
        )


def _in_one_line(text: str) -> str:
    return " ".join(SENTENCE_MARKS.sub(" ", text).split())


def _phones_of(piece: Piece, alignment: Alignment) -> Sequence[Interval]:
    """The part of the tier from the first phone of the piece's words to the last, with its pauses."""
    own = [alignment.shown_phones[phone] for each in piece.words for phone in each.word.phones if phone.label]
    first, last = (bisect_left(alignment.phones, each.start, key=attrgetter("start")) for each in (own[0], own[-1]))
    return alignment.phones[first : last + 1]


def _from(start: float, intervals: Sequence[Interval]) -> list[Interval]:
    return [Interval(each.label, max(0.0, each.start - start), each.end - start) for each in intervals]


def _rows(intervals: Sequence[Interval], duration: float) -> list[tuple[str, float, float]]:
    return [(each.label, round(each.start, 4), min(round(each.end, 4), duration)) for each in intervals if each.label]
