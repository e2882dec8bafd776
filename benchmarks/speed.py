"""Juncture against PocketSphinx on the same speech, from words, as whole processes; and where the time goes.

python benchmarks/speed.py $LIBRISPEECH $TIMIT

It takes 20 minutes of the first corpus, and 384 sentences of the second, which are repeated if it has fewer. Run it on
an idle machine with at least two cores. Each time is the shortest of several runs. It prints the tables of
docs/speed.md, in five to ten minutes.
"""

import os
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, redirect_stderr
from io import StringIO
from itertools import cycle, islice
from pathlib import Path
from typing import Any
from unittest.mock import patch

import click
import numpy as np
import soundfile
from processes import measure
from threadpoolctl import threadpool_limits

from juncture import engine
from juncture.aligner import texts, turns
from juncture.batch.actions import AlignAction
from juncture.batch.run import align
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.training_set import read_training_set
from juncture.corpus.utterance import Utterance
from juncture.evaluate.tables import markdown_table
from juncture.features.local_mel import LocalMel
from juncture.models.boundary_net import BoundaryNetModel, convolutions
from juncture.models.store import BUNDLED_MODEL, load_model

ALIGN = [sys.executable, "-m", "juncture", "align"]
SPHINX = [sys.executable, str(Path(__file__).with_name("pocketsphinx_aligner.py"))]
IMPORTS = "import numpy, scipy.signal, soundfile"
MINUTES, SENTENCES = 20.0, 384
# The functions that each part of the work runs under.
PARTS: dict[str, list[tuple[object, str]]] = {
    "reading audio": [(turns, "read_audio")],
    "words to a graph": [(texts.TextAligner, "_read")],
    "features": [(LocalMel, "compute")],
    "network": [(BoundaryNetModel, "emissions")],
    "choosing the route": [(engine, "find_route")],
    "timing its boundaries": [(engine, "time_route")],
    "confidence and correction": [
        (engine, name) for name in ("judge", "confidence_features", "estimate", "estimated_verdict", "_refined_times")
    ],
    "writing files": [(AlignAction, "_write")],
}

Command = Sequence[str | Path]
Column = dict[str, str]


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def seconds_of(command: Command, out: Path, cores: int) -> float:
    shutil.rmtree(out, ignore_errors=True)
    with on_cores(cores):
        return measure(command).wall_seconds


def text_of(utterance: Utterance) -> str:
    """An utterance's words as one text. TIMIT's `text` is its phones, so marked words come first."""
    return " ".join(word.label for word in utterance.words) or utterance.text


def choose_speech(
    corpus: Path, sentences: Path | None, minutes: float = MINUTES, count: int = SENTENCES
) -> dict[str, list[Utterance]]:
    everything, _ = read_training_set(corpus)
    chosen = {corpus.name: everything[:: max(1, int(sum(each.duration for each in everything) / 60 / minutes))]}
    if sentences:
        # Every speaker of TIMIT reads the same two SA sentences.
        varied = [each for each in read_training_set(sentences)[0] if not each.audio.stem.lower().startswith("sa")]
        chosen["short sentences"] = list(islice(cycle(varied), count))
    return chosen


def lay_out(utterances: Sequence[Utterance], folder: Path) -> Path:
    folder.mkdir()
    for number, utterance in enumerate(utterances):
        shutil.copy(utterance.audio, folder / f"{number:04}{utterance.audio.suffix}")
        (folder / f"{number:04}.txt").write_text(text_of(utterance), encoding="utf-8")
    return folder


