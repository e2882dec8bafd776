from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from support.espeak_speech import speak

from juncture import Aligner
from juncture.audio.reading import read_audio

VOICES = {"Ann": "en-us+f3", "Bob": "en-us"}
TURNS = [
    ("Ann", "Where did you live when you were a child?"),
    ("Bob", "We lived on a small farm near the river, with many animals."),
    ("Ann", "And did you like the school in the village?"),
    ("Bob", "The teacher was kind, but the road was long and cold."),
    ("Ann", "Tell me more about the winter there."),
    ("Bob", "Snow lay on the fields from November until March."),
]


@pytest.fixture(scope="session")
def aligner():
    return Aligner()


@pytest.fixture(scope="session")
def synthetic_turns(tmp_path_factory):
    pytest.importorskip("espeakng_loader")
    folder = tmp_path_factory.mktemp("turns")
    speak([(folder / f"{number}.wav", VOICES[name], text) for number, (name, text) in enumerate(TURNS)])
    return [read_audio(folder / f"{number}.wav") for number in range(len(TURNS))]


@pytest.fixture
def interview(synthetic_turns, tmp_path, monkeypatch):
    """in/a.wav, in which two synthetic voices take turns. It proves plumbing, not accuracy."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    samples = np.concatenate(synthetic_turns)
    soundfile.write(
        audio := tmp_path / "in/a.wav", samples + np.random.default_rng(0).normal(0, 1e-3, len(samples)), 16000
    )
    edges = (np.cumsum([0, *map(len, synthetic_turns)]) / 16000).tolist()
    return SimpleNamespace(
        audio=audio,
        names=[name for name, _ in TURNS],
        texts=[text for _, text in TURNS],
        spans=list(pairwise(edges)),
        words={
            name: [word.strip("?,.").lower() for own, text in TURNS if own == name for word in text.split()]
            for name in VOICES
        },
    )


@pytest.fixture
def sentences(shared_data):
    """Gives the sound and the text of a TIMIT speaker's sentences."""

    def read(speaker):
        paths = sorted((shared_data / "timit-sample" / speaker).glob("s[ix]*.wav"))
        texts = [path.with_suffix(".txt").read_text("utf-8").split(maxsplit=2)[2].strip() for path in paths]
        return list(zip(map(read_audio, paths), texts, strict=True))

    return read
