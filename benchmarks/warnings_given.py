"""Whether a derailed alignment is warned of, and whether a word's confidence is the chance that it is in place.

python benchmarks/warnings_given.py work/english english_finished

The speakers, noises and rooms were neither trained nor tuned on. A warning counts only if the word that is furthest
off lies in a stretch that is named as lost or unspoken, or if the whole recording is a mismatch.
"""

from functools import partial
from itertools import pairwise
from pathlib import Path

import click
import numpy as np
from cases import RUINS, SOUND_FAULTS, TEXT_FAULTS, CaseMaker
from conditions import held_out
from words import trials

from juncture import Aligner
from juncture.confidence.estimator import IN_PLACE_SECONDS
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.evaluate.tables import markdown_table

GROUPS = {"clean": ["clean"], "noises and rooms": SOUND_FAULTS, "wrong sentences": TEXT_FAULTS, "ruined": RUINS}
BINS = (0, 0.1, 0.5, 0.8, 0.95, 1.01)


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
def main(work_dir: Path, system: str) -> None:
    folds = [(partial(Aligner(model).align, sample_rate=SAMPLE_RATE), own) for model, own in held_out(work_dir, system)]
    maker, rows = CaseMaker(work_dir / "data"), []
    confidences: list[float] = []
    in_place: list[bool] = []
    for group, names in GROUPS.items():
        warned, alarmed = [], []
        for case, align in (trial for name in names for trial in trials(maker, name, folds)):
            if (alignment := case.align(align)) is None:
                continue
            if case.is_derailed(alignment):
                warned.append(case.is_warned_of(alignment))
            else:
                alarmed.append(alignment.mismatch or any(trouble.kind == "lost" for trouble in alignment.troubles))
            confidences += [word.confidence or 0.0 for word, _ in case.scored(alignment)]
            in_place += (np.abs(case.errors(alignment)).max(axis=1) <= 1000 * IN_PLACE_SECONDS).tolist()
        rows.append([group, f"{sum(warned)} of {len(warned)}", f"{sum(alarmed)} of {len(alarmed)}"])
    click.echo(markdown_table(["recordings", "derailed, and warned of", "on track, but called lost"], rows))

    said, rows = np.array(confidences), []
    for low, high in pairwise(BINS):
        if (chosen := (low <= said) & (said < high)).any():
            shares = (f"{values[chosen].mean():.2f}" for values in (said, np.array(in_place)))
            rows.append([f"{low} to {min(high, 1)}", str(chosen.sum()), *shares])
    click.echo(markdown_table(["confidence", "words", "mean confidence", "share in place"], rows))


if __name__ == "__main__":
    run_command(main)