def time_parts(source: Path, out: Path) -> dict[str, float]:
    """The seconds that each part of aligning takes, measured in this process and so without start-up."""
    spent: Counter[str] = Counter()

    def timed(part: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            started = time.perf_counter_ns()
            try:
                return function(*arguments, **keywords)
            finally:
                spent[part] += time.perf_counter_ns() - started

        return call

    shutil.rmtree(out, ignore_errors=True)
    with ExitStack() as patches, redirect_stderr(StringIO()):
        for part, places in PARTS.items():
            for owner, name in places:
                patches.enter_context(patch.object(owner, name, timed(part, getattr(owner, name))))
        timed("all", align)(source, AlignAction(out=out), 1)
    parts = {part: spent[part] / 1e9 for part in PARTS}
    return parts | {"the rest": spent["all"] / 1e9 - sum(parts.values())}


def align_with(checkout: Path) -> Command:
    """`ALIGN` with the code of another checkout."""
    return ["env", f"PYTHONPATH={checkout.absolute() / 'src'}", *ALIGN]


def speed_beside(checkout: Path, source: Path, runs: int) -> float:
    """How many times this code's CPU time the other checkout takes.

    Both run at once on one core, since the speed of a virtual core changes from one second to the next.
    """
    totals = np.zeros(2)
    for _ in range(runs):
        with tempfile.TemporaryDirectory() as out, on_cores(1), ThreadPoolExecutor(2) as pool:
            starts = enumerate((align_with(checkout), ALIGN))
            commands = [[*start, "--nj", "1", source, Path(out, str(number))] for number, start in starts]
            totals += [cost.cpu_seconds for cost in pool.map(measure, commands)]
    return totals[0] / totals[1]


def measure_corpus(
    utterances: Sequence[Utterance], folder: Path, runs: int, sphinx_runs: int, beside: Path | None, large: bool
) -> list[Column]:
    """One corpus's columns in the table of speeds and in the table of parts."""
    source, one, two, other = lay_out(utterances, folder), *(Path(f"{folder}-{each}") for each in "123")
    sphinx = one_core = two_cores = np.inf
    for run in range(max(runs, sphinx_runs)):  # in turn, so that a slow minute does not fall on one of them alone
        if run < sphinx_runs:
            sphinx = min(sphinx, seconds_of([*SPHINX, source, other], other, 1))
        if run < runs:
            one_core = min(one_core, seconds_of([*ALIGN, "--nj", "1", source, one], one, 1))
            two_cores = min(two_cores, seconds_of([*ALIGN, "--nj", "2", source, two], two, 2))
    grids = [{path.name: path.read_bytes() for path in out.glob("*.TextGrid")} for out in (one, two)]
    parts = min((time_parts(source, other) for _ in range(2)), key=lambda parts: sum(parts.values()))
    audio, limit = sum(each.duration for each in utterances), parts["reading audio"] + parts["network"]
    speeds = {
        "recordings": f"{len(utterances)}, {audio / 60:.1f} minutes",
        "PocketSphinx, one core": f"{sphinx:.2f} s" if sphinx_runs else "",
        "Juncture, one core": f"{one_core:.2f} s",
        "times PocketSphinx": f"{sphinx / one_core:.1f}" if sphinx_runs else "",
        **({"times the other checkout's speed": f"{speed_beside(beside, source, runs):.2f}"} if beside else {}),
        "times real time": f"{audio / one_core:.0f}",
        "Juncture, two cores": f"{two_cores:.2f} s",
        "times one core": f"{one_core / two_cores:.2f}",
        "TextGrids on one and two cores": f"{len(grids[0])}, {'identical' if grids[0] == grids[1] else 'DIFFERENT'}",
    }
    if large:
        slower = min(seconds_of([*ALIGN, "--large", "--nj", "1", source, other], other, 1) for _ in range(min(runs, 2)))
        speeds["with --large, one core"] = f"{slower:.1f} s"
        speeds["with --large, times PocketSphinx"] = f"{sphinx / slower:.1f}" if sphinx_runs else ""
    shares = {part: f"{own / sum(parts.values()):.0%}" for part, own in parts.items()} | {
        "reading the audio and running the network alone": f"{limit:.2f} s",
        "the whole process, as a multiple of that": f"{one_core / limit:.1f}",
    }
    return [speeds, shares]


def print_table(corner: str, columns: dict[str, Column]) -> None:
    rows = [[row, *(column[row] for column in columns.values())] for row in next(iter(columns.values()))]
    click.echo(markdown_table([corner, *columns], rows).rstrip() + "\n")


def measure_start(utterance: Utterance, folder: Path, runs: int, beside: Path | None = None) -> Column:
    source, out = lay_out([utterance], folder), Path(f"{folder}-out")
    commands: list[Command] = [[*ALIGN, source, out], [sys.executable, "-c", IMPORTS]]
    commands += [[*align_with(beside), source, out]] if beside else []
    # The first runs compile.
    times = np.array([[seconds_of(command, out, 2) for command in commands] for _ in range(1 + 4 * runs)])
    sentence, imports, *earlier = times[1:].min(axis=0)
    with patch.dict(os.environ, NUMBA_CACHE_DIR=f"{folder}-kernels"):
        first = seconds_of(commands[0], out, 2)
    ratio = f'{sentence / imports:.2f} times `python -c "{IMPORTS}"`'
    return {
        "one sentence, from the command to its TextGrid": f"{sentence:.2f} s, {ratio}",
        **({"the same with the other checkout": f"{earlier[0]:.2f} s"} if earlier else {}),
        "the same on the first run, which compiles": f"{first:.0f} s",
    }


def measure_hour(utterances: Sequence[Utterance], folder: Path, large: bool) -> Column:
    folder.mkdir()
    said = []
    with soundfile.SoundFile(folder / "hour.wav", "w", SAMPLE_RATE, 1) as sound:
        for utterance in cycle(utterances):
            if sound.frames >= 3600 * SAMPLE_RATE:
                break
            sound.write(utterance.samples())
            said.append(text_of(utterance))
    (folder / "hour.txt").write_text(" ".join(said), encoding="utf-8")
    costs = {"an hour with one transcript": measure([*ALIGN, folder / "hour.wav", folder / "out"])}
    if large:
        costs["the same with --large"] = measure([*ALIGN, "--large", folder / "hour.wav", folder / "large"])
    return {name: f"{cost.wall_seconds:.1f} s, {cost.peak_bytes / 2**30:.2f} GiB" for name, cost in costs.items()}


def billions_a_second(work: Callable[[], object], operations: float) -> float:
    times = []
    for _ in range(30):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return operations / min(times) / 1e9


def measure_network(utterance: Utterance) -> Column:
    model = load_model(BUNDLED_MODEL).acoustic
    assert isinstance(model, BoundaryNetModel)
    features = model.front_end.compute(utterance.samples())
    context = {f"weight_{number}" for number in range(len(model.dilations), len(model.arrays))}
    weights_a_frame = sum(
        array.size / (convolutions.FRAMES_PER_CONTEXT_STEP if name in context else model.frames_per_step)
        for name, array in model.arrays.items()
        if "weight" in name
    )
    square = np.ones((1024, 1024), dtype=np.float32)
    plain = billions_a_second(lambda: square @ square, 2 * 1024**3)
    found = {"a plain float32 matrix multiply": f"{plain:.0f}"}
    for name, in_floats in (("as it runs here", False), ("in float32", True)):
        model.layers = convolutions.make_layers(model.arrays, in_floats)
        network = billions_a_second(lambda: model.run_network(features), 2 * weights_a_frame * len(features))
        found[f"the network {name}"] = f"{network:.0f}, or {network / plain:.0%} of that"
    return found


@click.command(help=__doc__)
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.argument("sentences", type=click.Path(exists=True, path_type=Path), required=False)
@click.option("--minutes", type=float, default=MINUTES, show_default=True, help="Of CORPUS.")
@click.option("--count", type=click.IntRange(2), default=SENTENCES, show_default=True, help="Of SENTENCES.")
@click.option("--runs", type=click.IntRange(1), default=3, show_default=True)
@click.option("--pocketsphinx-runs", type=click.IntRange(0), default=2, show_default=True)
@click.option("--hour/--no-hour", default=True, help="Also align an hour of CORPUS as one recording.")
@click.option("--large", is_flag=True, help="Also time --large.")
@click.option(
    "--beside", type=click.Path(exists=True, path_type=Path), help="A checkout of another release, to time too."
)
def main(
    corpus: Path,
    sentences: Path | None,
    minutes: float,
    count: int,
    runs: int,
    pocketsphinx_runs: int,
    hour: bool,
    large: bool,
    beside: Path | None,
) -> None:
    (everything, _), chosen = read_training_set(corpus), choose_speech(corpus, sentences, minutes, count)
    with tempfile.TemporaryDirectory() as name, patch.dict(os.environ), threadpool_limits(1):
        # pip compiles what it installs to bytecode. An environment that was told not to would be slow for all alike.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(name, "bytecode"))
        sentence = min(everything, key=lambda each: abs(each.duration - 4))
        single = measure_start(sentence, Path(name, "sentence"), runs, beside)
        if pocketsphinx_runs:  # for its bytecode
            measure([*SPHINX, Path(name, "sentence"), Path(name, "first")])
        columns = {
            title: measure_corpus(utterances, Path(name, f"corpus{number}"), runs, pocketsphinx_runs, beside, large)
            for number, (title, utterances) in enumerate(chosen.items())
        }
        print_table("", {title: speeds for title, (speeds, _) in columns.items()})
        print_table(
            "", {"one recording": single | (measure_hour(everything, Path(name, "hour"), large) if hour else {})}
        )
        print_table("after start-up", {title: shares for title, (_, shares) in columns.items()})
        longest = max(chosen[corpus.name], key=lambda each: each.duration)
        print_table("", {"billion operations a second": measure_network(longest)})


if __name__ == "__main__":
    run_command(main)
