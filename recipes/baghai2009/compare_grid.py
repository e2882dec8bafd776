#!/usr/bin/env python3
"""Stage 5: compare the systems of CONFIG without a reference, then ask how far the reference agrees."""

from pathlib import Path

import click
import numpy as np
import pandas as pd
from grid import ALL, TRAINING_CODE, Grid, read_grid, system_name
from matplotlib.figure import Figure

from juncture.kit import (
    FEWEST_TO_RANK,
    TEST,
    Boundaries,
    Comparison,
    Floats,
    MakeJobs,
    WorkFolder,
    atomic_folder,
    common_boundaries,
    compare_aligners,
    convergence_note,
    coverage,
    describe_corpus,
    error_bars,
    gather_transitions,
    lock_work_folder,
    markdown_frame,
    markdown_table,
    pairwise_ranks,
    pairwise_variances,
    ranking_agreement,
    read_alignments,
    reference_scores,
    run_command,
    save_figure,
    with_interval,
    with_jobs,
    write_consistency_tables,
    write_plots,
    write_text,
)

# Section 4.1 compares these sizes across front ends: states and Gaussians.
BEST_SIZES = ((4, 2), (4, 4))


def read_boundaries(work: WorkFolder, grid: Grid, sets: tuple[str, ...]) -> tuple[Boundaries, str]:
    """The boundaries of these sets without the SA sentences, and what they cover."""
    utterances = [each for name in sets for each in work.utterances(name) if "_sa" not in each.id]
    reference = {utterance.id: utterance.phones for utterance in utterances}
    aligners = {}
    for system in (system for series in grid.series(work) for system in series):
        outputs = [work.alignments(system, name) for name in sets]
        work.require(system, *outputs)
        found = (item for output in outputs for item in read_alignments(output.folder).items())
        aligners[system.name] = {key: alignment.phones for key, alignment in found if key in reference}
    boundaries = common_boundaries(aligners, reference)
    aligned = len(set.intersection(*map(set, aligners.values())))
    note = (
        f"Every system aligned {aligned} of the {len(reference)} utterances of {' and '.join(sets)}. In those, "
        f"{coverage(boundaries)} The reference has {np.isfinite(boundaries.reference).sum():,} of them."
    )
    return boundaries, note


def compare_group(task: tuple[Boundaries, Grid]) -> Comparison:
    boundaries, grid = task
    return compare_aligners(boundaries, offsets=False, draws=grid.draws, seed=grid.seed)


def size_table(grid: Grid, comparison: Comparison, truths: dict[str, Floats], unseen: dict[str, Floats]) -> str:
    columns = {
        "mean rank": comparison.ranks.mean,
        "best-pair rank": comparison.ranks.best,
        "spread about the reference, ms": truths["spread, ms"],
        "test speakers within 20 ms, %": 100 - unseen["beyond 20 ms, %"],
    }
    sizes = pd.MultiIndex.from_product([grid.states, grid.gaussians], names=["states", "Gaussians"])
    table = pd.DataFrame(columns, sizes).map("{:.1f}".format)
    table.insert(2, "sigma, ms (95%)", [with_interval(sigma) for sigma in comparison.sigma])
    return markdown_frame(table)


def findings(grid: Grid, comparisons: dict[str, Comparison], truths: dict[str, Floats]) -> str:
    """The findings of the paper's sections 4 and 5 beside ours, as Markdown."""
    labels, names = list(grid.front_ends), comparisons[ALL].transitions.aligners
    shape = (len(labels), len(grid.states), len(grid.gaussians))
    ranks = np.reshape([comparisons[label].ranks.mean for label in labels], shape)
    sigma = np.reshape([comparisons[label].sigma[:, 0] for label in labels], shape)
    spread = truths["spread, ms"].reshape(shape)

    def best(choices: tuple[int, ...], scores: Floats, other_axis: int) -> str:
        winners = scores.mean(axis=other_axis).argmin(axis=1)
        return ", ".join(f"{label} {choices[winner]}" for label, winner in zip(labels, winners, strict=True))

    def relative(scores: Floats) -> str:
        typical = np.exp(np.log(scores).mean(axis=(1, 2)))
        return ", ".join(f"{label} {value / typical[0]:.2f}" for label, value in zip(labels, typical, strict=True))

    overall = comparisons[ALL]
    winners = [names[np.argmin(scores)] for scores in (overall.ranks.mean, overall.sigma[:, 0], spread)]
    rows = [
        ["best number of states", "4", *(best(grid.states, scores, 2) for scores in (ranks, sigma, spread))],
        ["best number of Gaussians", "2 or 4", *(best(grid.gaussians, scores, 1) for scores in (ranks, sigma, spread))],
        ["best system", "by rank lpc_s4_g2, by sigma mfcc_s4_g4", *winners],
        ["relative inconsistency", "mfcc 1, lpc 1.15, adv about 3", "", relative(sigma), relative(spread)],
        ["the same, all systems in one model", "", "", relative(overall.sigma[:, 0].reshape(shape)), ""],
    ]
    return markdown_table(["finding", "published, on the authors' corpus", "by rank", "by sigma", "by reference"], rows)


