"""Checkpoints, from which a killed training goes on to the same result.

For that, a training loop must seed everything random anew in each iteration, from the seed and the iteration's
number, and work out its learning rate from that number too.
"""

import logging
import pickle
from pathlib import Path
from typing import Any, Protocol

from juncture.files import atomic_file
from juncture.stamps import digest

logger = logging.getLogger(__name__)


class Stateful(Protocol):
    """A torch network or optimiser."""

    def state_dict(self) -> Any: ...

    def load_state_dict(self, state: Any, /) -> Any: ...


def checkpoint_path(cache: Path, name: str, *settings: object) -> Path:
    """A file name that differs whenever the settings do. Their `repr` must show all of them, as a dataclass's does."""
    return cache / f"{name}-{digest(repr(settings))[:16]}.pt"


def save_checkpoint(path: Path, iterations_done: int, *parts: Stateful) -> None:
    import torch

    with atomic_file(path) as stream:
        torch.save([iterations_done, [part.state_dict() for part in parts]], stream)


def resume(path: Path, *parts: Stateful) -> int:
    """Restore `parts` and return the number of iterations done, which is 0 without a usable checkpoint."""
    import torch

    if not path.exists():
        return 0
    try:
        iterations_done, states = torch.load(path, weights_only=True, map_location="cpu")
    except (RuntimeError, EOFError, OSError, ValueError, LookupError, pickle.UnpicklingError):
        logger.warning("%s is damaged, so its training starts again", path)
        return 0
    for part, state in zip(parts, states, strict=True):
        part.load_state_dict(state)
    return int(iterations_done)
