"""The tables of stage 5, which RESULTS.md and the report both show."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from juncture.evaluate.agreement import HEADLINE_MS, mean_error
from juncture.evaluate.published import CURVES
from juncture.evaluate.results import Results, Variant
from juncture.evaluate.statistics import interval_by_speaker, mcnemar, misses_in_least_confident_tenth
from juncture.evaluate.tables import Cell, frame_rows
from juncture.wording import counted

SHORT_TOLERANCES_MS = (5, 10, 20, 30, 50)
TYPES_SHOWN = 20
MOST_SPEAKERS_SHOWN = 24
_OTHER_TYPES = "all others"
_YES_NO = {True: "yes", False: "no", None: ""}


class Section(NamedTuple):
    title: str
    note: str
    header: list[str]
    rows: list[list[Cell]]

    @classmethod
    def of(cls, title: str, note: str, table: pd.DataFrame) -> "Section":
        return cls(title, note, list(table.columns), frame_rows(table))


def all_sections(results: Results) -> list[Section]:
    """The sections of the results, with the summary first. Those with nothing to show are left out."""
    sections = (
        _summary(results),
        _published(),
        _significance(results),
        _confidence(results),
        _by_type(results),
        _by_speaker(results),
        _by_tolerance(results),
    )
    return [section for section in sections if section.rows]


def caption(results: Results) -> str:
    speakers = len({utterance.speaker for utterance in results.utterances})
    counts = f"{len(results.boundaries):,} boundaries in {len(results.utterances):,} utterances"
    return f"{results.corpus}; {results.set_name} set: {counts} of {counted(speakers, 'speaker')}."


def variant_name(variant: Variant) -> str:
    return f"{variant.system}, corrected" if variant.corrected else variant.system


def boundary_types(results: Results) -> list[str]:
    """The manners on each side of each boundary, as in Hosom's Table 6."""
    return results.boundary_table["type"].tolist()


def _by_name(table: pd.DataFrame, variants: list[Variant]) -> pd.DataFrame:
    """The columns of these variants, headed by their names."""
    return table[variants].set_axis(list(map(variant_name, variants)), axis=1)


def _summary(results: Results) -> Section:
    speakers = results.boundary_table["speaker"].tolist()
    intervals = (interval_by_speaker(hits.to_numpy(), speakers) for _, hits in results.hits().items())
    table = results.agreement_table(SHORT_TOLERANCES_MS).rename(columns="{} ms".format)
    table["mean ms"] = results.error_table.apply(mean_error)
    table["95% interval"] = ["{:.1f} to {:.1f}".format(*interval) if interval else None for interval in intervals]
    table["failed"] = [len(results.utterances) - len(aligned) for aligned in results.aligned.values()]
    note = (
        "Percent of boundaries within each tolerance, and the mean absolute error. The interval is for the figure at "
        f"{HEADLINE_MS} ms, with speakers as the unit. An utterance that failed to align is all wrong, and is not in "
        "the mean."
    )
    return Section.of("Agreement", note, table.rename(_YES_NO, level="corrected").reset_index())


def _published() -> Section:
    names = pd.DataFrame([(curve.name, _YES_NO[curve.corrected]) for curve in CURVES], columns=Variant._fields)
    figures = pd.DataFrame([curve.percent for curve in CURVES], columns=SHORT_TOLERANCES_MS)
    note = "From the papers, on the test set of full TIMIT. These were not measured here."
    return Section.of("Published", note, names.join(figures.rename(columns="{} ms".format)))


def _significance(results: Results) -> Section:
    pairs = [*combinations(results.final_variants, 2)]
    pairs += [pair for pair in combinations(results.aligned, 2) if pair[0].system == pair[1].system]
    hits = results.hits()
    rows = [(*map(variant_name, pair), *mcnemar(*(hits[variant].to_numpy() for variant in pair))) for pair in pairs]
    table = pd.DataFrame(rows, columns=["first", "second", "only first", "only second", "p"])
    table["p"] = table["p"].map(lambda p: f"{p:.3f}" if p >= 0.001 else "< 0.001")
    note = (
        f"Boundaries that only one of two systems has within {HEADLINE_MS} ms, and the exact two-sided p. The test "
        "takes boundaries as independent, and makes no allowance for the number of pairs."
    )
    return Section.of("McNemar's test", note, table)


def _confidence(results: Results) -> Section:
    rows = []
    for variant, (_, hits) in zip(results.aligned, results.hits().items(), strict=True):
        table = pd.DataFrame(results.uncertainty(variant), columns=["confidence", "low", "high"]).assign(hit=hits)
        if len(given := table[np.isfinite(table).all(axis=1)]):
            covered, width = (given["low"] <= 0) & (given["high"] >= 0), given["high"] - given["low"]
            found = misses_in_least_confident_tenth(given["hit"].to_numpy(), given["confidence"].to_numpy())
            rows.append((variant_name(variant), 100 * covered.mean(), width.mean(), width.median(), found))
    note = (
        "How often the reference lies in a boundary's 90% interval, and how wide that is. The last column is the share "
        f"of errors over {HEADLINE_MS} ms that lie in the least confident tenth of boundaries; chance gives 10."
    )
    header = ["system", "coverage %", "mean width ms", "median width ms", "errors found %"]
    return Section.of("Confidence", note, pd.DataFrame(rows, columns=header))


def _by_group(results: Results, groups: pd.Series) -> pd.DataFrame:
    """The size of each group, in the order in which they first occur, and each system's agreement in it."""
    grouped = _by_name(results.hits(), results.final_variants).groupby(groups, sort=False)
    return pd.concat([grouped.size().rename("boundaries"), 100 * grouped.mean()], axis=1)


def _by_type(results: Results) -> Section:
    types = results.boundary_table["type"]
    frequent = types.value_counts(sort=False).nlargest(TYPES_SHOWN).index
    table = _by_group(results, types.where(types.isin(frequent), _OTHER_TYPES))
    table = table.loc[[*frequent, *table.index.difference(frequent)]]
    note = f"Percent within {HEADLINE_MS} ms for the most frequent types. A pause counts as a closure."
    return Section.of("By type of boundary", note, table.reset_index(allow_duplicates=True))


def _by_speaker(results: Results) -> Section:
    table = _by_group(results, results.boundary_table["speaker"]).sort_index()
    hardest = table.iloc[:, 1:].mean(axis=1).sort_values(kind="stable").index[:MOST_SPEAKERS_SHOWN]
    note = f"Percent within {HEADLINE_MS} ms for the hardest speakers, up to {MOST_SPEAKERS_SHOWN}."
    return Section.of("By speaker", note, table.loc[hardest].reset_index(allow_duplicates=True))


def _by_tolerance(results: Results) -> Section:
    table = _by_name(results.agreement_table().T, list(results.aligned))
    note = "Percent of boundaries within the tolerance, the limit included."
    return Section.of("By tolerance", note, table.rename_axis("ms").reset_index(allow_duplicates=True))
