"""Align the data directory DATA into OUT and, where phones were marked, score each phone's start and end."""

from pathlib import Path

import click
import numpy as np

from juncture.kit import (
    PAUSE,
    SAMPLE_RATE,
    Aligner,
    AlignmentError,
    agreement,
    atomic_folder,
    mean_error,
    read_data_dir,
    run_command,
    to_milliseconds,
    write_text,
)


@click.command(help=__doc__)
@click.argument("model", type=Path)
@click.argument("data", type=Path)
@click.argument("out", type=Path)
def measure(model: Path, data: Path, out: Path) -> None:
    aligner, utterances = Aligner(model), read_data_dir(data)
    differences: list[float] = []
    warnings: set[str] = set()
    with atomic_folder(out) as folder:
        for utterance in utterances:
            marked = [phone for phone in utterance.phones if phone.label != PAUSE]
            text = " ".join(utterance.phone_tokens()) or utterance.text
            try:
                alignment = aligner.align(utterance.samples(), text, sample_rate=SAMPLE_RATE, phones=bool(marked))
            except AlignmentError as error:
                click.echo(f"failed: {utterance.id}: {error}", err=True)
                differences += [np.inf] * 2 * len(marked)
                continue
            alignment.write(folder / f"{utterance.id.replace('/', '_')}.TextGrid")
            warnings.update(warning for warning in alignment.warnings if "borrows" in warning)
            found = [phone for phone in alignment.phones if phone.label not in ("", PAUSE)]
            for ours, theirs in zip(found if marked else [], marked, strict=True):
                differences += [ours.start - theirs.start, ours.end - theirs.end]
        errors, speakers = to_milliseconds(differences), sorted({utterance.speaker for utterance in utterances})
        lines = [f"{len(utterances)} utterances of {' '.join(speakers)}; {len(warnings)} phones were borrowed"]
        if len(errors):
            figures = ", ".join(f"{agreement(errors, ms):.1f}% within {ms} ms" for ms in (10, 20, 50))
            lines.append(f"{len(errors)} phone starts and ends: {figures}; mean error {mean_error(errors):.1f} ms")
        write_text(folder / "RESULTS", "\n".join(lines) + "\n")
    click.echo("\n".join(lines))


if __name__ == "__main__":
    run_command(measure)
