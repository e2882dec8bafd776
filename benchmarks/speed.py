"""Juncture against PocketSphinx on the same speech, from words, as whole processes; and where the time goes.

python benchmarks/speed.py $LIBRISPEECH

Run it on an idle machine with at least two cores. Each time is the shortest of several runs.
"""

import cProfile
import os
import pstats
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click
import numpy as np
from processes import measure
from threadpoolctl import threadpool_limits

from juncture import Aligner
from juncture.console import run_command
from juncture.corpus.training_set import read_training_set
from juncture.corpus.utterance import Utterance
from juncture.evaluate.tables import markdown_table
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.convolutions import FRAMES_PER_CONTEXT_STEP, FRAMES_PER_STEP
from juncture.models.store import BUNDLED_MODEL, load_model

ALIGN = [sys.executable, "-m", "juncture", "align"]
SPHINX = [sys.executable, str(Path(__file__).with_name("pocketsphinx_aligner.py"))]
# The function that each part of the work runs under.
PARTS = {
    "reading audio": "read_audio",
    "words to a graph": "_read",
    "features": "compute",
    "network": "listen",
    "choosing the route": "find_route",
    "timing its boundaries": "time_route",
}


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def shortest(command: Sequence[str | Path], out: Path, runs: int) -> float:
    times = []
    for _ in range(runs):
        shutil.rmtree(out, ignore_errors=True)
        times.append(measure(command).wall_seconds)
    return min(times)


def gigaflops(work: Callable[[], object], operations: float) -> float:
    times = []
    for _ in range(30):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return operations / min(times) / 1e9


def report_parts(utterances: Sequence[Utterance]) -> None:
    aligner, profile = Aligner(), cProfile.Profile()
    aligner.align(utterances[0].audio, utterances[0].text)
    with profile:
        for utterance in utterances:
            aligner.align(utterance.audio, utterance.text)
    spent = pstats.Stats(profile).get_stats_profile()
    shares = {part: spent.func_profiles[name].cumtime / spent.total_tt for part, name in PARTS.items()}
    shares["the rest"] = 1 - sum(shares.values())
    click.echo(markdown_table(["after start-up", "share"], [[part, f"{share:.0%}"] for part, share in shares.items()]))

    model = load_model(BUNDLED_MODEL).acoustic
    assert isinstance(model, BoundaryNetModel)
    features = model.front_end.compute(utterances[0].samples())
    context = {f"weight_{number}" for number in range(len(model.dilations), len(model.arrays))}
    weights_a_frame = sum(
        array.size / (FRAMES_PER_CONTEXT_STEP if name in context else FRAMES_PER_STEP)
        for name, array in model.arrays.items()
        if "weight" in name
    )
    network = gigaflops(lambda: model.run_network(features), 2 * weights_a_frame * len(features))
    square = np.ones((1024, 1024), dtype=np.float32)
    plain = gigaflops(lambda: square @ square, 2 * 1024**3)
    click.echo(f"network {network:.0f} GFLOP/s, matrix multiply {plain:.0f} GFLOP/s: {network / plain:.0%}")


@click.command(help=__doc__)
@click.argument("corpus", type=click.Path(exists=True, path_type=Path))
@click.option("--minutes", type=float, default=20.0, show_default=True)
@click.option("--runs", type=click.IntRange(1), default=3, show_default=True)
def main(corpus: Path, minutes: float, runs: int) -> None:
    everything, _ = read_training_set(corpus)
    chosen = everything[:: max(1, int(sum(each.duration for each in everything) / 60 / minutes))]
    seconds = sum(each.duration for each in chosen)
    with tempfile.TemporaryDirectory() as name:
        source, one, two, other = (Path(name, part) for part in ("in", "one", "two", "other"))
        source.mkdir()
        copies = [Path(shutil.copy(each.audio, source / f"{each.id}{each.audio.suffix}")) for each in chosen]
        for copy, utterance in zip(copies, chosen, strict=True):
            copy.with_suffix(".txt").write_text(utterance.text)
        sentence = copies[int(np.argmin([abs(each.duration - 4) for each in chosen]))]
        measure([*ALIGN, sentence, other])  # compiles the search

        with on_cores(1):
            sphinx = shortest([*SPHINX, source, other], other, min(runs, 2))
            one_core = shortest([*ALIGN, "--nj", "1", source, one], one, runs)
        with on_cores(2):
            two_cores = shortest([*ALIGN, "--nj", "2", source, two], two, runs)
        single = shortest([*ALIGN, sentence, other], other, 2 * runs)
        imports = shortest([sys.executable, "-c", "import numpy, scipy.signal, soundfile"], other, 2 * runs)
        grids = [{path.name: path.read_bytes() for path in out.glob("*.TextGrid")} for out in (one, two)]

    click.echo(f"{len(chosen)} recordings, {seconds / 60:.1f} minutes")
    rows = [
        ["PocketSphinx, one core", f"{sphinx:.2f}", f"{seconds / sphinx:.0f} times real time"],
        [
            "Juncture, one core",
            f"{one_core:.2f}",
            f"{seconds / one_core:.0f} times real time, {sphinx / one_core:.1f} times PocketSphinx",
        ],
        ["Juncture, two cores", f"{two_cores:.2f}", f"{one_core / two_cores:.2f} times one core"],
        ["one sentence", f"{single:.2f}", f"{single / imports:.2f} times importing numpy, scipy.signal and soundfile"],
    ]
    click.echo(markdown_table(["run", "seconds", "ratio"], rows))
    click.echo(
        f"{len(grids[0])} TextGrids, {'identical' if grids[0] == grids[1] else 'DIFFERENT'} on one and two cores\n"
    )
    with threadpool_limits(1):
        report_parts(chosen)


if __name__ == "__main__":
    run_command(main)
