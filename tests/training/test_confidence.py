"""Calibration, with a network that hears a toy language's phones by their pitch."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from support.oracle import ORACLE, Oracle

from juncture.augment import Surroundings
from juncture.confidence.estimator import run_layers
from juncture.engine import align_phones
from juncture.errors import AlignmentError
from juncture.features.log_mel import LogMel
from juncture.models.store import StoredModel
from juncture.phonetics.timit import PHONES
from juncture.text.graph import word_graph
from juncture.text.words import Word
from juncture.training.confidence import _fit_layers, fit_confidence
from juncture.training.faults import Said, Sentence

SOUNDS = "s f sh aa iy uw m l r ae".split()
TIMES = np.arange(1280) / 16000


@dataclass(frozen=True)
class Pitch(LogMel):
    def compute(self, samples):
        power = np.abs(np.fft.rfft(samples[: len(samples) // 80 * 80].reshape(-1, 80)))[:, 2:22:2]
        emissions = np.array([PHONES.index(phone) for phone in SOUNDS])[power.argmax(axis=1)]
        return np.where(power.max(axis=1) > 4, emissions, 0)[:, None].astype(np.float32)


def sentence(random, count=6):
    words = [random.permutation(len(SOUNDS))[:3] for _ in range(count)]
    samples = np.concatenate([0.3 * np.sin(2 * np.pi * 400 * (sound + 1) * TIMES) for word in words for sound in word])
    said = [Said(tuple(SOUNDS[each] for each in word), 0.2 + 0.24 * n, 0.44 + 0.24 * n) for n, word in enumerate(words)]
    return Sentence(np.pad(samples, 3200).astype(np.float32), said)


def align(model, samples, words):
    return align_phones(model, samples, " | ".join(" ".join(word.written) for word in words).split())


@pytest.fixture(scope="module")
def model():
    acoustic, random = Oracle(), np.random.default_rng(0)
    acoustic.front_end = Pitch()
    bare = StoredModel(acoustic)
    return replace(bare, confidence=fit_confidence(bare, [sentence(random) for _ in range(20)], Surroundings(), 150, 1))


def test_right_words_are_trusted_and_another_text_is_not(model):
    random = np.random.default_rng(1)
    flagged = 0
    for _ in range(8):
        spoken, other = sentence(random), sentence(random)
        right = align(model, spoken.samples, spoken.words)
        assert (right.mismatch, right.troubles) == (False, ())
        assert min(word.confidence for word in right.words if word.label) > 0.8
        flagged += align(model, spoken.samples, other.words).mismatch
    assert flagged >= 7  # with ten phones, some words of any text are there by chance


def test_a_wrong_stretch_is_named_however_good_the_rest(model):
    random = np.random.default_rng(2)
    spoken = sentence(random, 60)
    alignment = align(model, spoken.samples, [*spoken.words[:30], *sentence(random).words, *spoken.words[36:]])
    assert not alignment.mismatch
    assert any(trouble.kind != "untranscribed" for trouble in alignment.troubles)
    assert all(6.4 < trouble.start <= trouble.end < 9.9 for trouble in alignment.troubles)


def test_one_wrong_or_missing_word_is_named_at_its_place(model):
    random = np.random.default_rng(5)
    found = {"replaced": 0, "left out": 0}
    for _ in range(8):
        spoken, (other,) = sentence(random, 9), sentence(random, 1).words
        before, after = spoken.words[:4], spoken.words[5:]
        for fault, words in {"replaced": [*before, other, *after], "left out": [*before, *after]}.items():
            alignment = align(model, spoken.samples, words)
            assert not alignment.mismatch
            as_written = [word.as_written for word in alignment.shown_words]
            assert len(as_written) == len(words) and None not in as_written
            assert min(as_written[0], as_written[-1]) > 0.8
            assert all(0.8 < trouble.start <= trouble.end < 1.75 for trouble in alignment.troubles)
            found[fault] += bool(alignment.troubles)
    assert min(found.values()) >= 7


def test_a_guess_is_excused_only_in_english():
    words = [Word("zorb", (("z", "o", "b"),), guessed=True, in_ipa=True), Word("zorb", (("Z", "AO1", "B"),), True)]
    assert [word_graph([word], PHONES).guessed for word in words] == [frozenset(), {0}]


def test_the_fitted_probabilities_are_the_true_ones():
    random = np.random.default_rng(0)
    inputs = random.normal(5, 2, (4000, 3))
    probabilities = 1 / (1 + np.exp(inputs[:, :1] - inputs[:, 1:2]))
    targets = np.where(
        random.random(probabilities.shape) < 0.1, np.nan, random.random(probabilities.shape) < probabilities
    )
    assert np.abs(run_layers(_fit_layers(inputs, targets, 4), inputs) - probabilities).mean() < 0.02


def test_a_few_trials_hardly_move_an_inherited_confidence():
    random = np.random.default_rng(0)
    inputs = random.normal(5, 2, (4000, 3))
    prior = _fit_layers(inputs, 1.0 * (inputs[:, :1] > inputs[:, 1:2]), 4)
    again = _fit_layers(inputs[:10] + 1, np.ones((10, 1)), 4, prior)
    assert np.abs(run_layers(again, inputs) - run_layers(prior, inputs)).mean() < 0.1


def test_with_nothing_to_make_faults_in_there_is_no_confidence():
    assert fit_confidence(ORACLE, [], Surroundings(), 10, 1) is None


def test_features_are_found_by_name_and_not_by_position(model):
    spoken = sentence(np.random.default_rng(3))
    backwards = {
        name: {**layers, "inputs": layers["inputs"][::-1], "hidden": layers["hidden"][::-1]}
        for name, layers in model.confidence.items()
    }
    words = [*spoken.words[:3], *spoken.words[:2]]
    assert align(replace(model, confidence=backwards), spoken.samples, words) == align(model, spoken.samples, words)
    backwards["words"]["inputs"] = ["charm", *backwards["words"]["inputs"][1:]]
    with pytest.raises(AlignmentError, match=r"'charm'.*Upgrade"):
        align(replace(model, confidence=backwards), spoken.samples, words)


def test_a_confidence_without_names_works_and_can_be_trained_on(model):
    def network(weights, bias):
        return {"hidden": weights[:, None].tolist(), "hidden_bias": [1.0], "output": [bias], "output_bias": bias}

    # Format 2 had 34 features of a word, of which the first was its mean fit, and 12 of a recording.
    old = {"words": network(np.eye(34)[0], [3.0, -3.0]), "recording": network(np.zeros(12), [0.0])}
    old["words"]["output_bias"] = [0.0, -4.0]
    random = np.random.default_rng(4)
    spoken, bare = sentence(random), replace(model, confidence=old)
    again = fit_confidence(bare, [sentence(random) for _ in range(5)], Surroundings(), 30, 1)
    assert again["words"]["inputs"] == model.confidence["words"]["inputs"]
    for each in (bare, replace(model, confidence=again)):
        assert min(word.confidence for word in align(each, spoken.samples, spoken.words).words if word.label) > 0.8
