"""Whether the one-frame states of Figure 2 do what they are for: the check of section 3.2, and a direct one."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from inputs import DETECTOR_OUTPUTS
from labels import interval_of_frames
from phone_loop import distinct_hmms

from juncture.kit import Floats, GmmModel, NoPathError, Utterance, chain, phone_nodes, state_counts, viterbi

NOT_LEFT, NOT_RIGHT = 1, 3  # among the detectors' outputs


def output_means(model: GmmModel) -> pd.DataFrame:
    """Each tied state's position from 1, and its means of "not left" and "not right". Those must be the last inputs."""
    mixtures = model.mixtures
    means = (np.einsum("sg,sgd->sd", mixtures.weights, mixtures.means) + mixtures.centre)[:, -DETECTOR_OUTPUTS:]
    positions = {
        tied_state: position
        for phone in range(len(model.phones))
        for tied_states, _, _ in distinct_hmms(model, phone)
        for position, tied_state in enumerate(tied_states.tolist(), 1)
    }
    own = means[list(positions)]
    return pd.DataFrame({"state": positions.values(), "not left": own[:, NOT_LEFT], "not right": own[:, NOT_RIGHT]})


def has_edge_states(model: GmmModel) -> bool:
    """Whether every phone starts and ends with a state that has no self-loop."""
    units, last = np.arange(len(model.transitions)), state_counts(model.transitions) - 1
    return not (model.transitions[:, 0, 0].any() or model.transitions[units, last, last].any())


def edge_offsets(model: GmmModel, utterances: Sequence[Utterance], features: Mapping[str, Floats]) -> pd.DataFrame:
    """A row for each phone, aligned to its audio: by how many frames its first state follows its marked first frame,
    and its last state its last frame. NaN where the phone skips that state."""
    rows: list[Floats] = [np.zeros((0, 2))]
    for utterance in utterances:
        frames = features[utterance.id]
        problem = model.prepare(chain(phone_nodes([phone.label for phone in utterance.phones])), frames)
        try:
            path = viterbi(problem.states, problem.scores).states
        except NoPathError:
            continue  # too short for its phones
        node = problem.states.node
        first = np.flatnonzero(np.diff(node[path], prepend=-1))
        last = np.r_[first[1:], len(path)] - 1
        # The states of a phone are numbered in order, so its edge states are where the node changes.
        is_first, is_last = np.diff(node, prepend=-1) != 0, np.diff(node, append=-1) != 0
        marked = interval_of_frames(utterance.phones, len(frames), model.front_end.hop_ms)
        true_first, true_end = (np.searchsorted(marked, np.arange(len(first)), side) for side in ("left", "right"))
        early = np.where(is_first[path[first]], first - true_first, np.nan)
        rows.append(np.column_stack([early, np.where(is_last[path[last]], last - (true_end - 1), np.nan)]))
    return pd.DataFrame(np.concatenate(rows), columns=["first", "last"])
