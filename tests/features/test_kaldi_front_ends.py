import json
import os
import sys

import kaldi_native_fbank as knf
import numpy as np
import pytest
import scipy.signal
import torch
from support.recipes import QUICK, ROOT, run, write_config

from juncture.errors import UsageError
from juncture.features import make_front_end
from juncture.features.bark_cepstra import BarkCepstra
from juncture.features.kaldi import KaldiFbank, KaldiMfcc
from juncture.features.with_energy import WithEnergy
from juncture.recipe.config import read_experiment

# Where the reference keeps each option, if not at its top level under the same name.
PLACES = {
    "frame_shift": "frame_opts.frame_shift_ms",
    "frame_length": "frame_opts.frame_length_ms",
    "preemphasis_coefficient": "frame_opts.preemph_coeff",
    "num_mel_bins": "mel_opts.num_bins",
    **{name: f"mel_opts.{name}" for name in ("low_freq", "high_freq")},
    **{
        name: f"frame_opts.{name}"
        for name in (
            "dither",
            "snip_edges",
            "window_type",
            "blackman_coeff",
            "remove_dc_offset",
            "round_to_power_of_two",
        )
    },
}


@pytest.fixture(scope="module")
def sound():
    noise = np.random.default_rng(0).standard_normal(8123)
    return (0.002 + 0.01 * scipy.signal.lfilter([1], [1, -1.2, 0.6], noise)).astype(np.float32)


def reference(kind, options, samples):
    computer, own = (
        (knf.OnlineMfcc, knf.MfccOptions()) if kind == "kaldi_mfcc" else (knf.OnlineFbank, knf.FbankOptions())
    )
    for name, value in {"snip_edges": False, **options}.items():
        group, _, key = PLACES.get(name, name).rpartition(".")
        setattr(getattr(own, group) if group else own, key, value)
    online = computer(own)
    online.accept_waveform(16000, (32768 * samples).tolist())
    online.input_finished()
    return np.array([online.get_frame(frame) for frame in range(online.num_frames_ready)])


@pytest.mark.usefixtures("torchaudio")
@pytest.mark.parametrize("kind", ["kaldi_fbank", "kaldi_mfcc"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"frame_shift": 5.0, "frame_length": 24.0, "window_type": "hamming", "num_mel_bins": 40},
        {"frame_shift": 12.5, "frame_length": 20.125, "window_type": "blackman", "blackman_coeff": 0.4},
        {"low_freq": 100.0, "high_freq": -400.0, "preemphasis_coefficient": 0.5, "remove_dc_offset": False},
        {"use_energy": True, "raw_energy": False, "energy_floor": 1e7, "htk_compat": True},
        {"use_energy": False, "htk_compat": True, "round_to_power_of_two": False},
    ],
)
def test_the_features_are_kaldis(sound, kind, options):
    options = {"dither": 0.0, **options}
    ours = make_front_end({"kind": kind, **options}, "").compute(sound)
    assert ours.dtype == np.float32
    np.testing.assert_allclose(ours, reference(kind, options, sound), atol=3e-3)


@pytest.mark.usefixtures("torchaudio")
def test_each_kinds_own_options_and_the_blocks_of_a_long_recording(sound):
    long = np.tile(sound, 10)
    for kind, options in (
        ("kaldi_mfcc", {"num_ceps": 20, "cepstral_lifter": 0.0, "frame_shift": 1.0}),
        ("kaldi_fbank", {"use_power": False, "use_log_fbank": False}),
    ):
        ours = make_front_end({"kind": kind, "dither": 0, **options}, "").compute(long)
        np.testing.assert_allclose(ours, reference(kind, {"dither": 0, **options}, long), atol=3e-3, rtol=1e-3)


@pytest.mark.usefixtures("torchaudio")
def test_dither_is_kaldis_and_repeatable_and_leaves_torchs_generator_alone():
    silence, state = np.zeros(16000, np.float32), torch.get_rng_state()
    first = KaldiFbank().compute(silence)
    assert torch.equal(state, torch.get_rng_state())
    torch.rand(1)
    np.testing.assert_array_equal(first, KaldiFbank().compute(silence))
    assert first.mean() == pytest.approx(reference("kaldi_fbank", {"dither": 1.0}, silence).mean(), abs=0.15)


