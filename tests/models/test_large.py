"""--large. The tests that need Whisper's encoder download it, and skip where they cannot."""

import csv
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from support.encoders import save_whisper
from support.recordings import record, run
from support.tones import write_corpus

from juncture import Aligner, JunctureError
from juncture.corpus.training_set import read_training_set
from juncture.engine import Sound
from juncture.features.pretrained import Pretrained
from juncture.models import large
from juncture.models.store import BUNDLED_MODEL, MULTILINGUAL_MODEL, OPEN_MODEL, load_model, save_model
from juncture.phonetics.stand_ins import stand_ins
from juncture.phonetics.timit import PHONES
from juncture.phonetics.units import UNITS
from juncture.training import large as training
from juncture.training.from_marks import train_from_marks


@pytest.fixture(scope="module")
def encoder():
    pytest.importorskip("huggingface_hub")
    try:
        return large.load_large(OPEN_MODEL / "large").acoustic.front_end.model
    except JunctureError as error:
        pytest.skip(f"needs Whisper's encoder: {error}")


def summary(out):
    return list(csv.DictReader((out / "summary.tsv").read_text("utf-8").splitlines(), delimiter="\t"))


def test_each_set_of_phones_finds_its_sounds_in_another():
    def heard(phones, known):
        return [None if place is None else known[place] for place in stand_ins(phones, known)]

    assert dict(zip(PHONES, heard(PHONES, UNITS), strict=True)).items() >= {("y", "j"), ("r", "ɹ"), ("tcl", "t̚")}
    assert heard(["pau", "AA1", "Y", "SH"], PHONES) == ["pau", "aa", "y", "sh"]
    assert heard(["pau", "y", "ʃː", "noise"], UNITS) == ["pau", "y", "ʃ", None]


def test_without_the_option_nothing_that_could_reach_the_network_is_imported(tmp_path):
    audio = record(tmp_path / "a.wav", "hello")
    script = f"""
import sys, juncture
juncture.Aligner().align({str(audio)!r}, "hello")
print(sorted({{"huggingface_hub", "safetensors", "torch", "httpx", "http.client"}} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_it_needs_no_torch(encoder, tmp_path):
    audio = record(tmp_path / "a.wav", "hello")
    script = f"""
import sys, juncture
sys.modules["torch"] = sys.modules["transformers"] = None
print([word.label for word in juncture.Aligner(large=True).align({str(audio)!r}, "hello").words if word.label])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "['hello']\n"


@pytest.mark.parametrize("command", ["align", "cut"])
def test_the_option_makes_outputs_anew_and_a_folder_gives_the_same(encoder, tmp_path, command):
    record(tmp_path / "in/a.wav", "one two")

    def confidence(out, *options):
        assert run(command, tmp_path / "in", tmp_path / out, "--nj", 1, *options).exit_code == 0
        return summary(tmp_path / out)[0]["confidence"], (tmp_path / out / name).read_text("utf-8")

    name = "a.TextGrid" if command == "align" else "left_out.tsv"
    plain, heard_better = confidence("out"), confidence("out", "--large")
    assert plain != heard_better == confidence("other", "--large-encoder", encoder)


def test_a_folder_with_another_encoder_is_refused(tmp_path):
    save_whisper(tmp_path)
    with pytest.raises(JunctureError, match=r"does not hold .* of openai/whisper-tiny.*Get them from"):
        Aligner(large_encoder=tmp_path)


def test_a_missing_library_and_another_kind_of_model_are_named(repository, monkeypatch):
    with pytest.raises(JunctureError, match="--large needs a boundary network"):
        Aligner(repository / "tests/models/format_1/gmm", large=True)
    monkeypatch.setattr("juncture.features.pretrained.find_spec", lambda name: name != "safetensors")
    with pytest.raises(JunctureError, match=r"needs safetensors.*\[large\]"):
        Aligner(large=True)


