import numpy as np
import pytest
from scipy import signal
from support.search import gap, said

from juncture import Aligner, Interval
from juncture.refine.voice_onset import burst_and_voicing, move_to_voice_onsets
from juncture.segments import Phone

RATE = 16000


def syllable(burst, voicing, pitch, random):
    """A click, aspiration, then pulses through a first formant. The first pulse is weak."""
    sound = random.normal(0, 1e-4, RATE // 2)
    first, second = round(burst * RATE), round(voicing * RATE)
    hiss = signal.lfilter([1, -0.95], [1], random.normal(0, 0.01, second - first))
    sound[first:second] += hiss * (1 + 4 * np.exp(-np.arange(len(hiss)) / 40))
    pulses = np.zeros(len(sound))
    pulses[second :: round(RATE / pitch)] = 0.03
    pulses[second] *= 0.4
    return sound + signal.lfilter([1], [1, -2 * 0.98 * np.cos(2 * np.pi * 450 / RATE), 0.98**2], pulses)


@pytest.mark.parametrize("seed", range(20))
def test_the_burst_and_the_first_weak_cycle_are_found_from_rough_times(seed):
    random = np.random.default_rng(seed)
    burst, pitch = random.uniform(0.1, 0.2), random.uniform(110, 260)
    voicing = burst + random.uniform(0.008, 0.09)
    sound = syllable(burst, voicing, pitch, random) * 10 ** random.uniform(-3, 0)
    found = burst_and_voicing(sound, burst - random.uniform(-0.002, 0.008), voicing + 1 / pitch)
    assert found == pytest.approx((burst, voicing), abs=0.002)


@pytest.mark.parametrize("seed", range(10))
def test_breathy_cycles_are_followed_back_from_a_vowel_that_the_model_starts_late(seed):
    random = np.random.default_rng(seed)
    pitch, since = random.uniform(110, 260), np.arange(RATE // 2) / RATE - 0.2
    sound = syllable(0.12, 0.2, pitch, random) * (since < 0)
    sound += (since >= 0) * np.interp(since, [0, 0.04], [0.04, 0.1]) * np.sin(2 * np.pi * pitch * since)
    assert burst_and_voicing(sound, 0.12, 0.2 + random.uniform(0.015, 0.028))[1] == pytest.approx(0.2, abs=0.003)


def test_any_sound_gives_times_in_order_near_the_rough_ones():
    random = np.random.default_rng(0)
    for _ in range(300):
        sound = syllable(0.1, random.uniform(0.105, 0.2), random.uniform(60, 500), random)[: random.integers(1, 5000)]
        start = random.uniform(0, 0.25)
        end = start + random.uniform(0.001, 0.08)
        burst, voicing = burst_and_voicing(sound, start, end)
        assert burst <= voicing and abs(burst - start) < 0.0121 and -0.0391 < voicing - end < 0.0121


@pytest.mark.parametrize(("start", "end"), [(0.0, 0.002), (0.1, 0.15), (0.49, 0.498)])
def test_times_stay_where_the_waveform_shows_nothing(start, end):
    assert burst_and_voicing(np.zeros(RATE // 2), start, end) == pytest.approx((start, end))


def test_only_a_release_before_voice_moves_and_its_word_follows():
    sound = syllable(0.1, 0.15, 150, np.random.default_rng(0))
    edges, labels = [0, 0.094, 0.157, 0.3, 0.35, 0.4, 0.5], ["", "t", "aa", "pcl", "p", ""]
    phones = [Interval(*each) for each in zip(labels, edges, edges[1:], strict=False)]
    own = [Phone(each.label, each.start, each.end) for each in phones[1:-1]]
    words = [gap(0, 0.094), top := said("top", 0.094, 0.4, 0, phones=own), gap(0.4, 0.5)]
    move_to_voice_onsets(words, sound)
    assert own[0].end - own[0].start == pytest.approx(0.05, abs=0.002)
    assert [phone.interval() for word in words for phone in word.phones][3:] == phones[3:]
    assert (words[0].end, top.start, top.end) == (own[0].start, own[0].start, 0.4)


def test_vot_labels_are_timit_labels_with_other_times(shared_data):
    stem = shared_data / "timit-sample" / "dr1-fvmh0" / "sa2"
    text = "Don't ask me to carry an oily rag like that."
    plain, refined = (Aligner(labels=labels).align(stem.with_suffix(".wav"), text) for labels in ("timit", "vot"))
    assert [phone.label for phone in refined.phones] == [phone.label for phone in plain.phones]
    moves = [abs(ours.start - other.start) for ours, other in zip(refined.phones, plain.phones, strict=True)]
    assert 0 < max(moves) <= 0.0391
