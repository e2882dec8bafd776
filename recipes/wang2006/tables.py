#!/usr/bin/env python3
"""Figure 1, Table 2 and the check of section 3.2, pooled over each WORK_DIR: RESULTS.md and roc.png in OUT_DIR."""

from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np
import pandas as pd
from detectors import METHODS, SIDES, SOURCES, TOLERANCE_MS, score_keys
from experiment import EDGES_FILE, HYPOTHESES_FILE, MEANS_FILE, SCORES_FILE, Fold, require
from inputs import INPUTS
from labels import read_61, to_39, to_48
from matplotlib.figure import Figure
from measures import Edits, Roc, count_edits, roc

from juncture.kit import (
    DIFFERENCES_NOTE,
    CorpusDescription,
    atomic_file,
    describe_corpus,
    difference_table,
    markdown_frame,
    paper_table,
    read_table,
    run_command,
    write_text,
)

INPUT_NAMES = pd.Index([f"{number}) {inputs.name}" for number, inputs in enumerate(INPUTS)], name="inputs")
# Phone accuracy by model and inputs: Table 2, and section 3.2 for five states that all have self-loops.
PUBLISHED = pd.DataFrame(
    {
        "three_states": (62.37, 62.47, 61.25, 63.20, 62.70),
        "five_states": (63.41, 63.78, 62.79, 64.38, None),
        "five_loops": (None, 64.78, None, None, None),
    },
    INPUT_NAMES,
)
# Section 3.2: the mean of "not left" in states 1 to 3 of system 2.
PUBLISHED_MEANS = pd.DataFrame({"state 1": -3.88, "state 2": -2.70, "state 3": -2.33}, ["five_states, not left"])
BASELINE = "three_states_0"

Curves = dict[tuple[str, str, str], Roc]


def read_curves(folds: Sequence[Fold]) -> Curves:
    scores = []
    for fold in folds:
        with np.load(require(fold.detectors) / SCORES_FILE) as archive:
            scores.append(dict(archive))
    return {
        (source, method, side): roc(*(np.concatenate([own[key] for own in scores]) for key in keys))
        for method in METHODS
        for source in SOURCES
        for side in SIDES
        for keys in [score_keys(source, method, side)]
    }


def detector_table(curves: Curves, corpus: CorpusDescription) -> str:
    figures = pd.DataFrame(
        [(*key, 100 * curve.area, 100 * curve.equal_error_rate) for key, curve in curves.items()],
        columns=["input", "method", "side", "area, %", "equal error, %"],
    ).set_index(["input", "method"])
    sides = [own.drop(columns="side").add_prefix(f"{side}: ") for side, own in figures.groupby("side")]
    table = pd.concat(sides, axis=1)
    caption = (
        f"ROC curves (roc.png) at {TOLERANCE_MS:.0f} ms on {corpus}. The paper gives no numbers. It finds networks "
        f"better than distances, and attributes a little better than phone posteriors and than PLP. {corpus.notice}"
    )
    return f"## Figure 1: boundary detectors\n\n{caption.strip()}\n\n{markdown_frame(table)}\n"


def plot(curves: Curves, corpus: CorpusDescription, path: Path) -> None:
    figure = Figure((10, 5), layout="constrained")
    panels = dict(zip(SIDES, figure.subplots(1, 2, sharey=True), strict=True))
    for (source, method, side), curve in curves.items():
        style = f"C{list(SOURCES).index(source)}{'-' if method == 'network' else '--'}"
        panels[side].plot(100 * curve.false_alarms, 100 * curve.hits, style, label=f"{source}, {method}")
    for side, axes in panels.items():
        axes.set(title=f"{side} boundaries", xlabel="false alarms, %", xlim=(0, 60), ylim=(0, 100))
        axes.grid(alpha=0.3)
    panels["left"].set_ylabel(f"boundaries found within {TOLERANCE_MS:.0f} ms, %")
    panels["right"].legend(loc="lower right")
    figure.suptitle(str(corpus), parse_math=False)
    with atomic_file(path) as stream:
        figure.savefig(stream, format="png", dpi=110)


