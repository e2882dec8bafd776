"""Word starts and ends against the marked ones, from words alone: Juncture and PocketSphinx on the same audio.

python benchmarks/words.py work/english english_finished english-open

The noises and rooms are those that WORK_DIR/data keeps out of training. A recording that fails to align counts as all
wrong. Only speakers who were not tuned on are scored, except in the first row.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import click
import numpy as np
from cases import SOUND_FAULTS, TEXT_FAULTS, Align, Case, CaseMaker
from conditions import held_out, is_untuned
from pocketsphinx_aligner import PocketSphinxAligner

from juncture import Aligner
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.evaluate.agreement import agreement
from juncture.evaluate.results import describe_corpus, work_folders
from juncture.evaluate.tables import markdown_table
from juncture.text.graph import LABEL_STYLES, LabelStyle

Folds = Sequence[tuple[Align, Sequence[Utterance]]]
SYNTHETIC = ("clean", "8 kHz", "white noise at 10 dB")
EVERYONE = "clean, all speakers"
TURNS = 2  # each sentence is put among other sentences this many times


def trials(maker: CaseMaker, name: str, folds: Folds, turns: int = 1) -> Iterator[tuple[Case, Align]]:
    for align, utterances in folds:
        scored = [each for each in utterances if name == EVERYONE or is_untuned(each)]
        for turn in range(turns):
            for utterance in scored:
                yield maker.make("clean" if name == EVERYONE else name, utterance, scored, turn), align


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("systems", nargs=-1, required=True)
@click.option("--set", "set_name", default="test", show_default=True, help="The data directory in each fold.")
@click.option("--labels", type=click.Choice(LABEL_STYLES), default="arpabet", show_default=True)
@click.option("--pocketsphinx/--no-pocketsphinx", default=True)
def main(work_dir: Path, systems: Sequence[str], set_name: str, labels: LabelStyle, pocketsphinx: bool) -> None:
    aligners: dict[str, Folds] = {
        system: [
            (partial(Aligner(model, labels=labels).align, sample_rate=SAMPLE_RATE), utterances)
            for model, utterances in held_out(work_dir, system, set_name)
        ]
        for system in systems
    }
    if pocketsphinx:
        sphinx = PocketSphinxAligner()
        aligners["PocketSphinx"] = [(sphinx.align, utterances) for _, utterances in aligners[systems[0]]]
    maker, corpus = CaseMaker(work_dir / "data"), describe_corpus(work_folders(work_dir))
    has_noises = (work_dir / "data" / "test_noises").is_dir()

    rows = []
    for name in (EVERYONE, *SYNTHETIC, *(SOUND_FAULTS if has_noises else ())):
        cells = []
        for folds in aligners.values():
            errors = np.concatenate([case.errors(case.align(align)) for case, align in trials(maker, name, folds)])
            cells.append(f"{agreement(errors.ravel()):.1f} / {100 - agreement(errors.ravel(), 100):.1f}")
        rows.append([name, str(errors.size), *cells])
    click.echo(f"{corpus}, {set_name}. {corpus.notice}\nPercent within 20 ms / over 100 ms off:")
    click.echo(markdown_table(["condition", "edges", *aligners], rows))

    rows = []
    for name in TEXT_FAULTS:
        derailed = [
            [case.is_derailed(case.align(align)) for case, align in trials(maker, name, folds, TURNS)]
            for folds in aligners.values()
        ]
        rows.append([name, *(f"{sum(own)} of {len(own)}" for own in derailed)])
    click.echo("Recordings with a spoken word over 0.5 s off, or that failed:")
    click.echo(markdown_table(["transcript", *aligners], rows))


if __name__ == "__main__":
    run_command(main)
