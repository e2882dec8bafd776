#!/usr/bin/env python3
"""Figure 1 and Table 2, pooled over each WORK_DIR: RESULTS.md and roc.png in OUT_DIR."""

from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np
from detectors import METHODS, SIDES, SOURCES, TOLERANCE_MS, score_keys
from experiment import HYPOTHESES_FILE, SCORES_FILE, Fold, require
from inputs import INPUTS
from labels import read_61, to_39, to_48
from matplotlib.figure import Figure
from measures import Edits, Roc, count_edits, roc

from juncture.kit import (
    Cell,
    CorpusDescription,
    atomic_file,
    beside_published,
    describe_corpus,
    markdown_table,
    read_table,
    run_command,
    write_text,
)

# Phone accuracy by model and inputs: Table 2, and section 3.2 for five states that all have self-loops.
PUBLISHED = {
    "three_states": (62.37, 62.47, 61.25, 63.20, 62.70),
    "five_states": (63.41, 63.78, 62.79, 64.38, None),
    "five_loops": (None, 64.78, None, None, None),
}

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
    header = ["input", "method", *(f"{side}: {name}" for side in SIDES for name in ("area, %", "equal error, %"))]
    rows: list[list[Cell]] = []
    for source, method in dict.fromkeys(key[:2] for key in curves):
        both = [curves[source, method, side] for side in SIDES]
        rows.append([source, method, *(100 * value for one in both for value in (one.area, one.equal_error_rate))])
    caption = (
        f"ROC curves (roc.png) at {TOLERANCE_MS:.0f} ms on {corpus}. The paper gives no numbers. It finds networks "
        f"better than distances, and attributes a little better than phone posteriors and than PLP. {corpus.notice}"
    )
    return f"## Figure 1: boundary detectors\n\n{caption.strip()}\n\n{markdown_table(header, rows)}\n"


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


def read_edits(folds: Sequence[Fold]) -> dict[tuple[str, int], Edits]:
    references = {u.id: to_39([phone.label for phone in to_48(read_61(u))]) for fold in folds for u in fold.test}
    edits = {}
    for system in folds[0].config.recognisers():
        counts = [
            count_edits(references[key], to_39(phones.split()))
            for fold in folds
            for key, phones in read_table(require(fold.recogniser(*system)) / HYPOTHESES_FILE).items()
        ]
        edits[system] = Edits(*map(sum, zip(*counts, strict=True)))
    return edits


def recognition_tables(edits: dict[tuple[str, int], Edits], corpus: CorpusDescription) -> list[str]:
    accuracy = {
        model: (
            PUBLISHED.get(model, [None] * len(INPUTS)),
            [edits[model, number].accuracy if (model, number) in edits else None for number in range(len(INPUTS))],
        )
        for model, _ in edits
    }
    names = [f"{number}) {inputs.name}" for number, inputs in enumerate(INPUTS)]
    header = ["model", "inputs", "phones", *Edits._fields, "accuracy, %"]
    rows: list[list[Cell]] = [
        [model, names[number], own.phones, *own, own.accuracy] for (model, number), own in edits.items()
    ]
    return [
        beside_published("Table 2: phone accuracy in percent, 39 phones", "inputs", names, accuracy, corpus),
        f"## Our errors by kind\n\n{markdown_table(header, rows)}\n",
    ]


@click.command(help=__doc__)
@click.argument("config", type=Path)
@click.argument("work_dirs", metavar="WORK_DIR...", type=Path, nargs=-1, required=True)
@click.argument("out_dir", type=Path)
def tables(config: Path, work_dirs: tuple[Path, ...], out_dir: Path) -> None:
    folds, corpus = [Fold(folder, config) for folder in work_dirs], describe_corpus(work_dirs)
    curves, edits = read_curves(folds), read_edits(folds)
    title = f"# Wang and Fosler-Lussier (2006), on the {folds[0].config.test_on} speakers\n"
    text = "\n".join([title, detector_table(curves, corpus), *recognition_tables(edits, corpus)])
    plot(curves, corpus, out_dir / "roc.png")
    write_text(out_dir / "RESULTS.md", text)
    click.echo(text)


if __name__ == "__main__":
    run_command(tables)
