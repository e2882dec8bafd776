"""The step before aligning that gives Whisper's text to each recording that has no transcript."""

import math
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from juncture.aligner.turns import TurnAligner
from juncture.audio.reading import AudioInfo, audio_info
from juncture.batch.actions import AlignAction
from juncture.batch.ledger import TRANSCRIBED_FOLDER
from juncture.batch.saved_text import CHANNEL_NAME, SavedText
from juncture.batch.summary import message_of
from juncture.console import encodable
from juncture.corpus.options import PER_SPEAKER, Channel
from juncture.corpus.recording import Corpus, Recording, audio_file
from juncture.corpus.transcripts import read_transcript
from juncture.errors import InputError, JunctureError
from juncture.hub import model_folder
from juncture.languages.names import find_language
from juncture.languages.recognition import UNDETERMINED
from juncture.progress import at_terminal, progress_bar, progress_lines
from juncture.segments import Segment
from juncture.stamps import file_digest
from juncture.transcribe import DEFAULT_MODEL, WHISPER, require_libraries
from juncture.transcribe.language import SURVEYED, Probabilities, likeliest
from juncture.transcribe.recording import Listener, Recogniser
from juncture.transcripts.transcript_file import TEXT_SUFFIXES
from juncture.transcripts.turns import NotATranscriptError
from juncture.wording import counted


@dataclass(frozen=True)
class Transcription:
    """Gives a corpus its missing transcripts. Saved texts are always used; new ones are written only if it `is_on`."""

    is_on: bool = False
    model: str | None = None
    threads: int | None = None

    def __call__(self, corpus: Corpus, action: AlignAction) -> Corpus:
        if action.phones or not (self.is_on or (action.out / TRANSCRIBED_FOLDER).is_dir()):
            return corpus
        failed: dict[str, InputError] = {}
        texts, wanted = {}, []
        for recording in corpus.recordings:
            text = SavedText(action.out, recording)
            with _noting_failure(recording, failed):
                if (self.is_on or text.path.is_file()) and _lacks_transcript(recording, action):
                    texts[recording.name] = text
                    if self._has_to_write(text, action):
                        wanted.append(text)
        if wanted:
            self._write_all(wanted, action, failed)
        recordings = []
        for recording in (each for each in corpus.recordings if each.name not in failed):
            with _noting_failure(recording, failed):
                if (own := texts.get(recording.name)) and action.speakers:
                    _add_voices(own, action, action.speakers)
                recordings.append(own.attached(action.channel, action.language) if own else recording)
        # If OUT is IN, the saved texts were found too, as transcripts without a recording.
        folder = (action.out / TRANSCRIBED_FOLDER).absolute()
        unused = [error for error in corpus.unused if not Path(error.path).absolute().is_relative_to(folder)]
        return Corpus(recordings, unused, [*corpus.failed, *failed.values()])

    def _has_to_write(self, text: SavedText, action: AlignAction) -> bool:
        """Whether the text is missing, or is unedited and was made from other audio or with other options."""
        if not text.path.is_file():
            return True
        record = text.record
        with audio_file(text.recording, action.run_commands) as audio:
            is_of_other_audio = bool(record.source) and record.source != file_digest(audio)
        asked = {"model": self.model, "language": _language(action), "channel": _channel_key(action.channel)}
        has_changed = any(value and record.report.get(name, value) != value for name, value in asked.items())
        if text.is_edited:
            if is_of_other_audio or (has_changed and self.is_on):
                cause = "the recording has changed" if is_of_other_audio else "other options are given"
                _say(f"warning: {text.path} was edited, and is used although {cause}. For a new text, delete it.")
            return False
        if is_of_other_audio and not self.is_on:
            cause = f"is not the recording from which {text.path} was written"
            raise InputError(text.recording.title, cause, "To have it transcribed again, add --transcribe.")
        return self.is_on and (is_of_other_audio or has_changed)

    def _write_all(self, texts: Sequence[SavedText], action: AlignAction, failed: dict[str, InputError]) -> None:
        lengths = {}
        for recording in (text.recording for text in texts):
            with _noting_failure(recording, failed), audio_file(recording, action.run_commands) as audio:
                lengths[recording.name] = audio_info(audio).duration
        if not lengths:
            return
        model, language = self.model or DEFAULT_MODEL, _language(action)
        recogniser = load_whisper(model, self.threads)
        if language:
            recogniser.code_of(language)
        count = counted(len(lengths), "recording")
        _say(f"Transcribing {count} ({sum(lengths.values()) / 60:.1f} minutes) with {model}.")
        texts = [text for text in texts if text.recording.name in lengths]
        surveyed = {} if language else _survey([text.recording for text in texts], recogniser, action)
        made_with, languages = {"model": model, "channel": _channel_key(action.channel)}, Counter[str]()
        with _progress(sum(lengths.values())) as advance:
            for text in texts:
                name = (recording := text.recording).name
                with _noting_failure(recording, failed), audio_file(recording, action.run_commands) as audio:
                    listener = _listener(recording, audio, recogniser, action)
                    own = language or likeliest(
                        surveyed.get(name) or listener.language_probabilities(), list(surveyed.values())
                    )
                    heard = listener.transcribe(own, partial(advance, lengths[name]))
                    if not heard.turns:
                        raise InputError(recording.title, "has no speech that Whisper hears", "Check the recording.")
                    text.write(heard, own, file_digest(audio) or "", made_with)
                    languages[str(find_language(own))] += 1
        if languages and not language:
            names = [f"{name} in {n:,}" if len(languages) > 1 else name for name, n in languages.most_common()]
            _say(f"Whisper heard {', '.join(names)}. If that is wrong, add --language.")
        if languages:
            _say(f"The text is in {action.out / TRANSCRIBED_FOLDER}. Correct it there, and give this command again.")


