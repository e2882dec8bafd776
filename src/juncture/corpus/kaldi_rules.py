"""What Kaldi's own tools ask of a data directory, beyond what Juncture needs to read it."""

import itertools
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path

from juncture.audio.reading import audio_info
from juncture.corpus.data_dir import SIDES_FILE, ids_by_speaker, read_data_dir, read_recordings
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.formats.kaldi.table import read_table
from juncture.formats.kaldi.wav_scp import is_riff_for_kaldi
from juncture.textfile import excerpt, parse_number, read_bytes

_REQUIRED = ("wav.scp", "text", "utt2spk", "spk2utt")
# Every table that Kaldi's validator knows, by what its keys are.
_TABLES = {
    "recording": ("wav.scp", SIDES_FILE, "reco2dur"),
    "utterance": "text utt2spk segments utt2dur utt2num_frames feats.scp vad.scp utt2lang utt2uniq utt2warp".split(),
    "speaker": ("spk2utt", "spk2gender", "spk2warp", "cmvn.scp"),
}
_BYTE_FAULTS = (
    (rb"\A(?:\xff\xfe|\xfe\xff)|\0", "is not in UTF-8", "Save it as UTF-8, without a byte-order mark."),
    (rb"\xef\xbb\xbf", "has a byte-order mark", "Save it as UTF-8 without one."),
    (rb"\r", "has a carriage return, as in Windows' line ends", "Remove them with `tr -d '\\r'`."),
    (rb"[^\n]\Z", "has no newline after its last line", "Add one."),
    (rb"(?m)^[ \t]*\n", "has an empty line", "Remove it."),
)
_RESERVED_WORD = re.compile(r"(?<!\w)(?:</?s>|#0)(?!\w)")
_ODD_SPACE = re.compile(r"[^\S \t]")


def without_reserved_words(text: str) -> str:
    """A text that Kaldi accepts. `<s>` and `</s>` were not said; `#0` was, and only loses its sign."""
    return _RESERVED_WORD.sub(lambda word: "0" if word[0] == "#0" else " ", text)


def _is_between(low: float, high: float) -> Callable[[str], bool]:
    return lambda value: low < (parse_number(value) or low) < high


_VALUES: dict[str, tuple[Callable[[str], object], str]] = {
    "wav.scp": (lambda value: value[0] != "~", "Write the path in full: Kaldi does not expand ~."),
    "text": (
        lambda value: not _RESERVED_WORD.search(value) and not _ODD_SPACE.search(value),
        "Take out <s>, </s> and #0, which Kaldi keeps for itself, and any space but the plain one and the tab.",
    ),
    SIDES_FILE: (re.compile(r"\S+\s+[AB1]").fullmatch, "Write 'recording file A', or B."),
    "reco2dur": (_is_between(0, float("inf")), "Give the seconds that it lasts."),
    "utt2num_frames": (re.compile(r"0*[1-9][0-9]*").fullmatch, "Give a whole number above 0."),
    "spk2gender": (re.compile("[mf]").fullmatch, "Write m or f."),
    **dict.fromkeys(("spk2warp", "utt2warp"), (_is_between(0.5, 1.5), "Give a factor between 0.5 and 1.5.")),
}


def validate_data_dir(folder: Path, run_commands_into: Path | None = None) -> list[Utterance]:
    """The utterances, once Kaldi's rules are checked too: all four tables, their bytes, keys and order, and audio."""
    utterances = read_data_dir(folder, run_commands_into)
    if not utterances:
        raise InputError(folder / "wav.scp", "is empty", "List the recordings in it.")
    names = [name for names in _TABLES.values() for name in names if name in _REQUIRED or (folder / name).exists()]
    tables = {name: _checked_table(folder / name) for name in names}
    for first, second in itertools.pairwise(utterances):
        if second.speaker < first.speaker:
            cause = f"is not in order of speaker at {excerpt(second.id)}"
            raise InputError(folder / "utt2spk", cause, "Start each utterance id with its speaker's.")
    # Kaldi checks that order by `sort -k2`, to which the blanks before a speaker are part of the name.
    speakers = re.findall(rb"(?m)^\s*\S+(.*)", read_bytes(folder / "utt2spk"))
    if speakers != sorted(speakers):
        raise InputError(folder / "utt2spk", "is spaced unevenly", "Put one space between its fields, and none after.")
    if {speaker: ids.split() for speaker, ids in tables["spk2utt"].items()} != ids_by_speaker(utterances):
        raise InputError(folder / "spk2utt", "is not the inverse of utt2spk, in its order", "Make it again from that.")
    keys: dict[str, Collection[str]] = {
        "recording": {value.split()[0] for value in tables.get("segments", {}).values()} or tables["utt2spk"].keys(),
        "utterance": tables["utt2spk"].keys(),
        "speaker": tables["spk2utt"].keys(),
    }
    for kind, known in keys.items():
        for name in (name for name in _TABLES[kind] if name in tables):
            _check_keys(folder / name, tables[name], kind, set(known))
    for audio, channel in dict.fromkeys((utterance.audio, utterance.channel) for utterance in utterances):
        if (channels := audio_info(audio).channels) < (channel or 1):
            remedy = "The fifth field of segments counts channels from 0, and commands in wav.scp from 1."
            raise InputError(audio, f"has {channels} channels, too few for {folder}", remedy)
    return utterances


def _checked_table(path: Path) -> dict[str, str]:
    content = read_bytes(path)
    for pattern, cause, remedy in _BYTE_FAULTS:
        if found := re.search(pattern, content):
            raise InputError(path, cause, remedy, content.count(b"\n", 0, found.start()) + 1)
    table = read_table(path)
    for before, after in itertools.pairwise(table):
        if after < before:
            raise InputError(path, f"is not sorted at {excerpt(after)}", "Sort it with `LC_ALL=C sort`.")
    if path.name in _VALUES:
        is_right, remedy = _VALUES[path.name]
        for number, (key, value) in enumerate(table.items(), 1):
            if not is_right(value):
                raise InputError(path, f"has {excerpt(f'{key} {value}')}", remedy, number)
    return table


def _check_keys(path: Path, table: Mapping[str, str], kind: str, known: set[str]) -> None:
    if unused := table.keys() - known:
        raise InputError(path, f"has the unused {kind} {excerpt(min(unused))}", "Remove its line.")
    if missing := known - table.keys():
        raise InputError(path, f"has no line for the {kind} {excerpt(min(missing))}", "Add one.")


def kaldi_warnings(folder: Path) -> Iterator[str]:
    """Warnings about what only some of Kaldi's tools take, in a directory that is valid."""
    recordings = read_recordings(folder)
    segments = (segment for recording in recordings for segment in recording.segments)
    if (folder / "segments").exists() and any(segment.end is None or segment.channel for segment in segments):
        yield (
            f"{folder / 'segments'} has a fifth field, or an end of -1. "
            "Kaldi's extract-segments takes those, but its validate_data_dir.sh does not."
        )
    files = dict.fromkeys(each.audio for each in recordings if isinstance(each.audio, Path))
    if other := next((audio for audio in files if not is_riff_for_kaldi(audio)), None):
        yield (
            f"Kaldi cannot read {other}, which is not 16-bit PCM in RIFF. "
            "Run stage 0 again, or make a copy that it can read with utils/copy_data_dir.py."
        )
