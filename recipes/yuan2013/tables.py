#!/usr/bin/env python3
"""The tables of Yuan et al. (2013) beside ours, pooled over each WORK_DIR: TABLES.md in OUT_DIR."""

from pathlib import Path

import click
import pandas as pd

from juncture.kit import (
    DIFFERENCES_NOTE,
    HEADLINE_MS,
    TEST,
    YUAN_BOUNDARY_MODELS,
    Results,
    WorkFolder,
    difference_table,
    markdown_frame,
    paper_table,
    read_results,
    run_command,
    write_text,
)

PROPOSED = "yuan_boundary"
TOLERANCES_MS = tuple(YUAN_BOUNDARY_MODELS)
PUBLISHED = {
    "yuan_mono_utt": (70.20, 89.98, 95.74, 97.88, 98.92),
    "yuan_mono": (73.23, 91.85, 96.45, 98.17, 99.05),
    "yuan_tri_1": (74.53, 92.31, 96.63, 98.34, 99.12),
    "yuan_tri_2": (74.93, 92.37, 96.72, 98.33, 99.09),
    "yuan_tri_4": (75.09, 92.17, 96.41, 98.13, 98.92),
    "yuan_tri_8": (73.61, 92.17, 96.76, 98.40, 99.15),
    PROPOSED: tuple(YUAN_BOUNDARY_MODELS.values()),
    "yuan_tri_boundary": (78.09, 93.85, 97.37, 98.72, 99.37),
    "yuan_boundary_no_words": (77.53, 93.84, 97.39, 98.75, 99.35),
}
TABLES = {
    "Table 2: training on utterances, and inside marked phones": ("yuan_mono_utt", "yuan_mono"),
    "Table 3: monophones, and triphones with 1 to 8 Gaussians": (
        "yuan_mono",
        *(f"yuan_tri_{gaussians}" for gaussians in (1, 2, 4, 8)),
    ),
    "Table 4: boundary models": ("yuan_mono", PROPOSED, "yuan_tri_2", "yuan_tri_boundary"),
    "Table 5: boundaries between words apart, and not": (PROPOSED, "yuan_boundary_no_words"),
    "Section 3.3: boundary topologies, trained on utterances (the paper finds one frame best)": (
        "yuan_utt_one_frame",
        "yuan_utt_one_state",
        "yuan_utt_three_states",
    ),
    "Table 7: one state for stops and nasals, and three": (PROPOSED, "yuan_boundary_table7"),
}
# Section 4: the boundaries that the proposed system misses most often by more than 20 ms.
PUBLISHED_ERRORS = {
    "n pau": 55,
    "aa r": 51,
    "ao r": 47,
    "pau dh": 45,
    "l iy": 43,
    "ao l": 39,
    "m pau": 37,
    "iy pau": 34,
    "eh r": 30,
}
PUBLISHED_BOUNDARIES = 49248


def agreement_tables(percents: pd.DataFrame, results: Results) -> list[str]:
    """`percents` has a row for each system and a column for each tolerance."""
    published = pd.DataFrame.from_dict(PUBLISHED, "index", columns=TOLERANCES_MS)
    published, percents = (table.rename(columns="{} ms".format) for table in (published, percents))
    return [
        paper_table(title, published, percents.loc[systems], results.corpus)
        for title, listed in TABLES.items()
        if (systems := [system for system in listed if system in percents.index])
    ]


def frequent_errors(hits: pd.Series, results: Results) -> str:
    pairs = (results.boundary_table["left"] + " " + results.boundary_table["right"]).rename("boundary")
    counts = (~hits).groupby(pairs).agg(["sum", "size"]).set_axis(["ours", "out of"], axis=1)
    ours = counts["ours"][counts["ours"] > 0].nlargest(len(PUBLISHED_ERRORS)).index
    table = counts.reindex(sorted({*ours, *PUBLISHED_ERRORS}), fill_value=0)
    table.insert(0, "errors: paper", pd.Series(PUBLISHED_ERRORS, dtype=object))
    caption = (
        f"The paper's nine and ours, for {PROPOSED}. Paper: among {PUBLISHED_BOUNDARIES:,} boundaries. "
        f"Ours: among {len(pairs):,}, on {results.corpus}. {results.corpus.notice}"
    )
    text = markdown_frame(table.sort_values("ours", ascending=False, kind="stable"))
    return f"## Section 4: the most frequent errors of more than {HEADLINE_MS} ms\n\n{caption.strip()}\n\n{text}\n"


def differences(hits: pd.DataFrame, results: Results) -> str:
    """Each system against the first of the first table in which it comes later."""
    against = {system: first for first, *others in reversed(TABLES.values()) for system in others}
    by_speaker = hits.groupby(results.boundary_table["speaker"])
    text = markdown_frame(difference_table(by_speaker.sum(), by_speaker.size(), against))
    caption = f"{results.corpus}. {DIFFERENCES_NOTE} {results.corpus.notice}".strip()
    return f"## Our intervals and differences at {HEADLINE_MS} ms\n\n{caption}\n\n{text}\n"


@click.command(help=__doc__)
@click.argument("config", type=Path)
@click.argument("work_dirs", metavar="WORK_DIR...", type=Path, nargs=-1, required=True)
@click.argument("out_dir", type=Path)
def tables(config: Path, work_dirs: tuple[Path, ...], out_dir: Path) -> None:
    for work in map(WorkFolder, work_dirs):
        systems = [system for system in work.experiment(config).systems if TEST in system.test_on]
        corrected = {system.name: bool(system.correction_sets) for system in systems}
        for system in systems:
            output = work.corrected_alignments if corrected[system.name] else work.alignments
            work.require(system, output(system, TEST))
    results = read_results(work_dirs, list(corrected))
    variants = list(corrected.items())
    percents = results.agreement_table(TOLERANCES_MS).loc[variants].droplevel("corrected")
    hits = results.hits()[variants].droplevel("corrected", axis=1)
    parts = [
        "# Yuan et al. (2013)\n\nPercent of boundaries within each tolerance, after each system's correction.\n",
        *agreement_tables(percents, results),
        *([frequent_errors(hits[PROPOSED], results)] if PROPOSED in hits else []),
        differences(hits, results),
    ]
    write_text(out_dir / "TABLES.md", "\n".join(parts))
    click.echo("\n".join(parts))


if __name__ == "__main__":
    run_command(tables)
