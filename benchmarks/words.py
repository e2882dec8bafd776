"""Word starts and ends against the marked ones, from words alone: Juncture and PocketSphinx on the same audio.

python benchmarks/words.py work/english english

An utterance that fails to align counts as all wrong, and is left out of the mean.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import click
import numpy as np
from conditions import held_out, under
from pocketsphinx_aligner import PocketSphinxAligner

from juncture import Aligner
from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.errors import AlignmentError
from juncture.evaluate.agreement import agreement, mean_error, to_milliseconds
from juncture.evaluate.results import describe_corpus, work_folders
from juncture.evaluate.tables import markdown_table
from juncture.text.graph import LABEL_STYLES, LabelStyle

CONDITIONS = ("clean", "8 kHz", "white noise at 10 dB")


def word_errors(align: Callable[[Floats, str], Alignment], utterance: Utterance, condition: str) -> Floats:
    """In milliseconds: a start and an end for each word."""
    samples, delay = under(condition, utterance)
    try:
        found = [word for word in align(samples, " ".join(word.label for word in utterance.words)).words if word.label]
    except AlignmentError:
        return np.full(2 * len(utterance.words), np.inf)
    pairs = zip(found, utterance.words, strict=True)
    return to_milliseconds(np.ravel([(ours.start - true.start, ours.end - true.end) for ours, true in pairs]) - delay)


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
@click.option("--set", "set_name", default="test", show_default=True, help="The data directory in each fold.")
@click.option("--labels", type=click.Choice(LABEL_STYLES), default="arpabet", show_default=True)
def main(work_dir: Path, system: str, set_name: str, labels: LabelStyle) -> None:
    sphinx = PocketSphinxAligner()
    folds = [
        (partial(Aligner(model, labels=labels).align, sample_rate=SAMPLE_RATE), utterances)
        for model, utterances in held_out(work_dir, system, set_name)
    ]
    rows = []
    for condition in CONDITIONS:
        for name in ("Juncture", "PocketSphinx"):
            parts = [
                word_errors(ours if name == "Juncture" else sphinx.align, utterance, condition)
                for ours, utterances in folds
                for utterance in utterances
            ]
            errors = np.concatenate(parts)
            figures = (agreement(errors, 20), agreement(errors, 50), mean_error(errors))
            failed = sum(bool(np.isinf(part).any()) for part in parts)
            rows.append([condition, name, *(f"{figure:.1f}" for figure in figures), str(failed)])
    corpus = describe_corpus(work_folders(work_dir))
    click.echo(f"{corpus}, {set_name}: {len(errors)} word starts and ends in {len(parts)} utterances. {corpus.notice}")
    click.echo(markdown_table(["condition", "aligner", "20 ms", "50 ms", "mean, ms", "failed"], rows))


if __name__ == "__main__":
    run_command(main)
