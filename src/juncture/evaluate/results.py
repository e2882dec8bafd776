"""The errors of a recipe's alignments, read from one work folder or pooled over several."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from juncture.arrays import Floats
from juncture.corpus.alignment_folder import EXACT_FILE, read_alignments
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError, UsageError
from juncture.evaluate.agreement import HEADLINE_MS, TOLERANCES_MS, boundary_errors, scored_boundaries, to_milliseconds
from juncture.evaluate.description import SYNTHETIC_NOTICE, CorpusDescription, describe_corpus
from juncture.intervals import Interval
from juncture.phonetics.articulation import ARTICULATION, UNITS_OF

__all__ = [
    "SYNTHETIC_NOTICE",
    "CorpusDescription",
    "Results",
    "Variant",
    "describe_corpus",
    "read_results",
    "work_folders",
]


class Variant(NamedTuple):
    system: str
    corrected: bool


@dataclass(frozen=True)
class Results:
    """The alignments of a set by each system, and their errors.

    Arrays have one entry for each scored boundary, in the order of `boundaries`.
    """

    corpus: CorpusDescription
    set_name: str
    utterances: list[Utterance]
    # By utterance id, one interval for each of the reference's. Utterances that failed are absent.
    aligned: dict[Variant, dict[str, list[Interval]]]

    @cached_property
    def boundaries(self) -> list[tuple[Utterance, int]]:
        """The scored boundaries, each as its utterance and the position of the phone that starts there."""
        return [(each, position) for each in self.utterances for position in scored_boundaries(each.phones)]

    @cached_property
    def final_variants(self) -> list[Variant]:
        """One variant of each system: the corrected one, if it has a correction."""
        return list({variant.system: variant for variant in self.aligned}.values())

    @cached_property
    def boundary_table(self) -> pd.DataFrame:
        """A row for each boundary: its utterance, speaker, left and right phones, and type."""
        rows = [
            (each.id, each.speaker, each.phones[position - 1].label, each.phones[position].label)
            for each, position in self.boundaries
        ]
        table = pd.DataFrame(rows, columns=["utterance", "speaker", "left", "right"])
        # Hosom's Table 6 goes by the manner of the two units that meet: /er/ is an approximant, /ch/ starts as a stop.
        ends, starts = ({phone: ARTICULATION[units[at]].manner for phone, units in UNITS_OF.items()} for at in (-1, 0))
        left, right = (table[side].map(manner) for side, manner in (("left", ends), ("right", starts)))
        return table.assign(type=left.fillna("other").astype(str) + " - " + right.fillna("other").astype(str))

    @cached_property
    def error_table(self) -> pd.DataFrame:
        """The errors in ms, positive if late: a row for each boundary, a column for each (system, corrected)."""
        columns = {
            variant: np.concatenate([boundary_errors(each.phones, aligned.get(each.id)) for each in self.utterances])
            for variant, aligned in self.aligned.items()
        }
        return pd.DataFrame(columns).rename_axis(columns=Variant._fields)

    def hits(self, tolerance_ms: float = HEADLINE_MS) -> pd.DataFrame:
        """Whether each error is within the tolerance, the limit included. The layout is that of `error_table`."""
        return self.error_table.abs() <= tolerance_ms

    def agreement_table(self, tolerances_ms: Iterable[int] = TOLERANCES_MS) -> pd.DataFrame:
        """The agreement in percent: a row for each (system, corrected), and a column for each tolerance."""
        return pd.DataFrame({tolerance: 100 * self.hits(tolerance).mean() for tolerance in tolerances_ms})

    def errors(self, system: str, corrected: bool) -> Floats:
        if (system, corrected) not in self.aligned:
            kind = "corrected alignments" if corrected else "alignments"
            raise UsageError(f"{system} has no {kind} of {self.set_name}. Run stages 3 and 4 with it in the config.")
        return self.error_table[system, corrected].to_numpy(copy=True)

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
