#!/usr/bin/env python3
"""Print Tables 3 to 7 of Hosom (2009) beside the figures of CONFIG's systems, and write WORK_DIR/exp/TABLES.md."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import click
import numpy as np
from paper_figures import BY_TOLERANCE, BY_TYPE
from second_channel import COPY_SUFFIX

from juncture.kit import (
    TEST,
    TOLERANCES_MS,
    Cell,
    Results,
    WorkFolder,
    agreement,
    beside_published,
    boundary_types,
    read_results,
    run_command,
    write_text,
)

SECOND_TEST = "second_test"
MAIN = {"baseline": "hosom_baseline", "proposed": "hosom_proposed"}
MULTI_CHANNEL = {"baseline": "hosom_baseline_multichannel", "proposed": "hosom_proposed_multichannel"}
TABLES = {
    "Table 3: the two systems": MAIN,
    "Table 4: the proposed system without one part": {
        "no states": "hosom_no_state_scores",
        "no transitions": "hosom_no_transition_scores",
        "no energy": "hosom_no_energy",
    },
    "Table 5: the baseline with energy features": {
        "burst": "hosom_baseline_burst",
        "intensity": "hosom_baseline_intensity",
        "40 ms energy": "hosom_baseline_short_energy",
        "all": "hosom_baseline_all_energy",
    },
}
TYPE_COLUMNS = {"baseline": "hosom_baseline", "with energy": "hosom_baseline_all_energy", "proposed": "hosom_proposed"}


@click.command(help=__doc__)
@click.argument("config", type=Path)
@click.argument("work_dir", type=Path)
def paper_tables(config: Path, work_dir: Path) -> None:
    work = WorkFolder(work_dir)
    results = {}
    for set_name in (TEST, SECOND_TEST):
        systems = [system for system in work.experiment(config).systems if set_name in system.test_on]
        for system in systems:
            work.require(system, work.alignments(system, set_name))
        if systems:
            results[set_name] = read_results([work.root], [system.name for system in systems], set_name)
    text = "# Hosom (2009): percent of boundaries within a tolerance, without correction\n\n"
    text += "\n".join(filter(None, tables(results)))
    write_text(work.exp / "TABLES.md", text)
    click.echo(text)


def tables(results: Mapping[str, Results]) -> Iterator[str]:
    """A table for which the config has no system is empty."""
    if first := results.get(TEST):
        for title, systems in TABLES.items():
            yield by_tolerance(title, systems, first)
        yield by_type(first)
        yield by_tolerance("Table 7: the multi-channel systems, on TIMIT", MULTI_CHANNEL, first)
    if second := results.get(SECOND_TEST):
        ours = "a telephone-band copy" if second.utterances[0].id.endswith(COPY_SUFFIX) else "the second corpus"
        title = f"Table 7: the multi-channel systems, on OGI Stories (paper) and {ours} (ours)"
        yield by_tolerance(title, MULTI_CHANNEL, second)
    if first:
        title = "Section 7: transition scores over standard states, which the paper proposes and does not test"
        yield by_tolerance(title, {"standard states": "hosom_standard_states"}, first)


def by_tolerance(title: str, systems: Mapping[str, str], results: Results) -> str:
    columns = {
        heading: (
            map(BY_TOLERANCE.get((system, results.set_name), {}).get, TOLERANCES_MS),
            [agreement(results.errors(system, False), tolerance) for tolerance in TOLERANCES_MS],
        )
        for heading, system in systems.items()
        if (system, False) in results.aligned
    }
    return beside_published(title, "ms", TOLERANCES_MS, columns, results.corpus) if columns else ""


def by_type(results: Results) -> str:
    members = np.equal.outer(list(BY_TYPE), boundary_types(results))
    frequencies, *published = zip(*BY_TYPE.values(), strict=True)
    columns: dict[str, tuple[tuple[Cell, ...], list[Cell]]] = {
        heading: (figures, [agreement(results.errors(system, False)[row]) for row in members])
        for (heading, system), figures in zip(TYPE_COLUMNS.items(), published, strict=True)
        if (system, False) in results.aligned
    }
    if not columns:
        return ""
    columns = {"frequency": (frequencies, (100 * members.mean(axis=1)).tolist()), **columns}
    return beside_published(
        "Table 6: within 20 ms, by type of boundary", "type", list(BY_TYPE), columns, results.corpus
    )


if __name__ == "__main__":
    run_command(paper_tables)
