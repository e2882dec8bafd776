#!/usr/bin/env python3
"""Make DATA_DIR/second_train and second_test for the multi-channel systems of Hosom's Table 7."""

import zlib
from dataclasses import replace
from pathlib import Path

import click
import numpy as np
import soundfile
from tqdm import tqdm

from juncture.kit import (
    PHONES,
    SAMPLE_RATE,
    InputError,
    Utterance,
    add_noise,
    atomic_file,
    atomic_folder,
    band_limit,
    coloured_noise,
    read_data_dir,
    run_command,
    write_data_dir,
)

COPY_SUFFIX = "_telephone"
BAND_HZ = (300, 3400)
LINE_NOISE_DB = 35


@click.command(help=__doc__)
@click.option("--corpus", type=Path, help="A folder with the data directories train and test, marked in 54 phones.")
@click.argument("data_dir", type=Path)
def second_channel(corpus: Path | None, data_dir: Path) -> None:
    sets = {name: read_marked((corpus or data_dir) / name) for name in ("train", "test")}
    for name, utterances in sets.items():
        if not corpus:
            progress = tqdm(utterances, desc=f"copying {name}", delay=2, disable=None)
            utterances = [telephone_copy(utterance, data_dir / "telephone_audio") for utterance in progress]
        with atomic_folder(data_dir / f"second_{name}") as partial:
            write_data_dir(partial, utterances)
        click.echo(f"second_{name}: {len(utterances)} utterances, {corpus or 'a telephone-band copy of ' + name}")


def read_marked(folder: Path) -> list[Utterance]:
    utterances = read_data_dir(folder)
    for utterance in utterances:
        unknown = [phone.label for phone in utterance.phones if phone.label not in PHONES]
        if unknown or not utterance.phones:
            cause = f"has the phone '{unknown[0]}' in" if unknown else "has no phones for"
            raise InputError(folder / "phones.ctm", f"{cause} {utterance.id}", "Mark all speech in the 54 phones.")
    return utterances


def telephone_copy(utterance: Utterance, folder: Path) -> Utterance:
    """With line noise, band-limited, and coded in mu-law at 8 kHz. Nothing moves in time, so the labels hold."""
    samples, random = utterance.samples(), np.random.default_rng(zlib.crc32(utterance.id.encode()))
    noise = coloured_noise(len(samples), 0, random)
    line = band_limit(add_noise(samples, noise, float(np.mean(samples**2)), LINE_NOISE_DB), *BAND_HZ)
    path = folder / f"{utterance.id}.wav"
    with atomic_file(path) as stream:
        # Nothing is left above 4 kHz, so every second sample is enough.
        soundfile.write(stream, 0.5 * line[::2] / max(np.abs(line).max(), 1e-9), SAMPLE_RATE // 2, "ULAW", format="WAV")
    return replace(utterance, id=utterance.id + COPY_SUFFIX, audio=path, start=0.0, end=None)


if __name__ == "__main__":
    run_command(second_channel)
