"""Speech that is not read: telephone calls, runs of fillers and accompanied songs.

python benchmarks/conversation.py calls SOURCES [--large]
python benchmarks/conversation.py fillers SOURCES TALK [--large]
python benchmarks/conversation.py songs SOURCES [--large]

SOURCES has the folders calls, songs and voxangeles. Settings were chosen with `--part dev`: on the first three calls,
and on the first song of each language.
"""

import csv
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import click
import numpy as np

from juncture import AlignedRecording, Aligner, Interval
from juncture.arrays import Floats
from juncture.audio.reading import read_audio
from juncture.batch.actions import report_of
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.evaluate.tables import markdown_table
from juncture.formats.labels import read_labels

T = TypeVar("T")
CHANNELS = {"agent": 1, "caller": 2}
DEV_CALLS = 3
REPLACED_EVERY = 6  # turns
RUN = ("uh", "um", "uh", "hm", "hm", "um")
SHORTEST_FILLER = 0.1  # one "uh" of TALK is given 10 ms, in which there is nothing to hear
SHORTEST_HUM, FILLER_TOLERANCE, SONG_TOLERANCE = 0.2, 0.15, 0.3


def options(function: Callable[..., Any]) -> Callable[..., Any]:
    for option in (
        click.option("--part", type=click.Choice(["dev", "test", "all"]), default="test", show_default=True),
        click.option("--large", is_flag=True),
        click.option("--model", help="[default: the bundled one for the language]"),
        click.argument("sources", type=Path),
    ):
        function = option(function)
    return function


def part_of(items: Sequence[T], dev_count: int, part: str) -> Sequence[T]:
    return {"dev": items[:dev_count], "test": items[dev_count:], "all": items}[part]


def rows_of(table: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(table.read_text("utf-8").splitlines(), delimiter="\t"))


def spoken(text: str) -> list[str]:
    return [word for word in text.split() if word[0] not in "[<"]


@click.group(help=__doc__)
def main() -> None:
    pass


def outcome(aligned: AlignedRecording, turn: dict[str, str]) -> str:
    """What is said of one turn: that it is "doubtful", only a "hint" or unwritten speech, or "nothing"."""
    start, end = float(turn["start"]), float(turn["end"])
    if any(f"from {start:.2f} to" in problem for problem in aligned.problems):
        return "doubtful"
    troubles = [each for each in aligned.speakers[turn["speaker"]].troubles if each.start <= end and each.end >= start]
    return "doubtful" if any(each.makes_doubtful for each in troubles) else "hint" if troubles else "nothing"


@main.command(help="The status of each call, and how often a turn is flagged: as it is, and with another turn's words.")
@options
def calls(sources: Path, model: str | None, large: bool, part: str) -> None:
    aligner, random = Aligner(model, large=large), np.random.default_rng(1)
    tables = part_of(sorted((sources / "calls").glob("*.tsv")), DEV_CALLS, part)
    texts = [" ".join(words) for table in tables for turn in rows_of(table) if (words := spoken(turn["text"]))]
    right, wrong = Counter[str](), Counter[str]()

    def align(table: Path, turns: Sequence[dict[str, str]]) -> AlignedRecording:
        with tempfile.TemporaryDirectory() as folder:
            lines = ["\t".join(turns[0]), *("\t".join(turn.values()) for turn in turns)]
            (changed := Path(folder, table.name)).write_text("\n".join(lines), "utf-8")
            return aligner.align_recording(table.with_suffix(".flac"), changed, channel=CHANNELS)

    for table in tables:
        turns = rows_of(table)
        places = [place for place, turn in enumerate(turns) if spoken(turn["text"])]
        aligned = align(table, turns)
        click.echo(f"{table.stem}: {report_of(aligned).status}")
        right.update(outcome(aligned, turns[place]) for place in places)
        for first in range(REPLACED_EVERY):
            changed = list(turns)
            for place in places[first::REPLACED_EVERY]:
                others = [text for text in texts if set(text.split()).isdisjoint(turns[place]["text"].split())]
                changed[place] = turns[place] | {"text": str(random.choice(others))}
            aligned = align(table, changed)
            wrong.update(outcome(aligned, turns[place]) for place in places[first::REPLACED_EVERY])
    rows = []
    for name, counts in (("its own words", right), ("other words", wrong)):
        shares = (counts["doubtful"] / counts.total(), 1 - counts["nothing"] / counts.total())
        rows.append([name, str(counts.total()), *(f"{100 * share:.1f}" for share in shares)])
    click.echo(markdown_table(["a turn with", "turns", "doubtful, %", "with any trouble, %"], rows))


