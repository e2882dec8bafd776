"""How many right sentences `juncture cut` keeps in German and Mandarin, and how many with one wrong word.

python benchmarks/sentences.py SOURCES work/multilingual/data [--large]

Each sentence is a recording of its own. It is cut with its right text, and with one word replaced, left out or added.
SOURCES has the folder emodb, and DATA is that of recipes/multilingual.
"""

import csv
import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np
from clips import FAULTS, THRESHOLDS, with_fault
from languages import german_recordings

from juncture import Aligner
from juncture.arrays import Floats
from juncture.batch.clips.run import LEFT_OUT, MANIFEST
from juncture.console import run_command
from juncture.corpus.data_dir import read_data_dir
from juncture.evaluate.tables import markdown_table

Sentences = Sequence[tuple[Path, str]]


def confidences(sentences: Sentences, options: Sequence[str]) -> Floats:
    """For each sentence, the highest threshold at which nothing of it is left out; -1 if there is none."""
    with tempfile.TemporaryDirectory() as name:
        (corpus := Path(name, "in")).mkdir()
        for number, (audio, text) in enumerate(sentences):
            (corpus / f"{number}{audio.suffix}").symlink_to(audio.resolve())
            (corpus / f"{number}.txt").write_text(text, "utf-8")
        command = [sys.executable, "-m", "juncture", "cut", "--min-seconds", "0.1", "--min-confidence", "0", *options]
        subprocess.run([*command, "--nj", "1", corpus, out := Path(name, "out")], capture_output=True, check=False)
        kept = map(json.loads, (out / MANIFEST).read_text("utf-8").splitlines())
        lost = csv.DictReader((out / LEFT_OUT).read_text("utf-8-sig").splitlines(), delimiter="\t")
    least: dict[int, float] = {}
    for clip in kept:
        number = int(Path(clip["source"]).stem)
        least[number] = min(least.get(number, 1.0), clip["confidence"])
    least |= {int(Path(row["source"]).stem): -1.0 for row in lost}
    return np.array([least.get(number, -1.0) for number in range(len(sentences))])


def faulty(sentences: Sentences, language: str) -> Sentences:
    """Each sentence with each fault. A changed word has three letters or more, or in Mandarin two characters."""
    aligner, random = Aligner(language=language), np.random.default_rng(1)
    split = [[word.label for word in aligner.align(*each).words if word.label] for each in sentences]
    vocabulary, (space, letters) = [word for own in split for word in own], ("", 2) if language == "zh" else (" ", 3)
    return [
        (audio, space.join(with_fault(words, fault, vocabulary, letters, random)[0]))
        for (audio, _), words in zip(sentences, split, strict=True)
        for fault in FAULTS
        if len(words) > 1
    ]


@click.command(help=__doc__)
@click.argument("sources", type=Path)
@click.argument("data", type=Path)
@click.option("--model", help="[default: multilingual]")
@click.option("--large", is_flag=True)
@click.option("--part", type=click.Choice(["test", "dev"]), default="test", show_default=True)
def main(sources: Path, data: Path, model: str | None, large: bool, part: str) -> None:
    def mandarin(name: str) -> Sentences:
        return [(each.audio, each.text) for each in read_data_dir(data / name) if each.language == "zh"]

    german = [(audio, audio.with_suffix(".txt").read_text("utf-8")) for audio in german_recordings(sources, part)]
    corpora = {
        "German, EmoDB": ("de", german),
        "Mandarin, new speakers": ("zh", mandarin(f"{part}_speakers")),
        "Mandarin that was trained on": ("zh", mandarin("all_speech")),
    }
    rows = []
    for name, (language, sentences) in corpora.items():
        options = ["--language", language, *(["--model", model] if model else []), *(["--large"] if large else [])]
        right, wrong = (confidences(own, options) for own in (sentences, faulty(sentences, language)))
        shares = [f"{100 * np.mean(right >= least):.1f} / {100 * np.mean(wrong >= least):.1f}" for least in THRESHOLDS]
        rows.append([name, str(len(sentences)), *shares])
    click.echo("Percent of the right / the wrong sentences that are kept, by --min-confidence:")
    click.echo(markdown_table(["speech", "sentences", *map(str, THRESHOLDS)], rows))


if __name__ == "__main__":
    run_command(main)
