"""The model folder: model.json describes it and weights.npz holds its numbers. Neither is a pickle."""

import dataclasses
import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from juncture.constants import VERSION
from juncture.errors import FrontEndError, InputError, UsageError
from juncture.features import make_front_end
from juncture.files import atomic_folder
from juncture.models.base import AcousticModel
from juncture.registry import Kinds, look_up
from juncture.settings import parse_settings

FORMAT_VERSION = 4
DESCRIPTION_FILE = "model.json"
WEIGHTS_FILE = "weights.npz"
LEXICON_FILE = "lexicon.txt"  # optional: the pronunciations that it was trained with
LETTERS_FILE = "letters.txt"  # optional: the table from letters to IPA that it was trained with
HEARING_FILE = "hearing.json"  # optional: how it tells what was heard, as learned from marked speech
LARGE_FOLDER = "large"  # optional: a model folder with the network for --large
BUNDLED_MODEL = Path(__file__).parent / "english"
OPEN_MODEL = BUNDLED_MODEL.with_name("english-open")
MULTILINGUAL_MODEL = BUNDLED_MODEL.with_name("multilingual")

MODEL_KINDS: Kinds = {
    "hybrid": "juncture.models.hybrid:HybridModel",
    "gmm": "juncture.models.gmm:GmmModel",
    "boundary_net": "juncture.models.boundary_net:BoundaryNetModel",
}

_RESTORE = "Copy the whole model folder again, or train the model again."


@dataclass(frozen=True)
class StoredModel:
    """An acoustic model with what is stored beside it. The mappings hold JSON values."""

    acoustic: AcousticModel
    training_data: dict[str, Any] = field(default_factory=dict)
    correction: dict[str, Any] | None = None
    calibration: dict[str, Any] | None = None
    # Phones that were too rare to be trained alone, and the phone that each was trained with.
    aliases: dict[str, str] = field(default_factory=dict)
    confidence: dict[str, Any] | None = None  # from format 2 on
    word_edges: dict[str, Any] | None = None  # from format 3 on: learned route rewards and the glottal stop
    large: str | None = None  # from format 4 on: the bundled model whose large network suits it

    @property
    def languages(self) -> tuple[str, ...]:
        """The codes of the languages that it was last trained on, if they were named."""
        return tuple(self.training_data.get("languages", ()))

    @cached_property
    def confidence_arrays(self) -> dict[str, Any]:
        """`confidence`, with its lists of numbers made arrays once and for all."""
        return _with_arrays(self.confidence or {})


def _with_arrays(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_arrays(member) for key, member in value.items()}
    if isinstance(value, list):
        return tuple(value) if all(isinstance(each, str) for each in value) else np.array(value)
    return value


def save_model(model: StoredModel, folder: Path, extra_files: Mapping[str, bytes] | None = None) -> None:
    """Replace `folder` with the model. Equal models give equal bytes."""
    structure, arrays = model.acoustic.to_parts()
    weights = _archive(arrays)
    description = {
        "format_version": FORMAT_VERSION,
        "juncture_version": VERSION,
        "kind": model.acoustic.kind,
        "front_end": model.acoustic.front_end.describe(),
        "phones": model.acoustic.phones,
        "search": dataclasses.asdict(model.acoustic.search),
        "training_data": model.training_data,
        "correction": model.correction,
        "calibration": model.calibration,
        "aliases": model.aliases,
        "confidence": model.confidence,
        "word_edges": model.word_edges,
        "large": model.large,
        "structure": structure,
        "weights_sha256": hashlib.sha256(weights).hexdigest(),
    }
    description["sha256"] = _checksum(description)
    text = json.dumps(description, indent=1, ensure_ascii=False, allow_nan=False) + "\n"
    with atomic_folder(folder) as partial:
        for name, content in {**(extra_files or {}), DESCRIPTION_FILE: text.encode(), WEIGHTS_FILE: weights}.items():
            (partial / name).write_bytes(content)


def find_model(name: str | PathLike[str] | None) -> Path:
    """The folder of a model. A bundled one is known by its name, unless a model folder here has that name."""
    if name is None:
        return BUNDLED_MODEL
    bundled = {folder.name: folder for folder in (BUNDLED_MODEL, OPEN_MODEL, MULTILINGUAL_MODEL)}
    return Path(name) if (Path(name) / DESCRIPTION_FILE).exists() else bundled.get(str(name), Path(name))


def load_model(folder: Path, front_end_changes: Mapping[str, Any] | None = None) -> StoredModel:
    description = _read_description(folder)
    where = str(folder / DESCRIPTION_FILE)
    try:
        weights = (folder / WEIGHTS_FILE).read_bytes()
    except OSError as error:
        raise InputError(folder / WEIGHTS_FILE, f"cannot be read ({error.strerror})", _RESTORE) from None
    if hashlib.sha256(weights).hexdigest() != description.get("weights_sha256"):
        raise InputError(folder / WEIGHTS_FILE, "is damaged: its checksum is not the one in model.json", _RESTORE)
    try:
        model_class = look_up(MODEL_KINDS, description["kind"], where)
        with np.load(io.BytesIO(weights), allow_pickle=False) as archive:
            arrays = dict(archive)
        acoustic = model_class.from_parts(
            make_front_end({**description["front_end"], **(front_end_changes or {})}, "front_end"),
            tuple(description["phones"]),
            parse_settings(model_class.search_settings_class, description["search"], "search"),
            description["structure"],
            arrays,
        )
        beside = {key: description[key] for key in ("training_data", "correction", "calibration", "aliases")}
        beside |= {key: description.get(key) for key in ("confidence", "word_edges", "large")}
        return StoredModel(acoustic, **beside)
    except FrontEndError as error:
        raise InputError(where, error.cause, error.remedy) from None
    except (UsageError, LookupError, TypeError, ValueError, AttributeError, zipfile.BadZipFile) as error:
        raise InputError(where, f"is damaged ({type(error).__name__}: {error})", _RESTORE) from None


def _read_description(folder: Path) -> dict[str, Any]:
    path = folder / DESCRIPTION_FILE
    if not path.is_file():
        raise InputError(
            folder, f"is not a model: it has no {DESCRIPTION_FILE}", "Name a folder such as exp/SYSTEM/model."
        )
    try:
        description = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(path, f"is damaged ({error})", _RESTORE) from None
    if not isinstance(description, dict) or not isinstance(description.get("format_version"), int):
        raise InputError(path, "is damaged: it has no format version", _RESTORE)
    if description["format_version"] > FORMAT_VERSION:
        cause = f"has model format {description['format_version']}, and this release reads up to {FORMAT_VERSION}"
        raise InputError(path, cause, "Upgrade Juncture.")
    if description.pop("sha256", None) != _checksum(description):
        raise InputError(path, "is damaged, or was edited: it does not match its own checksum", _RESTORE)
    return description


def _checksum(description: Mapping[str, Any]) -> str:
    """A digest of the values alone, so that line ends and indentation may change."""
    return hashlib.sha256(json.dumps(description).encode()).hexdigest()


def _archive(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """What numpy.savez writes, without the time of writing."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, array in sorted(arrays.items()):
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return buffer.getvalue()
