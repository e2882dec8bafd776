"""Systems 0 to 4 of section 3.1.1: MFCCs, the detectors' outputs and Karhunen-Loève transforms."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from juncture.kit import Floats

DETECTOR_OUTPUTS = 4


class Inputs(NamedTuple):
    name: str
    has_boundaries: bool
    decorrelated: slice  # of the MFCCs followed by the detectors' outputs

    @property
    def has_plain_outputs(self) -> bool:
        return self.has_boundaries and self.decorrelated == slice(0)


INPUTS = (
    Inputs("MFCC", False, slice(0)),
    Inputs("MFCC + KLT(boundaries)", True, slice(-DETECTOR_OUTPUTS, None)),
    Inputs("MFCC + boundaries", True, slice(0)),
    Inputs("KLT(MFCC + boundaries)", True, slice(None)),
    Inputs("KLT(MFCC)", False, slice(None)),
)


def make_inputs(
    inputs: Inputs, mfcc: Mapping[str, Floats], boundaries: Mapping[str, Floats], training_ids: Sequence[str]
) -> dict[str, Floats]:
    """Features for every utterance. The transform is fitted on `training_ids` alone, and keeps all dimensions."""
    streams = (mfcc, boundaries) if inputs.has_boundaries else (mfcc,)
    features = {key: np.hstack([stream[key] for stream in streams]) for key in mfcc}
    seen = np.concatenate([features[key][:, inputs.decorrelated] for key in training_ids], dtype=np.float64)
    if seen.size:
        mean, axes = seen.mean(axis=0), np.linalg.eigh(np.cov(seen.T)).eigenvectors[:, ::-1]
        for matrix in features.values():
            matrix[:, inputs.decorrelated] = (matrix[:, inputs.decorrelated] - mean) @ axes
    return features
