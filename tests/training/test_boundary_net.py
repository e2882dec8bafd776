from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import torch
from support.encoders import save_whisper
from support.tones import HERTZ, speak, write_corpus

from juncture.augment import Surroundings
from juncture.corpus.training_set import read_training_set
from juncture.engine import align_phones
from juncture.errors import UsageError
from juncture.features import make_front_end
from juncture.features.local_mel import LocalMel
from juncture.features.log_mel import LogMel
from juncture.features.pretrained import Pretrained
from juncture.models.boundary_net import BoundaryNetModel, SearchSettings, convolutions
from juncture.models.store import StoredModel, load_model, save_model
from juncture.training import TrainingSetup
from juncture.training.boundary_net import Settings, loop, train
from juncture.training.boundary_net.batches import Batches
from juncture.training.boundary_net.crops import CropSource
from juncture.training.boundary_net.network import Network
from juncture.training.boundary_net.presets import REAL_LIFE
from juncture.training.boundary_net.settings import Augmentation

AUGMENTATIONS = """noise reverberation band_limit rumble hum bang breath level_step clipping codec background event
    real_room small_room music call mumble""".split()
PHONES = ("pau", *HERTZ)
TINY = Settings(channels=8, dilations=(1, 2, 4), steps=12, batch=2, crop_frames=64)
WITH_CONTEXT = replace(TINY, context_dilations=(1, 3), context_channels=12)


@pytest.fixture(scope="module")
def utterances(tmp_path_factory):
    return read_training_set(write_corpus(tmp_path_factory.mktemp("tones"), 3))[0]


@pytest.fixture(params=[TINY, WITH_CONTEXT], ids=["plain", "with context"])
def network(request):
    torch.manual_seed(0)
    network = Network(request.param, 112, PHONES)
    network(torch.randn(4, 32, 112) + 1)  # moves the statistics of the normalisations
    return network.eval()


def exported(network):
    dilations, context = network.settings.dilations, network.settings.context_dilations
    return BoundaryNetModel(LogMel(), PHONES, SearchSettings(), dilations, network.export(), context)


@pytest.mark.parametrize("frames", [2, 6, 200])
def test_numpy_runs_the_network_as_torch_does(network, frames):
    features = torch.randn(1, frames * (4 if network.settings.context_dilations else 1), 56)
    expected = network(features.reshape(1, -1, 112))[0].detach().numpy()
    model = exported(network)
    np.testing.assert_allclose(model.run_network(features[0].numpy()), expected, atol=1e-3 * np.abs(expected).max())
    model.layers = convolutions.make_layers(model.arrays, in_floats=True)
    np.testing.assert_allclose(model.run_network(features[0].numpy()), expected, atol=1e-4)


def test_emissions_in_blocks_leave_no_seam(network):
    model, features = exported(network), np.random.default_rng(0).normal(size=(5301, 56)).astype(np.float32)
    np.testing.assert_allclose(model.emissions(features)[3900:], model.emissions(features[3800:])[100:], atol=1e-4)


def test_a_stored_model_is_taken_up_again_unchanged(network):
    model, features, again = exported(network), torch.randn(4, 32, 112), Network(network.settings, 112, PHONES)
    again.take_weights(model, PHONES, features)
    torch.testing.assert_close(again.eval()(features), network(features), atol=1e-4, rtol=0)
    pairs = (torch.tensor([0, 1]), torch.tensor([2, 3]))
    torch.testing.assert_close(again.pair_vectors(*pairs), network.pair_vectors(*pairs))


@pytest.mark.parametrize("pace", [{}, {"haste": 1.0}, {"drawl": 1.0}, {"slow_speech": 1.0}], ids=str)
def test_marks_follow_the_sound_through_changes_of_speed(utterances, pace):
    source, random = CropSource(utterances, PHONES, LogMel()), np.random.default_rng(0)
    changes = Augmentation(noise=0, reverberation=0, band_limit=0, level_db=0, band_masks=0, **pace)
    lateness = []
    for crop in (source.draw(256, changes, random) for _ in range(480 if {"slow_speech", "drawl"} & set(pace) else 80)):
        loudness = np.exp(4 * crop.features[:, 40:]).sum(axis=1)
        if crop.phones[0] == 0 and len(crop.phones) > 1 and 4 < crop.edges[1] < 240:
            loudness[:2] = 0  # where the phone before the pause may still sound
            lateness.append(np.argmax(loudness > loudness[int(crop.edges[1]) + 4] / 2) - crop.edges[1])
    assert len(lateness) > 5
    assert np.abs(lateness).max() < 1.2 + 0.2 * ("drawl" in pace)  # a filler takes a fifth of a frame to fade in
    assert abs(np.mean(lateness)) < 0.35 + 0.1 * ("drawl" in pace)


