"""Agreement with the marked boundaries under each recording condition, phones given.

python benchmarks/robustness.py work/english english
"""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np
from conditions import CONDITIONS, held_out, under

from juncture.console import run_command
from juncture.engine import align_phones
from juncture.errors import AlignmentError
from juncture.evaluate.agreement import agreement, boundary_errors, mean_error
from juncture.evaluate.tables import markdown_table
from juncture.models.store import load_model


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
def main(work_dir: Path, system: str) -> None:
    folds = [(load_model(model), utterances) for model, utterances in held_out(work_dir, system)]
    rows = []
    for condition in CONDITIONS:
        parts, flagged = [], 0
        for model, utterances in folds:
            for utterance in utterances:
                samples, delay = under(condition, utterance)
                try:
                    alignment = align_phones(model, samples, utterance.phone_tokens())
                except AlignmentError:
                    parts.append(boundary_errors(utterance.phones, None))
                    continue
                phones = [replace(phone, start=phone.start - delay) for phone in alignment.phones]
                parts.append(boundary_errors(utterance.phones, phones))
                flagged += alignment.mismatch
        errors = np.concatenate(parts)
        figures = (agreement(errors, 10), agreement(errors, 20), mean_error(errors))
        rows.append([condition, *(f"{figure:.1f}" for figure in figures), str(flagged)])
    click.echo(f"{len(errors)} boundaries in {len(parts)} utterances")
    click.echo(markdown_table(["condition", "10 ms", "20 ms", "mean, ms", "flagged as mismatch"], rows))


if __name__ == "__main__":
    run_command(main)
