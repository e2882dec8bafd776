"""`juncture score`: how near an aligner's boundaries are to a reference's."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import click
import numpy as np

from juncture.errors import InputError, JunctureError
from juncture.evaluate.agreement import TOLERANCES_MS, agreement, mean_error
from juncture.evaluate.label_scores import TIERS, Errors, label_errors, spoken
from juncture.evaluate.label_sets import match_keys, read_label_set, timit_id
from juncture.evaluate.tables import Cell, markdown_table
from juncture.formats.label_lines import Labels
from juncture.wording import counted

SHOWN_TOLERANCES_MS = (5, 10, 15, 20, 25, 30, 50, 100)


@click.command("score", short_help="Compare boundaries with a reference.")
@click.argument("reference", type=click.Path(path_type=Path, exists=True))
@click.argument("hypothesis", type=click.Path(path_type=Path, exists=True))
@click.option("--skip-missing", is_flag=True, help="Leave out recordings that HYPOTHESIS lacks, as for a subset.")
@click.option("--csv", "as_csv", is_flag=True, help="Print CSV, with every tolerance from 5 to 100 ms.")
def command(reference: Path, hypothesis: Path, skip_missing: bool, as_csv: bool) -> None:
    """Print the percentage of REFERENCE's phone boundaries, word starts and word ends that HYPOTHESIS has within
    each tolerance.

    Each is a label file (TextGrid, TIMIT, CSV, JSON, HTK), a folder tree of them, a CTM or a Kaldi data directory.
    A recording that HYPOTHESIS lacks counts as all wrong.
    """
    problems: list[InputError] = []
    marked, found = read_label_set(reference, problems), read_label_set(hypothesis, problems)
    for problem in problems:
        click.echo(f"error: {problem}", err=True)
    if len(marked) == len(found) == 1 and reference.is_file() and hypothesis.is_file():
        partners = dict(zip(marked, found, strict=True))
    else:
        partners = match_keys(marked, found)
    if not partners:
        examples = " and ".join(repr(min(side, default="nothing")) for side in (marked, found))
        raise JunctureError(
            f"{reference} and {hypothesis} have no recording in common: they hold, for example, {examples}. "
            "Give the same recording the same name in both."
        )
    keys = [key for key in marked if key in partners or not skip_missing]
    sa = [key for key in keys if "_sa" in (timit_id(key) or "")] if len(marked) > 1 else []
    keys = sorted(set(keys) - set(sa))
    missing = [key for key in keys if key not in partners]
    totals = _pool({key: (marked[key], found[partners[key]] if key in partners else None) for key in keys})
    _note(sa, "left out: TIMIT's SA sentences are never scored")
    _note(sorted(set(found) - set(partners.values())), f"left out: not in {reference}")
    _note(missing, f"counted as all wrong: not in {hypothesis}. To leave them out, add --skip-missing")
    if not any(len(errors.milliseconds) for errors in totals.values()):
        raise JunctureError(f"{reference} and {hypothesis} have no boundary to score. Check that they belong together.")
    if any(errors.unmatched for errors in totals.values()):
        click.echo("note: the labels differ, so the 'unmatched' boundaries are not in the percentages.", err=True)
    click.echo(_csv(totals) if as_csv else _table(totals))
    if problems or missing:
        sys.exit(1)


def _pool(pairs: Mapping[str, tuple[Labels, Labels | None]]) -> dict[str, Errors]:
    """The errors of all recordings, for each tier that both sides have."""
    by_recording = [label_errors(*pair) for pair in pairs.values()]
    return {
        tier: Errors(
            np.concatenate([errors[tier].milliseconds for errors in by_recording]),
            sum(errors[tier].unmatched for errors in by_recording),
        )
        for tier, part in zip(TIERS, (0, 1, 1), strict=True)
        if any(found and spoken(marked[part]) and spoken(found[part]) for marked, found in pairs.values())
    }


def _note(keys: Sequence[str], fate: str) -> None:
    if keys:
        named = ", ".join([*keys[:3], "..."] if len(keys) > 3 else keys)
        click.echo(f"note: {counted(len(keys), 'recording')} ({named}) {fate}.", err=True)


def _rows(totals: Mapping[str, Errors], tolerances: Sequence[int]) -> list[list[Cell]]:
    return [
        [tier, len(errors), unmatched, *(agreement(errors, ms) for ms in tolerances), mean_error(errors)]
        for tier, (errors, unmatched) in totals.items()
    ]


def _table(totals: Mapping[str, Errors]) -> str:
    header = ["tier", "boundaries", "unmatched", *(f"{ms} ms" for ms in SHOWN_TOLERANCES_MS), "mean ms"]
    return markdown_table(header, _rows(totals, SHOWN_TOLERANCES_MS))


def _csv(totals: Mapping[str, Errors]) -> str:
    header = ["tier", "boundaries", "unmatched", *(f"within_{ms}ms" for ms in TOLERANCES_MS), "mean_ms"]
    rows: list[Sequence[Cell]] = [header, *_rows(totals, TOLERANCES_MS)]
    return "\n".join(",".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row) for row in rows)
