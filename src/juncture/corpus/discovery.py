"""Finding recordings, and the files that go with them, in a folder tree or a Kaldi data directory."""

import os
import re
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from juncture.audio.media import looks_like_media
from juncture.audio.reading import AUDIO_SUFFIXES, audio_info
from juncture.corpus.data_dir import is_data_dir, read_recordings
from juncture.corpus.recording import CHAPTER_SUFFIX, RECORDING_SUFFIXES, Corpus, Recording, loosely
from juncture.corpus.tables import add_tables, lines_without_recording, without_recording
from juncture.errors import InputError
from juncture.formats.kaldi.table import read_table
from juncture.segments import Segment
from juncture.textfile import excerpt, unreadable
from juncture.transcripts.source import NO_OPTIONS, FileOptions
from juncture.transcripts.tables.corpus_table import MANIFEST_SUFFIXES, TABLE_SUFFIXES, is_manifest, may_be_list
from juncture.transcripts.transcript_file import DATA_SUFFIXES, SUBTITLE_SUFFIXES, TEXT_SUFFIXES
from juncture.transcripts.turns import NotATranscriptError

__all__ = ["TEXT_SUFFIXES", "Corpus", "Recording", "find_recording", "find_recordings", "is_one_recording"]

# These hold a transcript or anything else, so one without a recording is not remarked on.
_DATA_SUFFIXES = (*DATA_SUFFIXES, *TABLE_SUFFIXES)
_MAY_LIST_MANY = (*TABLE_SUFFIXES, *MANIFEST_SUFFIXES)
_NO_LISTS = (".dict", ".scp", ".log")  # whose lines have a name and words too
_LANGUAGE = re.compile(r"\.[a-z]{2,3}(?:[-_][A-Za-z]{2,4})?$")  # as in talk.en-US.vtt
_NAME_THE_RECORDING = "Name the recording, or the folder that holds both."
_SAME_DURATION_SECONDS = 0.2


def find_recordings(source: Path, skip: Path | None = None, options: FileOptions = NO_OPTIONS) -> Corpus:
    """The recordings in `source` in order of name, without hidden files and without the folder `skip`.

    `source` may also be one recording, or a table of transcripts for recordings in its own folder or below.
    `options` say how tables are read.
    """
    if is_one_recording(source):
        return _one_recording(source, options)
    corpus, tables = Corpus(), []
    root = source if source.is_dir() else source.parent
    if is_data_dir(source):
        _add_data_dir(source, corpus)
    else:
        tables = _walk(root, "", {skip.resolve()} - {root.resolve()} if skip else set(), corpus)
        if root.name == "etc" and not corpus.recordings:  # where Festival and Sphinx keep their lists
            _walk(root.parent, "", {skip.resolve()} - {root.parent.resolve()} if skip else set(), corpus)
    if source.is_dir():
        add_tables(corpus, tables, options)
    else:
        corpus = Corpus([Recording(each.name, each.audio) for each in corpus.recordings])
        add_tables(corpus, [source], options)
        listed = [each for each in corpus.recordings if each.table]
        if not listed and corpus.recordings and corpus.recordings[0].unusable:
            raise corpus.recordings[0].unusable[0]
        if not listed and source.suffix.lower() not in _MAY_LIST_MANY:
            raise InputError(source, "is text, and lists no recording of its folder", _NAME_THE_RECORDING)
        corpus.recordings = listed
    if not corpus.recordings and not corpus.failed:
        remedy = "Their names should end in .wav, .flac, .mp3, .m4a or the suffix of another audio or video format."
        raise InputError(source, "has no recordings", remedy)
    corpus.recordings.sort(key=lambda recording: recording.name)
    return corpus


def is_one_recording(source: Path) -> bool:
    suffix = source.suffix.lower()
    if source.is_dir() or suffix in TABLE_SUFFIXES:
        return False
    if suffix in RECORDING_SUFFIXES or not source.is_file():
        return True
    if suffix in MANIFEST_SUFFIXES:
        return suffix == ".json" and not is_manifest(source)
    if suffix != ".txt" and suffix in TEXT_SUFFIXES:
        return True
    return not may_be_list(source) or any(source.with_suffix(each).exists() for each in RECORDING_SUFFIXES)


