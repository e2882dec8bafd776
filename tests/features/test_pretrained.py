"""Encoders as front ends, against Transformers."""

import numpy as np
import pytest
import torch
from support.encoders import save_wav2vec2, save_whisper

from juncture.errors import InputError, UsageError
from juncture.features import make_front_end, pretrained
from juncture.features.log_mel import LogMel
from juncture.features.pretrained import STEP, Pretrained, whisper

transformers = pytest.importorskip("transformers")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whisper")
    return folder, save_whisper(folder)


def sound(seconds):
    times = np.arange(int(16000 * seconds))
    return (0.1 * np.random.default_rng(0).normal(size=len(times)) * np.sin(times / 700) ** 3).astype(np.float32)


@pytest.mark.parametrize("bands", [80, 128])
def test_whispers_bands_are_those_of_transformers_one_frame_on(bands):
    samples = sound(30)
    expected = transformers.WhisperFeatureExtractor(bands)(samples, sampling_rate=16000).input_features[0].T
    np.testing.assert_allclose(whisper.log_mel(samples, bands)[2:-3], expected[3:-2], atol=2e-3)


def test_whispers_layers_are_those_of_transformers(saved):
    folder, model = saved
    bands = torch.randn(1, 80, 3000)
    with torch.no_grad():
        states = model.encoder(bands, output_hidden_states=True).hidden_states
        expected = torch.cat([model.encoder.layers[1].self_attn_layer_norm(states[1]), states[3]], dim=2)[0]
    found = whisper.WhisperEncoder(folder, (1, 3)).encode(bands[0].T.numpy())
    np.testing.assert_allclose(found, expected, atol=0.02)


@pytest.mark.parametrize("kind", ["Wav2Vec2", "WavLM", "Hubert"])
def test_the_family_of_wav2vec2_gives_its_layers(tmp_path, kind):
    model, samples = save_wav2vec2(tmp_path, kind), sound(3)
    with torch.no_grad():
        heard = torch.from_numpy(np.pad((samples - samples.mean()) / samples.std(), 40))[None]
        expected = model(heard, output_hidden_states=True).hidden_states[1][0]
    found = Pretrained(20.0, str(tmp_path), layers=(1,)).compute(samples)
    np.testing.assert_allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize("length", [1, 170, 16000, 128_000, 128_001, 400_123])
def test_every_frame_gets_the_step_that_it_lies_in_however_windows_fall(monkeypatch, length):
    class Loudest:
        width = 1

        def __call__(self, samples):
            assert len(samples) <= pretrained.WINDOW_STEPS * STEP
            return samples.reshape(-1, STEP).argmax(axis=1)[:, None].astype(np.float32)

    monkeypatch.setattr(pretrained, "load_encoder", lambda *_: Loudest())
    places = np.random.default_rng(0).integers(0, min(STEP, length), length // STEP + 1)
    samples = np.zeros(len(places) * STEP, np.float32)
    samples[STEP * np.arange(len(places)) + places] = 1
    features = Pretrained(beside={"kind": "log_mel"}).compute(samples[:length])
    np.testing.assert_array_equal(features[:, :-1], LogMel().compute(samples[:length]))
    whole = 4 * (length // STEP)
    np.testing.assert_array_equal(features[:whole, -1], places.repeat(4)[:whole])


def test_the_level_of_a_recording_changes_nothing(saved):
    front_end = Pretrained(model=str(saved[0]), layers=(2,))
    np.testing.assert_allclose(front_end.compute(sound(1) / 300), front_end.compute(sound(1)), atol=0.02)


def test_a_wrong_encoder_is_refused_before_any_work(saved, tmp_path):
    def check(**settings):
        make_front_end({"kind": "pretrained", **settings}, "features").check_installed()

    with pytest.raises(UsageError, match="has 3 layers"):
        check(model=str(saved[0]), layers=[4])
    with pytest.raises(UsageError, match="there is no folder"):
        check(model=str(tmp_path / "missing"))
    with pytest.raises(InputError, match="is not a speech encoder"):
        check(model=str(tmp_path))
    (tmp_path / "config.json").write_bytes((saved[0] / "config.json").read_bytes())
    (tmp_path / "model.safetensors").write_bytes((saved[0] / "model.safetensors").read_bytes()[:5000])
    with pytest.raises(InputError, match="is not a speech encoder"):
        check(model=str(tmp_path), layers=[1])
    with pytest.raises(UsageError, match="Give 'hop_ms' the same"):
        check(beside={"kind": "mfcc"})
