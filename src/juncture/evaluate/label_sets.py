"""The timed labels of many recordings, from a file, a folder tree, a CTM or a data directory, and their pairing."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath

from juncture.errors import InputError
from juncture.formats.ctm import read_ctm
from juncture.formats.label_lines import Labels, has_times, read_mlf, read_phn, without_unwritten_speech
from juncture.formats.labels import LABEL_SUFFIXES, WORD_SUFFIXES, labels_by_speaker, read_labels, read_tiers, tier_kind
from juncture.formats.textgrid import Tier
from juncture.textfile import read_text, unreadable

_TIMIT_SENTENCE = re.compile(r"(?:.*[/_-])?([fm][a-z]{3}\d)[/_](s[aix]\d+)", re.IGNORECASE)
_WITH_TIERS = (".textgrid", ".csv", ".json", ".eaf")


def read_label_set(path: Path, problems: list[InputError]) -> dict[str, Labels]:
    """Phones and words by key: a file's path in the tree without its suffix, or the id that a CTM or MLF gives.

    A file in a tree that cannot be read is added to `problems`.
    """
    if not path.exists():
        raise InputError(path, "does not exist", "Check the path.")
    if not path.is_dir():
        return _read_file(path, path.stem)
    if (path / "phones.ctm").is_file():  # a data directory, or the recipe's alignments
        return _read_file(path / "phones.ctm", None)
    by_file: dict[Path, dict[str, Labels]] = {}
    for key, file in _label_files(path, problems):
        try:
            if file.suffix.lower() != ".lab" or _is_timed(read_text(file)):
                by_file[file] = _read_file(file, key)
        except InputError as error:
            problems.append(error)
    found = _joined(path, by_file, problems)
    if not found and not problems:
        raise InputError(path, "holds no timed labels", f"Give a folder with {', '.join(LABEL_SUFFIXES)} files.")
    return found


def _joined(root: Path, by_file: dict[Path, dict[str, Labels]], problems: list[InputError]) -> dict[str, Labels]:
    """The labels of all files. If a name is in two, as "sa1" is in each speaker's MLF, names get their folders."""
    names_repeat = len({key for own in by_file.values() for key in own}) < sum(map(len, by_file.values()))
    found: dict[str, Labels] = {}
    sources: dict[str, Path] = {}
    for file, own in by_file.items():
        folder = PurePosixPath(file.parent.relative_to(root).as_posix())
        for key, labels in own.items():
            name = str(folder / key) if names_repeat and not PurePosixPath(key).is_relative_to(folder) else key
            if sources.setdefault(name, file) == file:
                found[name] = labels
            else:
                problems.append(InputError(file, f"labels '{key}', as {sources[name]} does", "Keep one of the two."))
    return found


def timit_id(key: str) -> str | None:
    """The id that stage 0 gives a TIMIT sentence, as in "fvmh0_sa1", from a key in any of the corpus's layouts."""
    match = _TIMIT_SENTENCE.fullmatch(key)
    return f"{match[1]}_{match[2]}".lower() if match else None


def match_keys(reference: Collection[str], other: Collection[str]) -> dict[str, str]:
    """The key of the same recording in `other` for each reference key, where there is no doubt which that is."""
    spellings: list[Callable[[str], str]] = [
        str,
        lambda key: timit_id(key) or key.casefold().replace("/", "_"),
        # A tree against a flat list. Every TIMIT speaker has an "sa1", so there the name alone never counts.
        lambda key: timit_id(key) or PurePosixPath(key).name.casefold(),
    ]
    matched: dict[str, str] = {}
    for spell in spellings:
        ours, theirs, taken = _unique(reference, spell), _unique(other, spell), set(matched.values())
        for name in ours.keys() & theirs.keys():
            in_other_folders = spell is spellings[-1] and _are_in_other_folders(ours[name], theirs[name])
            if theirs[name] not in taken and not in_other_folders:
                matched.setdefault(ours[name], theirs[name])
    return matched


def _are_in_other_folders(first: str, second: str) -> bool:
    """Whether two keys differ in a folder, as ann/one and bob/one do, but not corpus/ann/one and ann/one."""
    ours, theirs = (key.casefold().split("/")[::-1] for key in (first, second))
    return any(one != other for one, other in zip(ours, theirs, strict=False))


