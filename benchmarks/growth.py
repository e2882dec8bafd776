"""How the time and memory of `juncture align` grow with a recording, for the inputs that are hardest on them.

python benchmarks/growth.py $LIBRISPEECH

Each case is run at its usual size and at ten times that, as a whole process on one core. It takes about ten minutes.
"""

import csv
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, cycle, islice
from pathlib import Path

import click
import soundfile
from processes import Cost, measure

from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.training_set import read_training_set
from juncture.corpus.utterance import Utterance
from juncture.evaluate.tables import markdown_table
from juncture.formats.textgrid import Tier, write_textgrid
from juncture.intervals import Interval

SHORT_SECONDS, LONG_SECONDS = 89, 13 * 60
Speech = Sequence[Utterance]


def write_speech(speech: Speech, path: Path, seconds: float) -> list[Interval]:
    """Write sentences end to end for about so many seconds, and return the text and times of each."""
    said = []
    with soundfile.SoundFile(path, "w", SAMPLE_RATE, 1) as sound:
        reached = 0.0
        for utterance in cycle(speech):
            if reached + utterance.duration / 2 > seconds:
                break
            sound.write(samples := utterance.samples())
            said.append(Interval(utterance.text, reached, reached := reached + len(samples) / SAMPLE_RATE))
    return said


def own_text(speech: Speech, folder: Path, scale: int) -> None:
    said = write_speech(speech, folder / "a.wav", SHORT_SECONDS * scale)
    (folder / "a.txt").write_text(" ".join(each.label for each in said), "utf-8")


def other_text(speech: Speech, folder: Path, scale: int) -> None:
    write_speech(speech, folder / "a.wav", SHORT_SECONDS * scale)
    words = chain.from_iterable(each.text.split() for each in reversed(speech))
    (folder / "a.txt").write_text(" ".join(islice(words, 500 * scale)), "utf-8")


def one_word(speech: Speech, folder: Path, scale: int) -> None:
    write_speech(speech, folder / "a.wav", SHORT_SECONDS * scale)
    (folder / "a.txt").write_text("the " * 300 * scale, "utf-8")


def marked_turns(speech: Speech, folder: Path, scale: int, suffix: str) -> None:
    """The turns are the shortest sentences, so that there are many."""
    shortest = sorted(speech, key=lambda each: each.duration)[: len(speech) // 10]
    said = write_speech(shortest, folder / f"a.{suffix}", LONG_SECONDS * scale)
    write_textgrid(folder / "a.TextGrid", [Tier("Ann", said)], said[-1].end)


def untimed_turns(speech: Speech, folder: Path, scale: int) -> None:
    """Two speakers take 2,000 turns. Every tenth has a word, and the rest only markup."""
    words = [
        word for each in write_speech(speech, folder / "a.wav", SHORT_SECONDS * scale) for word in each.label.split()
    ]
    count = 200 * scale

    def texts() -> Iterator[str]:
        for number in range(count):
            yield " ".join(words[number * len(words) // count : (number + 1) * len(words) // count])
            yield from ["[laughs]"] * 9

    lines = (f"{speaker}: {text}\n" for speaker, text in zip(cycle(("ANN", "BOB")), texts()))
    (folder / "a.txt").write_text("".join(lines), "utf-8")


CASES: dict[str, Callable[[Speech, Path, int], None]] = {
    "89 s with its own text": own_text,
    "89 s with 500 words of other text": other_text,
    "89 s with 'the' 300 times": one_word,
    "89 s in 2,000 untimed turns, most of them without words": untimed_turns,
    "13 minutes of WAV in marked turns": partial(marked_turns, suffix="wav"),
    "13 minutes of MP3 in marked turns": partial(marked_turns, suffix="mp3"),
}


NO_TRANSCRIPT = "6 minutes with no transcript"


def run_case(case: str, speech: Speech, scale: int, whisper: str = "") -> tuple[Cost, str]:
    """What aligning the case costs, and the status that it gets."""
    with tempfile.TemporaryDirectory() as name:
        (source := Path(name, "in")).mkdir()
        command: list[str | Path] = [sys.executable, "-m", "juncture", "align", "--nj", "1", source, Path(name, "out")]
        if whisper:
            write_speech(speech, source / "a.wav", 360 * scale)
            command += ["--transcribe", "--transcribe-model", whisper]
        else:
            CASES[case](speech, source, scale)
        cost = measure(command, allowed_statuses=(0, 1))
        with Path(name, "out", "summary.tsv").open(encoding="utf-8-sig", newline="") as stream:
            return cost, next(csv.DictReader(stream, dialect="excel-tab"))["status"]


@click.command(help=__doc__)
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.option("--only", default="", help="Only the cases whose names hold this.")
@click.option("--whisper", default="", metavar="MODEL", help="Only the case of --transcribe, with this model.")
def main(corpus: Path, only: str, whisper: str) -> None:
    speech, rows = read_training_set(corpus)[0], []
    cases = [NO_TRANSCRIPT] if whisper else [case for case in CASES if only in case]
    for case in cases:
        run_case(case, speech, 1, whisper)  # a first run may have to compile, and a wrong text has kernels of its own
        (usual, status), (large, large_status) = (run_case(case, speech, scale, whisper) for scale in (1, 10))
        costs = (f"{each.cpu_seconds:.1f} s, {each.peak_bytes / 2**30:.2f} GiB" for each in (usual, large))
        statuses = ", ".join(dict.fromkeys((status, large_status)))
        rows.append([case, *costs, f"{large.cpu_seconds / usual.cpu_seconds:.1f}", statuses])
    click.echo(markdown_table(["recording", "as it is", "ten times as much", "times the CPU time", "status"], rows))


if __name__ == "__main__":
    run_command(main)
