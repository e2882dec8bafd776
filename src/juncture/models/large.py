"""`--large`: a second network, which listens through a pretrained encoder, adds its scores to a model's own."""

from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path

import numpy as np

from juncture.arrays import Floats
from juncture.errors import InputError, UsageError
from juncture.features.framing import to_samples
from juncture.features.pretrained import require_extra
from juncture.hub import Wanted, model_folder
from juncture.models.boundary_net import STATES, BoundaryNetModel
from juncture.models.store import BUNDLED_MODEL, LARGE_FOLDER, MULTILINGUAL_MODEL, OPEN_MODEL, StoredModel, load_model
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.stand_ins import stand_ins
from juncture.stamps import file_digest

ENCODER, ENCODER_REVISION = "openai/whisper-tiny", "169d4a4341b33bc18d8881c4b69c2e104e1cc0af"
_ENCODER_SHA256 = "7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395"
_WANTED = Wanted("--large-encoder", "Whisper's smallest model", ENCODER, (("config.json",),))

# The factors on the model's own network and on the large one: for what is there, and for when it changes.
WHAT, WHEN = (0.5, 0.5), (0.65, 0.5)
_BLOCK_FRAMES, _MARGIN_FRAMES = 8000, 120


class WithLarge(BoundaryNetModel):
    """A boundary network whose outputs are mixed with a large one's. That one hears each phone as its nearest."""

    def __init__(self, small: BoundaryNetModel, large: BoundaryNetModel) -> None:
        self._small, self._large = small, large
        places = stand_ins(small.phones, large.phones)
        rows, count = np.array([place or 0 for place in places]), len(large.phones)
        is_known = np.array([place is not None for place in places])
        states = (STATES * rows[:, None] + np.arange(STATES)).ravel()
        self._columns = np.concatenate([states, STATES * count + rows, (STATES + 1) * count + rows])
        self._is_known = np.concatenate([is_known.repeat(STATES), is_known, is_known])
        # Each network keeps its own pair vector.
        pairs = {
            name: np.hstack([small.arrays[name], large.arrays[name][rows]]) for name in ("pair_left", "pair_right")
        }
        own, other = WHEN[0] * small.arrays["pair_out"], WHEN[1] * large.arrays["pair_out"]
        pairs["pair_out"] = np.vstack(
            [np.pad(own, ((0, 0), (0, other.shape[1]))), np.pad(other, ((0, 0), (own.shape[1], 0)))]
        )
        super().__init__(small.front_end, small.phones, small.search, small.dilations, small.arrays | pairs)

    def emissions(self, features: Floats) -> Floats:
        raise TypeError("the large network needs the samples, and not only features")

    def emissions_from_samples(self, samples: Floats, features: Floats) -> Floats:
        hop, large = to_samples(self.front_end.hop_ms), self._large

        def outputs(first: int, stop: int) -> Floats:
            sound = samples[first * hop : None if stop == len(features) else stop * hop]
            return self._mixed(
                self._small.emissions(features[first:stop]), large.emissions(large.front_end.compute(sound))
            )

        return self.in_blocks(outputs, len(features), _BLOCK_FRAMES, _MARGIN_FRAMES)

    def _mixed(self, own: Floats, heard: Floats) -> Floats:
        """Raw outputs from the emissions of the two networks."""
        boundary, large_boundary = len(self._columns), (STATES + 2) * len(self._large.phones)
        phones = np.where(self._is_known, heard[:, self._columns], own[:, :boundary])
        mixed = [
            WHAT[0] * own[:, :boundary] + WHAT[1] * phones,
            WHEN[0] * own[:, boundary, None] + WHEN[1] * heard[:, large_boundary, None],
            own[:, boundary + 1 : -1],
            heard[:, large_boundary + 1 : -1],
        ]
        return np.hstack(mixed)


def can_be_large(model: StoredModel) -> bool:
    return isinstance(model.acoustic, BoundaryNetModel) and model.acoustic.front_end.hop_ms == 5


def large_folder(model: StoredModel, folder: Path) -> Path:
    """The model's own large network, or that of the bundled model which it was made from or is most like."""
    if (folder / LARGE_FOLDER).is_dir():
        return folder / LARGE_FOLDER
    if phone_set(model.acoustic.phones) in (PhoneSet.UNITS, PhoneSet.OTHER):
        return MULTILINGUAL_MODEL / LARGE_FOLDER
    # Only a model that is non-commercial already may get the network that is.
    return (BUNDLED_MODEL if model.large == BUNDLED_MODEL.name else OPEN_MODEL) / LARGE_FOLDER


def load_large(folder: Path, encoder: str | PathLike[str] | None = None) -> StoredModel:
    """A large network. Its encoder is in the folder `encoder`, or else is downloaded if it is not here yet."""
    require_extra("large", "huggingface_hub", "safetensors")
    if encoder is None:
        found = model_folder(ENCODER, _WANTED, ENCODER_REVISION)
    elif (
        not ((found := Path(encoder)) / "config.json").is_file()
        or file_digest(found / "model.safetensors") != _ENCODER_SHA256
    ):
        cause = f"does not hold config.json and model.safetensors of {ENCODER}, through which the large networks listen"
        raise InputError(found, cause, f"Get them from https://huggingface.co/{ENCODER}/tree/{ENCODER_REVISION}.")
    return load_model(folder, {"model": fspath(found.absolute())})


def with_large(model: StoredModel, large: StoredModel) -> StoredModel:
    """The model, hearing through both networks. The large one brings the confidence that suits the two together."""
    assert isinstance(model.acoustic, BoundaryNetModel) and isinstance(large.acoustic, BoundaryNetModel)
    return replace(model, acoustic=WithLarge(model.acoustic, large.acoustic), confidence=large.confidence)


def load_with_large(folder: Path, encoder: str | PathLike[str] | None = None) -> StoredModel:
    if not can_be_large(model := load_model(folder)):
        raise UsageError(f"{folder}: --large needs a boundary network with a frame every 5 ms. Leave the option out.")
    return with_large(model, load_large(large_folder(model, folder), encoder))
