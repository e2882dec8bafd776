"""Whether a derailed alignment is warned of, and whether a word's confidence is the chance that it is in place.

python benchmarks/warnings_given.py work/english english_finished

The speakers, noises and rooms were neither trained nor tuned on. A warning counts only if the word that is furthest
off lies in a stretch that is named as lost or unspoken, or if the whole recording is a mismatch.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import click
import numpy as np
from cases import RUINS, SOUND_FAULTS, TEXT_FAULTS, Case, CaseMaker
from conditions import held_out
from words import trials

from juncture import Aligner, Alignment, Interval
from juncture.confidence.estimator import IN_PLACE_SECONDS
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.evaluate.tables import markdown_table

GROUPS = {"clean": ["clean"], "noises and rooms": SOUND_FAULTS, "wrong sentences": TEXT_FAULTS, "ruined": RUINS}
BINS = (0, 0.1, 0.5, 0.8, 0.95, 1.01)
# A corpus that is mostly right, in shares of its sentences. That is about one wrong word in a hundred.
RIGHT_SHARE, REPLACED_SHARE, OTHER_TEXT_SHARE = 0.9, 0.08, 0.02


def judged(case: Case, alignment: Alignment | None, weight: float = 1.0) -> list[tuple[float, bool, float]]:
    """For each word: its confidence, whether it was said and is in place, and `weight`."""
    found = [word for word in alignment.words if word.label] if alignment else []
    return [
        (
            ours.confidence or 0.0,
            max(abs(ours.start - true.start), abs(ours.end - true.end)) <= IN_PLACE_SECONDS,
            weight,
        )
        for ours, true in zip(found, case.words, strict=False)
        if not np.isnan(true.start)
    ]


def with_wrong_texts(case: Case, texts: Sequence[list[str]], random: np.random.Generator) -> list[tuple[Case, float]]:
    """The case with one word replaced, and with one of the other `texts`, each with its share of the corpus."""
    own = {word.label for word in case.words}
    others = [text for text in texts if len(own & set(text)) < len(text) / 2]
    unsaid = [Interval(label, np.inf, np.inf) for label in others[random.integers(len(others))]]
    strangers, words = [word for word in unsaid if word.label not in own], list(case.words)
    words[random.integers(len(words))] = strangers[random.integers(len(strangers))]
    return [(replace(case, words=words), REPLACED_SHARE), (replace(case, words=unsaid), OTHER_TEXT_SHARE)]


def reliability(words: Sequence[tuple[float, bool, float]]) -> str:
    said, in_place, weights = np.array(words).T
    rows = []
    for low, high in pairwise(BINS):
        if (own := weights * ((low <= said) & (said < high))).any():
            means = (f"{np.average(values, weights=own):.2f}" for values in (said, in_place))
            rows.append([f"{low} to {min(high, 1)}", f"{100 * own.sum() / weights.sum():.1f}", *means])
    return markdown_table(["confidence", "words, %", "mean confidence", "share in place"], rows)


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
def main(work_dir: Path, system: str) -> None:
    folds = [(partial(Aligner(model).align, sample_rate=SAMPLE_RATE), own) for model, own in held_out(work_dir, system)]
    maker, rows = CaseMaker(work_dir / "data"), []
    texts, random = [[word.label for word in each.words] for _, own in folds for each in own], np.random.default_rng(0)
    mostly_right, ruined = list[tuple[float, bool, float]](), list[tuple[float, bool, float]]()
    for group, names in GROUPS.items():
        warned, alarmed = [], []
        for case, align in (trial for name in names for trial in trials(maker, name, folds)):
            if (alignment := case.align(align)) is None:
                continue
            if case.is_derailed(alignment):
                warned.append(case.is_warned_of(alignment))
            else:
                alarmed.append(alignment.mismatch or any(trouble.kind == "lost" for trouble in alignment.troubles))
            if names is RUINS:
                ruined += judged(case, alignment)
            elif names is not TEXT_FAULTS:
                mostly_right += judged(case, alignment, RIGHT_SHARE)
                for wrong, share in with_wrong_texts(case, texts, random):
                    mostly_right += judged(wrong, wrong.align(align), share)
        rows.append([group, f"{sum(warned)} of {len(warned)}", f"{sum(alarmed)} of {len(alarmed)}"])
    click.echo(markdown_table(["recordings", "derailed, and warned of", "on track, but called lost"], rows))
    click.echo(
        f"Words of a corpus that is mostly right, clean and in the noises and rooms:\n{reliability(mostly_right)}"
    )
    click.echo(f"Words of the ruined recordings:\n{reliability(ruined)}")


if __name__ == "__main__":
    run_command(main)