def _one_recording(source: Path, options: FileOptions) -> Corpus:
    if source.suffix.lower() in (*TEXT_SUFFIXES, ".json"):
        raise InputError(source, "is a transcript", _NAME_THE_RECORDING)
    corpus = Corpus()
    beside = [path for path in _listing(source.parent) if path.suffix.lower() not in RECORDING_SUFFIXES]
    _pair([source], [path for path in beside if path.name != source.name], "", corpus)
    if corpus.recordings and not corpus.recordings[0].files.keys() & {".txt", ".lab"}:
        with suppress(InputError):  # corpora keep their table above the folder of recordings
            beside += _listing(source.absolute().parent.parent)
        stems = {_stem(path) for path in _listing(source.parent) if path.suffix.lower() in RECORDING_SUFFIXES}
        tables = [path for path in beside if path.suffix.lower() in _MAY_LIST_MANY and _stem(path) not in stems]
        add_tables(corpus, [path for path in tables if path.is_file()], options, is_whole=False)
    return Corpus(corpus.recordings, failed=[error for error in corpus.failed if error.path == source])


def find_recording(audio: Path, transcript: Path | None = None, options: FileOptions = NO_OPTIONS) -> Recording:
    """One recording with `transcript`, which may be a table of many, or else with what is found beside it."""
    if transcript is None:
        corpus = _one_recording(audio, options)
        if corpus.failed:
            raise corpus.failed[0]
        return corpus.recordings[0]
    if not transcript.is_file():
        raise InputError(transcript, "is not a file", "Name the transcript's file. To give the text itself, use align.")
    stem, suffix = _stem(audio), transcript.suffix.lower()
    corpus = Corpus([Recording(stem, audio)])
    if transcript.name.lower().endswith(CHAPTER_SUFFIX):
        return replace(
            corpus.recordings[0], segments=(Segment(read_table(transcript).get(stem, "")),), table=transcript
        )
    if (suffix in (".txt", *_MAY_LIST_MANY) or not _is_text(transcript)) and _stem(transcript) != stem:
        add_tables(corpus, [transcript], options, is_whole=False)
    (recording,) = corpus.recordings
    is_table = recording.table or any(not isinstance(error, NotATranscriptError) for error in recording.unusable)
    return recording if is_table else Recording(stem, audio, {suffix: transcript})


def _listing(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$", "__MACOSX")))
    except OSError as error:
        raise unreadable(folder, error) from None


def _walk(folder: Path, prefix: str, barred: set[Path], corpus: Corpus) -> list[Path]:
    """Returns the files that belong to no one recording, and may be tables of transcripts."""
    if folder.resolve() in barred:  # the output folder, or a link that leads back up the tree
        return []
    try:
        paths = _listing(folder)
    except InputError as error:
        corpus.failed.append(error)
        return []
    audio, others, tables = [], [], []
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where it may not look)
            tables += _walk(path, f"{prefix}{path.name}/", barred | {folder.resolve()}, corpus)
        elif path.suffix.lower() in RECORDING_SUFFIXES:
            audio.append(path)
        elif path.name == "wav.scp":
            corpus.unused.append(InputError(folder, "is a Kaldi data directory", "Name it by itself to use it."))
        else:
            others.append(path)
    written = {loosely(_stem(path)) for path in others if path.suffix.lower() in TEXT_SUFFIXES}
    written -= {loosely(_stem(path)) for path in audio}
    for path in [path for path in others if not _is_text(path) and os.path.isfile(path) and looks_like_media(path)]:  # noqa: PTH113
        others.remove(path)
        if loosely(_stem(path)) in written:
            audio.append(path)
        else:
            remedy = "To have it aligned, give it the suffix of its format."
            corpus.unused.append(InputError(path, "seems to be a recording, but its name does not say so", remedy))
    own = _pair(audio, others, prefix, corpus)
    is_data = any(path.name == "wav.scp" for path in paths)  # whose lists are by utterance, and not all of words
    return [path for path in own if _is_text(path) or not is_data] + tables


def _is_text(path: Path) -> bool:
    return path.suffix.lower() in TEXT_SUFFIXES + _DATA_SUFFIXES


def _stem(path: Path) -> str:
    """Without the suffix, or both of those in SA1.WAV.wav and notes.txt.txt."""
    inner, _, suffix = (stem := path.stem).rpartition(".")
    return inner if inner and f".{suffix.lower()}" in (path.suffix.lower(), *AUDIO_SUFFIXES) else stem


def _stems(path: Path) -> list[str]:
    """Those of the recordings that it may belong to, the likeliest first: a.mp4.srt, a.srt.txt, a.en.vtt."""
    inner = Path(stem := _stem(path))
    has_more = inner.suffix.lower() in RECORDING_SUFFIXES + TEXT_SUFFIXES
    has_language = path.suffix.lower() in SUBTITLE_SUFFIXES and _LANGUAGE.search(stem)
    return [stem, inner.stem] if has_more or has_language else [stem]