@pytest.mark.usefixtures("torchaudio")
def test_a_warp_moves_a_tone_to_the_band_of_a_higher_one():
    def loudest(hertz, warp):
        tone = 0.1 * np.sin(2 * np.pi * hertz / 16000 * np.arange(4000))
        return KaldiFbank(num_mel_bins=60, vtln_warp=warp).compute(tone).mean(axis=0).argmax()

    assert loudest(2000, 1.2) == loudest(2400, 1.0) > loudest(2000, 1.0)


@pytest.mark.usefixtures("torchaudio")
@pytest.mark.parametrize("length", [1, 79, 80, 399, 8123])
def test_frames_line_up_with_those_of_the_other_front_ends(sound, length):
    base = KaldiMfcc(frame_shift=5, deltas=1, normalise="mean")
    joined, bark = WithEnergy.of(base).compute(sound[:length]), BarkCepstra().compute(sound[:length])
    np.testing.assert_array_equal(joined, np.hstack([base.compute(sound[:length]), bark[:, 26:]]))
    assert WithEnergy.of(base).streams() == BarkCepstra().streams()


def test_a_description_gives_the_same_front_end():
    for front_end in (KaldiFbank(frame_shift=5), WithEnergy.of(KaldiMfcc(frame_shift=5, num_ceps=9))):
        again = make_front_end(json.loads(json.dumps(front_end.describe())), "")
        assert (again, again.hop_ms) == (front_end, 5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"num-mel-bins": 40}, "Did you mean 'num_mel_bins'"),
        ({"hop_ms": 5}, "unknown key 'hop_ms'"),
        ({"snip_edges": True}, "marked times"),
        ({"frame_shift": 10.01}, "steps of 0.125"),
        ({"frame_length": float("inf")}, "steps of 0.125"),
        ({"num_mel_bins": 200}, "would be empty"),
        ({"num_ceps": 24}, "Raise 'num_mel_bins'"),
        ({"high_freq": -7990}, "do not fit"),
        ({"vtln_warp": 1.1, "vtln_low": 10}, "warp does not fit"),
        ({"dither": -1}, "0 or more"),
    ],
)
def test_wrong_options_are_refused_without_torchaudio(options, message):
    with pytest.raises(UsageError, match=message):
        make_front_end({"kind": "kaldi_mfcc", **options}, "features")


def test_hosoms_systems_refuse_frames_that_their_energy_streams_cannot_have(tmp_path):
    values = {"trainer": "hybrid", "features": {"kind": "kaldi_mfcc", "frame_shift": 12.5}}
    with pytest.raises(UsageError, match=r"a\.yaml: features: .* whole number"):
        read_experiment(write_config(tmp_path / "a.yaml", values), "small")


def test_beside_a_torch_that_it_cannot_load_with_only_its_configs_fail(tmp_path):
    (tmp_path / "torchaudio.py").write_text("raise OSError('Could not load this library: _torchaudio.abi3.so')")
    broken = {"PYTHONPATH": os.pathsep.join((str(tmp_path), str(ROOT / "src")))}
    check = (sys.executable, ROOT / "steps/check_config.py")
    run(*check, write_config(tmp_path / "other.yaml", QUICK), environment=broken)
    output = run(*check, ROOT / "conf/front_ends/all.yaml", environment=broken, status=1)
    assert "_torchaudio.abi3.so" in output
    assert "pip install torch==2.14.1 torchaudio==2.11.0" in output


@pytest.mark.parametrize("warp", [0.02, 0.7, 0.9, 1.0, 1.1, 1.25, 2.0, 100.0])
def test_a_warp_is_refused_just_where_torchaudio_has_an_empty_band(torchaudio, warp):
    accepted = []
    for count in range(20, 200, 2):
        try:
            accepted.append(KaldiFbank(num_mel_bins=count, vtln_warp=warp).num_mel_bins)
        except ValueError as error:
            assert "vtln_warp" in str(error) or warp == 1
    if warp == 100:  # its knees have crossed
        assert not accepted
        return
    banks = torchaudio.compliance.kaldi.get_mel_banks
    weights = {count: banks(count, 512, 16000, 20, 0, 100, -500, warp)[0] for count in range(20, 200, 2)}
    assert accepted == [count for count, each in weights.items() if each.amax(dim=1).min() > 1e-4]
    assert warp != 1.25 or (accepted and 126 not in accepted)
