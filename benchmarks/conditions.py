"""Recording conditions to measure under, made from clean 16 kHz speech, and the folds to measure on."""

import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import soxr

from juncture import Aligner, augment
from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.results import work_folders
from juncture.models.store import find_model

# The speakers of the TIMIT sample on whom the settings of the bundled models were chosen.
TUNING_SPEAKERS = ("fapb0", "madc0", "mbgt0")

LARGE = "+large"  # after the name of a system or a model, this asks for its large network too

# Gives the changed samples, and the seconds that it put before the speech.
Condition = Callable[[Floats, np.random.Generator], tuple[Floats, float]]


def _noise(slope: float, ratio_db: float) -> Condition:
    def add(samples: Floats, random: np.random.Generator) -> tuple[Floats, float]:
        noise = augment.coloured_noise(len(samples), slope, random)
        return augment.add_noise(samples, noise, float(np.mean(samples**2)), ratio_db), 0.0

    return add


def _narrow(samples: Floats, random: np.random.Generator) -> tuple[Floats, float]:
    return soxr.resample(soxr.resample(samples, SAMPLE_RATE, 8000), 8000, SAMPLE_RATE), 0.0


def _room(samples: Floats, random: np.random.Generator) -> tuple[Floats, float]:
    return augment.reverberate(samples, augment.room_response(0.5, 3.0, random)), 0.0


def _fading(samples: Floats, random: np.random.Generator) -> tuple[Floats, float]:
    return samples * np.logspace(0, -1, len(samples), dtype=np.float32), 0.0


def _room_tone(samples: Floats, random: np.random.Generator) -> tuple[Floats, float]:
    padded = np.pad(samples, 10 * SAMPLE_RATE)
    return augment.add_noise(
        padded, augment.coloured_noise(len(padded), 1, random), float(np.mean(samples**2)), 40
    ), 10.0


CONDITIONS: dict[str, Condition] = {
    "clean": lambda samples, _: (samples, 0.0),
    "8 kHz": _narrow,
    "telephone band, 300 to 3400 Hz": lambda samples, _: (augment.band_limit(samples, 300, 3400), 0.0),
    "white noise at 20 dB": _noise(0, 20),
    "white noise at 10 dB": _noise(0, 10),
    "pink noise at 10 dB": _noise(1, 10),
    "reverberation, 0.5 s": _room,
    "40 dB quieter": lambda samples, _: (samples / 100, 0.0),
    "fading by 20 dB": _fading,
    "10 s of room tone on each side": _room_tone,
    "10 s of digital silence on each side": lambda samples, _: (np.pad(samples, 10 * SAMPLE_RATE), 10.0),
}


def under(condition: str, utterance: Utterance) -> tuple[Floats, float]:
    """The speech under a recording condition, which is the same for one utterance in every benchmark."""
    return CONDITIONS[condition](utterance.samples(), np.random.default_rng(zlib.crc32(utterance.id.encode())))


def held_out(work_dir: Path, system: str, set_name: str = "test") -> Iterator[tuple[Path, list[Utterance]]]:
    """Each fold's model, with the utterances of the speakers that it has not heard.

    `system` may also be one model that has heard none of them, such as english-open.
    """
    system = system.removesuffix(LARGE)
    for fold in work_folders(work_dir):
        model = fold / "exp" / system / "model"
        yield model if model.is_dir() else find_model(system), read_data_dir(fold / "data" / set_name)


def named_aligner(name: str, language: str | None = None) -> Aligner:
    return Aligner(name.removesuffix(LARGE), language=language, large=name.endswith(LARGE))


def is_untuned(utterance: Utterance) -> bool:
    return utterance.speaker not in TUNING_SPEAKERS
