"""Other languages than English: boundaries against people's marks, and verdicts on right and wrong transcripts.

python benchmarks/languages.py marks SOURCES multilingual multilingual+large english-open
python benchmarks/languages.py surroundings SOURCES work/multilingual/data multilingual english-open
python benchmarks/languages.py statuses COMMON_VOICE work/statuses
python benchmarks/languages.py verdicts work/multilingual/data/test_languages multilingual english-open
python benchmarks/languages.py recognition work/multilingual/data/test_languages
python benchmarks/languages.py cost work/multilingual/data/all_speech en de ru ar zh ja th

SOURCES has the folders emodb, griko and voxangeles. Every model gets the same pronunciations. A recording that fails
to align counts as all wrong.
"""

import csv
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import click
import numpy as np
from cases import SOUND_FAULTS, Case, CaseMaker
from conditions import named_aligner
from processes import measure
from speed import ALIGN, IMPORTS, Command, lay_out, seconds_of
from threadpoolctl import threadpool_limits

from juncture import AlignedRecording, Aligner, Interval, JunctureError
from juncture.arrays import Floats
from juncture.audio.reading import read_audio
from juncture.batch.actions import report_of
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.agreement import agreement, to_milliseconds
from juncture.evaluate.tables import markdown_table
from juncture.formats.labels import read_labels
from juncture.formats.textgrid import read_textgrid
from juncture.languages.recognition import recognise, recognise_corpus
from juncture.phonetics.symbols import is_pause

GERMAN_SPEAKERS = {"dev": ("03", "08"), "test": ("11", "14")}
DEV_LANGUAGE_EVERY = 3  # of VoxAngeles's folders


def spoken(intervals: Sequence[Interval]) -> list[Interval]:
    return [each for each in intervals if not is_pause(each.label)]


def german_recordings(sources: Path, set_name: str) -> list[Path]:
    return sorted(path for who in GERMAN_SPEAKERS[set_name] for path in (sources / "emodb" / who).glob("*.flac"))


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
    german = german_recordings(sources, set_name)
    folders = sorted(path for path in (sources / "voxangeles").iterdir() if path.is_dir())
    chosen = [each for place, each in enumerate(folders) if (place % DEV_LANGUAGE_EVERY == 0) == (set_name == "dev")]
    words = sorted(path for folder in chosen for path in folder.glob("*.flac"))
    griko = sorted((sources / "griko" / "audio").glob("*.opus"))

    def measures(model: str) -> Iterator[tuple[str, float, Floats]]:
        errors = word_errors(named_aligner(model, "de"), german, sources / "emodb" / "marks")
        yield "EmoDB, German: word starts and ends", 20, errors.ravel()
        if set_name == "test":  # Griko is for testing only
            errors = word_errors(named_aligner(model, "it"), griko, sources / "griko" / "marks")
            yield "Griko, read as Italian: word starts", 50, errors[:, 0]
        yield f"VoxAngeles, {len(chosen)} languages: phone edges", 20, phone_errors(named_aligner(model), words)

    rows: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for model in models:
        for name, tolerance, errors in measures(model):
            cell = f"{agreement(errors, tolerance):.1f} ({100 - agreement(errors, 100):.1f})"
            rows[name, str(len(errors)), f"{tolerance} ms"].append(cell)
    click.echo(markdown_table([set_name, "edges", "within", *models], [[*key, *own] for key, own in rows.items()]))


@main.command(help="German word edges in the noises and rooms that DATA keeps out of training, as for `marks`.")
@click.argument("sources", type=Path)
@click.argument("data", type=Path)
@click.argument("models", nargs=-1, required=True)
def surroundings(sources: Path, data: Path, models: Sequence[str]) -> None:
    maker, cases = CaseMaker(data), []
    for audio in german_recordings(sources, "test"):
        words = spoken(read_textgrid(sources / "emodb" / "marks" / f"{audio.stem}.TextGrid").all_tiers[0].intervals)
        cases.append(Case(read_audio(audio), words))
    aligners, rows = [partial(named_aligner(model, "de").align, sample_rate=SAMPLE_RATE) for model in models], []
    for name, fault in SOUND_FAULTS.items():
        random = np.random.default_rng(0)
        faulty = [fault(maker, case, [cases[place - 1], cases[place - 2]], random) for place, case in enumerate(cases)]
        by_model = (np.concatenate([case.errors(case.align(align)) for case in faulty]).ravel() for align in aligners)
        rows.append([name, *(f"{agreement(each, 20):.1f} ({100 - agreement(each, 100):.1f})" for each in by_model)])
    click.echo(markdown_table(["recording", *models], rows))


