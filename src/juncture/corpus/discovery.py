"""Finding recordings, and the files that go with them, in a folder tree or a Kaldi data directory."""

import os
import subprocess
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from juncture.corpus.data_dir import Entry, is_data_dir, read_entries
from juncture.errors import InputError
from juncture.formats.audio import AUDIO_SUFFIXES, audio_info
from juncture.formats.kaldi_table import read_table
from juncture.formats.textfile import excerpt, unreadable

TEXT_SUFFIXES = (".txt", ".lab", ".textgrid", ".phn", ".wrd")
# These count as recordings too, so that each is refused by name and not passed over.
_UNREADABLE_SUFFIXES = (".m4a", ".aac", ".wma", ".amr", ".webm", ".mp4", ".mov")
_RECORDING_SUFFIXES = AUDIO_SUFFIXES + _UNREADABLE_SUFFIXES
_CHAPTER_SUFFIX = ".trans.txt"  # LibriSpeech keeps the transcripts of a folder in one table
_SAME_DURATION_SECONDS = 0.2


@dataclass(frozen=True)
class Recording:
    name: str  # its place in the tree, with forward slashes and without a suffix
    audio: Path | str  # a string is a command from wav.scp
    files: dict[str, Path] = field(default_factory=dict)  # transcripts and labels, by suffix in lower case
    line: str | None = None  # its transcript from a table of many
    table: Path | None = None  # that table, or the text file of its data directory
    entries: tuple[Entry, ...] = ()  # its utterances, if it comes from a data directory

    @property
    def title(self) -> str:
        """What messages call it."""
        return self.name if isinstance(self.audio, str) else str(self.audio)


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


def find_recordings(source: Path, skip: Path | None = None) -> Corpus:
    """The recordings in `source` in order of name, without hidden files and without the folder `skip`."""
    corpus = Corpus()
    if not source.is_dir():
        if source.suffix.lower() in TEXT_SUFFIXES:
            raise InputError(source, "is a transcript", "Name the recording, or the folder that holds both.")
        texts = [path for path in _listing(source.parent) if path.suffix.lower() in TEXT_SUFFIXES]
        _pair([source], texts, "", corpus)
        return Corpus(corpus.recordings, failed=[error for error in corpus.failed if error.path == source])
    if is_data_dir(source):
        _add_data_dir(source, corpus)
    else:
        _walk(source, "", {skip.resolve()} - {source.resolve()} if skip else set(), corpus)
    if not corpus.recordings and not corpus.failed:
        raise InputError(source, "has no recordings", f"Their names should end in {', '.join(AUDIO_SUFFIXES)}.")
    corpus.recordings.sort(key=lambda recording: recording.name)
    return corpus


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$", "__MACOSX")))
    except OSError as error:
        raise unreadable(folder, error) from None


def _walk(folder: Path, prefix: str, barred: set[Path], corpus: Corpus) -> None:
    if folder.resolve() in barred:  # the output folder, or a link that leads back up the tree
        return
    try:
        paths = _listing(folder)
    except InputError as error:
        corpus.failed.append(error)
        return
    audio, texts = [], []
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where it may not look)
            _walk(path, f"{prefix}{path.name}/", barred | {folder.resolve()}, corpus)
        elif path.suffix.lower() in _RECORDING_SUFFIXES:
            audio.append(path)
        elif path.suffix.lower() in TEXT_SUFFIXES:
            texts.append(path)
        elif path.name == "wav.scp":
            corpus.unused.append(InputError(folder, "is a Kaldi data directory", "Name it by itself to use it."))
    _pair(audio, texts, prefix, corpus)


def _stem(path: Path) -> str:
    """Without the suffix, or both of those in SA1.WAV.wav and notes.txt.txt."""
    inner = Path(path.stem)
    return inner.stem if inner.suffix.lower() in (path.suffix.lower(), *AUDIO_SUFFIXES) else path.stem


