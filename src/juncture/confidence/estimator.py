"""The confidence estimator: small networks, stored with the model, that turn features into probabilities.

| network | gives |
|---|---|
| `words` | for each word, that it is in place and that it is lost |
| `other_text` | for each word, that it is part of another recording's transcript, from even odds |
| `recording` | that the transcript belongs to the recording, from even odds |
| `wrong_word`, `missing_word` | for each word and each gap, that it has one of the few faults of a right transcript |

Models of format 2 have only `words` and `recording`, and one that had few trials lacks the last two.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.confidence.features import GAP_FEATURES, WORD_FEATURES, ConfidenceFeatures
from juncture.errors import AlignmentError

# A word is in place if it was said and both its ends are this near, and lost if one is further than the second.
IN_PLACE_SECONDS, LOST_SECONDS = 0.1, 0.5

# Models of format 2 store no names for the inputs of their networks.
_FORMAT_2_INPUTS = {
    "words": """mean_fit worst_fit first_fit last_fit frame_fit lead agreement sureness speech_share phone_count
        change_ratio mean_stretch shortness longest_stretch start_width end_width mean_width pause_inside gap_before
        speech_before skip_before gap_after speech_after skip_after previous_fit next_fit near_fit near_lead
        near_agreement near_sureness near_shortness near_speech near_skips near_phone_count""".split(),
    "recording": """mean_fit lead agreement sureness shortness phone_count word_count unspoken_share untranscribed_share
        mean_in_place mean_lost trusted_share""".split(),
}


class Probabilities(NamedTuple):
    """What the estimator finds in one alignment: by word, by gap (`missing`), and for the whole (`matches`)."""

    in_place: Floats
    lost: Floats
    wrong: Floats
    missing: Floats
    matches: float


def estimate(stored: dict[str, Any], features: ConfidenceFeatures) -> Probabilities:
    """The probabilities that a model's stored networks give for one alignment."""
    in_place, lost = _run(stored, "words", features.by_word, WORD_FEATURES).T
    overall, offset = recording_features(stored, features, in_place, lost)
    matches = _run(stored, "recording", np.array([[*overall.values()]]), tuple(overall), offset)
    wrong = _run(stored, "wrong_word", features.by_word, WORD_FEATURES)[:, 0]
    missing = _run(stored, "missing_word", features.by_gap, GAP_FEATURES)[:, 0]
    return Probabilities(in_place, lost, wrong, missing, float(matches[0, 0]))


def input_names(stored: dict[str, Any], network: str) -> Sequence[str]:
    """The features that one of the stored networks takes, in the order of its weights."""
    names = stored[network].get("inputs", _FORMAT_2_INPUTS.get(network))
    return tuple(names)


def recording_features(
    stored: dict[str, Any], features: ConfidenceFeatures, in_place: Floats, lost: Floats
) -> tuple[dict[str, float], float]:
    """The features of the whole recording, and a first guess at the log odds that its transcript matches.

    The network only corrects that guess, so one that learned from few trials is still sensible.
    """
    other = _run(stored, "other_text", features.by_word, WORD_FEATURES)[:, 0]
    by_word = np.array([in_place, lost, in_place > 0.8, other, np.log((other + 1e-3) / (1.001 - other))])
    names = ("mean_in_place", "mean_lost", "trusted_share", "mean_other_text", "other_text_odds")
    means = dict(zip(names, (by_word.sum(axis=1) / len(lost)).tolist(), strict=True))
    fitting = 1 - means["mean_other_text"] if "other_text" in stored else means["mean_in_place"]
    return features.overall | means, 8 * (fitting - 0.5)


def run_layers(layers: Mapping[str, Any], inputs: Floats, offset: float = 0.0) -> Floats:
    """The outputs of a network with one hidden layer, as probabilities. `offset` is added to their log odds."""
    hidden = np.tanh(inputs @ layers["hidden"] + layers["hidden_bias"])
    return 0.5 + 0.5 * np.tanh((hidden @ layers["output"] + layers["output_bias"] + offset) / 2)


def _run(stored: dict[str, Any], network: str, rows: Floats, names: tuple[str, ...], offset: float = 0.0) -> Floats:
    """One network's outputs for rows of the named features. They are 0 if the model lacks that network."""
    if network not in stored:
        return np.zeros((len(rows), 1))
    return run_layers(stored[network], rows.take(_columns(names, input_names(stored, network)), axis=1), offset)


@lru_cache(maxsize=64)
def _columns(names: tuple[str, ...], wanted: tuple[str, ...]) -> Ints:
    if unknown := [name for name in wanted if name not in names]:
        cause = f"the model's confidence needs the feature '{unknown[0]}', which this release does not have"
        raise AlignmentError(f"{cause}. Upgrade Juncture.")
    return np.array([names.index(name) for name in wanted])
