#!/usr/bin/env python3
"""Tables 3 to 7 of Hosom (2009) beside the figures of CONFIG's systems, pooled over each WORK_DIR: TABLES.md."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import click
import pandas as pd
from paper_figures import BY_TOLERANCE, BY_TYPE
from second_channel import COPY_SUFFIX

from juncture.kit import (
    DIFFERENCES_NOTE,
    TEST,
    Results,
    WorkFolder,
    difference_table,
    markdown_frame,
    paper_table,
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
# The system from which each differs by one step. For any that is not here, it is the baseline.
VARIES = {
    **dict.fromkeys(("hosom_no_state_scores", "hosom_no_transition_scores", "hosom_no_energy"), MAIN["proposed"]),
    "hosom_standard_states": MAIN["proposed"],
    MULTI_CHANNEL["proposed"]: MULTI_CHANNEL["baseline"],
}


@click.command(help=__doc__)
@click.option("--out", type=Path, help="The folder to write in [default: exp in the first WORK_DIR].")
@click.argument("config", type=Path)
@click.argument("work_dirs", metavar="WORK_DIR...", type=Path, nargs=-1, required=True)
def paper_tables(out: Path | None, config: Path, work_dirs: tuple[Path, ...]) -> None:
    results = {}
    for set_name in (TEST, SECOND_TEST):
        for work in map(WorkFolder, work_dirs):
            systems = [system for system in work.experiment(config).systems if set_name in system.test_on]
            for system in systems:
                work.require(system, work.alignments(system, set_name))
        if systems:
            results[set_name] = read_results(work_dirs, [system.name for system in systems], set_name)
    text = "# Hosom (2009): percent of boundaries within a tolerance, without correction\n\n"
    text += "\n".join(filter(None, tables(results)))
    write_text((out or work_dirs[0] / "exp") / "TABLES.md", text)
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
    yield from map(differences, results.values())


def uncorrected(table: pd.DataFrame, systems: Mapping[str, str]) -> pd.DataFrame:
    """The columns of those systems that were run, each under its heading."""
    return pd.DataFrame({heading: table[name, False] for heading, name in systems.items() if (name, False) in table})


def by_tolerance(title: str, systems: Mapping[str, str], results: Results) -> str:
    ours = uncorrected(results.agreement_table().T, systems).rename_axis("ms")
    published = pd.DataFrame({key: BY_TOLERANCE.get((name, results.set_name), {}) for key, name in systems.items()})
    return "" if ours.empty else paper_table(title, published, ours, results.corpus)


def by_type(results: Results) -> str:
    types, hits = results.boundary_table["type"], uncorrected(results.hits(), TYPE_COLUMNS)
    if hits.empty:
        return ""
    published = pd.DataFrame.from_dict(BY_TYPE, "index", columns=["frequency", *TYPE_COLUMNS]).rename_axis("type")
    ours = 100 * hits.groupby(types).mean().reindex(published.index)
    ours.insert(0, "frequency", 100 * types.value_counts(normalize=True).reindex(published.index, fill_value=0))
    return paper_table("Table 6: within 20 ms, by type of boundary", published, ours, results.corpus)


def differences(results: Results) -> str:
    by_speaker = results.hits().xs(False, axis=1, level="corrected").groupby(results.boundary_table["speaker"])
    scores = by_speaker.sum()
    table = difference_table(scores, by_speaker.size(), dict.fromkeys(scores, MAIN["baseline"]) | VARIES)
    caption = f"{results.corpus}. {DIFFERENCES_NOTE} {results.corpus.notice}".strip()
    return f"## Our intervals and differences at 20 ms, on {results.set_name}\n\n{caption}\n\n{markdown_frame(table)}\n"


if __name__ == "__main__":
    run_command(paper_tables)
