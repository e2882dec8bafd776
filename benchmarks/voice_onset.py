"""Voice onset times against people's marks: the duration of a stop's release with `--labels vot`.

python benchmarks/voice_onset.py DIR

DIR has recordings, their transcripts, and marks.tsv with the burst and the start of voicing of one stop in each.
"""

import csv
from collections import defaultdict
from pathlib import Path
from typing import Literal

import click
import numpy as np
from pocketsphinx_aligner import PocketSphinxAligner

from juncture import Aligner
from juncture.audio.reading import read_audio
from juncture.console import run_command
from juncture.evaluate.agreement import agreement, to_milliseconds
from juncture.evaluate.tables import markdown_table
from juncture.textfile import read_text

RELEASES = frozenset("p t k b d g".split())


@click.command(help=__doc__)
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
@click.option("--model", help="[default: the bundled one]")
@click.option("--labels", type=click.Choice(["vot", "timit"]), default="vot", show_default=True)
def main(folder: Path, model: str | None, labels: Literal["vot", "timit"]) -> None:
    aligner, sphinx, errors = Aligner(model, labels=labels), PocketSphinxAligner(), defaultdict(list)
    for row in csv.DictReader(read_text(folder / "marks.tsv").splitlines(), delimiter="\t"):
        audio, burst, voicing = folder / f"{row['recording']}.flac", float(row["burst"]), float(row["voicing"])
        text = read_text(audio.with_suffix(".txt"))
        # PocketSphinx's stop takes in its closure, so only its end can be compared.
        for name, alignment in {
            "Juncture": aligner.align(audio, text),
            "PocketSphinx": sphinx.align(read_audio(audio), text),
        }.items():
            stop = min(
                (each for each in alignment.phones if each.label.lower() in RELEASES),
                key=lambda each: abs(each.end - voicing),
            )
            errors[name, row["stop"]].append(
                (stop.duration - (voicing - burst), stop.start - burst, stop.end - voicing)
            )
    rows = []
    for (name, kind), found in sorted(errors.items()):
        cells = [f"{agreement(each, 10):.0f} / {np.median(each):+.1f}" for each in to_milliseconds(np.array(found)).T]
        rows.append([name, kind, str(len(found)), *(cells if name == "Juncture" else ["", "", cells[-1]])])
    click.echo("Percent within 10 ms / median error in ms:")
    click.echo(markdown_table(["aligner", "stop", "stops", "voice onset time", "burst", "start of voicing"], rows))


if __name__ == "__main__":
    run_command(main)
