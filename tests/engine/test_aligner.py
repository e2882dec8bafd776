"""The public interface, with the bundled model."""

import subprocess
import sys

import numpy as np
import parselmouth
import pytest
import soundfile
from support.recordings import record, write_grid
from support.tones import RATE, speak

import juncture
from juncture.formats.label_lines import read_phn

SAMPLES = speak(np.random.default_rng(0))[0]


@pytest.fixture(scope="module")
def aligner():
    return juncture.Aligner()


def test_a_path_and_an_array_give_the_same(aligner, tmp_path):
    soundfile.write(tmp_path / "a.wav", SAMPLES, RATE, subtype="FLOAT")
    from_file = aligner.align(tmp_path / "a.wav", "Hello, Zorblax!")
    assert from_file == aligner.align(SAMPLES, "Hello, Zorblax!", sample_rate=RATE)
    assert [word.label for word in from_file.words if word.label] == ["Hello", "Zorblax"]
    assert list(from_file.guessed) == ["Zorblax"]
    from_file.write(tmp_path / "a.TextGrid")
    grid = parselmouth.read(str(tmp_path / "a.TextGrid"))
    assert parselmouth.praat.call(grid, "Get number of intervals", 2) == len(from_file.phones)


@pytest.mark.parametrize(
    ("audio", "text", "options", "cause"),
    [
        (SAMPLES, "hello", {}, "sample_rate"),
        (SAMPLES, " ... ", {"sample_rate": RATE}, "no words"),
        (SAMPLES, ["hello"], {"sample_rate": RATE}, "as a string"),
        (SAMPLES, "hello " * 500, {"sample_rate": RATE}, "too short"),
        (np.zeros(RATE), "hello", {"sample_rate": RATE}, "silent"),
        ("no such file.wav", "hello", {}, "no such file.wav"),
    ],
)
def test_bad_input_raises_the_one_public_error(aligner, audio, text, options, cause):
    with pytest.raises(juncture.JunctureError, match=cause):
        aligner.align(audio, text, **options)


def test_aligning_imports_nothing_that_is_only_for_training():
    script = (
        "import sys, numpy, juncture;"
        "juncture.Aligner().align(numpy.sin(numpy.arange(16000.0)), 'hello', sample_rate=16000);"
        "print({'torch', 'matplotlib', 'pandas', 'scipy.signal'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_the_bundled_model_finds_the_words_of_real_speech(aligner, shared_data):
    """It was trained on this speaker, so this guards the front end and the weights, and measures nothing."""
    stem = shared_data / "timit-sample" / "dr1-fvmh0" / "sx26"
    marked = read_phn(stem.with_suffix(".wrd"))
    alignment = aligner.align(stem.with_suffix(".wav"), " ".join(word.label for word in marked))
    found = [word.start for word in alignment.words if word.label]
    assert found == pytest.approx([word.start for word in marked], abs=0.04)
    assert not alignment.mismatch


def test_a_short_turn_of_words_that_cannot_be_pronounced_stays_lost(tmp_path):
    audio = record(tmp_path / "a.wav", seconds=3)
    write_grid(audio.with_suffix(".TextGrid"), 3, [("Ann", [("one two", 0, 1), ("ሰላም ዓለም", 1.5, 2.5)])])
    (alignment,) = juncture.Aligner(language="en").align_recording(audio).speakers.values()
    assert ("lost", ("ሰላም", "ዓለም")) in [(each.kind, each.words) for each in alignment.troubles]
