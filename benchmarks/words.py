"""Word starts and ends against the marked ones, from words alone: Juncture and other aligners on the same audio.

python benchmarks/words.py work/english english_finished english_finished+large english-open --mfa work/mfa --ctc

The noises and rooms are those that WORK_DIR/data keeps out of training. A recording that fails to align counts as all
wrong. Only speakers who were not tuned on are scored, except in the first row.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import click
import mfa_aligner
import numpy as np
from cases import SOUND_FAULTS, TEXT_FAULTS, Align, Case, CaseMaker
from conditions import LARGE, held_out, is_untuned
from pocketsphinx_aligner import PocketSphinxAligner
from saved_times import AlignAll, with_saved_times

from juncture import Aligner, Alignment
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.utterance import Utterance
from juncture.evaluate.agreement import agreement
from juncture.evaluate.results import describe_corpus, work_folders
from juncture.evaluate.tables import markdown_table
from juncture.text.graph import LABEL_STYLES, LabelStyle

Folds = Sequence[tuple[Align, Sequence[Utterance]]]
# By condition: each case with its alignment, or with None for a failure.
Outcomes = dict[str, list[tuple[Case, Alignment | None]]]
SYNTHETIC = ("clean", "8 kHz", "white noise at 10 dB")
EVERYONE = "clean, all speakers"
TURNS = 2  # each sentence is put among other sentences this many times


def trials(maker: CaseMaker, name: str, folds: Folds, turns: int = 1) -> Iterator[tuple[Case, Align]]:
    for align, utterances in folds:
        for _, case in _cases(maker, name, utterances, turns):
            yield case, align


def _cases(maker: CaseMaker, name: str, utterances: Sequence[Utterance], turns: int) -> Iterator[tuple[str, Case]]:
    """The cases of one condition in one fold, each with its speaker."""
    scored = [each for each in utterances if name == EVERYONE or is_untuned(each)]
    for turn in range(turns):
        for utterance in scored:
            yield utterance.speaker, maker.make("clean" if name == EVERYONE else name, utterance, scored, turn)


def one_by_one(maker: CaseMaker, turns: dict[str, int], folds: Folds) -> Outcomes:
    return {
        name: [(case, case.align(align)) for case, align in trials(maker, name, folds, count)]
        for name, count in turns.items()
    }


def by_corpus(
    maker: CaseMaker, turns: dict[str, int], folds: Sequence[Sequence[Utterance]], align_all: AlignAll
) -> Outcomes:
    """The outcomes of a peer that is given all of a condition at once, with the speakers, as MFA needs to adapt."""
    outcomes = {}
    for name, count in turns.items():
        cases = [each for utterances in folds for each in _cases(maker, name, utterances, count)]
        found = align_all([(who, case.samples, " ".join(word.label for word in case.words)) for who, case in cases])
        outcomes[name] = [(case, alignment) for (_, case), alignment in zip(cases, found, strict=True)]
    return outcomes


def summarised(outcomes: Outcomes) -> dict[str, str]:
    """The cell of each condition."""
    cells = {}
    for name, own in outcomes.items():
        if name in TEXT_FAULTS:
            cells[name] = f"{sum(case.is_derailed(alignment) for case, alignment in own)} of {len(own)}"
        else:
            errors = np.concatenate([case.errors(alignment) for case, alignment in own]).ravel()
            cells[name] = f"{agreement(errors):.1f} / {100 - agreement(errors, 100):.1f}"
        if failures := sum(alignment is None for _, alignment in own):
            cells[name] += f" ({failures} failed)"
    return cells


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("systems", nargs=-1, required=True)
@click.option("--set", "set_name", default="test", show_default=True, help="The data directory in each fold.")
@click.option("--labels", type=click.Choice(LABEL_STYLES), default="arpabet", show_default=True)
@click.option("--pocketsphinx/--no-pocketsphinx", default=True)
@click.option("--mfa", type=click.Path(exists=True, path_type=Path), help="A folder that mfa_aligner.py wrote.")
@click.option("--ctc", is_flag=True, help="Add CTC alignment. It needs the transcribe extra, and downloads 380 MB.")
@click.option("--only", multiple=True, help="Measure only conditions whose names have this. May be repeated.")
@click.option("--saved", type=Path, help="A folder to keep MFA's and CTC's times in. Empty it when a peer changes.")
def main(
    work_dir: Path,
    systems: Sequence[str],
    set_name: str,
    labels: LabelStyle,
    pocketsphinx: bool,
    mfa: Path | None,
    ctc: bool,
    only: Sequence[str],
    saved: Path | None,
) -> None:
    aligners: dict[str, Folds] = {
        system: [
            (
                partial(Aligner(model, labels=labels, large=system.endswith(LARGE)).align, sample_rate=SAMPLE_RATE),
                utterances,
            )
            for model, utterances in held_out(work_dir, system, set_name)
        ]
        for system in systems
    }
    tested = [utterances for _, utterances in aligners[systems[0]]]
    if pocketsphinx:
        align = PocketSphinxAligner().align
        aligners["PocketSphinx"] = [(align, utterances) for utterances in tested]
    peers: dict[str, AlignAll] = {"MFA": partial(mfa_aligner.align_all, mfa)} if mfa else {}
    if ctc:
        from ctc_aligner import CtcAligner

        peers["CTC"] = CtcAligner().align_all
    maker, corpus = CaseMaker(work_dir / "data"), describe_corpus(work_folders(work_dir))
    sounds = (EVERYONE, *SYNTHETIC, *(SOUND_FAULTS if (work_dir / "data" / "test_noises").is_dir() else ()))
    turns = dict.fromkeys(sounds, 1) | dict.fromkeys(TEXT_FAULTS, TURNS)
    turns = {name: count for name, count in turns.items() if not only or any(part in name for part in only)}

    columns = {name: summarised(one_by_one(maker, turns, folds)) for name, folds in aligners.items()}
    for name, align_all in peers.items():
        columns[name] = summarised(by_corpus(maker, turns, tested, with_saved_times(align_all, saved and saved / name)))

    def cells(name: str) -> list[str]:
        return [column[name] for column in columns.values()]

    def edges(name: str) -> str:
        return str(sum(case.errors(None).size for case, _ in trials(maker, name, aligners[systems[0]])))

    click.echo(f"{corpus}, {set_name}. {corpus.notice}\nPercent within 20 ms / over 100 ms off:")
    rows = [[name, edges(name), *cells(name)] for name in sounds if name in turns]
    click.echo(markdown_table(["condition", "edges", *columns], rows))
    click.echo("Recordings with a spoken word over 0.5 s off, or that failed:")
    rows = [[name, *cells(name)] for name in TEXT_FAULTS if name in turns]
    click.echo(markdown_table(["transcript", *columns], rows))


if __name__ == "__main__":
    run_command(main)
