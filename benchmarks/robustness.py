"""Agreement with the marked boundaries under each recording condition, phones given.

python benchmarks/robustness.py work/english english_finished
"""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np
from conditions import CONDITIONS, LARGE, held_out, is_untuned, under

from juncture.console import run_command
from juncture.engine import align_phones
from juncture.errors import AlignmentError
from juncture.evaluate.agreement import agreement, boundary_errors, mean_error, scored_boundaries
from juncture.evaluate.tables import markdown_table
from juncture.models.large import load_with_large
from juncture.models.store import load_model


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
@click.option("--clean-only", is_flag=True)
def main(work_dir: Path, system: str, clean_only: bool) -> None:
    load = load_with_large if system.endswith(LARGE) else load_model
    folds = [(load(model), utterances) for model, utterances in held_out(work_dir, system)]
    rows = []
    for condition in ["clean"] if clean_only else CONDITIONS:
        parts, covered, flagged = [], [], 0
        for model, utterances in folds:
            for utterance in utterances:
                samples, delay = under(condition, utterance)
                try:
                    alignment = align_phones(model, samples, utterance.phone_tokens())
                except AlignmentError:
                    parts.append(boundary_errors(utterance.phones, None))
                    continue
                found = [phone for phone in alignment.phones if phone.label]
                parts.append(
                    boundary_errors(utterance.phones, [replace(each, start=each.start - delay) for each in found])
                )
                covered += [
                    (found[place].start_low or 0)
                    <= utterance.phones[place].start + delay
                    <= (found[place].start_high or 0)
                    for place in scored_boundaries(utterance.phones)
                ]
                flagged += alignment.mismatch
        errors = np.concatenate(parts)
        utterances = [utterance for _, own in folds for utterance in own]
        untuned = np.concatenate([part for part, each in zip(parts, utterances, strict=True) if is_untuned(each)])
        figures = (
            agreement(errors, 10),
            agreement(errors),
            agreement(untuned),
            mean_error(errors),
            100 * np.mean(covered),
        )
        rows.append([condition, *(f"{figure:.2f}" for figure in figures), str(flagged)])
    click.echo(f"{len(errors)} boundaries in {len(parts)} utterances")
    header = ["condition", "10 ms", "20 ms", "20 ms, untuned", "mean, ms", "in the 90% interval", "mismatches"]
    click.echo(markdown_table(header, rows))


if __name__ == "__main__":
    run_command(main)
