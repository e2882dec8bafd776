"""PocketSphinx's forced alignment, to compare with: a pass for words, then one for phones.

As a script it does the job of `juncture align IN OUT` for recordings with a .txt of words beside them:

python benchmarks/pocketsphinx_aligner.py IN OUT
"""

import re
from pathlib import Path
from typing import Any

import click
import numpy as np
from pocketsphinx import Decoder

from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.audio.reading import AUDIO_SUFFIXES, read_audio
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.errors import AlignmentError
from juncture.formats.textgrid import Tier, write_textgrid
from juncture.intervals import Interval
from juncture.textfile import read_text

FRAMES_A_SECOND = 100


class PocketSphinxAligner:
    """PocketSphinx with its own model and dictionary. A word that it lacks gets Juncture's pronunciation."""

    def __init__(self) -> None:
        self._decoder = Decoder(samprate=SAMPLE_RATE, lm=None, bestpath=False, loglevel="FATAL")

    def align(self, samples: Floats, text: str) -> Alignment:
        """The alignment, without silences in either tier."""
        decoder, words = self._decoder, re.findall(r"[\w'-]+", text.lower())
        for word in words:
            if decoder.lookup_word(word) is None:
                decoder.add_word(word, _pronunciation(word), True)
        audio = (samples / max(1.0, float(np.abs(samples).max())) * 32767).astype("<i2").tobytes()
        try:
            decoder.set_align_text(" ".join(words))
            self._decode(audio)
            decoder.set_alignment()
            self._decode(audio)
        except RuntimeError as error:
            raise AlignmentError(f"PocketSphinx failed: {error}") from None
        word_tier: list[Interval] = []
        phone_tier: list[Interval] = []
        for entry in decoder.get_alignment() or ():
            if entry.name[0] not in "<[":
                word_tier.append(_interval(entry))
                phone_tier += map(_interval, entry)
        if len(word_tier) != len(words):
            raise AlignmentError("PocketSphinx did not reach the end of the transcript")
        return Alignment(phone_tier, word_tier, max(len(samples) / SAMPLE_RATE, word_tier[-1].end))

    def _decode(self, audio: bytes) -> None:
        self._decoder.start_utt()
        self._decoder.process_raw(audio, full_utt=True)
        self._decoder.end_utt()


def _interval(entry: Any) -> Interval:
    start, end = entry.start, entry.start + entry.duration
    return Interval(entry.name.partition("(")[0], start / FRAMES_A_SECOND, end / FRAMES_A_SECOND)


def _pronunciation(spelling: str) -> str:
    # Imported here so that PocketSphinx's start-up is not charged for it.
    from juncture.languages import read_words
    from juncture.phonetics.arpabet import base
    from juncture.text.lexicon import Lexicon

    phones = [base(phone) for word in read_words(spelling, Lexicon()) for phone in word.pronunciations[0]]
    return " ".join(phone for phone in phones if phone.isupper()) or "SIL"


@click.command(help=__doc__)
@click.argument("source", metavar="IN", type=click.Path(exists=True, path_type=Path))
@click.argument("out", type=Path)
def main(source: Path, out: Path) -> None:
    root = source if source.is_dir() else source.parent
    files = sorted(source.rglob("*")) if source.is_dir() else [source]
    recordings = [path for path in files if path.suffix.lower() in AUDIO_SUFFIXES]
    aligner, failed = PocketSphinxAligner(), 0
    for path in recordings:
        try:
            alignment = aligner.align(read_audio(path), read_text(path.with_suffix(".txt")))
        except AlignmentError as error:
            click.echo(f"{path}: {error}", err=True)
            failed += 1
            continue
        tiers = [Tier("words", alignment.words), Tier("phones", alignment.phones)]
        write_textgrid(out / path.relative_to(root).with_suffix(".TextGrid"), tiers, alignment.duration)
    click.echo(f"{len(recordings) - failed} of {len(recordings)} recordings aligned")


if __name__ == "__main__":
    run_command(main)
