"""What the network is asked to get right about a batch of crops."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from juncture.arrays import Floats, Ints
from juncture.models.boundary_net import STATES, three_state_graph
from juncture.search.decode import NoPathError, forward_backward
from juncture.training.boundary_net.crops import Crop
from juncture.training.boundary_net.network import Network

_REACH = 12  # frames on each side of a boundary among which the pair score must find it
_EDGE_STATE_FRAMES = 12  # the most that the first or last state takes of a long phone or pause
# The weights of the search, for speech that the network has seen. New speech is given lower ones.
_STATE_WEIGHT, _BOUNDARY_WEIGHT, _SIDE_WEIGHT = 0.15, 0.5, 0.3


def batch_loss(network: Network, crops: Sequence[Crop], steps: Floats, hop_ms: float, half_precision: bool) -> Tensor:
    """`steps` are the crops' features as the network takes them."""
    settings, device = network.settings, network.pair_out.device

    def tensor(array: Floats | Ints) -> Tensor:
        return torch.as_tensor(array, dtype=torch.float32 if array.dtype.kind == "f" else torch.int64, device=device)

    # One row for each frame of the batch.
    with torch.autocast(device.type, torch.bfloat16, enabled=half_precision):
        outputs = network(tensor(steps)).flatten(0, 1).float()
    frame_count, phone_count = len(crops[0].features), len(network.phone_outputs.own)
    *classes, boundary, pair = outputs.split([STATES * phone_count, phone_count, phone_count, 1, settings.pair_size], 1)
    states, left, right = (functional.log_softmax(logits, dim=1) for logits in classes)
    loss = functional.nll_loss(states, tensor(np.concatenate([_state_targets(crop) for crop in crops])))

    # One row for each boundary of the batch, and one column for each frame near it.
    times = np.concatenate([crop.edges[1:-1] for crop in crops])
    owners = np.repeat(np.arange(len(crops)), [len(crop.phones) - 1 for crop in crops])
    near = np.round(times).astype(int)[:, None] + np.arange(-_REACH, _REACH + 1)
    inside = (near >= 0) & (near < frame_count)
    near_rows = owners[:, None] * frame_count + np.clip(near, 0, frame_count - 1)
    spread = settings.boundary_spread_ms / hop_ms
    closeness = np.exp(-0.5 * ((near - times[:, None]) / spread) ** 2) * inside

    any_boundary = np.zeros(len(outputs))
    np.maximum.at(any_boundary, near_rows, closeness)
    loss += settings.boundary_loss * functional.binary_cross_entropy_with_logits(boundary[:, 0], tensor(any_boundary))
    if not len(times):
        return loss

    before = tensor(np.concatenate([crop.phones[:-1] for crop in crops]))
    after = tensor(np.concatenate([crop.phones[1:] for crop in crops]))
    pair_scores = (network.pair_vectors(before, after) * bool(settings.pair_loss)) @ pair.T

    def sides(rows: Tensor) -> Tensor:
        return left[rows, before[:, None]] + right[rows, after[:, None]]

    def arc_scores(rows: Tensor) -> Tensor:
        return _BOUNDARY_WEIGHT * boundary[rows, 0] + _SIDE_WEIGHT * sides(rows) + pair_scores.gather(1, rows)

    target = tensor(closeness / closeness.sum(axis=1, keepdims=True) / len(times))
    loss -= settings.side_loss * (target * sides(tensor(near_rows))).sum()
    located = functional.log_softmax(arc_scores(tensor(near_rows)) - 1e4 * tensor(1.0 - inside), dim=1)
    loss -= settings.pair_loss * (target * located).sum()

    if settings.sequence_loss:
        scores = _STATE_WEIGHT * states, arc_scores(tensor(owners[:, None] * frame_count + np.arange(frame_count)))
        state_values, arc_values = (part.detach().cpu().numpy() for part in scores)
        state_slope, arc_slope = np.zeros_like(state_values), np.zeros_like(arc_values)
        for number, crop in enumerate(crops):
            frames, own = slice(number * frame_count, (number + 1) * frame_count), owners == number
            slope = _sequence_gradient(crop, np.hstack([state_values[frames], arc_values[own].T]), spread)
            state_slope[frames], arc_slope[own] = slope[:, : states.shape[1]], slope[:, states.shape[1] :].T
        # The search gave the gradient itself. This term has that gradient, and the value 0.
        carrier = (scores[0] * tensor(state_slope)).sum() + (scores[1] * tensor(arc_slope)).sum()
        loss += settings.sequence_loss * (carrier - carrier.detach()) / len(times)
    return loss


def _sequence_gradient(crop: Crop, scores: Floats, spread: float) -> Floats:
    """The slope of -log P(the marked boundaries | the phones) with respect to each score of the search."""
    count = len(crop.phones)
    edges = np.column_stack([np.arange(count - 1), np.arange(1, count), np.zeros(count - 1)]).astype(np.float64)
    first_arc = scores.shape[1] - (count - 1)
    graph = three_state_graph(
        STATES * crop.phones, edges, first_arc + np.arange(count - 1), np.zeros(count), np.zeros(count)
    )
    # A crop starts and ends anywhere inside a phone.
    graph = replace(
        graph, initial=np.where(graph.node == 0, 0.0, -np.inf), final=np.where(graph.node == count - 1, 0.0, -np.inf)
    )
    marked = scores.copy()
    marked[:, first_arc:] -= 0.5 * ((np.arange(len(scores))[:, None] - crop.edges[1:-1]) / spread) ** 2
    try:
        return (
            forward_backward(graph, scores, 25.0, True).by_column
            - forward_backward(graph, marked, 60.0, True).by_column
        )
    except NoPathError:
        return np.zeros_like(scores)


def _state_targets(crop: Crop) -> Ints:
    centres = np.arange(len(crop.features)) + 0.5
    position = np.clip(np.searchsorted(crop.edges, centres, side="right") - 1, 0, len(crop.phones) - 1)
    start, end = crop.edges[position], crop.edges[position + 1]
    third = np.minimum((end - start) / STATES, _EDGE_STATE_FRAMES)
    return STATES * crop.phones[position] + (centres >= start + third) + (centres >= end - third)
