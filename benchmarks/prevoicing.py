"""Voice onset times of Common Voice's voiced plosives, with spectrograms on which to check them.

python benchmarks/prevoicing.py COMMON_VOICE OUT fr es

OUT/LOCALE.png shows a random sample, each with a red line at the start of voicing and a blue one at the burst.
"""

import csv
import random
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple

import click
import numpy as np
from matplotlib.figure import Figure

from juncture import Aligner
from juncture.audio.reading import read_audio
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.evaluate.tables import markdown_table
from juncture.phonetics.symbols import is_pause
from juncture.refine.plosives import VoiceOnset, voice_onsets
from juncture.textfile import read_text

ROWS, COLUMNS = 5, 6
BEFORE, AFTER = 0.2, 0.1  # seconds round the burst


class Stop(NamedTuple):
    audio: Path
    label: str
    follows_pause: bool
    onset: VoiceOnset


def voiced_stops(folder: Path, set_name: Literal["dev", "test"]) -> Iterator[Stop]:
    """Those of every other speaker."""
    aligner = Aligner(language=folder.name)
    table = read_text(folder / "validated.tsv").splitlines()
    rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    speakers = sorted({row["client_id"] for row in rows})[0 if set_name == "dev" else 1 :: 2]
    for row in (row for row in rows if row["client_id"] in speakers):
        audio = folder / "clips" / row["path"]
        alignment = aligner.align(audio, row["sentence"])
        after_speech = {phone for before, phone in pairwise(alignment.phones) if not is_pause(before.label)}
        for phone, onset in voice_onsets(alignment, audio).items():
            if phone.label[0] in "bdɡ":
                yield Stop(audio, phone.label, phone not in after_speech, onset)


def draw(stops: Sequence[Stop], path: Path) -> None:
    figure = Figure(figsize=(3.2 * COLUMNS, 2.4 * ROWS), layout="tight")
    for number, stop in enumerate(stops, 1):
        axes, burst = figure.add_subplot(ROWS, COLUMNS, number), stop.onset.burst
        padded = np.pad(read_audio(stop.audio), SAMPLE_RATE)
        sound = padded[round((1 + burst - BEFORE) * SAMPLE_RATE) : round((1 + burst + AFTER) * SAMPLE_RATE)]
        sound = sound / np.abs(sound).max() + np.random.default_rng(0).normal(0, 1e-6, len(sound))  # for the logarithm
        extent = (-1000 * BEFORE, 1000 * AFTER)
        broad_band: dict[str, Any] = {"NFFT": 80, "noverlap": 72, "pad_to": 256}
        axes.specgram(sound, Fs=SAMPLE_RATE, xextent=extent, cmap="Greys", vmin=-95, vmax=-35, **broad_band)
        axes.plot(np.linspace(*extent, len(sound)), 6000 + 1500 * sound, color="green", linewidth=0.5)
        axes.axvline(0, color="blue", linewidth=0.8)
        axes.axvline(1000 * stop.onset.time, color="red", linewidth=0.8)
        axes.set(title=f"{number}: {stop.label} {1000 * stop.onset.time:.0f} ms", ylim=(0, 7500), yticks=[])
    figure.savefig(path)


@click.command(help=__doc__)
@click.argument("common_voice", type=Path)
@click.argument("out", type=Path)
@click.argument("locales", nargs=-1, required=True)
@click.option("--set", "set_name", type=click.Choice(["dev", "test"]), default="test", show_default=True)
def main(common_voice: Path, out: Path, locales: Sequence[str], set_name: Literal["dev", "test"]) -> None:
    out.mkdir(parents=True, exist_ok=True)
    rows = []
    for locale in locales:
        stops = list(voiced_stops(common_voice / locale, set_name))
        random.Random(0).shuffle(stops)
        # Those after a pause are the ones that the literature reports, so they get up to half of the picture.
        initial = [stop for stop in stops if stop.follows_pause]
        inner = [stop for stop in stops if not stop.follows_pause]
        draw([*initial[: ROWS * COLUMNS // 2], *inner][: ROWS * COLUMNS], out / f"{locale}.png")
        for place, own in (("after a pause", initial), ("in speech", inner)):
            if times := [1000 * stop.onset.time for stop in own]:
                negative = 100 * np.mean(np.array(times) < 0)
                rows.append([locale, place, str(len(times)), f"{negative:.0f}", f"{np.median(times):.0f}"])
    click.echo(markdown_table(["locale", "place", "plosives", "percent negative", "median, ms"], rows))


if __name__ == "__main__":
    run_command(main)
