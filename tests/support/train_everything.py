"""train_everything.py DATA OUT: what each front end and trainer makes of a data directory, with stamps' revisions.

It runs on the last release as well as on the present library.
"""

import pickle
import sys
from pathlib import Path

import numpy as np

from juncture import stamps
from juncture.features import FRONT_ENDS
from juncture.kit import PHONES, StoredModel, TrainingSetup, make_front_end, read_data_dir, read_experiment, save_model

SYSTEMS = {
    "gmm": "{trainer: gmm, features: {kind: mfcc}, train: {gaussians: 2, iterations: 2}}",
    "hybrid": "{trainer: hybrid, features: {kind: bark_cepstra}, train: {network: {hidden_units: 8, iterations: 2}}}",
    "boundary_net": "{trainer: boundary_net, features: {kind: log_mel}, train: {channels: 8, steps: 8, batch: 4}}",
}
OPTIONS = {"with_energy": {"hop_ms": 5, "base": {"kind": "bark_cepstra", "hop_ms": 5}}}


def train_everything(data, out):
    utterances, made = read_data_dir(data), {}
    out.mkdir()
    for kind in FRONT_ENDS:
        if not kind.startswith("kaldi"):  # torchaudio computes those, and they are tested against Kaldi's own code
            front_end = make_front_end({"kind": kind, **OPTIONS.get(kind, {})}, kind)
            made[kind] = {"features": front_end.compute(utterances[0].samples())}
    for kind, config in SYSTEMS.items():
        (out / f"{kind}.yaml").write_text(config)
        (system,) = read_experiment(out / f"{kind}.yaml", "synthetic").systems
        features = {each.id: system.front_end.compute(each.samples()) for each in utterances}
        setup = TrainingSetup(utterances, PHONES, system.front_end, features, system.seed, out / "cache" / kind)
        save_model(StoredModel(system.trainer_module.train(system.train, setup)), out / kind)
        made[kind] = dict(np.load(out / kind / "weights.npz"))
    return made, getattr(stamps, "REVISIONS", {})


if __name__ == "__main__":
    data, out = map(Path, sys.argv[1:])
    result = train_everything(data, out)
    (out / "made.pickle").write_bytes(pickle.dumps(result))
