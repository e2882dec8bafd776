"""How often a right transcript is called a mismatch, and a wrong one passes.

python benchmarks/wrong_transcripts.py work/english english_finished --ages speechocean/speakers.tsv

The wrong transcript is that of another recording of the same group. TIMIT's sentences, and words cut out of them, go
to the model of their fold. The test speakers in WORK_DIR/data go to --model. PocketSphinx has no verdict, so for it a
failure to align counts as the flag.
"""

import csv
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import click
import numpy as np
from cases import Align
from conditions import held_out, is_untuned
from pocketsphinx_aligner import PocketSphinxAligner

from juncture import Aligner, Alignment, JunctureError
from juncture.arrays import Floats
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.tables import markdown_table

Item = tuple[Align, Floats, str]
CHILDREN_UNDER = 16
SHORTEST_WORD_SECONDS = 0.25  # a shorter word, cut out, is hardly a word to a listener either


def as_align(model: Path | str | None) -> Align:
    return partial(Aligner(model).align, sample_rate=SAMPLE_RATE)


def cut_out_words(align: Align, utterance: Utterance) -> Iterator[Item]:
    samples = utterance.samples()
    for word in utterance.words:
        if word.duration >= SHORTEST_WORD_SECONDS:
            sound = samples[round(word.start * SAMPLE_RATE) : round(word.end * SAMPLE_RATE)]
            yield align, np.pad(sound, SAMPLE_RATE // 5), word.label


def groups(work_dir: Path, system: str, model: str | None, ages: Path | None, part: str) -> dict[str, list[Item]]:
    timit = [(align, each) for fold, own in held_out(work_dir, system) for align in [as_align(fold)] for each in own]
    timit = [(align, each) for align, each in timit if is_untuned(each) == (part == "test")]
    found = {
        "TIMIT": [(align, each.samples(), " ".join(word.label for word in each.words)) for align, each in timit],
        "TIMIT, words cut out": [item for align, each in timit for item in cut_out_words(align, each)],
    }
    with_ages = csv.DictReader(ages.read_text("utf-8").splitlines(), delimiter="\t") if ages else []
    children = {f"speechocean_{row['speaker']}" for row in with_ages if int(row["age"]) < CHILDREN_UNDER}
    align = as_align(model)
    for folder in sorted((work_dir / "data").glob(f"{part}_*")):
        name = folder.name.removeprefix(f"{part}_")
        for each in read_data_dir(folder) if name not in ("noises", "rooms") else ():
            kind = (", children" if each.speaker in children else ", adults") if name == "speechocean" and ages else ""
            found.setdefault(name + kind, []).append((align, each.samples(), each.text))
    return found


def attempt(align: Align, samples: Floats, text: str) -> Alignment | None:
    try:
        return align(samples, text)
    except JunctureError:
        return None


def percent(flags: Sequence[bool]) -> str:
    return f"{100 * np.mean(flags):.1f}"


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
@click.option("--model", help="[default: the bundled one]")
@click.option("--ages", type=Path, help="speechocean's speakers.tsv, to tell children from adults.")
@click.option("--part", type=click.Choice(["test", "dev"]), default="test", show_default=True)
@click.option("--pocketsphinx/--no-pocketsphinx", default=True)
def main(work_dir: Path, system: str, model: str | None, ages: Path | None, part: str, pocketsphinx: bool) -> None:
    rows, sphinx = [], PocketSphinxAligner().align if pocketsphinx else None
    for name, items in groups(work_dir, system, model, ages, part).items():
        random, texts = np.random.default_rng(1), sorted({text for _, _, text in items})
        others = [str(random.choice([other for other in texts if other != text])) for _, _, text in items]
        right = [attempt(*item) for item in items]
        wrong = [attempt(align, samples, other) for (align, samples, _), other in zip(items, others, strict=True)]
        flagged, caught = ([each is None or each.mismatch for each in outcomes] for outcomes in (right, wrong))
        doubted = [each is None or each.mismatch or any(t.makes_doubtful for t in each.troubles) for each in right]
        rows.append([name, str(len(items)), percent(flagged), percent(doubted), percent(caught)])
        for given in ([text for _, _, text in items], others) if sphinx else ():
            assert sphinx is not None
            rows[-1].append(
                percent([not attempt(sphinx, item[1], text) for item, text in zip(items, given, strict=True)])
            )
    header = ["speech", "recordings", "right: mismatch", "right: mismatch or doubtful", "wrong: mismatch"]
    click.echo(markdown_table(header + ["PocketSphinx, right: fails", "wrong: fails"] * pocketsphinx, rows))


if __name__ == "__main__":
    run_command(main)
