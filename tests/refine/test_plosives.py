"""Which phones have a voice onset time, and its measure on a made-up syllable."""

import numpy as np
import pytest
import soundfile

from juncture.alignment import Alignment
from juncture.intervals import Interval
from juncture.refine.plosives import plosive_durations, voice_onset_times


def aligned(phones):
    return Alignment(phones, [], phones[-1].end)


def tier(labels):
    return aligned([Interval(label, n / 10, (n + 1) / 10) for n, label in enumerate(labels.split())])


@pytest.mark.parametrize(
    ("labels", "plosives"),
    [
        ("S T AA1 P S K R IY1 CH ER0 D", "T K"),
        ("tcl t ux pcl p axh kcl k y dx ih q ae", "t k"),
        ("T_B UW1_E G_B W_I", "T_B G_B"),
        ("pʰ aː˥ t̪ ã qʼ u ɡʷ ə ⁿd o kː j", "pʰ t̪ qʼ ɡʷ ⁿd kː"),
        ("t͡s a tʃ i ç a k̚ a t ḁ k sil a ʔ a k͡p a p n", ""),
        ("D I s T I N k @", ""),  # SAMPA's fricatives
    ],
)
def test_a_plosive_counts_before_a_voiced_vowel_or_approximant(labels, plosives):
    assert [phone.label for phone in plosive_durations(tier(labels))] == plosives.split()


def test_a_dropped_phone_and_one_before_a_gap_have_none():
    assert not plosive_durations(
        aligned([Interval("N", 0, 0.1), Interval("D", 0.1, 0.105), Interval("AH0", 0.105, 0.2)])
    )
    assert not plosive_durations(aligned([Interval("T", 0, 0.1), Interval("AH0", 0.3, 0.4)]))


def test_a_plosive_that_was_said_counts_however_short_it_is():
    phones = [Interval("AH0", 0, 0.1, 0.9), Interval("D", 0.1, 0.105, 0.8), Interval("AH0", 0.105, 0.2, 0.9)]
    assert list(plosive_durations(aligned(phones))) == phones[1:2]


def test_each_plosive_of_a_long_recording_is_measured_in_its_own_place(tmp_path):
    random, rate = np.random.default_rng(0), 16000
    samples, phones, lags = random.normal(0, 1e-4, 65 * rate), [], {0.05: 0.06, 30.0: 0.04, 64.5: 0.08}
    time = np.arange(rate // 5) / rate
    vowel = sum(np.sin(2 * np.pi * 125 * k * time) / (1 + abs(k - 5)) for k in range(1, 25))
    for start, lag in lags.items():
        burst, voicing = round((start + 0.08) * rate), round((start + 0.08 + lag) * rate)
        samples[burst:voicing] += np.diff(random.normal(0, 0.02, voicing - burst + 1))
        samples[voicing : voicing + len(vowel)] += 0.1 * vowel
        phones += [Interval("tʰ", start, voicing / rate), Interval("aː", voicing / rate, voicing / rate + 0.2)]
    soundfile.write(tmp_path / "a.wav", samples, rate)
    found = voice_onset_times(aligned(phones), tmp_path / "a.wav")
    assert list(found) == phones[::2]
    assert list(found.values()) == pytest.approx(list(lags.values()), abs=0.005)
