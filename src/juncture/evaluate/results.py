"""The errors of a recipe's alignments, read from one work folder or pooled over several."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.corpus.alignment_folder import EXACT_FILE, read_alignments
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError, UsageError
from juncture.evaluate.agreement import boundary_errors, scored_boundaries, to_milliseconds
from juncture.formats.textfile import read_text
from juncture.intervals import Interval

SYNTHETIC_NOTICE = (
    "SYNTHETIC speech: this shows that the stages run, not how accurate they are. "
    "For real speech, add --download-sample or --timit DIR."
)


@dataclass(frozen=True)
class CorpusDescription:
    """What figures were measured on. As text it is their caption."""

    name: str
    synthetic: bool
    folds: tuple[int, ...]

    @property
    def notice(self) -> str:
        """What must be said beside every figure, if anything."""
        return SYNTHETIC_NOTICE if self.synthetic else ""

    def __str__(self) -> str:
        folds = ", ".join(map(str, self.folds))
        return self.name + {0: "", 1: f", fold {folds}"}.get(len(self.folds), f", folds {folds} pooled")


class Variant(NamedTuple):
    system: str
    corrected: bool


@dataclass(frozen=True)
class Results:
    """Arrays have one entry for each scored boundary, in the order of `boundaries`."""

    corpus: CorpusDescription
    set_name: str
    utterances: list[Utterance]
    # By utterance id, one interval for each of the reference's. Utterances that failed are absent.
    aligned: dict[Variant, dict[str, list[Interval]]]

    @cached_property
    def boundaries(self) -> list[tuple[Utterance, int]]:
        """Each as its utterance and the position of the phone that starts there."""
        return [(each, position) for each in self.utterances for position in scored_boundaries(each.phones)]

    @cached_property
    def final_variants(self) -> list[Variant]:
        """Each system once: corrected, if it has a correction."""
        return list({variant.system: variant for variant in self.aligned}.values())

    @cached_property
    def _errors(self) -> dict[Variant, Floats]:
        return {
            variant: np.concatenate([boundary_errors(each.phones, aligned.get(each.id)) for each in self.utterances])
            for variant, aligned in self.aligned.items()
        }

    def errors(self, system: str, corrected: bool) -> Floats:
        if (system, corrected) not in self.aligned:
            kind = "corrected alignments" if corrected else "alignments"
            raise UsageError(f"{system} has no {kind} of {self.set_name}. Run stages 3 and 4 with it in the config.")
        return self._errors[Variant(system, corrected)]

    def uncertainty(self, variant: Variant) -> Floats:
        """Rows of confidence and the two ends of the 90% interval, in ms after the reference; NaN where not given."""
        rows = np.full((len(self.boundaries), 3), np.nan)
        for row, (utterance, position) in zip(rows, self.boundaries, strict=True):
            if phones := self.aligned[variant].get(utterance.id):
                row[:] = phones[position].confidence, phones[position].start_low, phones[position].start_high
                row[1:] -= utterance.phones[position].start
        rows[:, 1:] = to_milliseconds(rows[:, 1:])
        return rows


def work_folders(work_dir: Path) -> list[Path]:
    """The folds under a work folder, or else that folder itself."""
    return sorted(work_dir.glob("fold[1-9]")) or [work_dir]


def describe_corpus(folders: Sequence[Path]) -> CorpusDescription:
    found = set()
    folds = []
    for path in (folder / "data" / "corpus.json" for folder in folders):
        try:
            description = json.loads(read_text(path))
            found.add((description["name"], description["kind"] == "synthetic"))
            folds += [description["fold"]] if description["fold"] else []
        except (InputError, ValueError, LookupError, TypeError):
            raise InputError(path, "is missing or damaged", "Run stage 0.") from None
    if len(found) > 1:
        names = " and ".join(sorted(name for name, _ in found))
        raise UsageError(f"the work folders hold different corpora: {names}. Pool the folds of one corpus.")
    return CorpusDescription(*found.pop(), tuple(folds))


def read_results(folders: Sequence[Path], systems: Sequence[str], set_name: str = "test") -> Results:
    corpus = describe_corpus(folders)
    references = {folder: read_data_dir(folder / "data" / set_name) for folder in folders}
    utterances = [utterance for folder in folders for utterance in references[folder]]
    if repeated := [key for key, count in Counter(each.id for each in utterances).items() if count > 1]:
        raise UsageError(f"{repeated[0]} is in the {set_name} set of two work folders. Pool different folds.")
    if not any(scored_boundaries(utterance.phones) for utterance in utterances):
        raise InputError(folders[0] / "data" / set_name, "has no marked boundaries to score", "Add a phones.ctm.")
    aligned: dict[Variant, dict[str, list[Interval]]] = {}
    for system in systems:
        for corrected, name in ((False, f"ali_{set_name}"), (True, f"ali_{set_name}_corrected")):
            places = {folder: folder / "exp" / system / name for folder in folders}
            if all((place / EXACT_FILE).is_file() for place in places.values()):
                parts = (_read_aligned(place, references[folder]) for folder, place in places.items())
                aligned[Variant(system, corrected)] = {key: phones for part in parts for key, phones in part.items()}
        if not any(variant.system == system for variant in aligned):
            raise UsageError(f"{system} has not aligned the {set_name} set of every work folder. Run stage 3.")
    return Results(corpus, set_name, utterances, aligned)


def _read_aligned(folder: Path, references: Sequence[Utterance]) -> Mapping[str, list[Interval]]:
    alignments = read_alignments(folder)
    aligned = {}
    for utterance in (each for each in references if each.id in alignments):
        aligned[utterance.id] = [phone for phone in alignments[utterance.id].phones if phone.label]
        if [phone.label for phone in aligned[utterance.id]] != [phone.label for phone in utterance.phones]:
            raise InputError(folder, f"has other phones for {utterance.id} than the corpus has", "Run stage 3 again.")
    return aligned