def _loosely(stem: str) -> str:
    return unicodedata.normalize("NFC", stem.casefold()).strip()


def _pair(audio: list[Path], texts: list[Path], prefix: str, corpus: Corpus) -> None:
    """Stems are matched exactly, or else regardless of case and of how accents are encoded."""
    # Opening a named pipe would wait for ever.
    special = [path for path in audio + texts if os.path.exists(path) and not path.is_file()]  # noqa: PTH110
    corpus.failed += [InputError(path, "is not an ordinary file", "Save its contents as one.") for path in special]
    audio, texts = ([path for path in paths if path not in special] for paths in (audio, texts))
    by_stem: dict[str, list[Path]] = {}
    for path in sorted(audio, key=_preference):
        by_stem.setdefault(_stem(path), []).append(path)
    loose = {_loosely(stem): stem for stem in by_stem}
    files: dict[str, dict[str, Path]] = {stem: {} for stem in by_stem}
    lines: dict[str, tuple[str, Path]] = {}
    for path in sorted(texts, key=lambda path: (_stem(path) not in by_stem, len(path.name))):
        stem = _stem(path) if _stem(path) in by_stem else loose.get(_loosely(_stem(path)))
        if stem is not None:
            if (first := files[stem].setdefault(path.suffix.lower(), path)) != path:
                corpus.unused.append(InputError(path, f"is not used, because {first.name} is", "Remove one of them."))
        elif path.name.lower().endswith(_CHAPTER_SUFFIX):
            try:
                table = read_table(path)
            except InputError as error:
                corpus.failed.append(error)
                continue
            lines.update((key, (text, path)) for key, text in table.items())
            if missing := sorted(table.keys() - by_stem.keys()):
                cause = f"has no recording for {len(missing)} of its lines, such as {excerpt(missing[0])}"
                corpus.unused.append(InputError(path, cause, "Add them if you need them."))
        else:
            remedy = "If it is a transcript, give its recording the same name before the suffix."
            corpus.unused.append(InputError(path, "has no recording", remedy))
    for stem, (chosen, *others) in by_stem.items():
        corpus.recordings.append(Recording(prefix + stem, chosen, files[stem], *lines.get(stem, (None, None))))
        for other in others:
            if _is_copy(other, chosen):
                corpus.unused.append(InputError(other, f"is taken for a copy of {chosen.name}", "That one is used."))
            else:
                cause = f"has the same stem as {chosen.name}, but not the same length"
                corpus.failed.append(InputError(other, cause, "Rename it, or remove one of them."))


def _preference(path: Path) -> tuple[int, int]:
    suffix = path.suffix.lower()
    return _RECORDING_SUFFIXES.index(suffix) if suffix in _RECORDING_SUFFIXES else 0, len(path.name)


def _is_copy(other: Path, chosen: Path) -> bool:
    if other.suffix.lower() in _UNREADABLE_SUFFIXES:
        return True  # what the chosen file was converted from
    try:
        return abs(audio_info(other).duration - audio_info(chosen).duration) < _SAME_DURATION_SECONDS
    except InputError:
        return False


def _add_data_dir(folder: Path, corpus: Corpus) -> None:
    by_recording: dict[str, list[Entry]] = {key: [] for key in read_table(folder / "wav.scp")}
    for entry in read_entries(folder):
        by_recording[entry.recording].append(entry)
    names = set()
    for key, entries in by_recording.items():
        name = key.replace("/", "_").replace("\\", "_").lstrip(".")  # an id must not lead out of the output folder
        if not entries:
            corpus.unused.append(InputError(folder / "segments", f"has no segment of {excerpt(key)}", "Add some."))
        elif not name or name in names:
            corpus.failed.append(InputError(folder / "wav.scp", f"{excerpt(key)} cannot name a file", "Rename it."))
        else:
            names.add(name)
            corpus.recordings.append(Recording(name, entries[0].audio, table=folder / "text", entries=tuple(entries)))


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
