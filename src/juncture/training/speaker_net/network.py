"""The speaker network in torch. `juncture.speakers.embeddings` runs the same in numpy."""

import torch
from torch import Tensor, nn
from torch.nn import functional
from torch.nn.utils import fuse_conv_bn_eval, fuse_linear_bn_eval

from juncture.arrays import Floats
from juncture.speakers.bands import BANDS
from juncture.speakers.embeddings import DILATIONS, DIMENSIONS

_WIDTH = 192


class _Patch(nn.Module):
    """A convolution over frames and bands, which halves the bands."""

    def __init__(self, inputs: int, outputs: int, bands: int) -> None:
        super().__init__()
        self.product = nn.Conv2d(inputs, outputs, (3, bands), (1, 2), (1, bands // 2), bias=False)
        self.norm = nn.BatchNorm2d(outputs)

    def forward(self, hidden: Tensor) -> Tensor:
        return self.norm(self.product(hidden)).relu_()

    def arrays(self) -> tuple[Tensor, Tensor | None]:
        fused = fuse_conv_bn_eval(self.product, self.norm)
        return fused.weight.permute(2, 3, 1, 0), fused.bias


class _Delay(nn.Module):
    """A time-delay layer, over three frames that are `dilation` apart, or over one if that is 0.

    It is written as a product of matrices, whose gradient takes half the time of a convolution's.
    """

    def __init__(self, inputs: int, outputs: int, dilation: int = 0) -> None:
        super().__init__()
        self.dilation = dilation
        self.product = nn.Linear(3 * inputs if dilation else inputs, outputs, bias=False)
        self.norm = nn.BatchNorm1d(outputs)

    def forward(self, hidden: Tensor) -> Tensor:
        if reach := self.dilation:
            padded = functional.pad(hidden, (0, 0, reach, reach))
            hidden = torch.cat([padded[:, : -2 * reach], hidden, padded[:, 2 * reach :]], dim=2)
        return self.norm(self.product(hidden.flatten(0, 1))).relu().unflatten(0, hidden.shape[:2])

    def arrays(self) -> tuple[Tensor, Tensor | None]:
        fused = fuse_linear_bn_eval(self.product, self.norm)
        return fused.weight.T, fused.bias


class SpeakerNet(nn.Module):
    """Gives a vector for each frame. The embedding of any stretch is the sum of its frames' vectors."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Sequential(_Patch(1, 16, 5), _Patch(16, 32, 3))
        self.narrow = _Delay(32 * BANDS // 4, _WIDTH)
        self.blocks = nn.ModuleList(_Delay(_WIDTH, _WIDTH, dilation) for dilation in DILATIONS)
        self.wide = _Delay(_WIDTH, 2 * _WIDTH)
        self.output = nn.Linear(2 * _WIDTH, DIMENSIONS)

    def forward(self, bands: Tensor) -> Tensor:
        """From (crops, frames, bands) to (crops, frames, dimensions)."""
        hidden = self.stem(bands[..., None].permute(0, 3, 1, 2))
        hidden = self.narrow(hidden.permute(0, 2, 3, 1).flatten(2))
        for block in self.blocks:
            hidden = hidden + block(hidden)
        return self.output(self.wide(hidden))

    def layers(self) -> list[tuple[Floats, Floats]]:
        """The weights, with their outputs last, and the bias of each layer. Batch norm is folded in."""
        self.eval()
        hidden = [each.arrays() for each in self.modules() if isinstance(each, _Patch | _Delay)]
        result = []
        for weights, bias in [*hidden, (self.output.weight.T, self.output.bias)]:
            assert bias is not None
            result.append((weights.detach().half().float().numpy(), bias.detach().half().float().numpy()))
        return result
