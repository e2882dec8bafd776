"""A recording with the files that go with it, and a corpus of them."""

import io
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import soundfile

from juncture.audio.media import MEDIA_SUFFIXES
from juncture.audio.reading import AUDIO_SUFFIXES, read_audio
from juncture.audio.wave_archive import audio_stream
from juncture.constants import SAMPLE_RATE
from juncture.corpus.commands import run_into
from juncture.errors import InputError
from juncture.files import split_offset, temporary_space
from juncture.formats.kaldi.table import resolve_path
from juncture.formats.kaldi.wav_scp import Source, read_command
from juncture.segments import Segment
from juncture.textfile import excerpt

# Dictation machines, Audacity's projects and bare samples. They count, so that each is refused by name.
_UNREADABLE_SUFFIXES = (".dss", ".ds2", ".dvf", ".msv", ".m4p", ".aup3", ".shn", ".pcm", ".raw")
# In order of preference.
RECORDING_SUFFIXES = (*AUDIO_SUFFIXES, ".wave", ".bwf", ".rf64", ".oga", ".spx", *MEDIA_SUFFIXES, *_UNREADABLE_SUFFIXES)
CHAPTER_SUFFIX = ".trans.txt"  # LibriSpeech keeps the transcripts of a folder in one table
_CHANNEL_OF_SIDE = {"A": 1, "B": 2, "1": 1, "2": 2}

Side = tuple[str, str]  # the file and the channel that stand for a recording in a CTM


@dataclass(frozen=True)
class Recording:
    """A sound with its segments, or with the files in which they are still to be read. No audio has been opened."""

    name: str  # its place in the tree, with forward slashes and without a suffix
    audio: Path | str  # a string is a command from wav.scp
    files: dict[str, Path] = field(default_factory=dict)  # transcripts and labels, by suffix in lower case
    segments: tuple[Segment, ...] = ()  # its rows in a table of many, or its utterances in a data directory
    table: Path | None = None  # that table, or the text file of that directory
    side: Side | None = None
    notes: tuple[str, ...] = ()  # on how that table was read
    unusable: tuple[InputError, ...] = ()  # why the files that could be its transcript are not

    @property
    def title(self) -> str:
        """The name by which messages call the recording."""
        return self.name if isinstance(self.audio, str) else str(self.audio)

    @property
    def file(self) -> Path | None:
        """The file that holds the sound, or None if only running its command could tell."""
        if isinstance(self.audio, Path):
            return self.audio
        source = read_command(self.audio)
        return resolve_path(source.file, self.table or Path()) if source else None

    @property
    def in_data_dir(self) -> bool:
        return bool(self.segments and self.segments[0].id)

    @property
    def in_chapter(self) -> bool:
        return self.table is not None and self.table.name.lower().endswith(CHAPTER_SUFFIX)

    def channel_of(self, segment: Segment, channels: int) -> int | None:
        """The channel that the segment names, or else, if the audio has several, that of the recording's side."""
        return segment.channel or (_CHANNEL_OF_SIDE.get(self.side[1]) if self.side and channels > 1 else None)

    @property
    def file_name(self) -> str:
        """The recording's path in the tree, with its suffix, or its id in a data directory."""
        return self.name if self.in_data_dir else self.name[: self.name.rfind("/") + 1] + Path(self.audio).name

    @property
    def speaker(self) -> str:
        """The speaker if the transcript names nobody: the top folder, unless that only holds a table's recordings."""
        is_listed = self.segments and not self.in_chapter
        return self.name.partition("/")[0] if "/" in self.name and not is_listed else ""


@dataclass
class Corpus:
    """The recordings that were found, and the inputs that were not used or failed. Every input is in one list."""

    recordings: list[Recording] = field(default_factory=list)
    unused: list[InputError] = field(default_factory=list)  # harmless: copies, text without audio
    failed: list[InputError] = field(default_factory=list)

    def shard(self, number: int, total: int) -> "Corpus":
        """One of `total` parts, counted from 1."""
        share = slice(number - 1, None, total)
        return Corpus(self.recordings[share], self.unused[share], self.failed[share])


def loosely(stem: str) -> str:
    """A file's stem in the form that is compared when no name is exactly the same."""
    return unicodedata.normalize("NFC", stem.casefold()).strip()


@contextmanager
def audio_file(recording: Recording, run_commands: bool = False) -> Iterator[Path]:
    """The recording's own file, or a temporary one that holds its part of an archive or what its command prints."""
    audio = recording.audio
    source = read_command(audio) if isinstance(audio, str) and not run_commands else None
    file = recording.file if source or isinstance(audio, Path) else None
    if file and split_offset(file)[1] is None and not (source and source.is_mono):
        yield file
        return
    with tempfile.TemporaryDirectory(prefix="juncture-") as folder:
        path = Path(folder, "audio")
        if file:
            with temporary_space():
                _copy(file, source, path)
        elif run_commands:
            run_into(path, str(audio), recording.name)
        else:
            cause = f"comes from the command {excerpt(str(audio))}, which was not run"
            raise InputError(recording.name, cause, "If you trust this wav.scp, add --run-commands.")
        try:
            yield path
        except InputError as error:
            if error.path != path:
                raise
            if isinstance(audio, Path):
                raise InputError(audio, error.cause, error.remedy) from None
            raise InputError(recording.name, f"what {excerpt(audio)} prints {error.cause}", error.remedy) from None


def _copy(file: Path, source: Source | None, target: Path) -> None:
    if source and source.is_mono:
        # Unlike a WAV of floats, this format holds no date, so that the same sound gives the same digest.
        soundfile.write(
            content := io.BytesIO(), read_audio(file, channel=source.channel), SAMPLE_RATE, "FLOAT", format="AU"
        )
        target.write_bytes(content.getbuffer())  # libsndfile would not say that the disk is full
    else:
        with audio_stream(file) as stream:
            target.write_bytes(stream.read())
