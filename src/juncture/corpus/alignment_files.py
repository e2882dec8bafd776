"""Reading a folder of alignment files, Juncture's or another aligner's, and pairing them with their recordings."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from juncture.corpus.discovery import find_recordings
from juncture.corpus.recording import Recording, loosely
from juncture.errors import InputError
from juncture.formats.ctm import read_ctm
from juncture.formats.label_lines import Labels, read_mlf
from juncture.formats.labels import LABEL_SUFFIXES, WORD_SUFFIXES, labels_by_speaker, read_labels, read_tiers, tier_kind
from juncture.formats.textgrid import Tier, read_textgrid
from juncture.phonetics.symbols import is_pause
from juncture.textfile import as_token, excerpt, read_text, unreadable

# How a file of these suffixes starts if it is an alignment. Transcripts and other tables have them too.
_SIGNS = {
    ".csv": re.compile(r"^(?=.*\btier\b)(?=.*\blabel\b)", re.I | re.M),
    ".json": re.compile(r'"tiers"\s*:'),
    ".lab": re.compile(r"\A\s*[\d.]+\s+[\d.]+\s+\S+[ \t]*$|\A(?:\s*[\d.]+\s+[\d.]+\s+\S.*$){2}", re.M),
}
_HEAD_BYTES = 1 << 16
_NEW_TIER = re.compile(r" \(new(?: \d+)?\)$")  # beside an ELAN input's own tier of that name
_SAME_SECONDS = 0.002  # ELAN keeps whole milliseconds
_KALDI_PHONES, _KALDI_WORDS = "phones.ctm", "words.ctm"


@dataclass(frozen=True)
class AlignmentFile:
    """The phones and words of one recording, by speaker. A lone speaker's name may be empty."""

    name: str  # the file's place in the folder without its suffix, or the id in a file of many recordings
    path: Path
    speakers: dict[str, Labels]
    others: tuple[Tier, ...] = ()  # its tiers of anything else


def alignment_candidates(source: Path, failed: list[InputError]) -> dict[str, list[Path]]:
    """The files that may hold each recording's alignment, by name, in order of preference."""
    if not source.is_dir():
        if source.suffix.lower() not in LABEL_SUFFIXES:
            remedy = f"Give a folder, or a file that ends in {', '.join(LABEL_SUFFIXES)}."
            raise InputError(source, "is not an alignment file", remedy)
        return {source.stem: [source]}
    if (source / _KALDI_PHONES).is_file():
        return {"": [source / _KALDI_PHONES]}
    found: dict[str, list[Path]] = {}
    for path in sorted(_files(source, failed), key=lambda path: (LABEL_SUFFIXES.index(path.suffix.lower()), path)):
        found.setdefault(path.relative_to(source).with_suffix("").as_posix(), []).append(path)
    return dict(sorted(found.items()))


def _files(root: Path, failed: list[InputError]) -> Iterator[Path]:
    seen = set()
    for place, folders, names in os.walk(
        root, onerror=lambda error: failed.append(unreadable(error.filename, error)), followlinks=True
    ):
        folder = Path(place)
        seen.add(folder.resolve())
        folders[:] = sorted(name for name in folders if name[0] != "." and (folder / name).resolve() not in seen)
        for name in names:
            holds_words = name == _KALDI_WORDS or name.lower().endswith(WORD_SUFFIXES["ctm"])
            if Path(name).suffix.lower() in LABEL_SUFFIXES and not name.startswith((".", "~$")) and not holds_words:
                yield folder / name


def read_alignment(name: str, paths: Sequence[Path], unused: list[InputError]) -> list[AlignmentFile]:
    """The alignments in the first of `paths` that has phones: one, unless it is a CTM or MLF of many recordings.

    A file that is passed over, though the user may expect it to count, is added to `unused`.
    """
    chosen: list[AlignmentFile] = []
    without_phones = []
    for path in filter(_may_be_alignment, paths):
        try:
            found = [each for each in _read(name, path) if each.speakers]
        except InputError as error:
            if not chosen:
                raise
            unused.append(error)
            continue
        if not found:
            without_phones.append(path)
        elif not chosen:
            chosen = found
        elif not _have_same_times(chosen, found):
            cause = f"has other times than {chosen[0].path.name}, which is used"
            unused.append(InputError(path, cause, "If this is the one that you corrected, move the other away."))
    if without_phones and not chosen:
        remedy = "If it is an alignment, call that tier 'phones', or 'SPEAKER - phones'."
        unused.append(InputError(without_phones[0], "has no tier of phones, and is not used", remedy))
    return chosen


def _may_be_alignment(path: Path) -> bool:
    if path.exists() and not path.is_file():  # opening a named pipe would wait for ever
        raise InputError(path, "is not an ordinary file", "Save its contents as one.")
    if (sign := _SIGNS.get(path.suffix.lower())) is None:
        return True
    if path.suffix.lower() != ".csv":
        return bool(sign.search(read_text(path)))
    try:
        with path.open("rb") as stream:  # a table of a whole corpus may be too large to read
            return bool(sign.search(stream.read(_HEAD_BYTES).replace(b"\0", b"").decode("latin-1")))
    except OSError as error:
        raise unreadable(path, error) from None


