"""train_everything.py DATA OUT: a small model of each kind. It runs on the last release."""

import sys
from pathlib import Path

from juncture.kit import PHONES, StoredModel, TrainingSetup, read_data_dir, read_experiment, save_model

SYSTEMS = {
    "gmm": "{trainer: gmm, features: {kind: mfcc}, train: {gaussians: 2, iterations: 2}}",
    "hybrid": "{trainer: hybrid, features: {kind: bark_cepstra}, train: {network: {hidden_units: 8, iterations: 2}}}",
    "boundary_net": "{trainer: boundary_net, features: {kind: log_mel}, train: {channels: 8, steps: 8, batch: 4}}",
}


def train_everything(data, out):
    utterances = read_data_dir(data)
    out.mkdir()
    for kind, config in SYSTEMS.items():
        (out / f"{kind}.yaml").write_text(config)
        (system,) = read_experiment(out / f"{kind}.yaml", "synthetic").systems
        features = {each.id: system.front_end.compute(each.samples()) for each in utterances}
        setup = TrainingSetup(utterances, PHONES, system.front_end, features, system.seed, out / "cache" / kind)
        save_model(StoredModel(system.trainer_module.train(system.train, setup)), out / kind)


if __name__ == "__main__":
    train_everything(*map(Path, sys.argv[1:]))
