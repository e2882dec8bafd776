"""`juncture compare`: which of several aligners is the most consistent, with no reference."""

import importlib.util
import sys
from collections.abc import Collection, Sequence
from itertools import combinations
from pathlib import Path

import click
import numpy as np
from threadpoolctl import threadpool_limits

from juncture.errors import InputError, JunctureError, UsageError
from juncture.evaluate.consistency import report
from juncture.evaluate.consistency.boundaries import Boundaries, Recordings, common_boundaries
from juncture.evaluate.label_sets import match_keys, read_label_set
from juncture.files import write_text

_LABELS = click.Path(path_type=Path, exists=True)


@click.command("compare", short_help="Rank aligners without a reference.")
@click.argument("folders", metavar="DIR...", nargs=-1, required=True, type=_LABELS)
@click.option("--output", type=click.Path(path_type=Path, file_okay=False), help="A folder for all tables and plots.")
@click.option("--reference", type=_LABELS, help="Marked labels, to check the rankings against.")
@click.option("--draws", type=click.IntRange(20, 100_000), default=1000, show_default=True, help="In each of 4 chains.")
def command(folders: tuple[Path, ...], output: Path | None, reference: Path | None, draws: int) -> None:
    """Rank three or more aligners by how consistent each is with the others, by the pairwise variances and the
    Bayesian model of Baghai-Ravary et al. (2009). Of two, show how far they differ.

    Each DIR holds one aligner's labels for the same recordings: a folder tree of TextGrids or other label files,
    or a CTM. Their phone sets, pronunciations and pauses may differ.
    """
    paths = dict(zip(_names(folders), folders, strict=True))
    problems: list[InputError] = []
    aligners = {name: _read_phones(path, problems) for name, path in paths.items()}
    marked = _read_phones(reference, problems) if reference else {}
    for problem in problems:
        click.echo(f"error: {problem}", err=True)
    keys = max(aligners.values(), key=len).keys()
    single_files = all(path.is_file() for path in folders) and len(keys) == 1
    aligners = {name: _under(keys, recordings, single_files) for name, recordings in aligners.items()}
    _check_recordings(keys, aligners)
    boundaries = common_boundaries(aligners, _under(keys, marked, single_files))

    parts = [report.coverage(boundaries)]
    if len(aligners) < report.FEWEST_TO_RANK:
        parts += [report.difference_table(boundaries), "To tell which aligner is the steadier, add a third."]
        if reference:
            parts.append("To check each against the reference, use `juncture score`.")
    else:
        parts += _rank(boundaries, draws, output, has_reference=reference is not None)
    click.echo(text := "\n\n".join(parts))
    if output:
        write_text(output / "comparison.md", text + "\n")
    if problems:
        sys.exit(1)


def _names(folders: Sequence[Path]) -> list[str]:
    """Short names from what differs between the paths: exp/a/ali_test and exp/b/ali_test are a and b."""
    if len(folders) < 2:
        raise UsageError("there is nothing to compare with. Give the labels of at least two aligners.")
    for one, other in combinations(folders, 2):
        if one.samefile(other):
            raise UsageError(f"{other} is given twice. Name each aligner once.")
    parts = [folder.absolute().parts for folder in folders]
    for _ in ("start", "end"):
        last = min(map(len, parts)) - 1
        shared = next((index for index in range(last) if len({own[index] for own in parts}) > 1), last)
        parts = [own[shared:][::-1] for own in parts]
    return ["/".join(own) for own in parts]


def _read_phones(path: Path, problems: list[InputError]) -> Recordings:
    known_problems = len(problems)
    found = {key: phones for key, (phones, _) in read_label_set(path, problems).items() if phones}
    if not found:
        raise problems[-1] if problems[known_problems:] else InputError(path, "holds no phones", "Give phone labels.")
    return found


def _under(keys: Collection[str], recordings: Recordings, single_files: bool) -> Recordings:
    """The recordings by the names in `keys`. Files of one recording each belong together, whatever their names."""
    partners = dict(zip(keys, recordings, strict=True)) if single_files and len(recordings) == 1 else None
    return {key: recordings[other] for key, other in (partners or match_keys(keys, recordings)).items()}


def _check_recordings(keys: Collection[str], aligners: dict[str, Recordings]) -> None:
    for name, recordings in aligners.items():
        if missing := sorted(set(keys) - set(recordings)):
            note = f"{name} lacks {len(missing)} of {len(keys)} recordings, such as '{missing[0]}'"
            click.echo(f"note: {note}. They are left out for every aligner.", err=True)
    if not set.intersection(*map(set, aligners.values())):
        raise JunctureError("no recording is common to all the aligners. Give a recording the same name in each.")


def _rank(boundaries: Boundaries, draws: int, output: Path | None, has_reference: bool) -> list[str]:
    truths = report.reference_scores(boundaries) if has_reference else None
    with threadpool_limits(1):  # the matrices are small, and the draws then repeat exactly
        comparison = report.compare(boundaries, offsets=True, draws=draws)
    parts = [report.aligner_table(comparison), report.convergence_note(comparison.posterior)]
    if not comparison.posterior.convergence().converged:
        parts[-1] += " Raise --draws, or leave out aligners that are near copies of another."
    for (one, first), (other, second) in combinations(zip(boundaries.aligners, boundaries.times.T, strict=True), 2):
        if np.ptp(first - second) < 1:
            parts.append(f"Warning: {one} and {other} are copies, so each makes the other look good. Leave one out.")
    if truths:
        parts += ["Agreement with the reference's ranking:", report.ranking_agreement(comparison.scores(), truths)]
    if output:
        report.write_tables(output, comparison, truths)
        if importlib.util.find_spec("matplotlib"):
            from juncture.evaluate.consistency.plots import write_plots

            write_plots(output, comparison)
        else:
            click.echo("note: there are no plots. For those, run: pip install matplotlib", err=True)
    return parts