def _unique(keys: Iterable[str], spell: Callable[[str], str]) -> dict[str, str]:
    groups = defaultdict(list)
    for key in keys:
        groups[spell(key)].append(key)
    return {name: group[0] for name, group in groups.items() if len(group) == 1}


def _is_timed(text: str) -> bool:
    """Whether a .lab file starts as timed labels do. Otherwise it is a plain transcript."""
    return has_times(text) or re.match(r"\s*[\d.]+\s+[\d.]+\s+\S+[ \t]*\n", text) is not None


def _label_files(root: Path, problems: list[InputError]) -> Iterator[tuple[str, Path]]:
    """Each stem in the tree, with its file in the best format."""
    seen = set()
    for place, subfolders, names in os.walk(
        root, onerror=lambda error: problems.append(unreadable(error.filename, error)), followlinks=True
    ):
        folder = Path(place)
        seen.add(folder.resolve())
        subfolders[:] = sorted(name for name in subfolders if name[0] != "." and (folder / name).resolve() not in seen)
        files = [folder / name for name in names if name[0] != "." and not _is_corpus_table(folder / name)]
        best: dict[str, Path] = {}
        of_words = {file for file in files if file.name.lower().endswith(tuple(WORD_SUFFIXES.values()))}
        for suffix in LABEL_SUFFIXES:
            for file in sorted(file for file in files if file.suffix.lower() == suffix and file not in of_words):
                best.setdefault(file.stem, file)
        for suffix in WORD_SUFFIXES.values():  # words without phones
            for file in sorted(file for file in of_words if file.name.lower().endswith(suffix)):
                best.setdefault(file.name[: -len(suffix)], file)
        # Kaggle's TIMIT lists its files in two tables.
        for stem in sorted(best.keys() - {"train_data", "test_data"}):
            yield (folder.relative_to(root) / stem).as_posix(), best[stem]


def _is_corpus_table(path: Path) -> bool:
    """Whether a file is a table of all phones, as `--table` writes beside the alignments, whatever it is called."""
    if path.suffix.lower() != ".csv":
        return False
    with suppress(OSError), path.open("rb") as stream:
        columns = set(re.findall(rb"\w+", stream.readline(4096).replace(b"\0", b"")))
        return {b"file", b"phone", b"start", b"end"} <= columns and b"tier" not in columns
    return False


def _read_file(path: Path, key: str | None) -> dict[str, Labels]:
    return {name: without_unwritten_speech(labels) for name, labels in _as_written(path, key).items()}


def _as_written(path: Path, key: str | None) -> dict[str, Labels]:
    """The labels in one file, under `key` unless the file names its recordings for itself."""
    name = path.name.lower()
    if name.endswith(WORD_SUFFIXES["phn"]):
        return {key or path.stem: ([], read_phn(path))}
    if name.endswith(".mlf"):
        return read_mlf(path)
    if name == "words.ctm" or name.endswith(WORD_SUFFIXES["ctm"]):
        found: dict[str, Labels] = {recording: ([], words) for recording, words in read_ctm(path).items()}
        is_one_of_a_tree = key not in (None, path.stem) and len(found) == 1 and name != "words.ctm"
        return {str(key): found.popitem()[1]} if is_one_of_a_tree else found
    if name.endswith(".ctm"):
        beside = path.with_name("words.ctm" if name == "phones.ctm" else path.stem + WORD_SUFFIXES["ctm"])
        words = read_ctm(beside) if beside.is_file() else {}
        found = {recording: (phones, words.get(recording, [])) for recording, phones in read_ctm(path).items()}
        is_one_of_a_tree = bool(key) and len(found) == 1 and name != "phones.ctm"
        return {str(key): found.popitem()[1]} if is_one_of_a_tree else found
    if name.endswith(_WITH_TIERS) and (speakers := _speakers(read_tiers(path))):
        return {f"{key}-{who}" if len(speakers) > 1 else key or path.stem: own for who, own in speakers.items()}
    return {key or path.stem: read_labels(path)}


def _speakers(tiers: Sequence[Tier]) -> dict[str, Labels]:
    """Each speaker's phones and words, or their words alone in a file that has no phones."""
    kinds = ((*tier_kind(tier.name), tier) for tier in tiers)
    return labels_by_speaker(tiers) or {who: ([], list(tier.intervals)) for who, kind, tier in kinds if kind == "words"}
