"""Both reference-free comparisons of some aligners, as tables, and how they agree with a reference if there is one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.stats import kendalltau, rankdata, spearmanr

from juncture.arrays import Floats
from juncture.errors import JunctureError
from juncture.evaluate.agreement import agreement
from juncture.evaluate.consistency import mcmc
from juncture.evaluate.consistency.boundaries import CLASSES, Boundaries
from juncture.evaluate.consistency.model import Posterior, fit_model
from juncture.evaluate.consistency.variances import (
    Ranks,
    Transitions,
    gather_transitions,
    pairwise_ranks,
    pairwise_variances,
)
from juncture.evaluate.tables import markdown_table
from juncture.export.outputs import spreadsheet_text
from juncture.files import write_text
from juncture.formats.delimited import format_csv

FEWEST_TO_RANK = 3


@dataclass(frozen=True)
class Comparison:
    transitions: Transitions
    ranks: Ranks
    posterior: Posterior

    @property
    def sigma(self) -> Floats:
        """Each aligner's median and 95% interval, in milliseconds."""
        return mcmc.interval(self.posterior.sigma_aligner)

    def scores(self) -> dict[str, Floats]:
        """Each reference-free score of the aligners, by name. Lower is better in each."""
        return {"mean rank": self.ranks.mean, "best-pair rank": self.ranks.best, "sigma": self.sigma[:, 0]}


def compare(boundaries: Boundaries, offsets: bool, draws: int, seed: int = 1) -> Comparison:
    transitions = gather_transitions(boundaries)
    ranks = pairwise_ranks(pairwise_variances(transitions))
    return Comparison(transitions, ranks, fit_model(transitions, offsets, draws, seed))


def coverage(boundaries: Boundaries) -> str:
    return f"{len(boundaries.times):,} of {boundaries.candidates:,} boundaries are common to all the aligners."


def convergence_note(posterior: Posterior) -> str:
    found, (chains, draws) = posterior.convergence(), posterior.sigma_global.shape
    verdict = "converged" if found.converged else "have NOT converged, so the intervals cannot be trusted"
    return (
        f"{chains} chains of {draws} draws {verdict}: largest R-hat {found.r_hat:.3f} (limit {mcmc.MOST_R_HAT}), "
        f"fewest effective draws {found.effective_draws:.0f} (limit {mcmc.LEAST_EFFECTIVE_DRAWS})."
    )


def with_interval(values: Floats) -> str:
    return "{:.1f} ({:.1f} to {:.1f})".format(*values)


def aligner_table(comparison: Comparison) -> str:
    """The table of aligners as Markdown, with the most consistent first."""
    ranks, sigma = comparison.ranks, comparison.sigma
    header = ["aligner", "mean rank", "best-pair rank", "sigma, ms (95%)"]
    rows = [
        [name, f"{ranks.mean[index]:.1f}", f"{ranks.best[index]:.1f}", with_interval(sigma[index])]
        for index, name in enumerate(comparison.transitions.aligners)
    ]
    if comparison.posterior.offset.size:
        header.append("late by, ms (95%)")
        for row, offset in zip(rows, mcmc.interval(comparison.posterior.offset), strict=True):
            row.append(with_interval(offset))
    return markdown_table(header, [rows[index] for index in np.argsort(sigma[:, 0], kind="stable")])


def difference_table(boundaries: Boundaries) -> str:
    """A table of how far apart two aligners are, which is all that can be said of two."""
    transitions = gather_transitions(boundaries)
    deviations = np.sqrt(pairwise_variances(transitions)[:, 0, 1])
    rows = zip(transitions.class_pairs, transitions.pair_counts, deviations, strict=True)
    return markdown_table(
        ["classes", "boundaries", "standard deviation of the difference, ms"],
        [[", ".join(pair), str(count), f"{deviation:.1f}"] for pair, count, deviation in rows],
    )


