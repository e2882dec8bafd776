from dataclasses import replace

import numpy as np
import pytest
import torch
from support.tones import HERTZ, write_corpus

from juncture.corpus.training_set import read_training_set
from juncture.features.log_mel import LogMel
from juncture.models.boundary_net import BoundaryNetModel, SearchSettings
from juncture.training import TrainingSetup
from juncture.training.boundary_net import Settings, loop, train
from juncture.training.boundary_net.crops import CropSource
from juncture.training.boundary_net.network import Network
from juncture.training.boundary_net.settings import Augmentation

PHONES = ("pau", *HERTZ)
TINY = Settings(channels=8, dilations=(1, 2, 4), steps=12, batch=2, crop_frames=64)


@pytest.fixture(scope="module")
def utterances(tmp_path_factory):
    return read_training_set(write_corpus(tmp_path_factory.mktemp("tones"), 3))[0]


@pytest.fixture
def network():
    torch.manual_seed(0)
    network = Network(TINY, 56, PHONES)
    network(torch.randn(4, 64, 56) + 1)  # moves the statistics of the normalisations
    return network.eval()


def exported(network):
    return BoundaryNetModel(LogMel(), PHONES, SearchSettings(), TINY.dilations, network.export())


@pytest.mark.parametrize("frames", [2, 6, 200])
def test_numpy_runs_the_network_as_torch_does(network, frames):
    features = torch.randn(1, frames, 56)
    expected = network(features)[0].detach().numpy()
    np.testing.assert_allclose(exported(network).run_network(features[0].numpy()), expected, atol=1e-4)


def test_listening_in_blocks_leaves_no_seam(network):
    model, features = exported(network), np.random.default_rng(0).normal(size=(4301, 56)).astype(np.float32)
    np.testing.assert_allclose(model.listen(features)[3900:], model.listen(features[3800:])[100:], atol=1e-4)


def test_a_stored_model_is_taken_up_again_unchanged(network):
    model, features, again = exported(network), torch.randn(4, 64, 56), Network(TINY, 56, PHONES)
    again.take_weights(model, PHONES, features)
    torch.testing.assert_close(again.eval()(features), network(features), atol=1e-4, rtol=0)
    pairs = (torch.tensor([0, 1]), torch.tensor([2, 3]))
    torch.testing.assert_close(again.pair_vectors(*pairs), network.pair_vectors(*pairs))


def test_marks_follow_the_sound_through_changes_of_speed(utterances):
    source, random = CropSource(utterances, PHONES, LogMel()), np.random.default_rng(0)
    changes = Augmentation(noise=0, reverberation=0, band_limit=0, level_db=0, band_masks=0)
    lateness = []
    for crop in (source.draw(256, changes, random) for _ in range(20)):
        loudness = np.exp(4 * crop.features[:, 40:]).sum(axis=1)
        if crop.phones[0] == 0 and len(crop.phones) > 1 and 4 < crop.edges[1] < 240:
            lateness.append(np.argmax(loudness > loudness[int(crop.edges[1]) + 4] / 2) - crop.edges[1])
    assert len(lateness) > 5
    assert np.abs(lateness).max() < 1.2
    assert abs(np.mean(lateness)) < 0.35


def test_an_interrupted_training_ends_with_the_same_weights(utterances, tmp_path, monkeypatch):
    monkeypatch.setattr(loop, "_CHECKPOINT_STEPS", 5)
    setup = TrainingSetup(utterances, PHONES, LogMel(), {}, 1, tmp_path / "whole")
    whole = train(TINY, setup)
    calls, batch_loss = [], loop.batch_loss

    def failing(*arguments):
        calls.append(None)
        if len(calls) == 12:
            raise KeyboardInterrupt
        return batch_loss(*arguments)

    monkeypatch.setattr(loop, "batch_loss", failing)
    setup = replace(setup, cache=tmp_path / "interrupted")
    with pytest.raises(KeyboardInterrupt):
        train(TINY, setup)
    resumed = train(TINY, setup)
    assert len(calls) == 14
    for name, weights in whole.arrays.items():
        np.testing.assert_array_equal(resumed.arrays[name], weights)