def _read(name: str, path: Path) -> list[AlignmentFile]:
    suffix, folder = path.suffix.lower(), PurePosixPath(name).parent
    if suffix in (".phn", ".lab"):
        return [AlignmentFile(name, path, {"": read_labels(path)})]
    if suffix == ".mlf":
        return [AlignmentFile(str(folder / key), path, {"": labels}) for key, labels in read_mlf(path).items()]
    if suffix != ".ctm":
        tiers = read_textgrid(path).all_tiers if suffix == ".textgrid" else read_tiers(path)
        speakers = _by_speaker([tier for tier in tiers if not tier.has_points])
        kinds = ((tier, *tier_kind(_NEW_TIER.sub("", tier.name))) for tier in tiers)
        others = (tier for tier, speaker, kind in kinds if tier.has_points or not kind or speaker not in speakers)
        return [AlignmentFile(name, path, speakers, tuple(others))]
    beside = path.with_name(_KALDI_WORDS if path.name == _KALDI_PHONES else path.stem + WORD_SUFFIXES["ctm"])
    words = read_ctm(beside) if beside.is_file() else {}
    by_id = {key: (phones, words.get(key, [])) for key, phones in read_ctm(path).items()}
    if len(by_id) == 1 and path.name != _KALDI_PHONES:
        return [AlignmentFile(name, path, {"": by_id.popitem()[1]})]
    prefix = f"{as_token(path.stem)}-"
    if all(key.startswith(prefix) for key in by_id):
        return [AlignmentFile(name, path, {key.removeprefix(prefix): labels for key, labels in by_id.items()})]
    return [AlignmentFile(str(folder / key), path, {"": labels}) for key, labels in by_id.items()]


def _by_speaker(tiers: Sequence[Tier]) -> dict[str, Labels]:
    """Each speaker's phones and words. Only named tiers count: a lone tier of another name is mostly a transcript."""
    renewed = {_NEW_TIER.sub("", tier.name) for tier in tiers if _NEW_TIER.search(tier.name)}
    current = (replace(tier, name=_NEW_TIER.sub("", tier.name)) for tier in tiers if tier.name not in renewed)
    return labels_by_speaker([tier for tier in current if tier_kind(tier.name)[1]])


def _have_same_times(first: Sequence[AlignmentFile], second: Sequence[AlignmentFile]) -> bool:
    ours, theirs = (
        sorted(
            time
            for each in files
            for phones, _ in each.speakers.values()
            for phone in phones
            if not is_pause(phone.label)
            for time in (phone.start, phone.end)
        )
        for files in (first, second)
    )
    return len(ours) == len(theirs) and all(abs(a - b) < _SAME_SECONDS for a, b in zip(ours, theirs, strict=True))


def no_alignments(source: Path) -> InputError:
    remedy = "Name the folder that `juncture align` wrote, or other files that have a tier of phones."
    return InputError(source, "holds no alignments", remedy)


class RecordingIndex:
    """The recordings of a folder, a table or a data directory, to be looked up by their alignment files."""

    def __init__(self, source: Path, recordings: Sequence[Recording] | None = None, noun: str = "recording") -> None:
        self._source, self._noun = source, noun
        self._by_stem: dict[str, list[Recording]] = {}
        for recording in find_recordings(source).recordings if recordings is None else recordings:
            self._by_stem.setdefault(_parts(recording.name)[0], []).append(recording)

    @classmethod
    def of_elan_files(cls, source: Path) -> "RecordingIndex":
        """An index in which each ELAN file stands for its recording."""
        named = alignment_candidates(source, []).items()
        files = [Recording(name, path) for name, paths in named for path in paths if path.suffix.lower() == ".eaf"]
        return cls(source, files, "ELAN file")

    def find(self, alignment: AlignmentFile) -> Recording:
        """The recording of the same stem. Among several, it is the one whose folders agree furthest.

        So alignments may have been copied out of their folders, but ann/one is never paired with bob/one.
        """
        wanted = _parts(alignment.name)
        # The folder that was named may itself be a speaker's.
        above = _parts(alignment.path.absolute().parent.as_posix())[len(wanted) - 1 :]
        same_stem = self._by_stem.get(wanted[0], [])
        fitting = [each for each in same_stem if _agree(wanted, _parts(each.name))]
        for found in (
            [each for each in fitting if each.name == alignment.name],
            [each for each in fitting if _parts(each.name) == wanted],
            [each for each in fitting if _agree(wanted + above, _parts(each.name))],
            fitting,
        ):
            if len(found) == 1:
                return found[0]
        if fitting:
            cause = f"could belong to {fitting[0].title} or to {fitting[1].title}"
            raise InputError(alignment.path, cause, f"Put it in a subfolder named as its {self._noun}'s is.")
        remedy = f"The {self._noun} and its alignment need the same name, and the same subfolder."
        raise InputError(alignment.path, f"has no {self._noun} {excerpt(alignment.name)} in {self._source}", remedy)


def _parts(name: str) -> list[str]:
    """A name's stem and folders, from the inside out."""
    return loosely(name).split("/")[::-1]


def _agree(first: Sequence[str], second: Sequence[str]) -> bool:
    return all(ours == theirs for ours, theirs in zip(first, second, strict=False))