def test_blocks_of_a_long_recording_stay_in_step_with_the_models_own_network(encoder, monkeypatch):
    samples = np.random.default_rng(0).normal(size=16000 * 7 + 123) * np.sin(np.arange(16000 * 7 + 123) / 900) ** 3
    own = Sound.of(load_model(OPEN_MODEL), samples.astype(np.float32)).emissions
    for name, value in {"_BLOCK_FRAMES": 400, "WHAT": (1.0, 0.0), "WHEN": (1.0, 0.0)}.items():
        monkeypatch.setattr(large, name, value)
    mixed = Sound.of(large.load_with_large(OPEN_MODEL), samples.astype(np.float32)).emissions
    np.testing.assert_allclose(mixed[:, : own.shape[1] - 1], own[:, :-1], atol=1e-3)


def test_a_trained_model_gets_a_large_network_whose_licence_it_has(tmp_path):
    for start in (BUNDLED_MODEL, OPEN_MODEL, MULTILINGUAL_MODEL):
        model = load_model(start)
        assert large.large_folder(model, tmp_path) == start / "large"
        assert large.large_folder(replace(model, large=None), tmp_path) != BUNDLED_MODEL / "large"


def test_a_model_with_phones_of_its_own_can_be_large(encoder, tmp_path):
    utterances = read_training_set(write_corpus(tmp_path / "tones", 2))[0]
    start = load_model(BUNDLED_MODEL)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("juncture.training.from_marks.fit_confidence", lambda *_: None)
        model = train_from_marks(utterances, start, tmp_path / "cache", 30, 1)
    assert model.large == "english"
    save_model(model, tmp_path / "model")
    marks = [phone for phone in utterances[0].phones if phone.label != "pau"]
    text = " ".join(phone.label for phone in marks)
    found = Aligner(tmp_path / "model", large=True).align(utterances[0].audio, text, phones=True).phones
    errors = [ours.start - mark.start for ours, mark in zip((p for p in found if p.label), marks, strict=True)]
    assert np.median(np.abs(errors)) < 0.02


def test_the_recipes_functions_train_a_large_network_and_teach_by_it(shared_data, tmp_path, monkeypatch):
    save_whisper(tmp_path / "whisper")
    monkeypatch.setattr(training, "FRONT_END", Pretrained(model=str(tmp_path / "whisper"), layers=(1,)))
    monkeypatch.setattr(training, "LARGE", replace(training.LARGE, channels=8, batch=2))
    monkeypatch.setattr(large, "WHAT", (1.0, 0.0))  # two steps teach it nothing
    for path in sorted((shared_data / "timit-sample/dr3-falk0").glob("sx*"))[:8]:
        shutil.copy(path, tmp_path)
    marked = read_training_set(tmp_path)[0]
    speech = [replace(each, phones=(), text=" ".join(word.label for word in each.words)) for each in marked]
    model, sounds = load_model(OPEN_MODEL), (speech[:1], speech[:1])
    first = training.train_large(model, speech, *sounds, 2, tmp_path)
    second = training.train_large(model, speech, *sounds, 2, tmp_path, first, marked)
    save_model(second, tmp_path / "large")
    assert np.load(tmp_path / "large/weights.npz")["weight_0"].dtype == np.float16
    taught = training.taught_by_large(model, load_model(tmp_path / "large"), speech, *sounds, 2, tmp_path)
    assert not np.array_equal(taught.acoustic.arrays["output_weight"], model.acoustic.arrays["output_weight"])
    assert (taught.acoustic.phones, taught.confidence) == (PHONES, None)


def test_a_real_call_is_aligned(encoder, shared_data, tmp_path):
    """It is one of the calls on which settings were chosen, so this measures nothing."""
    call = shared_data / "calls/00d676d7058c49bb.flac"
    for options in ([], ["--large"]):
        run("align", call, tmp_path, "--channel", "agent=1,caller=2", *options)
        assert summary(tmp_path)[0]["status"] == "aligned"
