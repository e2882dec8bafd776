"""How often one word that is left out of a transcript, replaced or added is noticed, and how often a right one is.

python benchmarks/wrong_words.py work/english english_finished

Each sentence of TIMIT goes to the model of its fold, with each fault at several words of three letters or more. It is
flagged if it is a mismatch or has any trouble, and the fault is placed if a trouble lies within 0.25 s of it. Then
LibriSpeech's test speakers in WORK_DIR/data go to --model, as one long recording each, with a fault in every fifty
words. Their places are those in the alignment of the right transcript.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import click
import numpy as np
from conditions import held_out, is_untuned

from juncture import Aligner, Alignment, Interval
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.evaluate.tables import markdown_table

FAULTS = ("left out", "replaced", "added")
FEWEST_LETTERS, TURNS, WORDS_FOR_A_FAULT = 3, 3, 50
NEAR_SECONDS = 0.25

Span = tuple[float, float]


def long_words(words: Sequence[Interval]) -> list[int]:
    return [place for place, word in enumerate(words) if len(word.label) >= FEWEST_LETTERS]


def with_fault(
    fault: str, words: Sequence[Interval], vocabulary: Sequence[str], random: np.random.Generator
) -> tuple[list[str], Span]:
    """The words with this fault at one of them, and where it lies."""
    labels, place = [word.label for word in words], int(random.choice(long_words(words)))
    other = random.choice([each for each in random.choice(vocabulary, 20) if each != labels[place]])
    word = words[place]
    labels[place : place + 1] = {"left out": [], "replaced": [other], "added": [other, word.label]}[fault]
    return labels, (word.start, word.start if fault == "added" else word.end)


def near(alignment: Alignment, span: Span) -> set[int]:
    """The positions of the troubles at this place."""
    start, end = span[0] - NEAR_SECONDS, span[1] + NEAR_SECONDS
    return {place for place, each in enumerate(alignment.troubles) if each.start <= end and start <= each.end}


def sentences(work_dir: Path, system: str) -> str:
    folds = [(Aligner(model), own) for model, own in held_out(work_dir, system)]
    vocabulary = [each.words[place].label for _, own in folds for each in own for place in long_words(each.words)]
    random, found = np.random.default_rng(1), dict[str, list[tuple[bool, bool, bool]]]()
    for aligner, utterances in folds:
        for each in utterances:
            align = partial(aligner.align, each.samples(), sample_rate=SAMPLE_RATE)
            for fault in ("right", *FAULTS * TURNS):
                labels, span = [word.label for word in each.words], (np.inf, np.inf)
                if fault != "right":
                    labels, span = with_fault(fault, each.words, vocabulary, random)
                alignment = align(" ".join(labels))
                is_flagged = alignment.mismatch or bool(alignment.troubles)
                found.setdefault(fault, []).append((is_untuned(each), is_flagged, bool(near(alignment, span))))
    rows = []
    for fault, outcomes in found.items():
        untuned, flagged, placed = np.array(outcomes).T
        shares = (flagged[untuned].mean(), placed[untuned].mean(), flagged.mean())
        rows.append([fault, str(untuned.sum()), *(f"{100 * share:.1f}" for share in shares)])
    return markdown_table(["transcript", "trials", "flagged", "placed", "flagged, all speakers"], rows)


def chapters(data: Path, model: str | None) -> str:
    aligner, utterances, random = Aligner(model), read_data_dir(data), np.random.default_rng(1)
    noticed, others, total = {fault: list[bool]() for fault in FAULTS}, 0, 0
    for speaker in sorted({each.speaker for each in utterances}):
        own = [each for each in utterances if each.speaker == speaker]
        pieces = [each.samples() for each in own]
        align = partial(aligner.align, np.concatenate(pieces), sample_rate=SAMPLE_RATE)
        right = align(" ".join(each.text.lower() for each in own))
        words = [word for word in right.words if word.label]
        others, total = others + len(right.troubles), total + len(words)
        stretches = [words[first : first + WORDS_FOR_A_FAULT] for first in range(0, len(words) - 10, WORDS_FOR_A_FAULT)]
        vocabulary = [words[place].label for place in long_words(words)]
        for fault in FAULTS:
            faulty = [with_fault(fault, stretch, vocabulary, random) for stretch in stretches]
            rest = [word.label for word in words[sum(map(len, stretches)) :]]
            alignment = align(" ".join([*(label for labels, _ in faulty for label in labels), *rest]))
            noticed[fault] += [bool(near(alignment, span)) for _, span in faulty]
    rows = [[fault, f"{sum(own)} of {len(own)}"] for fault, own in noticed.items()]
    return markdown_table(
        ["long recordings", "reported at its place"], [*rows, ["right", f"{others} in {total} words"]]
    )


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
@click.option("--model", help="[default: the bundled one]")
def main(work_dir: Path, system: str, model: str | None) -> None:
    click.echo(sentences(work_dir, system))
    if (data := work_dir / "data" / "test_librispeech").is_dir():
        click.echo(chapters(data, model))


if __name__ == "__main__":
    run_command(main)
