import json

import numpy as np
import pytest
import scipy.linalg

from juncture.features import auditory, framing, make_front_end
from juncture.features.auditory import AuditoryVectors, band_centres, discriminants
from juncture.features.lp_cepstra import LpCepstra

TIME = np.arange(16000) / 16000
NOISE = 0.1 * np.random.default_rng(1).standard_normal(16000)


def tones(*hertz):
    return 0.1 * sum(np.sin(2 * np.pi * each * TIME) for each in hertz)


def columns(samples):
    parts = np.split(AuditoryVectors().compute(samples), np.cumsum(list(auditory.COLUMNS.values()))[:-1], axis=1)
    return dict(zip(auditory.COLUMNS, parts, strict=True))


def middle(samples, name):
    return columns(samples)[name][20:60].mean(axis=0)


def test_lp_cepstra_are_the_fourier_series_of_the_model_spectrum():
    frame = (tones(500, 1700) + NOISE)[:400] * np.hamming(400)
    lags = np.correlate(frame, frame, "full")[399:412]
    predictor = scipy.linalg.solve_toeplitz(lags[:12], lags[1:])
    power = (lags[0] - predictor @ lags[1:]) / np.abs(np.fft.rfft(np.r_[1, -predictor], 8192)) ** 2
    assert LpCepstra().cepstra(frame[None])[0] == pytest.approx(np.fft.irfft(np.log(power))[:13], abs=1e-5)


@pytest.mark.parametrize(("front_end", "width"), [(LpCepstra(12.5, deltas=1), 26), (AuditoryVectors(), 51)])
@pytest.mark.parametrize("samples", [NOISE, NOISE[:1], NOISE[:301], np.zeros(3000), np.ones(3000)])
def test_features_are_finite_and_follow_the_framing(front_end, width, samples):
    features = front_end.compute(samples.astype(np.float32))
    assert features.shape == (framing.frame_count(len(samples), 200), width)
    assert features.dtype == np.float32
    assert np.isfinite(features).all()


@pytest.mark.parametrize("band", [3, 17, 33])
def test_a_tone_is_loudest_in_its_own_band(band):
    assert middle(tones(band_centres()[band]), "loudness").argmax() == band


def test_an_onset_is_seen_without_delay_and_the_level_does_not_matter():
    burst = NOISE * (np.abs(TIME - 0.5) < 0.25)
    found = columns(burst)
    edges = found["edges"].sum(axis=1)
    assert np.average(np.arange(15, 25) + 0.5, weights=edges[15:25]) == pytest.approx(20, abs=0.3)
    assert np.average(np.arange(55, 65) + 0.5, weights=edges[55:65]) == pytest.approx(60, abs=0.3)
    assert columns(burst / 100)["loudness"] == pytest.approx(found["loudness"], abs=1e-3)


def test_roughness_is_as_the_paper_describes_it():
    near, rough, far = (middle(tones(1000, 1000 + gap), "roughness") for gap in (1, 50, 1000))
    assert rough > 5 * max(near, far)


def test_voicing_entropy_and_duration():
    voice, low_voice = tones(*range(150, 4000, 150)), tones(150, 300, 450) + 0.1 * NOISE
    assert middle(voice, "voicing").min() > 0.7 > 0.4 > middle(NOISE, "voicing").max()
    assert middle(low_voice, "voicing")[0] > 0.7 > 0.4 > middle(low_voice, "voicing")[1]
    assert (middle(NOISE, "entropy") > middle(tones(1000), "entropy") + 0.5).all()
    warble = np.where(TIME * 20 % 2 < 1, tones(500), tones(3000))
    assert middle(tones(500), "duration") > middle(warble, "duration") + 1


def test_discriminants_find_fishers_direction_and_survive_storage():
    random = np.random.default_rng(2)
    classes, mixing = random.integers(2, size=4000), np.eye(51) + 0.05 * random.standard_normal((51, 51))
    vectors = random.standard_normal((4000, 51)) @ mixing + 3 * np.outer(classes, np.eye(51)[7])
    (row,) = discriminants(vectors, classes, 1)
    fisher = np.linalg.solve(mixing.T @ mixing, np.eye(51)[7])
    assert row @ fisher / np.linalg.norm(row) / np.linalg.norm(fisher) > 0.98
    assert np.var(vectors[classes == 0] @ row) == pytest.approx(1, abs=0.1)
    stored = json.dumps(AuditoryVectors(transform=(tuple(row),)).describe())
    reduced = make_front_end(json.loads(stored), "test").compute(NOISE)
    assert reduced[:, 0] == pytest.approx(AuditoryVectors().compute(NOISE) @ row, abs=1e-4)
