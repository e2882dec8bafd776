"""Other people's pretrained models: in a folder that the user names, or downloaded from the Hugging Face hub."""

import json
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from juncture.errors import InputError, UsageError

# No weights in a pickle, which could run code, and no second copy of them for another framework.
_WEIGHTS = ("model.safetensors", "model-*.safetensors", "model.safetensors.index.json")
_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*", re.ASCII)


@dataclass(frozen=True)
class Wanted:
    """The kind of model that an option takes."""

    option: str  # by which the user names it
    kind: str  # such as "a Whisper model"
    example: str
    needed: tuple[tuple[str, ...], ...]  # besides the weights: one file of each of these groups
    optional: tuple[str, ...] = ()

    def refusal(self, name: str | Path, detail: str = "") -> InputError:
        cause = f"is not {self.kind} for Transformers with safetensors weights"
        remedy = f"Give {self.option} one that is, such as {self.example}."
        return InputError(name, f"{cause} ({detail})" if detail else cause, remedy)

    def is_among(self, names: set[str]) -> bool:
        return all(not names.isdisjoint(group) for group in self.needed)


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def model_folder(name: str, wanted: Wanted, revision: str | None = None, say: Callable[[str], None] = _say) -> Path:
    """The folder of the model that `name`, a folder or a hub name, stands for. A second use needs no network."""
    if Path(name).is_dir():
        return Path(name)
    if not _HUB_NAME.fullmatch(name):
        remedy = f"Give a model's folder, or a hub name such as {wanted.example}."
        raise UsageError(f"{wanted.option}: there is no folder '{name}'. {remedy}")
    import huggingface_hub as hub

    patterns = [*_WEIGHTS, *wanted.optional, *(file for group in wanted.needed for file in group)]

    def snapshot(**options: bool) -> Any:
        return hub.snapshot_download(name, revision=revision, allow_patterns=patterns, **options)  # type: ignore[call-overload]

    # What an interrupted download left has to be completed.
    with suppress(OSError, ValueError):
        if _is_whole(folder := Path(snapshot(local_files_only=True)), wanted):
            return folder
    try:
        files = snapshot(dry_run=True)
        names = {each.filename for each in files}
        if not wanted.is_among(names) or not any(each.endswith(".safetensors") for each in names):
            raise wanted.refusal(name)
        megabytes = sum(each.file_size or 0 for each in files if each.will_download) / 1e6
        say(f"Downloading {name} ({megabytes:,.0f} MB) from Hugging Face into {hub.constants.HF_HUB_CACHE}.")
        return Path(snapshot())
    except InputError:
        raise
    except Exception as error:  # the hub's client passes on those of whichever HTTP library it uses
        cause = f"cannot be downloaded ({str(error).strip().splitlines()[0] if str(error).strip() else repr(error)})"
        remedy = f"Check the name, the network and the disk, or give {wanted.option} a folder."
        raise InputError(name, cause, remedy) from None


def _is_whole(folder: Path, wanted: Wanted) -> bool:
    index = folder / "model.safetensors.index.json"
    weights = json.loads(index.read_bytes())["weight_map"].values() if index.is_file() else ["model.safetensors"]
    present = {path.name for path in folder.iterdir() if path.is_file()}
    return wanted.is_among(present) and present >= set(weights)
