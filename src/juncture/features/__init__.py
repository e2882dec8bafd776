"""Front ends: from 16 kHz samples to one row of features for each frame."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.registry import Kinds, look_up
from juncture.settings import parse_settings

FRONT_ENDS: Kinds = {
    "bark_cepstra": "juncture.features.bark_cepstra:BarkCepstra",
    "plp": "juncture.features.plp:Plp",
    "mfcc": "juncture.features.mfcc:Mfcc",
    "lp_cepstra": "juncture.features.lp_cepstra:LpCepstra",
    "auditory": "juncture.features.auditory:AuditoryVectors",
    "log_mel": "juncture.features.log_mel:LogMel",
    "local_mel": "juncture.features.local_mel:LocalMel",
    "kaldi_fbank": "juncture.features.kaldi:KaldiFbank",
    "kaldi_mfcc": "juncture.features.kaldi:KaldiMfcc",
    "pretrained": "juncture.features.pretrained:Pretrained",
    "with_energy": "juncture.features.with_energy:WithEnergy",
}
# The subclasses that users' code has defined, by their kinds, which are written MODULE:CLASS.
OWN_FRONT_ENDS: dict[str, type["FrontEnd"]] = {}


@dataclasses.dataclass(frozen=True)
class FrontEnd(ABC):
    """A way to compute features. It holds nothing but its settings, so equal settings give equal features."""

    kind: ClassVar[str]
    hop_ms: float = 10.0

    def __init_subclass__(cls) -> None:
        # With an inherited kind, a model would be loaded with the front end that this one was derived from.
        if not cls.__module__.startswith("juncture."):
            module = cls.__module__.replace("__mp_main__", "__main__")  # a script's name in a worker
            cls.kind = f"{module}:{cls.__qualname__}"
            OWN_FRONT_ENDS[cls.kind] = cls

    @abstractmethod
    def compute(self, samples: Floats) -> Floats:
        """Float32 features (frames, dimensions) of mono samples between -1 and 1."""

    @property
    def dimensions(self) -> int:
        return self.compute(np.zeros(SAMPLE_RATE // 10, np.float32)).shape[1]

    @property
    def slow_dimensions(self) -> int:
        """How many of the last dimensions change more slowly than the frames, so that a network may average them."""
        return 0

    def check_installed(self) -> None:  # noqa: B027
        """Raise the error that `compute` would for want of a package, before any work is done."""

    def describe(self) -> dict[str, Any]:
        return {"kind": self.kind, **dataclasses.asdict(self)}


def make_front_end(description: Mapping[str, Any], where: str) -> FrontEnd:
    """The front end that a description stands for: the inverse of `FrontEnd.describe`."""
    settings = dict(description)
    kind = settings.pop("kind", None)
    if is_own(kind):
        from juncture.features.own import find_front_end

        return parse_settings(find_front_end(kind, where), settings, where)
    front_end: FrontEnd = parse_settings(look_up(FRONT_ENDS, kind, where), settings, where)
    return front_end


def is_own(kind: object) -> bool:
    """Whether this names a user's own front end."""
    return isinstance(kind, str) and ":" in kind