def _add_voices(text: SavedText, action: AlignAction, speakers: int | str) -> None:
    """Name the speakers in a text that is still as Whisper wrote it, unless channels or a data directory do."""
    is_named = text.recording.in_data_dir or action.channel == PER_SPEAKER or isinstance(action.channel, Mapping)
    if is_named or text.is_edited or text.record.report.get("speakers") == speakers:
        return
    recording = text.attached(action.channel, action.language)
    nameless = replace(recording, segments=tuple(replace(turn, speaker="") for turn in recording.segments))
    try:
        with audio_file(recording, action.run_commands) as audio:
            aligned = TurnAligner.of(action.aligner, audio, nameless, False, replace(action, tiers=())).align()
    except Exception:  # the action will meet the same, and report it for this recording alone
        return
    text.write_voices(aligned.speakers, speakers)


def _survey(recordings: Sequence[Recording], recogniser: Recogniser, action: AlignAction) -> dict[str, Probabilities]:
    """The probabilities of the languages in some recordings from all over the corpus, by name."""
    found = {}
    for recording in recordings[:: math.ceil(len(recordings) / SURVEYED)]:
        with suppress(InputError), audio_file(recording, action.run_commands) as audio:
            found[recording.name] = _listener(recording, audio, recogniser, action).language_probabilities()
    return found


def _listener(recording: Recording, audio: Path, recogniser: Recogniser, action: AlignAction) -> Listener:
    parts = _parts(recording, info := audio_info(audio), action.channel)
    if action.language:
        parts = [replace(part, language="") for part in parts]
    return Listener(recogniser, audio, parts, info.centre)


def load_whisper(model: str, threads: int | None) -> Recogniser:
    """The model of this name or folder, downloaded if need be."""
    require_libraries()
    folder = model_folder(model, WHISPER, say=_say)
    from juncture.jobs.local import usable_cores
    from juncture.transcribe.whisper import Whisper

    return Whisper(folder, threads or usable_cores())


def _language(action: AlignAction) -> str | None:
    """The code of the language that was asked for, or else of the only one that the aligner's model knows."""
    name = action.aligner.setups.choose("", is_phones=True).name
    return name.code if name and name != UNDETERMINED else None


def _channel_key(channel: Channel) -> str:
    """The option as it is stored with a text."""
    return repr(sorted(channel.items())) if isinstance(channel, Mapping) else str(channel or "")


def _lacks_transcript(recording: Recording, action: AlignAction) -> bool:
    """Whether it has no transcript at all. A faulty one is the user's to mend, and an earlier output is none."""
    if recording.in_data_dir:
        return not all(segment.text for segment in recording.segments)
    own = action.own_files(recording)
    files = {suffix: path for suffix, path in recording.files.items() if path not in own}
    if recording.segments or files.keys() & set(TEXT_SUFFIXES):
        return False
    if not files:
        return True
    try:  # JSON and tables often hold something else
        with audio_file(recording, action.run_commands) as audio:
            read_transcript(replace(recording, files=files), audio_info(audio), options=action)
    except JunctureError as error:
        return isinstance(error, NotATranscriptError)
    return False


def _parts(recording: Recording, audio: AudioInfo, channel: Channel) -> list[Segment]:
    """Turns without text that say where Whisper is to listen, on which channel, and to whom."""
    only = channel if isinstance(channel, int) else None
    if recording.in_data_dir:
        return [
            replace(each, end=end, channel=recording.channel_of(each, audio.channels) or only)
            for each in recording.segments
            if not each.text and each.start < (end := min(each.end or audio.duration, audio.duration))
        ]
    speakers: Mapping[str, int | None] = channel if isinstance(channel, Mapping) else {"": only}
    if channel == PER_SPEAKER:
        speakers = {CHANNEL_NAME.format(number): number for number in range(1, audio.channels + 1)}
    return [Segment("", 0.0, audio.duration, channel=number, speaker=name) for name, number in speakers.items()]


@contextmanager
def _noting_failure(recording: Recording, failed: dict[str, InputError]) -> Iterator[None]:
    """Puts a recording's error in `failed`, so that it does not stop the others."""
    try:
        yield
    except InputError as error:
        cause = message_of(error, recording.title).removesuffix(error.remedy).rstrip()
        failed[recording.name] = InputError(recording.title, cause, error.remedy)


@contextmanager
def _progress(seconds: float) -> Iterator[Callable[[float, float], None]]:
    """Yields a function of a recording's length and the share of it that is newly done."""
    minutes = seconds / 60 + 1e-6  # tqdm warns if rounding takes it past its total
    if at_terminal():
        bar = progress_bar(total=minutes, bar_format="{l_bar}{bar}| {elapsed}, {remaining} left")
    else:
        bar = progress_lines("Transcribing", minutes, "minutes", _say)
    with bar:
        yield lambda length, share: bar.update(length * share / 60)


def _say(message: str) -> None:
    print(encodable(message), file=sys.stderr)
