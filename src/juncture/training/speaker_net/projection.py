"""The second half of a speaker embedding, which linear discriminant analysis gives once the network is trained.

That has learned to ignore the microphone. But within one recording, a voice's colour does help to tell it from the
next. So this half also sees the bands, and learns from speech as it was recorded.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from juncture import augment
from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.speakers.bands import band_energies, log_bands
from juncture.speakers.embeddings import DIMENSIONS, Layers, frame_features

_MOST_SECONDS = 14  # of each voice
_PIECE_FRAMES = 35
_TELEPHONE_EVERY = 3  # voices
_SHRINKAGE = 0.1


def with_projection(layers: Layers, voices: Sequence[Floats]) -> Layers:
    """The layers, of which the last has the discriminants as further outputs."""
    *hidden, (weights, bias) = layers
    directions, offset = _discriminants(hidden, voices)
    weights = np.pad(weights, [(0, len(directions) - len(weights)), (0, 0)])
    return [*hidden, (np.hstack([weights, directions]), np.concatenate([bias, offset]))]


def _discriminants(layers: Layers, voices: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Weights and a bias for what `frame_features` gives with these layers."""
    random, pieces = np.random.default_rng(0), []
    is_by_telephone = np.arange(len(voices)) % _TELEPHONE_EVERY == 0
    for voice, by_telephone in zip(voices, is_by_telephone, strict=True):
        samples = voice[: _MOST_SECONDS * SAMPLE_RATE]
        if by_telephone:
            hiss = augment.coloured_noise(len(samples), 0.0, random)
            samples = augment.band_limit(augment.add_noise(samples, hiss, 1.0, 32.0), 200.0, 3900.0)
        features = frame_features(layers, log_bands(band_energies(samples)))
        count = len(features) // _PIECE_FRAMES
        pieces.append(features[: count * _PIECE_FRAMES].reshape(count, _PIECE_FRAMES, -1).mean(axis=1, dtype=float))
    means, sizes = np.array([own.mean(axis=0) for own in pieces]), [len(own) for own in pieces]
    within = np.cov(np.concatenate(pieces) - means.repeat(sizes, axis=0), rowvar=False)
    within += np.diag(_SHRINKAGE * within.diagonal() + 1e-7)
    # What the telephone does to every voice is no sign of any speaker.
    narrow, wide = means[is_by_telephone].mean(axis=0), means[~is_by_telephone].mean(axis=0)
    within += np.outer(narrow - wide, narrow - wide)
    between = np.cov(means - np.where(is_by_telephone[:, None], narrow, wide), rowvar=False, fweights=sizes)
    weights = scipy.linalg.eigh(between, within)[1][:, -DIMENSIONS:].astype(np.float16)
    return weights, (-means.mean(axis=0) @ weights).astype(np.float16)
