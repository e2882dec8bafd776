"""Other languages than English: boundaries against people's marks, and verdicts on right and wrong transcripts.

python benchmarks/languages.py marks SOURCES multilingual english-open
python benchmarks/languages.py verdicts work/multilingual/data/test_languages multilingual english-open

SOURCES has the folders emodb, griko and voxangeles. Every model gets the same pronunciations. A recording that fails
to align counts as all wrong.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import click
import numpy as np

from juncture import AlignedRecording, Aligner, Interval, JunctureError
from juncture.arrays import Floats
from juncture.batch.actions import report_of
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.agreement import agreement, to_milliseconds
from juncture.evaluate.tables import markdown_table
from juncture.formats.labels import read_labels
from juncture.formats.textgrid import read_textgrid
from juncture.phonetics.symbols import is_pause

GERMAN_SPEAKERS = {"dev": ("03", "08"), "test": ("11", "14")}
DEV_LANGUAGE_EVERY = 3  # of VoxAngeles's folders


def spoken(intervals: Sequence[Interval]) -> list[Interval]:
    return [each for each in intervals if not is_pause(each.label)]


def edge_errors(marked: Sequence[Interval], align: Callable[[], list[Interval]]) -> Floats:
    """A row for each marked interval: how late its start and its end are, in milliseconds."""
    try:
        found = spoken(align())
    except JunctureError:
        found = []
    if len(found) != len(marked):
        return np.full((len(marked), 2), np.inf)
    pairs = zip(found, marked, strict=True)
    return to_milliseconds(np.array([(ours.start - mark.start, ours.end - mark.end) for ours, mark in pairs]))


def word_errors(aligner: Aligner, recordings: Sequence[Path], marks: Path) -> Floats:
    def errors(audio: Path) -> Floats:
        words = spoken(read_textgrid(marks / f"{audio.stem}.TextGrid").all_tiers[0].intervals)
        return edge_errors(words, lambda: aligner.align(audio, audio.with_suffix(".txt").read_text("utf-8")).words)

    return np.concatenate([errors(audio) for audio in recordings])


def phone_errors(aligner: Aligner, recordings: Sequence[Path]) -> Floats:
    """The errors of every phone's start, and of the last one's end, in milliseconds."""

    def errors(audio: Path) -> Floats:
        phones = spoken(read_labels(audio.with_suffix(".TextGrid"))[0])
        text = " ".join("".join(phone.label.split()) for phone in phones)
        found = edge_errors(phones, lambda: aligner.align(audio, text, phones=True).phones)
        return np.append(found[:, 0], found[-1:, 1])

    return np.concatenate([errors(audio) for audio in recordings])


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command(help="Percent within the tolerance, and in brackets over 100 ms off.")
@click.argument("sources", type=Path)
@click.argument("models", nargs=-1, required=True)
@click.option("--set", "set_name", type=click.Choice(["dev", "test"]), default="test", show_default=True)
def marks(sources: Path, models: Sequence[str], set_name: str) -> None:
    german = sorted(path for who in GERMAN_SPEAKERS[set_name] for path in (sources / "emodb" / who).glob("*.flac"))
    folders = sorted(path for path in (sources / "voxangeles").iterdir() if path.is_dir())
    chosen = [each for place, each in enumerate(folders) if (place % DEV_LANGUAGE_EVERY == 0) == (set_name == "dev")]
    words = sorted(path for folder in chosen for path in folder.glob("*.flac"))
    griko = sorted((sources / "griko" / "audio").glob("*.opus"))

    def measures(model: str) -> Iterator[tuple[str, float, Floats]]:
        errors = word_errors(Aligner(model, language="de"), german, sources / "emodb" / "marks")
        yield "EmoDB, German: word starts and ends", 20, errors.ravel()
        if set_name == "test":  # Griko is for testing only
            errors = word_errors(Aligner(model, language="it"), griko, sources / "griko" / "marks")
            yield "Griko, read as Italian: word starts", 50, errors[:, 0]
        yield f"VoxAngeles, {len(chosen)} languages: phone edges", 20, phone_errors(Aligner(model), words)

    rows: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for model in models:
        for name, tolerance, errors in measures(model):
            cell = f"{agreement(errors, tolerance):.1f} ({100 - agreement(errors, 100):.1f})"
            rows[name, str(len(errors)), f"{tolerance} ms"].append(cell)
    click.echo(markdown_table([set_name, "edges", "within", *models], [[*key, *own] for key, own in rows.items()]))


def is_flagged(aligner: Aligner, utterance: Utterance, text: str) -> tuple[bool, bool]:
    """Whether its status would be other than `aligned`, and whether it would be a mismatch or fail."""
    try:
        alignment = aligner.align(utterance.samples(), text, sample_rate=SAMPLE_RATE)
    except JunctureError:
        return True, True
    return report_of(AlignedRecording({"": alignment})).status != "aligned", alignment.mismatch


@main.command(help="Percent of right transcripts that are not `aligned`, and of wrong ones that are not.")
@click.argument("data", type=Path)
@click.argument("models", nargs=-1, required=True)
def verdicts(data: Path, models: Sequence[str]) -> None:
    by_language = defaultdict(list)
    for utterance in read_data_dir(data):
        by_language[utterance.language].append(utterance)
    flags: dict[str, list[Floats]] = defaultdict(list)
    for language, own in sorted(by_language.items()):
        # A wrong transcript is that of the next recording in the same language that has another.
        others = [next((o.text for o in own[place:] + own if o.text != u.text), "a") for place, u in enumerate(own)]
        for model in models:
            aligner = Aligner(model, language=language)
            pairs = zip(own, others, strict=True)
            flags[language].append(
                np.array([(*is_flagged(aligner, u, u.text), *is_flagged(aligner, u, wrong)) for u, wrong in pairs])
            )
    flags["all"] = [np.concatenate(each) for each in zip(*flags.values(), strict=True)]
    rows = [
        [language, str(len(own[0])), *("{:.1f} ({:.1f}) / {:.1f} ({:.1f})".format(*100 * each.mean(0)) for each in own)]
        for language, own in flags.items()
    ]
    click.echo("Right / wrong transcripts that are not aligned, and in brackets those that are a mismatch:")
    click.echo(markdown_table(["language", "recordings", *models], rows))


if __name__ == "__main__":
    run_command(main)
