"""How many right sentences `juncture cut` keeps in German and Mandarin, and how many with one wrong word.

python benchmarks/sentences.py SOURCES work/multilingual/data [--large]

Each sentence is a recording of its own. It is cut with its right text, and with one word replaced, left out or added.
SOURCES has the folder emodb, and DATA is that of recipes/multilingual.
"""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np
from clips import FAULTS, with_fault
from languages import german_recordings

from juncture import Aligner
from juncture.console import run_command
from juncture.corpus.data_dir import read_data_dir
from juncture.evaluate.tables import markdown_table

Sentences = Sequence[tuple[Path, str]]


def kept(sentences: Sentences, options: Sequence[str]) -> float:
    """The percent of these sentences of which nothing is left out."""
    with tempfile.TemporaryDirectory() as name:
        (corpus := Path(name, "in")).mkdir()
        for number, (audio, text) in enumerate(sentences):
            (corpus / f"{number}{audio.suffix}").symlink_to(audio.resolve())
            (corpus / f"{number}.txt").write_text(text, "utf-8")
        command = [sys.executable, "-m", "juncture", "cut", "--min-seconds", "0.1", "--nj", "1", *options]
        subprocess.run([*command, corpus, Path(name, "out")], capture_output=True, check=False)
        lost, summary = (
            list(csv.DictReader(Path(name, "out", table).read_text("utf-8-sig").splitlines(), delimiter="\t"))
            for table in ("left_out.tsv", "summary.tsv")
        )
    failed = sum(row["status"] == "failed" for row in summary)
    return 100 * (1 - (len({row["source"] for row in lost}) + failed) / len(sentences))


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
        shares = (kept(own, options) for own in (sentences, faulty(sentences, language)))
        rows.append([name, str(len(sentences)), *(f"{share:.1f}" for share in shares)])
    click.echo(markdown_table(["speech", "sentences", "right, % kept", "wrong, % kept"], rows))


if __name__ == "__main__":
    run_command(main)
