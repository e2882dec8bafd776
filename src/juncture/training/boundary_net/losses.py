"""What the network is asked to get right about a batch of crops."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from juncture.arrays import Floats, Ints
from juncture.models.boundary_net import STATES, SearchSettings, three_state_graph
from juncture.search.decode import NoPathError, forward_backward
from juncture.training.boundary_net.crops import Crop
from juncture.training.boundary_net.network import Network

_REACH = 12  # frames on each side of a boundary among which the pair score must find it
_EDGE_STATE_FRAMES = 12  # the most that the first or last state takes of a long phone or pause


def batch_loss(network: Network, crops: Sequence[Crop], hop_ms: float) -> Tensor:
    settings, layout = network.settings, network.layout
    device = network.pair_out.device

    def tensor(array: Floats | Ints) -> Tensor:
        return torch.as_tensor(array, dtype=torch.float32 if array.dtype.kind == "f" else torch.int64, device=device)

    outputs = network(tensor(np.stack([crop.features for crop in crops])))
    frame_count, phone_count = outputs.shape[1], layout.left.stop - layout.left.start
    states, left, right, boundary, pair = outputs.flatten(0, 1).split(
        [STATES * phone_count, phone_count, phone_count, 1, settings.pair_size], dim=1
    )
    states = functional.log_softmax(states, dim=1)
    loss = functional.nll_loss(states, tensor(np.concatenate([_state_targets(crop) for crop in crops])))

    # One row for each boundary in the batch, one column for each frame near it.
    times = np.concatenate([crop.edges[1:-1] for crop in crops])
    owners = np.repeat(np.arange(len(crops)), [len(crop.phones) - 1 for crop in crops])
    before = tensor(np.concatenate([crop.phones[:-1] for crop in crops]))
    after = tensor(np.concatenate([crop.phones[1:] for crop in crops]))
    near = np.round(times).astype(int)[:, None] + np.arange(-_REACH, _REACH + 1)
    inside = (near >= 0) & (near < frame_count)
    closeness = np.exp(-0.5 * ((near - times[:, None]) * hop_ms / settings.boundary_spread_ms) ** 2) * inside
    rows = owners[:, None] * frame_count + np.clip(near, 0, frame_count - 1)

    any_boundary = np.zeros(len(boundary))
    np.maximum.at(any_boundary, rows, closeness)
    loss = loss + settings.boundary_loss * functional.binary_cross_entropy_with_logits(
        boundary[:, 0], tensor(any_boundary)
    )
    if not len(times):
        return loss

    target, at = tensor(closeness / closeness.sum(axis=1, keepdims=True)), tensor(rows)
    left, right = functional.log_softmax(left, dim=1), functional.log_softmax(right, dim=1)
    sides = left[at, before[:, None]] + right[at, after[:, None]]
    loss = loss - settings.side_loss * (target * sides).sum(dim=1).mean()

    vectors = network.pair_vectors(before, after) * bool(settings.pair_loss)
    search = SearchSettings()
    if settings.pair_loss:
        located = (
            (pair[at] @ vectors[:, :, None])[:, :, 0]
            + search.boundary_weight * boundary[at, 0]
            + search.side_weight * sides
        )
        located = functional.log_softmax(located - 1e4 * tensor(1.0 - inside), dim=1)
        loss = loss - settings.pair_loss * (target * located).sum(dim=1).mean()

    if settings.sequence_loss:
        everywhere = tensor(owners[:, None] * frame_count + np.arange(frame_count))
        arcs = search.boundary_weight * boundary[everywhere, 0] + search.side_weight * (
            left[everywhere, before[:, None]] + right[everywhere, after[:, None]]
        )
        arcs = arcs + (pair @ vectors.T).T.gather(1, everywhere)
        state_scores = search.state_weight * states
        state_values, arc_values = state_scores.detach().cpu().numpy(), arcs.detach().cpu().numpy()
        state_slope, arc_slope = np.zeros_like(state_values), np.zeros_like(arc_values)
        for number, crop in enumerate(crops):
            frames, mine = slice(number * frame_count, (number + 1) * frame_count), owners == number
            slope = _sequence_gradient(
                crop, np.hstack([state_values[frames], arc_values[mine].T]), settings.boundary_spread_ms / hop_ms
            )
            state_slope[frames], arc_slope[mine] = slope[:, : states.shape[1]], slope[:, states.shape[1] :].T
        surrogate = (state_scores * tensor(state_slope)).sum() + (arcs * tensor(arc_slope)).sum()
        loss = loss + settings.sequence_loss * (surrogate - surrogate.detach()) / len(times)
    return loss


def _sequence_gradient(crop: Crop, scores: Floats, spread: float) -> Floats:
    """The slope of -log P(the marked boundaries | the phones) with respect to each score of the search."""
    count = len(crop.phones)
    edges = np.column_stack([np.arange(count - 1), np.arange(1, count), np.zeros(count - 1)])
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
