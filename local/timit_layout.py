"""Finding TIMIT's files: LDC's layout in either case, Kaggle's, NLTK's, or a folder above any of them."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from juncture.kit import InputError

SPEAKER_FOLDER = re.compile(r"(?:dr\d-)?([fm][a-z]{3}\d)", re.IGNORECASE)
SENTENCE_FILE = re.compile(r"(s[aix]\d+)(\.wav|\.wav\.wav|\.sph|\.flac|\.phn|\.wrd|\.txt)", re.IGNORECASE)
AUDIO_SUFFIXES = (".wav", ".wav.wav", ".sph", ".flac")
PARTITIONS = ("train", "test")


@dataclass(frozen=True)
class Sentence:
    """The files of one recording. Names are in lower case, whatever they are on disk."""

    speaker: str
    name: str
    partition: str | None
    files: dict[str, Path]  # by suffix

    @property
    def id(self) -> str:
        return f"{self.speaker}_{self.name}"

    @property
    def is_sa(self) -> bool:
        """Whether this is an SA sentence. Every speaker reads the same two, so they would flatter any score."""
        return self.name.startswith("sa")

    def expected(self, suffix: str) -> Path:
        """The path that a missing file should have, in upper or lower case as its neighbours are."""
        neighbour = next(iter(self.files.values()))
        name = self.name + suffix
        return neighbour.with_name(name.upper() if neighbour.name[0].isupper() else name)


def find_sentences(root: Path) -> list[Sentence]:
    """Every sentence under `root`, in order of id."""
    if not root.is_dir():
        remedy = "Give --timit, or $TIMIT, the folder that holds the corpus; unpack it first if it is an archive."
        raise InputError(root, "is not a folder", remedy)
    sentences: list[Sentence] = []
    homes: dict[str, Path] = {}
    for folder, names in _walk(root):
        speaker_match = SPEAKER_FOLDER.fullmatch(folder.name)
        files: dict[str, dict[str, Path]] = {}
        for match in filter(None, map(SENTENCE_FILE.fullmatch, names)):
            files.setdefault(match[1].lower(), {})[match[2].lower()] = folder / match[0]
        if not speaker_match or not files:
            continue
        speaker = speaker_match[1].lower()
        if homes.setdefault(speaker, folder) != folder:
            cause = f"holds speaker {speaker} twice, in {homes[speaker]} and in {folder}"
            raise InputError(root, cause, "Give --timit the folder of one copy of the corpus.")
        # Only TRAIN/DRn/SPEAKER and TRAIN/SPEAKER count: NLTK's sample may well lie in a folder called "test".
        above = folder.parents[1] if re.fullmatch(r"dr\d", folder.parent.name, re.IGNORECASE) else folder.parent
        partition = above.name.lower() if above.name.lower() in PARTITIONS else None
        sentences += [Sentence(speaker, name, partition, found) for name, found in files.items()]
    if not sentences:
        remedy = "Give --timit a folder with files such as TRAIN/DR1/FCJF0/SA1.WAV or dr1-fvmh0/sa1.wav."
        raise InputError(root, "holds no TIMIT sentences", remedy)
    return sorted(sentences, key=lambda sentence: sentence.id)


def _walk(root: Path) -> Iterator[tuple[Path, list[str]]]:
    """Each folder under `root` with the names of its files. Links are followed, and no folder comes twice."""

    def stop(error: OSError) -> None:
        # A speaker who cannot be listed must not go missing in silence; other folders are not our business.
        name = Path(error.filename).name
        if SPEAKER_FOLDER.fullmatch(name) or re.fullmatch(r"dr\d|train|test", name, re.IGNORECASE):
            raise error

    seen: set[Path] = set()
    for place, subfolders, names in os.walk(root, onerror=stop, followlinks=True):
        folder = Path(place)
        if folder.resolve() in seen:
            subfolders.clear()
            continue
        seen.add(folder.resolve())
        subfolders[:] = sorted(name for name in subfolders if not name.startswith((".", "__MACOSX")))
        yield folder, sorted(names)