@main.command(help="What `juncture align LOCALE/validated.tsv OUT/LOCALE --language LOCALE` makes of each locale.")
@click.argument("common_voice", type=Path)
@click.argument("out", type=Path)
def statuses(common_voice: Path, out: Path) -> None:
    rows, total = [], Counter[str]()
    for table in sorted(common_voice.glob("*/validated.tsv")):
        locale = table.parent.name
        measure([*ALIGN, table, out / locale, "--language", locale, "--nj", "1"], allowed_statuses=(0, 1))
        with (out / locale / "summary.tsv").open(encoding="utf-8-sig", newline="") as stream:
            counts = Counter(row["status"] for row in csv.DictReader(stream, dialect="excel-tab"))
        tiers = [read_labels(path) for path in (out / locale).rglob("*.TextGrid")]
        counts["words"] = sum(len(spoken(words)) for _, words in tiers)
        counts["words without phones"] = sum(
            phone.label == "spn" and any(word.start <= phone.start < word.end for word in spoken(words))
            for phones, words in tiers
            for phone in phones
        )
        total.update(counts)
        rows.append((locale, counts))
    cells = [[name, *(str(counts[column]) for column in total)] for name, counts in (*rows, ("all", total))]
    click.echo(markdown_table(["locale", *total], cells))


def by_language(data: Path) -> dict[str, list[Utterance]]:
    found = defaultdict(list)
    for utterance in read_data_dir(data):
        found[utterance.language].append(utterance)
    return dict(sorted(found.items()))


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
    flags: dict[str, list[Floats]] = defaultdict(list)
    for language, own in by_language(data).items():
        # A wrong transcript is that of the next recording in the same language that has another.
        others = [next((o.text for o in own[place:] + own if o.text != u.text), "a") for place, u in enumerate(own)]
        for model in models:
            aligner = named_aligner(model, language)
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


@main.command(help="Percent of sentences whose language is recognised, each alone and in its corpus.")
@click.argument("data", type=Path)
def recognition(data: Path) -> None:
    hits: dict[str, Floats] = {}
    for language, own in by_language(data).items():
        usual = recognise_corpus((each.text for each in own[:30]), lambda word: False)
        found = [[recognise(each.text, lambda word: False, prior).code for prior in (None, usual)] for each in own]
        hits[language] = np.array(found) == language
    hits["all"] = np.concatenate(list(hits.values()))
    rows = [[language, str(len(own)), *map("{:.1f}".format, 100 * own.mean(0))] for language, own in hits.items()]
    click.echo(markdown_table(["language", "sentences", "alone", "in the corpus"], rows))


@main.command(help="What a second of audio costs beside the first language, and one sentence from the command line.")
@click.argument("data", type=Path)
@click.argument("languages", nargs=-1, required=True)
def cost(data: Path, languages: Sequence[str]) -> None:
    threadpool_limits(1)
    speech = {name: own[:: 1 + len(own) // 100] for name, own in by_language(data).items() if name in languages}
    aligners, spent = {name: Aligner(language=name) for name in languages}, defaultdict(list)
    # In turn, so that a slow minute does not fall on one language alone.
    turns = sorted((place / len(own), name, place) for name, own in speech.items() for place in range(len(own)))
    for _, name, place in turns:
        samples, started = speech[name][place].samples(), time.perf_counter()
        aligners[name].align(samples, speech[name][place].text, sample_rate=SAMPLE_RATE)
        spent[name].append((time.perf_counter() - started, len(samples) / SAMPLE_RATE))
    costs, rows = [np.divide(*np.sum(spent[name][2:], axis=0)) for name in languages], []  # the first two load
    for name, own in zip(languages, costs, strict=True):
        with tempfile.TemporaryDirectory() as folder:
            start = measure_sentence(speech[name][0], Path(folder, "in"), name)
        rows.append([name, f"{1000 * own:.1f}", f"{own / costs[0]:.2f}", *map("{:.2f}".format, start)])
    header = ["language", "ms a second", f"times {languages[0]}", "one sentence, times the imports", "if recognised"]
    click.echo(markdown_table(header, rows))


def measure_sentence(utterance: Utterance, folder: Path, language: str) -> Floats:
    """The time of `juncture align` with and without --language, as multiples of the time of `IMPORTS`."""
    source, out = lay_out([utterance], folder), Path(f"{folder}-out")
    align: Command = [*ALIGN, source, out]
    commands: list[Command] = [[*align, "--language", language], align, [sys.executable, "-c", IMPORTS]]
    times = np.min([[seconds_of(command, out, 2) for command in commands] for _ in range(4)], axis=0)
    return times[:2] / times[2]


if __name__ == "__main__":
    run_command(main)
