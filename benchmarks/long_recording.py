"""One long recording with one plain transcript, against the same speech cut into sentences.

    python benchmarks/long_recording.py work/english/fold1 english_finished

The recording is the fold's test sentences, again and again in a new order. Each run is a whole `juncture align`.
"""

import sys
import tempfile
from pathlib import Path

import click
import numpy as np
import soundfile
from conditions import held_out
from processes import measure

from juncture import Aligner
from juncture.arrays import Floats
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.agreement import agreement, to_milliseconds
from juncture.evaluate.tables import markdown_table
from juncture.formats.labels import read_labels


def edges(words: list[tuple[float, float]]) -> Floats:
    return np.array(words).ravel()


def text_of(utterance: Utterance) -> str:
    return " ".join(word.label for word in utterance.words)


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
@click.option("--minutes", type=float, default=60.0, show_default=True)
def main(work_dir: Path, system: str, minutes: float) -> None:
    model, utterances = next(held_out(work_dir, system))
    aligner, audio = Aligner(model), {each.id: each.samples() for each in utterances}
    alone = {}
    for utterance in utterances:
        words = aligner.align(audio[utterance.id], text_of(utterance), sample_rate=SAMPLE_RATE).words
        alone[utterance.id] = edges([(word.start, word.end) for word in words if word.label])
    strangers = [each for each in read_data_dir(model.parents[2] / "data" / "dev") if "_sa" not in each.id.lower()]
    untranscribed = np.resize(np.concatenate([each.samples() for each in strangers]), 90 * SAMPLE_RATE)
    silence = np.zeros(120 * SAMPLE_RATE, dtype=np.float32)
    unspoken = " ".join(text_of(each) for each in strangers[:4]).split()

    rows = []
    for length, troubled in ((minutes / 4, False), (minutes, False), (minutes / 4, True)):
        random, seconds = np.random.default_rng(1), 0.0
        pieces, tokens, cut = [], [], []
        spoken: list[int] = []
        marked: list[Floats] = []
        while seconds < 60 * length:
            for position in random.permutation(len(utterances)):
                utterance = utterances[position]
                if troubled and len(marked) in (0, 30, 60):
                    pieces.append(silence if len(marked) == 30 else untranscribed)
                if troubled and len(marked) == 90:
                    tokens += unspoken
                seconds = sum(map(len, pieces)) / SAMPLE_RATE
                marked.append(seconds + edges([(word.start, word.end) for word in utterance.words]))
                cut.append(seconds + alone[utterance.id])
                spoken += range(len(tokens), len(tokens) + len(utterance.words))
                tokens += text_of(utterance).split()
                pieces.append(audio[utterance.id])
        samples = np.concatenate(pieces + [untranscribed] * troubled)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            soundfile.write(folder / "long.wav", samples, SAMPLE_RATE)
            (folder / "long.txt").write_text(" ".join(tokens))
            cost = measure(
                [sys.executable, "-m", "juncture", "align", "--model", model, folder / "long.wav", folder / "out"]
            )
            words = [word for word in read_labels(folder / "out" / "long.TextGrid")[1] if word.label]
        found, truth = edges([(words[index].start, words[index].end) for index in spoken]), np.concatenate(marked)
        duration = len(samples) / SAMPLE_RATE
        rows.append(
            [
                f"{duration / 60:.0f} min" + ", with trouble" * troubled,
                *(f"{agreement(to_milliseconds(times - truth)):.1f}" for times in (found, np.concatenate(cut))),
                f"{duration / cost.cpu_seconds:.0f}",
                f"{cost.peak_bytes / 2**30:.2f}",
            ]
        )
    click.echo("Word starts and ends within 20 ms, in percent. Trouble is 90 s of untranscribed speech before, inside")
    click.echo("and after, two minutes of digital silence, and four sentences of text that are not spoken.")
    click.echo(markdown_table(["recording", "as one", "cut into sentences", "times real time", "peak GiB"], rows))


if __name__ == "__main__":
    run_command(main)
