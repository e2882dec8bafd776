"""Three sentences before, around or after minutes of speech that is not in the transcript.

python benchmarks/untranscribed.py work/english english_finished

The sentences are those of one untuned TIMIT speaker, and the rest is LibriSpeech's test speakers in WORK_DIR/data.
"""

from functools import partial
from pathlib import Path

import click
import numpy as np
from cases import Case, joined
from conditions import held_out, is_untuned

from juncture import Aligner
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.evaluate.tables import markdown_table

SECONDS = (100, 300, 600)
PLACES = {"opening": 0, "middle": 2, "end": 3}  # the number of sentences before it


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
@click.option("--turns", default=2, show_default=True, help="Recordings of each kind.")
def main(work_dir: Path, system: str, turns: int) -> None:
    talk = np.concatenate([each.samples() for each in read_data_dir(work_dir / "data" / "test_librispeech")])
    speakers = [
        (partial(Aligner(model).align, sample_rate=SAMPLE_RATE), [each for each in own if each.speaker == speaker])
        for model, own in held_out(work_dir, system)
        for speaker in sorted({each.speaker for each in own if is_untuned(each)})
    ]
    random, rows = np.random.default_rng(1), []
    for name, place in PLACES.items():
        rows.append([name])
        for seconds in SECONDS:
            derailed = 0
            for _ in range(turns):
                align, own = speakers[random.integers(len(speakers))]
                parts = [Case(own[index].samples(), own[index].words) for index in random.permutation(len(own))[:3]]
                aside = np.resize(np.roll(talk, random.integers(len(talk))), seconds * SAMPLE_RATE)
                case = joined(*parts[:place], Case(aside, []), *parts[place:])
                derailed += case.is_derailed(case.align(align))
            rows[-1].append(f"{derailed} of {turns}")
    click.echo("Recordings with a word over 0.5 s off:")
    click.echo(markdown_table(["not transcribed", *(f"{seconds} s" for seconds in SECONDS)], rows))


if __name__ == "__main__":
    run_command(main)
