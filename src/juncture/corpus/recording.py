"""A recording with the files that go with it, and a corpus of them."""

import shutil
import subprocess
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from juncture.corpus.data_dir import Entry
from juncture.errors import InputError
from juncture.formats.audio import AUDIO_SUFFIXES
from juncture.formats.media import MEDIA_SUFFIXES
from juncture.formats.textfile import excerpt
from juncture.formats.turns import Turn

# Dictation machines, Audacity's projects and bare samples. They count, so that each is refused by name.
_UNREADABLE_SUFFIXES = (".dss", ".ds2", ".dvf", ".msv", ".m4p", ".aup3", ".shn", ".pcm", ".raw")
# In order of preference.
RECORDING_SUFFIXES = (*AUDIO_SUFFIXES, ".wave", ".bwf", ".rf64", ".oga", ".spx", *MEDIA_SUFFIXES, *_UNREADABLE_SUFFIXES)


@dataclass(frozen=True)
class Recording:
    name: str  # its place in the tree, with forward slashes and without a suffix
    audio: Path | str  # a string is a command from wav.scp
    files: dict[str, Path] = field(default_factory=dict)  # transcripts and labels, by suffix in lower case
    line: str | None = None  # its transcript from a table of many
    table: Path | None = None  # that table, or the text file of its data directory
    entries: tuple[Entry, ...] = ()  # its utterances, if it comes from a data directory
    turns: tuple[Turn, ...] = ()  # its rows in a table with a header, or with bars between its columns
    notes: tuple[str, ...] = ()  # on how that table was read
    unusable: tuple[InputError, ...] = ()  # why the files that could be its transcript are not

    @property
    def title(self) -> str:
        """What messages call it."""
        return self.name if isinstance(self.audio, str) else str(self.audio)

    @property
    def file_name(self) -> str:
        """Its place in the tree with its suffix, or its id in a data directory."""
        return self.name if self.entries else self.name[: self.name.rfind("/") + 1] + Path(self.audio).name

    @property
    def speaker(self) -> str:
        """For a transcript that names nobody: the top folder, unless that only holds the recordings of a table."""
        return self.name.partition("/")[0] if "/" in self.name and not self.turns else ""


@dataclass
class Corpus:
    """Every input that was found is in one of these lists."""

    recordings: list[Recording] = field(default_factory=list)
    unused: list[InputError] = field(default_factory=list)  # harmless: copies, text without audio
    failed: list[InputError] = field(default_factory=list)

    def shard(self, number: int, total: int) -> "Corpus":
        """One of `total` parts, counted from 1."""
        share = slice(number - 1, None, total)
        return Corpus(self.recordings[share], self.unused[share], self.failed[share])


def loosely(stem: str) -> str:
    """The form in which names are compared if none is exactly the same."""
    return unicodedata.normalize("NFC", stem.casefold()).strip()


@contextmanager
def audio_file(recording: Recording, run_commands: bool = False) -> Iterator[Path]:
    """The recording's own file, or a temporary one that holds what its command prints."""
    if isinstance(recording.audio, Path):
        yield recording.audio
        return
    command = excerpt(recording.audio)
    if not run_commands:
        remedy = "If you trust this wav.scp, add --run-commands."
        raise InputError(recording.name, f"comes from the command {command}, which was not run", remedy)
    if not shutil.which("bash"):
        remedy = "Install bash, or name files in wav.scp."
        raise InputError(recording.name, f"comes from the command {command}, which needs bash", remedy)
    with tempfile.TemporaryDirectory(prefix="juncture-") as folder:
        path = Path(folder, "audio")
        with path.open("wb") as stream:
            arguments = ["bash", "-o", "pipefail", "-c", recording.audio]
            ended = subprocess.run(arguments, stdin=subprocess.DEVNULL, stdout=stream, stderr=subprocess.PIPE)
        if ended.returncode:
            last_line = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
            cause = f"the command {command} ended with status {ended.returncode} ({last_line or 'no message'})"
            raise InputError(recording.name, cause, "Correct it in wav.scp.")
        try:
            yield path
        except InputError as error:
            if error.path == path:
                raise InputError(recording.name, f"what {command} prints {error.cause}", error.remedy) from None
            raise
