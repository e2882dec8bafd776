from dataclasses import replace

import numpy as np
import pytest

from juncture.training.checkpoint import checkpoint_path
from juncture.training.mlp import MlpSettings, train_mlp

RANDOM = np.random.default_rng(0)
# Two Gaussians, one nine times as frequent, far from zero mean and unit variance.
TARGETS = (RANDOM.random(4000) < 0.1).astype(np.int16)
INPUTS = (50 + 10 * (2 * TARGETS - 1 + RANDOM.standard_normal(4000)))[:, None].astype(np.float32)
QUICK = MlpSettings(hidden_units=8, iterations=6, learning_rate=0.1, rate_decay=1.0, batch_size=64)


def train(settings, path, inputs=INPUTS.__getitem__):
    return train_mlp(settings, inputs, TARGETS, 2, 1, path)


def test_the_papers_schedule():
    assert (MlpSettings().rate(1), MlpSettings().rate(45)) == pytest.approx((0.0417, 0.005), abs=1e-4)


@pytest.mark.parametrize(("remove_priors", "expected"), [(True, 0.5), (False, 0.1)])
def test_midway_between_two_classes_only_the_priors_decide(tmp_path, remove_priors, expected):
    network = train(replace(QUICK, remove_priors=remove_priors), tmp_path / "a.pt")
    chances = np.exp(network.log_probabilities(np.array([[50.0], [30.0], [70.0]]))[:, 1])
    assert chances[0] == pytest.approx(expected, abs=0.08)
    assert chances[1] < 0.1 < 0.6 < chances[2]


@pytest.mark.parametrize("optimizer", ["sgd", "adam"])
def test_an_interrupted_training_resumes_to_the_same_weights(tmp_path, optimizer):
    settings, calls = replace(QUICK, optimizer=optimizer, input_noise=0.3, iterations=3, batch_size=400), []

    def inputs(examples):
        calls.append(examples)
        if len(calls) == 25:
            raise KeyboardInterrupt
        return INPUTS[examples]

    with pytest.raises(KeyboardInterrupt):
        train(settings, tmp_path / "a.pt", inputs)
    resumed = train(settings, tmp_path / "a.pt", inputs)
    assert len(calls) == 25 + 1 + 10  # the scaling, and the last iteration alone
    (tmp_path / "damaged.pt").write_bytes((tmp_path / "a.pt").read_bytes()[:500])
    assert all(map(np.array_equal, resumed, train(settings, tmp_path / "damaged.pt")))


def test_other_settings_get_another_checkpoint(tmp_path):
    assert checkpoint_path(tmp_path, "a", QUICK) != checkpoint_path(tmp_path, "a", replace(QUICK, iterations=7))


def test_each_iteration_tells_the_time_left(tmp_path, caplog):
    with caplog.at_level("INFO", "juncture"):
        train(replace(QUICK, iterations=2), tmp_path / "a.pt")
    assert [message.endswith(" s left") for message in caplog.messages] == [True, True]
    assert caplog.messages[-1].endswith("about 0 s left")
