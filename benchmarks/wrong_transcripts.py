"""How often a wrong transcript is flagged, and a wrong word doubted, beside how often a right one is.

python benchmarks/wrong_transcripts.py work/english english
"""

from collections import defaultdict
from pathlib import Path

import click
import numpy as np
from conditions import held_out, under

from juncture import Aligner, Alignment
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.errors import AlignmentError
from juncture.evaluate.tables import markdown_table

DOUBTFUL = 0.5


def word_confidences(alignment: Alignment) -> list[float]:
    return [word.confidence or 0.0 for word in alignment.words if word.label]


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
def main(work_dir: Path, system: str) -> None:
    rows = []
    for condition in ("clean", "white noise at 10 dB"):
        random, found = np.random.default_rng(1), defaultdict(list)
        for model, utterances in held_out(work_dir, system):
            aligner = Aligner(model)
            sentences = [[word.label for word in utterance.words] for utterance in utterances]
            for utterance, words in zip(utterances, sentences, strict=True):
                samples, _ = under(condition, utterance)
                right = aligner.align(samples, " ".join(words), sample_rate=SAMPLE_RATE)
                found["right transcripts flagged"].append(right.mismatch)
                found["right words doubted"] += [value < DOUBTFUL for value in word_confidences(right)]

                others = [other for other in sentences if other != words]
                other = others[random.integers(len(others))]
                try:
                    flagged = aligner.align(samples, " ".join(other), sample_rate=SAMPLE_RATE).mismatch
                except AlignmentError:
                    flagged = True
                found["another sentence flagged"].append(flagged)

                place, stranger = random.integers(len(words)), other[random.integers(len(other))]
                if stranger != words[place]:
                    text = " ".join([*words[:place], stranger, *words[place + 1 :]])
                    changed = aligner.align(samples, text, sample_rate=SAMPLE_RATE)
                    found["a replaced word doubted"].append(word_confidences(changed)[place] < DOUBTFUL)
        rows += [[condition, name, f"{sum(values)} of {len(values)}"] for name, values in found.items()]
    click.echo(markdown_table(["condition", "case", "count"], rows))


if __name__ == "__main__":
    run_command(main)