def reference_scores(boundaries: Boundaries) -> dict[str, Floats]:
    """Each aligner's scores against the reference.

    The spread leaves out the mean error of each ordered class pair, as both methods do.
    """
    marked = ~np.isnan(boundaries.reference)
    errors = (boundaries.times[marked] - boundaries.reference[marked, None]).round(3)
    _, member, count = np.unique(
        boundaries.left[marked] * len(CLASSES) + boundaries.right[marked], return_inverse=True, return_counts=True
    )
    if len(errors) <= len(count):
        raise JunctureError("the reference shares too few boundaries with the aligners. Check its names and phones.")
    means = np.column_stack([np.bincount(member, column) / count for column in errors.T])
    return {
        "spread, ms": np.sqrt(((errors - means[member]) ** 2).sum(axis=0) / (len(errors) - len(count))),
        "mean error, ms": np.abs(errors).mean(axis=0),
        "beyond 20 ms, %": np.array([100 - agreement(column) for column in errors.T]),
    }


def ranking_agreement(scores: dict[str, Floats], truths: dict[str, Floats]) -> str:
    """A table of the rank correlation of each reference-free score with each score against the reference."""

    def cell(score: Floats, truth: Floats) -> str:
        if not (np.ptp(score) and np.ptp(truth)):
            return "all tied"
        place = rankdata(truth, method="min")[np.argmin(score)]
        return f"{spearmanr(score, truth).statistic:.2f} / {kendalltau(score, truth).statistic:.2f} / {place}"

    rows = [[name, *(cell(score, truth) for truth in truths.values())] for name, score in scores.items()]
    key = "Spearman's rho / Kendall's tau / the place that the reference gives to the method's first choice."
    return f"{markdown_table(['ranking', *truths], rows).rstrip()}\n\n{key}"


def write_tables(folder: Path, comparison: Comparison, truths: dict[str, Floats] | None = None) -> None:
    """Write the comparison's CSV files. Each estimate is a median, with the ends of its 95% interval."""
    transitions, posterior = comparison.transitions, comparison.posterior
    names = [spreadsheet_text(name) for name in transitions.aligners]
    columns = {"mean_rank": comparison.ranks.mean, "best_pair_rank": comparison.ranks.best}
    estimates = {"sigma_ms": posterior.sigma_aligner, "k": posterior.k_aligner, "offset_ms": posterior.offset}
    for name, draws in estimates.items():
        if draws.size:
            columns |= dict(zip(_with_ends(name), mcmc.interval(draws).T, strict=True))
    if truths:
        heads = ("reference_spread_ms", "reference_mean_ms", "reference_beyond_20ms")
        columns |= dict(zip(heads, truths.values(), strict=True))
    _write_csv(folder / "aligners.csv", ["aligner", *columns], zip(names, *columns.values(), strict=True))

    pairs = zip(transitions.class_pairs, transitions.pair_counts, mcmc.interval(posterior.k_pair), strict=True)
    header = ["class_1", "class_2", "boundaries", *_with_ends("k")]
    _write_csv(folder / "class_pairs.csv", header, ([*pair, count, *k] for pair, count, k in pairs))

    detectivity = mcmc.interval(posterior.detectivity)
    _write_csv(
        folder / "detectivity.csv",
        ["aligner", "class", *_with_ends("detectivity")],
        ([names[i], posterior.classes[j], *detectivity[i, j]] for i, j in np.ndindex(detectivity.shape[:2])),
    )
    deviations = np.sqrt(pairwise_variances(transitions))
    _write_csv(
        folder / "pairwise.csv",
        ["aligner_1", "aligner_2", "class_1", "class_2", "standard_deviation_ms"],
        (
            [names[first], names[second], *pair, deviations[index, first, second]]
            for first, second in combinations(range(len(names)), 2)
            for index, pair in enumerate(transitions.class_pairs)
        ),
    )


def _with_ends(name: str) -> list[str]:
    return [name, f"{name}_low", f"{name}_high"]


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = ([f"{cell:.3f}" if isinstance(cell, float) else cell for cell in row] for row in rows)
    write_text(path, format_csv([header, *cells]))