def read_edits(folds: Sequence[Fold]) -> pd.DataFrame:
    """The counts of each kind of edit, by model, inputs and speaker."""
    utterances = {each.id: each for fold in folds for each in fold.test}
    references = {key: to_39([phone.label for phone in to_48(read_61(each))]) for key, each in utterances.items()}
    rows = [
        (*system, utterances[key].speaker, len(references[key]), *count_edits(references[key], to_39(phones.split())))
        for system in folds[0].config.recognisers()
        for fold in folds
        for key, phones in read_table(require(fold.recogniser(*system)) / HYPOTHESES_FILE).items()
    ]
    keys = ["model", "inputs", "speaker"]
    return pd.DataFrame(rows, columns=[*keys, "phones", *Edits._fields]).groupby(keys, sort=False).sum()


def recognition_tables(edits: pd.DataFrame, corpus: CorpusDescription) -> list[str]:
    if edits.empty:
        return []
    totals = edits.groupby(["model", "inputs"], sort=False).sum().rename(dict(enumerate(INPUT_NAMES)), level="inputs")
    totals["accuracy, %"] = 100 * (totals["correct"] - totals["insertions"]) / totals["phones"]
    accuracy = totals["accuracy, %"].unstack("model").reindex(index=INPUT_NAMES, columns=totals.index.unique("model"))

    scores = (edits["correct"] - edits["insertions"]).unstack("speaker").reindex(edits.index.droplevel(2).unique()).T
    scores.columns = [f"{model}_{inputs}" for model, inputs in scores.columns]
    intervals = difference_table(scores, edits["phones"].groupby("speaker").first(), dict.fromkeys(scores, BASELINE))
    return [
        paper_table("Table 2: phone accuracy in percent, 39 phones", PUBLISHED, accuracy, corpus),
        f"## Our intervals and differences\n\n{DIFFERENCES_NOTE}\n\n{markdown_frame(intervals)}\n",
        f"## Our errors by kind\n\n{markdown_frame(totals)}\n",
    ]


def pooled(folds: Sequence[Fold], file_name: str) -> dict[tuple[str, int], pd.DataFrame]:
    """The rows of this file in all folds, for each recogniser that leaves one."""
    paths = {
        system: [require(fold.recogniser(*system)) / file_name for fold in folds]
        for system in folds[0].config.recognisers()
    }
    return {system: pd.concat(map(pd.read_csv, own)) for system, own in paths.items() if own[0].is_file()}


def means_table(folds: Sequence[Fold], corpus: CorpusDescription) -> str:
    means = [
        rows.groupby("state").mean().add_prefix(f"{model}, ").T.add_prefix("state ")
        for (model, _), rows in pooled(folds, MEANS_FILE).items()
    ]
    title = "Section 3.2: the detectors' outputs in each state of system 2, averaged over tied states"
    return paper_table(title, PUBLISHED_MEANS, pd.concat(means).rename_axis("output"), corpus) if means else ""


def edges_table(folds: Sequence[Fold], corpus: CorpusDescription) -> str:
    rows = {}
    for (model, inputs), offsets in pooled(folds, EDGES_FILE).items():
        shares = {"used": offsets.notna().mean(), "on the frame": offsets.eq(0).sum() / offsets.count()}
        rows[f"{model}_{inputs}"] = {
            f"{side}: {name}": 100 * own[side] for name, own in shares.items() for side in offsets
        }
    caption = (
        f"When the phones of the tested speech are aligned, on {corpus}: the percent of phones that use their first "
        "state and their last, and the percent of those uses that lie on the marked phone's own first or last frame."
    )
    table = pd.DataFrame.from_dict(rows, "index").rename_axis("system")
    return f"## Where the one-frame states fall\n\n{caption}\n\n{markdown_frame(table)}\n" if rows else ""


@click.command(help=__doc__)
@click.argument("config", type=Path)
@click.argument("work_dirs", metavar="WORK_DIR...", type=Path, nargs=-1, required=True)
@click.argument("out_dir", type=Path)
def tables(config: Path, work_dirs: tuple[Path, ...], out_dir: Path) -> None:
    folds, corpus = [Fold(folder, config) for folder in work_dirs], describe_corpus(work_dirs)
    curves, edits = read_curves(folds), read_edits(folds)
    checks = filter(None, (means_table(folds, corpus), edges_table(folds, corpus)))
    title = f"# Wang and Fosler-Lussier (2006), on the {folds[0].config.test_on} speakers\n"
    text = "\n".join([title, detector_table(curves, corpus), *recognition_tables(edits, corpus), *checks])
    plot(curves, corpus, out_dir / "roc.png")
    write_text(out_dir / "RESULTS.md", text)
    click.echo(text)


if __name__ == "__main__":
    run_command(tables)
