"""Draw a stretch of an alignment on its spectrogram, as at the top of the README.

python benchmarks/picture.py $LIBRISPEECH/3526/176653/3526-176653-0000.flac docs/alignment.png --start 0.3 --end 2.2
"""

from pathlib import Path

import click
import numpy as np
from matplotlib.figure import Figure
from scipy.signal import spectrogram

from juncture import Aligner
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.training_set import read_training_set
from juncture.files import atomic_file


@click.command(help=__doc__)
@click.argument("recording", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.argument("picture", type=Path)
@click.option("--start", type=float, default=0.0)
@click.option("--end", type=float, default=3.0)
def main(recording: Path, picture: Path, start: float, end: float) -> None:
    utterances, failures = read_training_set(recording)
    if failures:
        raise failures[0]
    samples = utterances[0].samples()
    alignment = Aligner().align(samples, utterances[0].text, sample_rate=SAMPLE_RATE)
    shown = np.diff(samples[int(start * SAMPLE_RATE) : int(end * SAMPLE_RATE)])
    _, times, power = spectrogram(shown, SAMPLE_RATE, "hann", nperseg=96, noverlap=80, nfft=512)
    decibels = 10 * np.log10(power + 1e-20)

    figure = Figure(figsize=(11, 2.9), layout="constrained")
    top, words, phones = figure.subplots(3, sharex=True, height_ratios=(6, 1, 1), gridspec_kw={"hspace": 0})
    extent = (start + times[0], start + times[-1], 0, 8)
    top.imshow(decibels, cmap="Greys", origin="lower", aspect="auto", extent=extent, vmin=decibels.max() - 60)
    top.set(ylabel="kHz", xlim=(start, end))
    for phone in alignment.phones[1:]:
        top.axvspan(phone.start_low, phone.start_high, color="tab:blue", alpha=0.18, linewidth=0)
        top.axvline(phone.start, color="tab:blue", linewidth=0.7)
    for axes, name, tier in ((words, "words", alignment.words), (phones, "phones", alignment.phones)):
        axes.set_yticks([0.5], [name])
        axes.tick_params(left=False, bottom=axes is phones)
        for interval in tier:
            axes.axvline(interval.start, color="tab:blue", linewidth=0.7)
            if start < (middle := (interval.start + interval.end) / 2) < end:
                fits = interval.duration > (end - start) / 160 * len(interval.label)
                size = (10 if axes is words else 7.5) if fits else 6
                axes.text(middle, 0.45, interval.label, ha="center", va="center", size=size, rotation=0 if fits else 90)
    phones.set_xlabel("seconds")
    with atomic_file(picture) as stream:
        figure.savefig(stream, format="png", dpi=110)


if __name__ == "__main__":
    run_command(main)
