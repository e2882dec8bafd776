"""A boundary network that hears perfectly: its first feature is the number of the phone in each frame."""

import numpy as np

from juncture.features.log_mel import LogMel
from juncture.models.boundary_net import STATES, BoundaryNetModel, SearchSettings
from juncture.models.store import StoredModel
from juncture.phonetics.timit import PHONES

HOP = 0.005


class Oracle(BoundaryNetModel):
    def __init__(self):
        unused = np.zeros((len(PHONES), 1), np.float32)
        arrays = {"pair_left": unused, "pair_right": unused, "pair_out": np.zeros((1, 1), np.float32)}
        super().__init__(LogMel(), PHONES, SearchSettings(), (1,), arrays)

    def run_network(self, features):
        now = 9 * np.eye(len(PHONES), dtype=np.float32)[features[:, 0].astype(int)]
        before = np.vstack([now[:1], now[:-1]])
        changes = np.where((now != before).any(axis=1, keepdims=True), 3, -5).astype(np.float32)
        return np.hstack([np.repeat(now, STATES, axis=1), before, now, changes, 0 * changes])


ORACLE = StoredModel(Oracle())


def heard_as(phones):
    """Features and duration for (phone, seconds) pairs."""
    numbers = np.repeat([PHONES.index(phone) for phone, _ in phones], [round(seconds / HOP) for _, seconds in phones])
    features = np.zeros((len(numbers), LogMel().dimensions), np.float32)
    features[:, 0] = numbers
    return features, len(numbers) * HOP
