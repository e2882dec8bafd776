"""From evidence to chances, by two small networks that are stored with the model as lists of numbers."""

from typing import Any, NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.confidence.features import ConfidenceFeatures

# A word is in place if it was said and both its ends are this near, and lost if one is further than the second.
IN_PLACE_SECONDS, LOST_SECONDS = 0.1, 0.5


class Probabilities(NamedTuple):
    in_place: Floats
    lost: Floats
    matches: float  # that the transcript belongs to the recording


def chances(stored: dict[str, Any], evidence: ConfidenceFeatures) -> Probabilities:
    in_place, lost = run_layers(stored["words"], evidence.by_word).T
    inputs, offset = recording_inputs(evidence, in_place, lost)
    return Probabilities(in_place, lost, float(run_layers(stored["recording"], inputs, offset)[0]))


def recording_inputs(evidence: ConfidenceFeatures, in_place: Floats, lost: Floats) -> tuple[Floats, float]:
    """And the log odds that the network corrects, so that one which learned from few trials is still sensible."""
    means = np.array([in_place, lost, in_place > 0.8]).sum(axis=1) / len(lost)
    return np.concatenate([evidence.overall, means]), 8 * (float(means[0]) - 0.5)


def run_layers(layers: dict[str, Any], inputs: Floats, offset: float = 0.0) -> Floats:
    hidden = np.tanh(inputs @ layers["hidden"] + layers["hidden_bias"])
    return 0.5 + 0.5 * np.tanh((hidden @ layers["output"] + layers["output_bias"] + offset) / 2)
