"""The speaker network and the clustering, against independent references and on made-up embeddings."""

from itertools import product

import numpy as np
import pytest
from support.recordings import record

from juncture.corpus.utterance import Utterance
from juncture.speakers import embeddings
from juncture.speakers.bands import BANDS, band_energies, log_bands
from juncture.speakers.clustering import UNNAMED, SaidWords, are_much_alike, best_path, find_speakers
from juncture.speakers.embeddings import AS_RECORDED, DIMENSIONS, VOICE, frame_features, frame_vectors, read_layers


def made_up(random, speakers, cosine=0.0):
    """Words in turns of six by these speakers, any two of whom have this cosine."""
    truth = np.repeat(speakers, 6)
    axes = np.linalg.qr(random.normal(size=(DIMENSIONS, DIMENSIONS)))[0]
    voices = np.sqrt(cosine) * axes[-1] + np.sqrt(1 - cosine) * axes[truth]
    rows = np.tile(3 * voices + random.normal(0, 0.3, voices.shape), 2)
    pauses = np.resize([0.5, 0, 0, 0, 0, 0], len(truth))
    return SaidWords(rows, np.full(len(truth), 0.3), pauses, np.full(len(truth), UNNAMED)), truth


def is_same_division(first, second):
    return len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))


@pytest.mark.parametrize("seed", range(12))
def test_clear_voices_are_counted_and_named_ones_keep_their_numbers(seed):
    random, count = np.random.default_rng(seed), 1 + seed % 6
    words, truth = made_up(random, random.permutation(np.arange(count).repeat(4)))
    for asked in (None, count, count + 1):
        assert is_same_division(find_speakers(words, asked), truth)
    assert len(set(find_speakers(words, max(1, count - 1)))) == max(1, count - 1)
    words.names[np.flatnonzero(truth == count - 1)[:6]] = 0
    assert np.array_equal(find_speakers(words, count, 1) == 0, truth == count - 1)


def test_like_voices_are_parted_only_if_their_number_is_given_and_are_said_to_be_alike():
    words, truth = made_up(np.random.default_rng(0), [0, 1] * 12, cosine=0.8)
    assert len(set(find_speakers(words, None))) == 1
    assert is_same_division(found := find_speakers(words, 2), truth)
    assert are_much_alike(words, found)


@pytest.mark.parametrize("seed", range(40))
def test_any_words_get_speakers_and_keep_their_names(seed):
    random = np.random.default_rng(seed)
    count = random.integers(1, 12)
    seconds = random.choice([0.0, 0.1, 2.0], count)
    names = np.unique(np.append(random.choice([-1, -1, 0, 1], count), UNNAMED), return_inverse=True)[1][:-1] - 1
    rows = random.normal(size=(count, 2 * DIMENSIONS)) * seconds[:, None]
    words = SaidWords(rows, seconds, random.choice([0, 1, np.inf], count), names)
    found = find_speakers(words, 2, names.max() + 1)
    assert np.array_equal(found[names != UNNAMED], names[names != UNNAMED])
    assert found.min() >= 0
    assert len(set(found)) <= 2


@pytest.mark.parametrize("seed", range(10))
def test_the_best_path_is_the_best_of_all(seed):
    random = np.random.default_rng(seed)
    scores, costs = random.normal(size=(6, 3)), random.uniform(0, 2, 6)

    def total(path):
        return scores[np.arange(6), path].sum() - costs[1:][np.diff(path) != 0].sum()

    assert total(best_path(scores, costs)) == pytest.approx(max(map(total, product(range(3), repeat=6))))


def test_vectors_depend_on_neither_the_level_nor_the_blocks(monkeypatch):
    samples = np.random.default_rng(0).normal(0, 0.1, 40000) * np.sin(np.arange(40000) / 900)
    whole = frame_vectors(samples)
    monkeypatch.setattr(embeddings, "_BLOCK_FRAMES", 30)
    assert frame_vectors(samples / 50) == pytest.approx(whole, abs=0.02)


def test_numpy_runs_the_network_as_torch_does():
    torch = pytest.importorskip("torch")
    from juncture.training.speaker_net.network import SpeakerNet

    torch.manual_seed(0)
    network, bands = SpeakerNet(), torch.randn(2, 40, BANDS)
    network(bands)  # moves the statistics of the batch norms
    *hidden, (weights, bias) = network.layers()
    found = frame_features(hidden, bands[0].numpy())[:, : len(weights)] @ weights + bias
    assert found == pytest.approx(network(bands)[0].detach().numpy(), abs=2e-3)


def test_training_writes_a_network_that_knows_its_speakers(tmp_path):
    pytest.importorskip("torch")
    import soundfile

    from juncture.training.speaker_net import train_speaker_net

    speech = [Utterance(name, name, record(tmp_path / f"{name}.wav", seconds=6), 6.0) for name in "abcd"]
    train_speaker_net(speech, [], [], 2, tmp_path / "weights.npz")
    *hidden, (weights, bias) = read_layers(tmp_path / "weights.npz")
    bands = [log_bands(band_energies(soundfile.read(each.audio)[0])) for each in speech]
    vectors = np.array([frame_features(hidden, own) @ weights + bias for own in bands])
    assert vectors[..., VOICE].shape == vectors[..., AS_RECORDED].shape == (4, 300, DIMENSIONS)
    first, second = (half[..., AS_RECORDED].mean(axis=1) for half in np.split(vectors, 2, axis=1))
    assert list(np.linalg.norm(first[:, None] - second, axis=2).argmin(axis=1)) == [0, 1, 2, 3]