def plot_sizes(grid: Grid, values: dict[str, Floats], quantity: str, path: Path) -> None:
    """Plot a panel for each front end.

    `values` has a row for each system, with the ends of an interval if there is one.
    """
    figure = Figure((4 * len(values), 3.6), layout="constrained")
    panels = figure.subplots(1, len(values), sharey=True, squeeze=False)[0]
    width = 0.8 / len(grid.gaussians)
    for axes, (label, rows) in zip(panels, values.items(), strict=True):
        by_size = rows.reshape(len(grid.states), len(grid.gaussians), -1)
        for index, gaussians in enumerate(grid.gaussians):
            places = np.arange(len(grid.states)) - 0.4 + (index + 0.5) * width
            errors = error_bars(by_size[:, index]) if by_size.shape[2] > 1 else None
            axes.bar(places, by_size[:, index, 0], width, yerr=errors, label=str(gaussians))
        axes.set(title=label, xlabel="states a phone", xticks=range(len(grid.states)), xticklabels=grid.states)
    panels[0].set_ylabel(quantity)
    figure.legend(*panels[0].get_legend_handles_labels(), title="Gaussians", loc="outside right upper")
    save_figure(figure, path)


def plot_best_sizes(boundaries: Boundaries, names: list[str], path: Path) -> None:
    ranks = pairwise_ranks(pairwise_variances(gather_transitions(boundaries.of(names))))
    figure = Figure((7, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.bar(names, ranks.mean)
    axes.set_ylabel("mean rank of pairwise variance")
    save_figure(figure, path)


def plot_against_reference(grid: Grid, comparison: Comparison, spread: Floats, path: Path) -> None:
    figure = Figure((12, 3.8), layout="constrained")
    panels, count = figure.subplots(1, 3, sharey=True), len(grid.front_ends)
    for axes, (name, scores) in zip(panels, comparison.scores().items(), strict=True):
        for label, ours, true in zip(grid.front_ends, np.split(scores, count), np.split(spread, count), strict=True):
            axes.plot(ours, true, "o", label=label)
        axes.set_xlabel(name)
    panels[0].set_ylabel("spread about the reference, ms")
    panels[0].legend()
    save_figure(figure, path)


@click.command(help=__doc__)
@click.argument("config", type=Path)
@click.argument("work_dir", type=Path)
@with_jobs
def command(config: Path, work_dir: Path, make_jobs: MakeJobs) -> None:
    lock_work_folder(work_dir)
    work = WorkFolder(work_dir, TRAINING_CODE)
    grid = read_grid(config, work.settings_choice(config).kind)
    seen, seen_note = read_boundaries(work, grid, grid.train_on)
    unseen, unseen_note = read_boundaries(work, grid, (TEST,))
    groups = {ALL: list(seen.aligners)} | {
        label: [system_name(label, states, gaussians) for states in grid.states for gaussians in grid.gaussians]
        for label in grid.front_ends
    }
    tasks = [(seen.of(names), grid) for names in groups.values()]
    comparisons = dict(zip(groups, make_jobs(work.logs).map("compare", compare_group, tasks), strict=True))
    truths = {label: reference_scores(seen.of(names)) for label, names in groups.items()}

    corpus = describe_corpus([work.root])
    parts = ["# Baghai-Ravary, Kochanski and Coleman (2009)", f"Ours: {corpus}. {corpus.notice}"]
    parts += [seen_note, unseen_note, "## Findings", findings(grid, comparisons, truths[ALL])]
    for label, comparison in comparisons.items():
        on_test = reference_scores(unseen.of(groups[label]))
        parts.append(f"## {label}: {len(groups[label])} systems compared with each other")
        if label != ALL:
            parts.append(size_table(grid, comparison, truths[label], on_test))
        references = truths[label] | {f"test speakers: {name}": values for name, values in on_test.items()}
        parts += [convergence_note(comparison.posterior), "Agreement with the ranking against the reference:"]
        parts.append(ranking_agreement(comparison.scores(), references))

    with atomic_folder(work.exp / "comparison") as folder:
        for label, comparison in comparisons.items():
            write_consistency_tables(folder / label, comparison, truths[label])
            write_plots(folder / label, comparison)
        own = {label: comparisons[label] for label in grid.front_ends}
        for name, quantity, values in (
            ("figures_1_to_3", "mean rank of pairwise variance", {k: each.ranks.mean for k, each in own.items()}),
            ("figures_1_to_3_best_pair", "rank of the best pair", {k: each.ranks.best for k, each in own.items()}),
            ("figures_5_to_7", "sigma, ms", {label: each.sigma for label, each in own.items()}),
        ):
            plot_sizes(grid, values, quantity, folder / f"{name}.png")
        best = [system_name(label, *size) for label in grid.front_ends for size in BEST_SIZES]
        if len(best := [name for name in best if name in seen.aligners]) >= FEWEST_TO_RANK:
            plot_best_sizes(seen, best, folder / "figure_4.png")
        plot_against_reference(grid, comparisons[ALL], truths[ALL]["spread, ms"], folder / "against_reference.png")
        parts += ["## Figures", *(f"![{path.stem}](comparison/{path.name})" for path in sorted(folder.glob("*.png")))]
    text = "\n\n".join(part.strip() for part in parts) + "\n"
    write_text(work.exp / "RESULTS.md", text)
    click.echo(text)


if __name__ == "__main__":
    run_command(command)
