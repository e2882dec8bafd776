import numpy as np
import pytest

from juncture.features.bark_cepstra import BarkCepstra
from juncture.features.energy import Energies
from juncture.features.framing import frame_count

TIME = np.arange(16000) / 16000
NOISE = np.random.default_rng(0).standard_normal(16000)


@pytest.mark.parametrize("length", [1, 7, 39, 40, 41, 119, 120, 1000])
@pytest.mark.parametrize("samples", [NOISE, np.zeros(1000)])
def test_any_audio_gives_finite_features_on_the_common_framing(samples, length):
    features = BarkCepstra(high_pass_hz=160).compute(samples[:length].astype(np.float32))
    assert features.shape == (frame_count(length, 80), 26 + 18)
    assert np.isfinite(features).all()


def test_cepstra_against_a_plain_computation():
    samples = 0.1 * NOISE * np.where(abs(TIME - 0.7) < 0.06, 0.1, 1) + 0.3 * np.sin(2000 * TIME) * (TIME < 0.5)
    emphasised = np.append(0, samples[1:] - 0.97 * samples[:-1])
    barks = 6 * np.arcsinh(np.arange(257) * 31.25 / 600)
    edges = np.linspace(0, barks[-1], 42)

    def cepstrum(frame):
        centre = 80 * frame + 40
        power = np.abs(np.fft.rfft(emphasised[centre - 192 : centre + 192] * np.hamming(384), 512)) ** 2
        bands = np.log([power @ np.interp(barks, edges[band : band + 3], [0, 1, 0]) for band in range(40)])
        return np.array(
            [n**0.6 * 20**-0.5 * bands @ np.cos(np.pi * n * (np.arange(40) + 0.5) / 40) for n in range(1, 13)]
        )

    features = BarkCepstra().compute(samples)
    quietest = features[:, 0].argmin()
    assert abs(quietest - 140) <= 3
    channel = np.mean([cepstrum(frame) for frame in range(quietest - 10, quietest + 10)], axis=0)
    assert features[50, 1:13] == pytest.approx(cepstrum(50) - channel, abs=0.02)
    assert (features[:, 0].min(), features[:, 0].max()) == (-1, 1)


def test_equation_1_on_a_tone_that_swells():
    growth = 0.02  # of the log energy, in a frame
    tone = 0.05 * np.sin(2 * np.pi * 870 * TIME) * np.exp(growth / 2 * TIME / 0.005)
    steps = np.arange(1, 5)
    slope = np.sum(steps * 2 * np.sinh(growth * steps)) / 60
    measured = Energies(tone, 5).discrimination(40, 250, 20)[100]
    assert measured[[0, 3]] == pytest.approx(10 * np.log10(1 + slope), rel=0.03)


def test_a_burst_is_a_rise_in_all_bands():
    onset = np.exp(-(TIME - 0.5) / 0.02) * (TIME >= 0.5)
    floor = 1e-3 * NOISE[::-1]
    burst = Energies(floor + 0.1 * NOISE * onset, 5).burst()
    assert burst.max() > 0.99
    assert 95 <= burst.argmax() <= 100
    swell = np.clip((TIME - 0.5) / 0.03, 0, 1) ** 2
    assert Energies(floor + 0.1 * np.sin(2 * np.pi * 300 * TIME) * swell, 5).burst().max() < 0.1


def test_the_high_pass_removes_hum():
    speech, front_end = 0.05 * NOISE * np.sin(10 * TIME), BarkCepstra(high_pass_hz=160)
    hummed = speech + 0.05 * np.sin(2 * np.pi * 50 * TIME)
    assert front_end.compute(hummed)[10:-10, 0] == pytest.approx(front_end.compute(speech)[10:-10, 0], abs=0.01)
    assert abs(BarkCepstra().compute(hummed) - BarkCepstra().compute(speech))[:, 0].max() > 0.3
