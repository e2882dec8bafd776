"""The work of `juncture cut` on one recording: align it, choose its clips, and write them."""

import json
import tempfile
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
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
from juncture.batch.ledger import FOLDER, Ledger
from juncture.batch.report import Report
from juncture.console import encodable
from juncture.corpus.recording import Recording
from juncture.errors import JunctureError, UsageError
from juncture.formats.kaldi.wav_scp import read_command
from juncture.intervals import Interval
from juncture.settings import parse_settings
from juncture.stamps import digest, file_digest, is_current, make_stamp

LISTS = f"{FOLDER}/clips"  # a list of clips for each recording
_ROUNDING_SECONDS = 0.001


@dataclass(frozen=True)
class ClipSettings:
    """The options that decide what the clips are."""

    min_seconds: float
    max_seconds: float
    min_confidence: float
    sample_rate: int | None  # None: the source's
    hop: int | None  # samples; None: no durations in frames


class _Sound(NamedTuple):
    path: Path
    channel: int | None  # in place of each turn's own
    rate: int  # of the clips


@dataclass(frozen=True)
class CutAction(AlignAction):
    """The action that writes one recording's clips and the list of them, unless they are finished."""

    _: KW_ONLY
    settings: ClipSettings
    names: Mapping[str, str] = field(default_factory=dict)  # of the recordings, as they stand in the clips' ids

    def load(self) -> object:
        if self.settings.min_seconds >= self.settings.max_seconds:
            raise UsageError("--min-seconds has to be less than --max-seconds.")
        return super().load()

    def outputs(self, recording: Recording) -> list[Path]:
        return [self.out / LISTS / f"{digest(encodable(recording.name))[:32]}.json"]

    def failure(self, recording: Recording, message: str) -> Report:
        return ValidateAction.failure(self, recording, message)

    def clips(self, recording: Recording) -> list[Clip]:
        """The recording's clips as last written, with those left out. A list that is lost or damaged is empty."""
        try:
            return [Clip(**each) for each in json.loads(self.outputs(recording)[0].read_bytes())]
        except (OSError, ValueError, TypeError):
            return []

    def _work(self, recording: Recording) -> Report:
        with self._opened(recording) as turns:
            name = self.names.get(recording.name) or plain_name(recording.name)
            facts = (self._settings, file_digest(turns.audio), self._said(turns.transcript), self.settings)
            source = make_stamp(*facts, name, encodable(recording.file_name), repr(turns.transcript.tiers))
            if not (report := self._finished(recording, source)):
                # Speakers who are not wanted are aligned too, so that their speech stays out of the clips.
                everyone = replace(turns, transcript=replace(turns.transcript, unwanted=()))
                aligned = replace(everyone.align(), transcript=turns.transcript)
                report = report_of(aligned)
                self._write_clips(recording, name, aligned, self._sound(recording, turns.audio), source, report)
        return replace(report, input=recording.title, transcript=turns.transcript.path.name)

    def _finished(self, recording: Recording, source: str) -> Report | None:
        """The report of an earlier run on the same input, if all its clips are still there."""
        (listing,) = self.outputs(recording)
        record = Ledger(self.out).record(listing)
        files = [self.out / clip.audio_path for clip in self.clips(recording) if not clip.reason]
        if not is_current(record.source, source, files) or record.written[:1] != [file_digest(listing)]:
            return None
        # A clip that was edited stays. One that the run before had written was not replaced in time.
        for path, written in zip(files, record.written[1:], strict=True):
            if (found := file_digest(path)) != written and (self.overwrite or record.vouches_for(found)):
                return None
        with suppress(JunctureError):
            return parse_settings(Report, record.report, "")
        return None

    def _sound(self, recording: Recording, aligned_audio: Path) -> _Sound:
        """The sound to cut. For a wav.scp command it is the file itself, since its copy for aligning has 16 kHz."""
        command = read_command(recording.audio) if isinstance(recording.audio, str) and not self.run_commands else None
        file = recording.file if command and command.is_mono else None
        path, channel = (file, command.channel) if file and command else (aligned_audio, None)
        return _Sound(path, channel, self.settings.sample_rate or recorded_rate(path))

    def _write_clips(
        self, recording: Recording, name: str, aligned: AlignedRecording, sound: _Sound, source: str, report: Report
    ) -> None:
        ledger, (listing,) = Ledger(self.out), self.outputs(recording)
        listing.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=listing.parent) as folder:
            found = sorted(self._candidates(recording, aligned, sound.rate), key=lambda each: each[0].start)
            speakers = distinct_plain_names({clip.speaker for clip, _, _ in found})
            clips, files = [], {}
            for number, (clip, piece, alignment) in enumerate(found, 1):
                clip = replace(clip, id=f"{speakers[clip.speaker]}-{name}-{number:04}".removeprefix("-"))
                if piece and not clip.reason:
                    clip = self._saved(clip, piece, alignment, sound, Path(folder, f"{number}.wav"))
                if not clip.reason:
                    files[self.out / clip.audio_path] = Path(folder, f"{number}.wav")
                clips.append(clip)
            record = ledger.record(listing)
            for path in (self.out / clip.audio_path for clip in self.clips(recording)):
                if path not in files and record.vouches_for(file_digest(path)):
                    path.unlink(missing_ok=True)
            if not record.vouches_for(file_digest(listing)):  # nobody's work: it is hidden
                listing.unlink()
            for path in {path.parent for path in files}:
                path.mkdir(exist_ok=True)
            contents: dict[Path, str | Path] = {listing: json.dumps([vars(clip) for clip in clips]), **files}
            ledger.write(contents, source, vars(report), [sound.path], self.overwrite)

    def _candidates(
        self, recording: Recording, aligned: AlignedRecording, rate: int
    ) -> Iterator[tuple[Clip, Piece | None, Alignment]]:
        """Clips, still without ids or sound, that hold every word of the wanted speakers."""
        unwanted = aligned.transcript.unwanted if aligned.transcript else ()
        settings, file = self.settings, encodable(recording.file_name)
        slack = _ROUNDING_SECONDS + (settings.hop or 0) / rate

        def named(text: str, speaker: str, start: float, end: float, confidence: float, reason: str) -> Clip:
            text, speaker = " ".join(text.split()), encodable(speaker or recording.speaker)
            return Clip("", text, speaker, file, round(start, 6), round(end, 6), round(confidence, 4), reason)

        for speech in speech_of(aligned):
            alignment = speech.alignment
            for time, text, speaker in speech.unsaid:
                if speaker not in unwanted:
                    yield named(text, speaker, time, time, 0.0, "it does not seem to have been said"), None, alignment
            for piece in pieces_of(speech, settings.min_seconds + slack, settings.max_seconds - slack):
                if (speaker := piece.words[0].speaker) not in unwanted:
                    doubt = worst_doubt(piece, alignment.troubles)
                    reason = piece.fault or (doubt.reason if doubt.confidence < settings.min_confidence else "")
                    text = "".join(word.text for word in piece.words)
                    yield named(text, speaker, piece.start, piece.end, doubt.confidence, reason), piece, alignment

    def _saved(self, clip: Clip, piece: Piece, alignment: Alignment, sound: _Sound, path: Path) -> Clip:
        """Write a clip's sound to `path`, and return the clip with its length and its phones."""
        channel, rate, hop = sound.channel or piece.words[0].channel, sound.rate, self.settings.hop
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
        with path.open("wb") as stream:
            soundfile.write(stream, samples, rate, "PCM_16", format="WAV")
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


def _phones_of(piece: Piece, alignment: Alignment) -> Sequence[Interval]:
    """The part of the tier from the first phone of the piece's words to the last, with its pauses."""
    own = [alignment.shown_phones[phone] for each in piece.words for phone in each.word.phones if phone.label]
    first, last = (bisect_left(alignment.phones, each.start, key=attrgetter("start")) for each in (own[0], own[-1]))
    return alignment.phones[first : last + 1]


def _from(start: float, intervals: Sequence[Interval]) -> list[Interval]:
    return [Interval(each.label, max(0.0, each.start - start), each.end - start) for each in intervals]


def _rows(intervals: Sequence[Interval], duration: float) -> list[tuple[str, float, float]]:
    return [(each.label, round(each.start, 4), min(round(each.end, 4), duration)) for each in intervals if each.label]
