import kaldi_native_fbank as knf
import numpy as np
import pytest
import scipy.linalg
import scipy.signal

from juncture.errors import UsageError
from juncture.features import make_front_end
from juncture.features.lpc import all_pole_cepstra, levinson_durbin
from juncture.features.mfcc import Mfcc
from juncture.features.plp import Plp

STATIC = {"deltas": 0, "normalise": "none"}


@pytest.fixture(scope="module")
def sound():
    """Noise through two resonances, swelling and fading."""
    noise = np.random.default_rng(0).standard_normal(8123)
    shaped = scipy.signal.lfilter([1], np.convolve([1, -1.7, 0.9], [1, 0.5, 0.8]), noise)
    return (0.01 * shaped * (1.2 + np.sin(np.arange(len(noise)) / 500))).astype(np.float32)


def kaldi(computer, options, samples, hop_ms=10.0):
    options.frame_opts.dither = 0
    options.frame_opts.snip_edges = False
    options.frame_opts.window_type = "hamming"
    options.frame_opts.frame_shift_ms = hop_ms
    options.mel_opts.num_bins = 26
    online = computer(options)
    online.accept_waveform(16000, (32768 * samples).tolist())
    online.input_finished()
    return np.array([online.get_frame(frame) for frame in range(online.num_frames_ready)], dtype=np.float64)


def cepstra_by_fft(lags, count):
    predictor = scipy.linalg.solve_toeplitz(lags[:-1], lags[1:])
    power = (lags[0] - predictor @ lags[1:]) / np.abs(np.fft.rfft(np.r_[1, -predictor], 8192)) ** 2
    return np.fft.irfft(np.log(power))[:count]


@pytest.mark.parametrize(("hop_ms", "energy"), [(10.0, "c0"), (12.5, "log"), (5.0, "c0")])
def test_mfccs_are_kaldis(sound, hop_ms, energy):
    options = knf.MfccOptions()
    options.use_energy = energy == "log"
    expected = kaldi(knf.OnlineMfcc, options, sound, hop_ms)
    np.testing.assert_allclose(Mfcc(hop_ms=hop_ms, energy=energy, **STATIC).compute(sound), expected, atol=2e-3)


def test_plps_follow_from_kaldis_mel_bands_by_hermanskys_equations(sound):
    bands = np.exp(kaldi(knf.OnlineFbank, knf.FbankOptions(), sound))
    mels = np.linspace(*(2595 * np.log10(1 + hertz / 700) for hertz in (20, 8000)), 28)[1:-1]
    omega = 2 * np.pi * 700 * (10 ** (mels / 2595) - 1)
    loudness = (bands * (omega**2 + 56.8e6) * omega**4 / ((omega**2 + 6.3e6) ** 2 * (omega**2 + 0.38e9))) ** (1 / 3)
    ends = np.hstack([loudness[:, :1], loudness, loudness[:, -1:]])
    lags = np.trapezoid(ends[:, None, :] * np.cos(np.pi * np.outer(range(13), range(28)) / 27), axis=2) / 27
    expected = np.array([cepstra_by_fft(row, 13) for row in lags]) * (1 + 11 * np.sin(np.pi * np.arange(13) / 22))
    np.testing.assert_allclose(Plp(**STATIC).compute(sound), expected, atol=3e-3)


def test_the_recursions_solve_the_normal_equations_and_give_the_all_pole_cepstrum(sound):
    frames = sound[:4000].reshape(10, 400).astype(np.float64)
    lags = np.array([np.correlate(frame, frame, "full")[399:408] for frame in frames])
    solved = [scipy.linalg.solve_toeplitz(row[:-1], row[1:]) for row in lags]
    np.testing.assert_allclose(levinson_durbin(lags)[0], solved, atol=1e-5)
    np.testing.assert_allclose(all_pole_cepstra(lags, 20), [cepstra_by_fft(row, 20) for row in lags], atol=1e-5)


@pytest.mark.parametrize("kind", [Mfcc, Plp])
def test_normalised_features_do_not_depend_on_the_gain(sound, kind):
    front_end = kind(normalise="mean_variance")
    features = front_end.compute(sound)
    assert features.shape == (51, 39)
    np.testing.assert_allclose(features[:, :13].std(axis=0), 1, atol=1e-4)
    np.testing.assert_allclose(front_end.compute(sound * 3), features, atol=1e-3)


@pytest.mark.parametrize("kind", [Mfcc, Plp])
@pytest.mark.parametrize("samples", [np.zeros(1600), np.ones(1), np.sin(np.arange(1600.0)), np.ones(1600)])
def test_silence_tones_and_scraps_give_numbers(kind, samples):
    for energy in ("c0", "log"):
        features = kind(energy=energy, normalise="mean_variance").compute(samples.astype(np.float32))
        assert features.dtype == np.float32
        assert np.isfinite(features).all()


@pytest.mark.parametrize("wrong", [{"hop_ms": 0}, {"bands": 5}, {"high_hz": 9000}, {"deltas": -1}, {"energy": "c1"}])
def test_impossible_settings_are_refused(wrong):
    with pytest.raises(UsageError, match=next(iter(wrong))):
        make_front_end({"kind": "plp", **wrong}, "features")
