"""The network as it is trained, and its export to the arrays that models/boundary_net runs."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from juncture.arrays import Floats
from juncture.models.boundary_net import STATES, BoundaryNetModel, Outputs
from juncture.models.boundary_net.convolutions import FRAMES_PER_CONTEXT_STEP
from juncture.phonetics.ipa import feature_table
from juncture.phonetics.stand_ins import stand_ins
from juncture.training.boundary_net.settings import Settings

_PAIR_HIDDEN = 64
# A channel's input is standardised, so a threshold at most this many deviations up is passed by some of the frames.
_HIGHEST_THRESHOLD = 1.5
_SMALLEST_GAIN = 0.02


class PhoneRows(nn.Module):
    """A row of weights for each phone: its own, plus a part for each of its distinctive features.

    What a frequent phone teaches about nasals, say, then also serves the rare ones.
    """

    features: Tensor

    def __init__(self, features: Tensor, width: int, spread: float) -> None:
        super().__init__()
        self.register_buffer("features", features)
        self.own = nn.Parameter(torch.randn(len(features), width) * spread)
        self.shared = nn.Parameter(torch.randn(features.shape[1], width) * spread)

    def forward(self) -> Tensor:
        return self.own + self.features @ self.shared

    def assign(self, rows: Tensor) -> None:
        self.own.data.copy_(rows)
        self.shared.data.zero_()


class Network(nn.Module):
    """Its input has `inputs` values for each step, of which the last `slow` come from a pretrained encoder."""

    standard: Tensor | None

    def __init__(self, settings: Settings, inputs: int, phones: Sequence[str], slow: int = 0) -> None:
        super().__init__()
        self.settings, self._slow = settings, slow
        self._steps_per_context_step = FRAMES_PER_CONTEXT_STEP // settings.frames_per_step
        self.register_buffer("standard", None)
        channels = settings.channels
        # The inputs, outputs and dilation of each layer. One with dilation 0 hears a single step.
        shapes = [(channels, channels, dilation) for dilation in settings.dilations]
        shapes[0] = (inputs, channels, settings.dilations[0])
        if settings.context_dilations:
            stacked, wide = self._steps_per_context_step * channels, settings.context_channels
            context = [(wide, wide, dilation) for dilation in settings.context_dilations]
            shapes += [(stacked, wide, 0), *context, (wide, stacked, 0)]
        # Two-dimensional layers of height 1, because only those keep channels last, which is faster on a CPU.
        self.convolutions = nn.ModuleList(
            nn.Conv2d(inputs, outputs, (1, 3 if gap else 1), padding=(0, gap), dilation=(1, gap or 1), bias=False)
            for inputs, outputs, gap in shapes
        )
        self.norms = nn.ModuleList(nn.BatchNorm2d(outputs) for _, outputs, _ in shapes)
        for norm in list(self.norms)[1:]:
            nn.init.constant_(norm.get_parameter("weight"), 0.4)

        features = torch.zeros(len(phones), 1)
        if settings.share_phonetic_features:
            table = torch.from_numpy(feature_table(phones))
            features = 0.3 * (table - table.mean(dim=0))
        # Each output has a weight for each channel and a bias, for each frame of the step.
        width = settings.frames_per_step * (channels + 1)
        self.phone_outputs = PhoneRows(features, (STATES + 2) * width, 0.01)
        self.boundary_outputs = nn.Parameter(torch.randn(1 + settings.pair_size, width) * 0.02)
        self.pair_inputs = PhoneRows(features, 2 * _PAIR_HIDDEN, 0.3)
        self.pair_out = nn.Parameter(torch.randn(_PAIR_HIDDEN, settings.pair_size) * 0.05 * bool(settings.pair_loss))

    def standardise(self, steps: Tensor) -> None:
        """From now on, give each input the mean 0 and the deviation 1 that it has in these crops."""
        deviation, mean = torch.std_mean(steps, dim=(0, 1))
        self.standard = torch.stack([mean, deviation.clamp(min=1e-3)])

    def forward(self, steps: Tensor) -> Tensor:
        """From (crops, steps, inputs) to (crops, frames, outputs)."""
        crops, frames = len(steps), steps.shape[1] * self.settings.frames_per_step

        def layer(number: int, hidden: Tensor) -> Tensor:
            change = torch.relu(self.norms[number](self.convolutions[number](hidden)))
            return functional.dropout2d(change, self.settings.dropout, self.training)

        weight, bias = self._output_layer()
        hidden = self._through_layers(steps, layer).permute(0, 2, 3, 1)
        return functional.linear(hidden, weight, bias).reshape(crops, frames, -1)

    def _through_layers(self, steps: Tensor, layer: Callable[[int, Tensor], Tensor]) -> Tensor:
        """The hidden layers, wired as `models.boundary_net.convolutions.run_layers` is."""
        count = len(self.settings.dilations)
        if self.standard is not None:
            steps = (steps - self.standard[0]) / self.standard[1]
        if self._slow and self.training:
            kept = torch.ones_like(steps[:, :1])
            kept[..., -self._slow :] = functional.dropout(kept[..., -self._slow :], self.settings.encoder_dropout)
            steps = steps * kept
        hidden = steps[:, None].permute(0, 3, 1, 2)
        for number in range(count):
            hidden = hidden + layer(number, hidden) if number else layer(number, hidden)
            if self.settings.context_dilations and number == (count - 1) // 2:
                coarse = layer(count, _regrouped(hidden, self._steps_per_context_step * hidden.shape[1]))
                for inner in range(count + 1, len(self.norms) - 1):
                    coarse = coarse + layer(inner, coarse)
                hidden = hidden + _regrouped(layer(len(self.norms) - 1, coarse), hidden.shape[1])
        return hidden

    @torch.no_grad()
    def keep_channels_alive(self) -> None:
        """Keep each channel's threshold where some frames pass it: one that none activates would stay dead."""
        for norm in self.norms:
            gain = norm.get_parameter("weight").clamp_(min=_SMALLEST_GAIN)
            norm.get_parameter("bias").clamp_(min=-_HIGHEST_THRESHOLD * gain)

    def pair_vectors(self, left: Tensor, right: Tensor) -> Tensor:
        """The vector that scores a boundary between these two phones."""
        as_left, as_right = self.pair_inputs().chunk(2, dim=1)
        return torch.relu(as_left[left] + as_right[right]) @ self.pair_out

    def _output_layer(self) -> tuple[Tensor, Tensor]:
        width = self.boundary_outputs.shape[1]
        states, left, right = self.phone_outputs().split([STATES * width, width, width], dim=1)
        rows = torch.cat([states.reshape(-1, width), left, right, self.boundary_outputs])
        rows = rows.reshape(len(rows), self.settings.frames_per_step, -1).transpose(0, 1).flatten(0, 1)
        return rows[:, :-1], rows[:, -1]

    @torch.no_grad()
    def export(self) -> dict[str, Floats]:
        """Plain weights, with the batch normalisation and the shared features folded in."""
        weight, bias = self._output_layer()
        as_left, as_right = self.pair_inputs().chunk(2, dim=1)
        tensors = {
            "output_weight": weight.T,
            "output_bias": bias,
            "pair_left": as_left,
            "pair_right": as_right,
            "pair_out": self.pair_out,
        }
        if self.standard is not None:
            tensors["standard"] = self.standard
        for layer, (convolution, norm) in enumerate(zip(self.convolutions, self.norms, strict=True)):
            state = norm.state_dict()
            scale = state["weight"] / torch.sqrt(state["running_var"] + 1e-5)
            tensors[f"weight_{layer}"] = convolution.get_parameter("weight")[:, :, 0].permute(2, 1, 0) * scale
            tensors[f"bias_{layer}"] = state["bias"] - state["running_mean"] * scale
        return {name: np.array(tensor.cpu().numpy(), order="C") for name, tensor in tensors.items()}

    @torch.no_grad()
    def take_weights(self, model: BoundaryNetModel, phones: Sequence[str], steps: Tensor) -> None:
        """The inverse of `export`. A phone that `model` lacks starts as its nearest neighbour.

        `steps` are typical crops. Each normalisation is set so that it gives them back as `model` has them.
        """
        arrays = {name: torch.from_numpy(np.array(array)) for name, array in model.arrays.items()}

        def take_layer(layer: int, hidden: Tensor) -> Tensor:
            convolution, norm = self.convolutions[layer], self.norms[layer]
            weight = arrays[f"weight_{layer}"].permute(2, 1, 0)[:, :, None]
            # Muon's steps have a fixed size, so the weights must have the size that it expects.
            scale = weight.flatten(1).norm(dim=1).clamp(min=1e-6)
            convolution.get_parameter("weight").copy_(weight / scale[:, None, None, None])
            variance, mean = torch.var_mean(convolution(hidden), dim=(0, 2, 3))
            state = norm.state_dict()
            state["running_mean"].copy_(mean)
            state["running_var"].copy_(variance)
            state["weight"].copy_(scale * torch.sqrt(variance + 1e-5))
            state["bias"].copy_(arrays[f"bias_{layer}"] + scale * mean)
            return torch.relu(norm(convolution(hidden)))

        self.standard = arrays.get("standard")
        self.eval()._through_layers(steps, take_layer)
        self.train()

        chosen = [place or 0 for place in stand_ins(phones, model.phones)]
        layout = Outputs.lay_out(len(model.phones), self.settings.pair_size)
        rows = torch.cat([arrays["output_weight"].T, arrays["output_bias"][:, None]], dim=1)
        rows = rows.reshape(self.settings.frames_per_step, layout.pair.stop, -1).transpose(0, 1).flatten(1)
        by_phone = [rows[layout.states].reshape(len(model.phones), -1), rows[layout.left], rows[layout.right]]
        self.phone_outputs.assign(torch.cat(by_phone, dim=1)[chosen])
        self.boundary_outputs.copy_(rows[layout.boundary :])
        self.pair_inputs.assign(torch.cat([arrays["pair_left"], arrays["pair_right"]], dim=1)[chosen])
        self.pair_out.copy_(arrays["pair_out"])


def _regrouped(hidden: Tensor, channels: int) -> Tensor:
    """The same values in the same order of time, with this many to a step."""
    return hidden.permute(0, 2, 3, 1).reshape(len(hidden), 1, -1, channels).permute(0, 3, 1, 2)
