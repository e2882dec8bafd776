"""The tables of stage 5, which RESULTS.md and the report both show."""

from collections import Counter
from itertools import combinations
from typing import NamedTuple

import numpy as np

from juncture.arrays import Bools
from juncture.evaluate.agreement import HEADLINE_MS, TOLERANCES_MS, agreement, mean_error
from juncture.evaluate.published import CURVES
from juncture.evaluate.results import Results, Variant
from juncture.evaluate.statistics import interval_by_speaker, mcnemar, misses_in_least_confident_tenth
from juncture.evaluate.tables import Cell
from juncture.phonetics.timit import BROAD_CLASS

SHORT_TOLERANCES_MS = (5, 10, 20, 30, 50)
TYPES_SHOWN = 20
MOST_SPEAKERS_SHOWN = 24


class Section(NamedTuple):
    title: str
    note: str
    header: list[str]
    rows: list[list[Cell]]


def all_sections(results: Results) -> list[Section]:
    """The summary comes first. Sections with nothing to show are left out."""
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
    return f"{results.corpus}; {results.set_name} set: {counts} of {speakers} speaker{'s' * (speakers > 1)}."


def variant_name(variant: Variant) -> str:
    return f"{variant.system}, corrected" if variant.corrected else variant.system


def boundary_types(results: Results) -> list[str]:
    """The broad classes on each side of each boundary, as in Hosom's Table 6."""
    return [
        " - ".join(BROAD_CLASS.get(phone.label, "other") for phone in utterance.phones[position - 1 : position + 1])
        for utterance, position in results.boundaries
    ]


def _hits(results: Results, variant: Variant) -> Bools:
    return np.abs(results.errors(*variant)) <= HEADLINE_MS


def _speakers(results: Results) -> list[str]:
    return [utterance.speaker for utterance, _ in results.boundaries]


def _summary(results: Results) -> Section:
    rows: list[list[Cell]] = []
    for variant, aligned in results.aligned.items():
        errors = results.errors(*variant)
        interval = interval_by_speaker(_hits(results, variant), _speakers(results))
        rows.append(
            [
                variant.system,
                "yes" if variant.corrected else "no",
                *(agreement(errors, tolerance) for tolerance in SHORT_TOLERANCES_MS),
                mean_error(errors),
                "{:.1f} to {:.1f}".format(*interval) if interval else None,
                len(results.utterances) - len(aligned),
            ]
        )
    note = (
        "Percent of boundaries within each tolerance, and the mean absolute error. The interval is for the figure at "
        f"{HEADLINE_MS} ms, with speakers as the unit. An utterance that failed to align is all wrong, and is not in "
        "the mean."
    )
    tolerances = [f"{tolerance} ms" for tolerance in SHORT_TOLERANCES_MS]
    return Section("Agreement", note, ["system", "corrected", *tolerances, "mean ms", "95% interval", "failed"], rows)


def _published() -> Section:
    words = {True: "yes", False: "no", None: ""}
    rows: list[list[Cell]] = [
        [curve.name, words[curve.corrected], *map(curve.percent.get, SHORT_TOLERANCES_MS)] for curve in CURVES
    ]
    note = "From the papers, on the test set of full TIMIT. These were not measured here."
    return Section("Published", note, ["system", "corrected", *(f"{ms} ms" for ms in SHORT_TOLERANCES_MS)], rows)


def _significance(results: Results) -> Section:
    pairs = [*combinations(results.final_variants, 2)]
    pairs += [pair for pair in combinations(results.aligned, 2) if pair[0].system == pair[1].system]
    rows: list[list[Cell]] = []
    for first, second in pairs:
        test = mcnemar(_hits(results, first), _hits(results, second))
        p = f"{test.p:.3f}" if test.p >= 0.001 else "< 0.001"
        rows.append([variant_name(first), variant_name(second), test.only_first, test.only_second, p])
    note = (
        f"Boundaries that only one of two systems has within {HEADLINE_MS} ms, and the exact two-sided p. The test "
        "takes boundaries as independent, and makes no allowance for the number of pairs."
    )
    return Section("McNemar's test", note, ["first", "second", "only first", "only second", "p"], rows)


def _confidence(results: Results) -> Section:
    rows: list[list[Cell]] = []
    for variant in results.aligned:
        uncertainty = results.uncertainty(variant)
        if (given := np.isfinite(uncertainty).all(axis=1)).any():
            confidence, low, high = uncertainty[given].T
            covered = 100 * float(np.mean((low <= 0) & (high >= 0)))
            found = misses_in_least_confident_tenth(_hits(results, variant)[given], confidence)
            rows.append(
                [variant_name(variant), covered, float(np.mean(high - low)), float(np.median(high - low)), found]
            )
    note = (
        "How often the reference lies in a boundary's 90% interval, and how wide that is. The last column is the share "
        f"of errors over {HEADLINE_MS} ms that lie in the least confident tenth of boundaries; chance gives 10."
    )
    header = ["system", "coverage %", "mean width ms", "median width ms", "errors found %"]
    return Section("Confidence", note, header, rows)


def _by_groups(results: Results, groups: list[str], names: list[str]) -> list[list[Cell]]:
    errors = [results.errors(*variant) for variant in results.final_variants]
    members = np.array(groups)
    return [[name, groups.count(name), *(agreement(each[members == name]) for each in errors)] for name in names]


def _by_type(results: Results) -> Section:
    types = boundary_types(results)
    frequent = [name for name, _ in Counter(types).most_common(TYPES_SHOWN)]
    groups = [name if name in frequent else "all others" for name in types]
    rows = _by_groups(results, groups, frequent + ["all others"] * ("all others" in groups))
    note = f"Percent within {HEADLINE_MS} ms for the most frequent types. A pause counts as a closure."
    return Section(
        "By type of boundary", note, ["type", "boundaries", *map(variant_name, results.final_variants)], rows
    )


def _by_speaker(results: Results) -> Section:
    rows = _by_groups(results, _speakers(results), sorted(set(_speakers(results))))
    rows.sort(key=lambda row: float(np.mean(np.array(row[2:], float))))
    note = f"Percent within {HEADLINE_MS} ms for the hardest speakers, up to {MOST_SPEAKERS_SHOWN}."
    header = ["speaker", "boundaries", *map(variant_name, results.final_variants)]
    return Section("By speaker", note, header, rows[:MOST_SPEAKERS_SHOWN])


def _by_tolerance(results: Results) -> Section:
    rows: list[list[Cell]] = [
        [tolerance, *(agreement(results.errors(*variant), tolerance) for variant in results.aligned)]
        for tolerance in TOLERANCES_MS
    ]
    note = "Percent of boundaries within the tolerance, the limit included."
    return Section("By tolerance", note, ["ms", *map(variant_name, results.aligned)], rows)
