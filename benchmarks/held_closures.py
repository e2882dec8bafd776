"""How often the release after a held closure is found, and how often anything else is taken for one.

python benchmarks/held_closures.py work/english english_finished work/english/data/speech

Each of TIMIT's sentences is cut after each word that ends in a released stop, whose closure is made 0.3 to 1.2 s
longer. DATA_DIRS have no marks, so the words that the bundled model gives a late release are listed, to be looked at.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path

import click
import numpy as np
from cases import Case
from conditions import held_out

from juncture import Aligner, Interval
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.tables import markdown_table

LONG_SECONDS, HELD_SECONDS, BEFORE_BURST_SECONDS = 0.06, (0.3, 1.2), 0.01


def held(utterance: Utterance, random: np.random.Generator) -> Iterator[tuple[Case, Interval]]:
    """The sentence up to each word's last stop, with the closure held, and that stop's release as it was marked."""
    samples, phones = utterance.samples(), utterance.phones
    quiet = samples[: round(0.8 * phones[0].end * SAMPLE_RATE)]
    quiet = np.concatenate([quiet, quiet[::-1]])  # so that repeating it makes no click
    for closure, release, following in zip(phones, phones[1:], phones[2:], strict=False):
        words = [word for word in utterance.words if word.end <= release.end + 0.002]
        if closure.label != f"{release.label}cl" or not words or words[-1].end < release.end - 0.002:
            continue
        end = min(following.end, release.end + 0.2) if following.label == "pau" else release.end
        cut, stop = (round(time * SAMPLE_RATE) for time in (release.start - BEFORE_BURST_SECONDS, end))
        silence = np.resize(quiet, round(random.uniform(*HELD_SECONDS) * SAMPLE_RATE))
        sound = np.concatenate([samples[:cut], silence, samples[cut:stop], np.resize(quiet, SAMPLE_RATE // 2)])
        words[-1] = Interval(words[-1].label, words[-1].start, release.end + len(silence) / SAMPLE_RATE)
        yield Case(sound, words), release


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
@click.argument("data_dirs", type=Path, nargs=-1)
def main(work_dir: Path, system: str, data_dirs: Sequence[Path]) -> None:
    random, counts = np.random.default_rng(0), Counter[tuple[bool, bool]]()
    for model, utterances in held_out(work_dir, system):
        align = partial(Aligner(model).align, sample_rate=SAMPLE_RATE)
        for case, release in (each for utterance in utterances for each in held(utterance, random)):
            error = case.errors(case.align(align))[-1, 1]
            counts[release.duration >= LONG_SECONDS, bool(abs(error) <= 150)] += 1
    rows = [
        [name, f"{counts[is_long, True]} of {counts[is_long, True] + counts[is_long, False]}"]
        for name, is_long in (("60 ms or more", True), ("shorter", False))
    ]
    click.echo(markdown_table(["the marked release lasts", "words that end within 150 ms of it"], rows))

    aligner = Aligner()
    for utterance in (each for folder in data_dirs for each in read_data_dir(folder)):
        words = aligner.align(utterance.samples(), utterance.text, sample_rate=SAMPLE_RATE).words
        for word, pause in pairwise(words):
            if not pause.label and pause.start_high == pause.start > (pause.start_low or 0.0) + 0.2:
                click.echo(f"{utterance.id}: '{word.label}' ends at {word.end:.2f} s, not {pause.start_low:.2f}")


if __name__ == "__main__":
    run_command(main)
