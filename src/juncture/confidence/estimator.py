"""The confidence estimator: two small networks, stored with the model, that turn features into probabilities."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from juncture.arrays import Floats
from juncture.confidence.features import ConfidenceFeatures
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
    in_place: Floats
    lost: Floats
    matches: float  # that the transcript belongs to the recording


def estimate(stored: dict[str, Any], features: ConfidenceFeatures) -> Probabilities:
    """The probabilities that a model's stored networks give for one alignment."""
    in_place, lost = run_layers(stored["words"], as_inputs(features.by_word, input_names(stored, "words"))).T
    overall, offset = recording_features(features, in_place, lost)
    inputs = as_inputs(overall, input_names(stored, "recording"))
    return Probabilities(in_place, lost, float(run_layers(stored["recording"], inputs, offset)[0]))


def input_names(stored: dict[str, Any], network: str) -> Sequence[str]:
    """The features that one of the stored networks takes, in the order of its weights."""
    names: Sequence[str] = stored[network].get("inputs", _FORMAT_2_INPUTS.get(network))
    return names


def as_inputs(features: Mapping[str, Any], names: Sequence[str]) -> Floats:
    """The named features, with a column for each."""
    try:
        return np.array([features[name] for name in names]).T
    except KeyError as error:
        cause = f"the model's confidence needs the feature '{error.args[0]}', which this release does not have"
        raise AlignmentError(f"{cause}. Upgrade Juncture.") from None


def recording_features(features: ConfidenceFeatures, in_place: Floats, lost: Floats) -> tuple[dict[str, float], float]:
    """The features of the whole recording, and a first guess at the log odds that its transcript matches.

    The network only corrects that guess, so one that learned from few trials is still sensible.
    """
    mean_in_place, mean_lost, trusted = (np.array([in_place, lost, in_place > 0.8]).sum(axis=1) / len(lost)).tolist()
    from_words = {"mean_in_place": mean_in_place, "mean_lost": mean_lost, "trusted_share": trusted}
    return features.overall | from_words, 8 * (mean_in_place - 0.5)


def run_layers(layers: dict[str, Any], inputs: Floats, offset: float = 0.0) -> Floats:
    """The outputs of a network with one hidden layer, as probabilities. `offset` is added to their log odds."""
    hidden = np.tanh(inputs @ layers["hidden"] + layers["hidden_bias"])
    return 0.5 + 0.5 * np.tanh((hidden @ layers["output"] + layers["output_bias"] + offset) / 2)