def _pair(audio: list[Path], others: list[Path], prefix: str, corpus: Corpus) -> list[Path]:
    """Stems are matched exactly, or else regardless of case and of how accents are encoded.

    Returns the files that may be tables of transcripts.
    """
    texts = [path for path in others if _is_text(path)]
    # Opening a named pipe would wait for ever.
    special = [path for path in audio + texts if os.path.exists(path) and not path.is_file()]  # noqa: PTH110
    corpus.failed += [InputError(path, "is not an ordinary file", "Save its contents as one.") for path in special]
    audio, others = ([path for path in paths if path not in special] for paths in (audio, others))
    by_stem: dict[str, list[Path]] = {}
    for path in sorted(audio, key=_preference):
        by_stem.setdefault(_stem(path), []).append(path)
    loose = {loosely(stem): stem for stem in by_stem}
    recordings = {stem: Recording(prefix + stem, paths[0]) for stem, paths in by_stem.items()}
    tables = []
    for path in sorted(
        others, key=lambda path: (_stem(path) not in by_stem, ".en" not in path.stem[-6:], len(path.name))
    ):
        matches = (name if name in by_stem else loose.get(loosely(name)) for name in _stems(path))
        if (stem := next((match for match in matches if match is not None), None)) is None:
            if path.name.lower().endswith(CHAPTER_SUFFIX):
                _add_chapter(path, recordings, corpus)
            elif path.suffix.lower() in (".txt", *_MAY_LIST_MANY):
                tables.append(path)
            elif path.suffix.lower() in TEXT_SUFFIXES:
                corpus.unused.append(without_recording(path))
            elif not _is_text(path) and path.suffix.lower() not in _NO_LISTS and os.path.isfile(path):  # noqa: PTH113
                tables.append(path)
        elif not _is_text(path):
            remedy = "If it is the transcript, save it as plain text, or in another format that Juncture reads."
            error = InputError(path, "is in no format that can be read as a transcript", remedy)
            recordings[stem] = replace(recordings[stem], unusable=(*recordings[stem].unusable, error))
        elif (first := recordings[stem].files.setdefault(path.suffix.lower(), path)) != path:
            corpus.unused.append(InputError(path, f"is not used, because {first.name} is", "Remove one of them."))
    corpus.recordings += recordings.values()
    for chosen, *copies in by_stem.values():
        for other in copies:
            if _is_copy(other, chosen):
                corpus.unused.append(InputError(other, f"is taken for a copy of {chosen.name}", "That one is used."))
            else:
                cause = f"has the same stem as {chosen.name}, but not the same length"
                corpus.failed.append(InputError(other, cause, "Rename it, or remove one of them."))
    return sorted(tables)


def _add_chapter(path: Path, recordings: dict[str, Recording], corpus: Corpus) -> None:
    try:
        table = read_table(path)
    except InputError as error:
        corpus.failed.append(error)
        return
    for stem in table.keys() & recordings.keys():
        recordings[stem] = replace(recordings[stem], segments=(Segment(table[stem]),), table=path)
    if missing := sorted(table.keys() - recordings.keys()):
        corpus.unused.append(lines_without_recording(path, len(missing), missing[0]))


def _preference(path: Path) -> tuple[int, int]:
    suffix = path.suffix.lower()
    return RECORDING_SUFFIXES.index(suffix) if suffix in RECORDING_SUFFIXES else 0, len(path.name)


def _is_copy(other: Path, chosen: Path) -> bool:
    if other.suffix.lower() not in AUDIO_SUFFIXES:
        return True  # what the chosen file was converted from; only decoding it would tell its length
    try:
        return abs(audio_info(other).duration - audio_info(chosen).duration) < _SAME_DURATION_SECONDS
    except InputError:
        return False


def _add_data_dir(folder: Path, corpus: Corpus) -> None:
    names = set()
    for recording in read_recordings(folder):
        name = _as_file_name(key := recording.name)
        folded = loosely(name) if sys.platform in ("win32", "darwin") else name
        if not recording.segments:
            corpus.unused.append(InputError(folder / "segments", f"has no segment of {excerpt(key)}", "Add some."))
        elif not name or folded in names:
            corpus.failed.append(InputError(folder / "wav.scp", f"{excerpt(key)} cannot name a file", "Rename it."))
        else:
            names.add(folded)
            corpus.recordings.append(replace(recording, name=name))


def _as_file_name(key: str) -> str:
    """An id must not lead out of the output folder, or name one of Windows' devices."""
    name = key.replace("/", "_").replace("\\", "_").lstrip(".")
    if sys.platform == "win32":
        name = re.sub(r'[<>:"|?*\x00-\x1f]', "_", name)
        name = re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", r"\1_", name)
    return name