def hums(sources: Path) -> Iterator[Floats]:
    """The long Ms of VoxAngeles, as people marked them."""
    for grid in sorted((sources / "voxangeles").glob("*/*.TextGrid")):
        for phone in read_labels(grid)[0]:
            if phone.label.strip("ː\u0329\u0300\u0301") == "m" and phone.duration >= SHORTEST_HUM:
                yield read_audio(grid.with_suffix(".flac"), start=phone.start, end=phone.end)


@main.command(help="Runs that are spliced from real sounds. TALK has talk.flac, and its words' times in mfa_words.tsv.")
@options
@click.argument("talk", type=Path)
def fillers(sources: Path, talk: Path, model: str | None, large: bool, part: str) -> None:
    samples = read_audio(talk / "talk.flac")
    lines = (line.split() for line in (talk / "mfa_words.tsv").read_text("utf-8").splitlines())
    words = [(label, int(float(start) * SAMPLE_RATE), int(float(end) * SAMPLE_RATE)) for start, end, label in lines]
    audible = [(label, start, end) for label, start, end in words if end - start >= SHORTEST_FILLER * SAMPLE_RATE]
    sounds = {name: [samples[start:end] for label, start, end in audible if label == name] for name in ("uh", "um")}
    level, real_hums = float(np.concatenate(sounds["uh"]).std()) / 2, list(hums(sources))
    sounds["hm"] = [hum * level / hum.std() for hum in part_of(real_hums, len(real_hums) // 3, part)]
    pause = max((samples[before[2] : after[1]] for before, after in pairwise(words)), key=len)
    room = pause[len(pause) // 4 : -len(pause) // 4]
    aligner, random, counts = Aligner(model, large=large), np.random.default_rng(len(part)), Counter[str]()
    for _ in range(40):
        pieces = [np.zeros(SAMPLE_RATE // 2)]
        for name in RUN:
            sound = sounds[name][random.integers(len(sounds[name]))]
            fades = np.interp(np.arange(len(sound)), [0, 160, len(sound) - 320, len(sound)], [0, 1, 1, 0])
            pieces += [sound * fades, np.zeros(int(random.uniform(0.15, 1.0) * SAMPLE_RATE))]
        run, edges = np.concatenate(pieces), np.cumsum([len(piece) for piece in pieces[:-1]]) / SAMPLE_RATE
        run += np.resize(np.concatenate([room, room[::-1]]), len(run))
        alignment = aligner.align(run, " ".join(RUN), sample_rate=SAMPLE_RATE)
        found = np.ravel([(word.start, word.end) for word in alignment.words if word.label])
        is_near = (np.abs(found - edges) <= FILLER_TOLERANCE).reshape(-1, 2).all(axis=1)
        is_flagged = report_of(AlignedRecording({"": alignment})).status != "aligned"
        counts["runs"] += 1
        counts["fillers in place"] += int(is_near.sum())
        counts[f"{'all' if is_near.all() else 'not all'} in place, {'flagged' if is_flagged else 'aligned'}"] += 1
    click.echo(markdown_table(["", "count"], [[name, str(count)] for name, count in sorted(counts.items())]))


def start_errors(found: Sequence[Interval], marks: Sequence[dict[str, str]]) -> Floats:
    """How late each marked word starts. The lists are matched by their letters, since they may split differently."""

    def offsets(labels: Iterator[str]) -> Floats:
        return np.cumsum([0, *(sum(map(str.isalnum, label)) for label in labels)])[:-1]

    places = np.searchsorted(offsets(word.label for word in found), offsets(mark["word"] for mark in marks), "right")
    return np.array([found[place - 1].start - float(mark["start"]) for place, mark in zip(places, marks, strict=True)])


@main.command(help="The percent of words that start within 0.3 s of their marks.")
@options
def songs(sources: Path, model: str | None, large: bool, part: str) -> None:
    rows, shares = [], []
    for language in ("es", "fr"):
        aligner = Aligner(model, language=language, large=large)
        for audio in part_of(sorted((sources / "songs" / language).glob("*.opus")), 1, part):
            aligned = aligner.align_recording(audio)
            found = [word for alignment in aligned.speakers.values() for word in alignment.words if word.label]
            errors = start_errors(found, rows_of(sources / "songs" / "marks" / f"{audio.stem}.tsv"))
            shares.append(100 * np.mean(np.abs(errors) <= SONG_TOLERANCE))
            rows.append([audio.stem, str(len(errors)), f"{shares[-1]:.1f}", report_of(aligned).status])
    click.echo(
        markdown_table(["song", "words", "within 0.3 s", "status"], [*rows, ["mean", "", f"{np.mean(shares):.1f}", ""]])
    )


if __name__ == "__main__":
    run_command(main)