def test_every_mishap_leaves_the_marks_and_gives_numbers(utterances):
    random = np.random.default_rng(0)
    noise = random.normal(size=20000).astype(np.float32)
    source = CropSource(utterances, PHONES, LocalMel(), Surroundings([[noise]], [noise[:900]]))
    none = replace(REAL_LIFE, **dict.fromkeys(AUGMENTATIONS, 0.0), level_db=0, band_masks=0, warp=0, haste=0)
    none = replace(none, drawl=0, fillers=0, song=0, no_speech=0)
    for name in AUGMENTATIONS:
        pairs = [
            [source.draw(256, each, np.random.default_rng(seed)) for each in (none, replace(none, **{name: 1.0}))]
            for seed in range(6)
        ]
        assert all(
            np.isfinite(changed.features).all() and np.array_equal(plain.edges, changed.edges)
            for plain, changed in pairs
        )
        assert any(np.abs(plain.features - changed.features).max() > 0.2 for plain, changed in pairs), name


def test_channels_stay_alive_under_a_long_and_strong_decay(utterances, tmp_path):
    """The rates make these steps count as thousands."""
    settings = replace(TINY, channels=24, steps=150, output_rate=0.1, weight_decay=1.0, sequence_loss=0.0)
    model = train(settings, TrainingSetup(utterances, PHONES, LogMel(), {}, 1, tmp_path))
    features = np.concatenate([model.front_end.compute(each.samples()) for each in utterances])
    active = []

    def watched(layer, *arguments):
        output = layer(*arguments)
        active.append(np.mean(output > 0, axis=0))
        return output

    model.layers[:-1] = [partial(watched, layer) for layer in model.layers[:-1]]
    model.run_network(features)
    # Of 72 channels, about 30 die without the guard. With it, the processor's rounding decides whether one idles here.
    assert np.sum(np.array(active) <= 0.005) <= 2
    assert np.float32(1e-30) * np.float32(1e-10) > 0  # denormal numbers are flushed only while it trains


def test_it_goes_on_from_a_model_with_that_models_sizes(utterances, tmp_path):
    setup = TrainingSetup(utterances, PHONES, LocalMel(), {}, 1, tmp_path)
    first = train(replace(WITH_CONTEXT, steps=2), setup)
    save_model(StoredModel(first), tmp_path / "first")
    settings = Settings(steps=2, batch=2, crop_frames=64, start_from=str(tmp_path / "first"), keep_context=True)
    second = train(settings, setup)
    assert {name: array.shape for name, array in second.arrays.items()} == {
        name: array.shape for name, array in first.arrays.items()
    }
    with pytest.raises(UsageError, match="these 'features'"):
        train(settings, replace(setup, front_end=LogMel()))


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


@pytest.fixture(scope="module")
def with_encoder(tmp_path_factory):
    save_whisper(folder := tmp_path_factory.mktemp("whisper"))
    return Pretrained(model=str(folder), layers=(1, 2), beside={"kind": "log_mel"})


def test_numpy_runs_a_network_that_hears_an_encoder_as_torch_does(with_encoder):
    settings = replace(TINY, dilations=(0, 1), frames_per_step=4)
    features = np.random.default_rng(0).normal(3, 5, (80, 56 + 64)).astype(np.float32)
    by_step = features.reshape(20, 4, -1)
    steps = torch.from_numpy(np.hstack([by_step[:, :, :56].reshape(20, -1), by_step[:, :, 56:].mean(axis=1)]))[None]
    network = Network(settings, steps.shape[2], PHONES, 64).eval()
    network.standardise(steps)
    model = BoundaryNetModel(with_encoder, PHONES, SearchSettings(), (0, 1), network.export(), (), 4)
    np.testing.assert_allclose(model.run_network(features), network(steps)[0].detach(), atol=2e-3)


@pytest.mark.parametrize("kind", ["plp", "pretrained"])
def test_it_learns_from_any_front_end(utterances, with_encoder, tmp_path, kind):
    front_end = with_encoder if kind == "pretrained" else make_front_end({"kind": kind}, "")
    changes = Augmentation(speed=0.05, tempo=0, noise=0, reverberation=0, band_limit=0)
    settings = replace(TINY, channels=16, steps=100, batch=4, crops_per_excerpt=12, augmentation=changes)
    save_model(
        StoredModel(train(settings, TrainingSetup(utterances, PHONES, front_end, {}, 1, tmp_path))), tmp_path / "m"
    )
    samples, marks, _ = speak(np.random.default_rng(7))
    marks = [phone for phone in marks if phone.label]
    found = align_phones(load_model(tmp_path / "m"), samples, [phone.label for phone in marks]).phones
    errors = [ours.start - mark.start for ours, mark in zip((p for p in found if p.label), marks, strict=True)]
    assert np.median(np.abs(errors)) < 0.01


def test_crops_of_excerpts_depend_on_the_step_alone_and_share_their_features(utterances, tmp_path, monkeypatch):
    settings = replace(TINY, steps=40, batch=4, crops_per_excerpt=8)
    setup, made, excerpt = TrainingSetup(utterances, PHONES, LogMel(), {}, 1, tmp_path), [], CropSource.excerpt
    alone = Batches(settings, setup)[39].steps
    monkeypatch.setattr(CropSource, "excerpt", lambda *arguments: made.append(None) or excerpt(*arguments))
    batches = Batches(settings, setup)
    np.testing.assert_array_equal([batches[step] for step in range(40)][-1].steps, alone)
    assert 20 <= len(made) <= 28
