"""Finds a Whisper model's folder, and downloads it from the Hugging Face hub if it is not here yet."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from juncture.errors import InputError, UsageError

# No weights in a pickle, which could run code, and no second copy of them for another framework.
_FILES = ["*.json", "merges.txt", "model.safetensors", "model-*.safetensors"]
_NEEDED = ("config.json", "generation_config.json", "preprocessor_config.json")
_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*", re.ASCII)


def model_folder(name: str, say: Callable[[str], None]) -> Path:
    """The folder of the model that `name`, a folder or a hub name, stands for. A second use needs no network."""
    if Path(name).is_dir():
        return Path(name)
    if not _HUB_NAME.fullmatch(name):
        remedy = "Give a model's folder, or a hub name such as openai/whisper-base."
        raise UsageError(f"--transcribe-model: there is no folder '{name}'. {remedy}")
    import huggingface_hub as hub

    # What an interrupted download left has to be completed.
    with suppress(OSError, ValueError):
        if _is_whole(folder := Path(hub.snapshot_download(name, allow_patterns=_FILES, local_files_only=True))):
            return folder
    try:
        files: Any = hub.snapshot_download(name, allow_patterns=_FILES, dry_run=True)
        names = {each.filename for each in files}
        if not names >= set(_NEEDED) or not any(each.endswith(".safetensors") for each in names):
            raise not_whisper(name)
        megabytes = sum(each.file_size or 0 for each in files if each.will_download) / 1e6
        say(f"Downloading {name} ({megabytes:,.0f} MB) from Hugging Face into {hub.constants.HF_HUB_CACHE}.")
        return Path(hub.snapshot_download(name, allow_patterns=_FILES))
    except InputError:
        raise
    except Exception as error:  # the hub's client passes on those of whichever HTTP library it uses
        cause = f"cannot be downloaded ({str(error).strip().splitlines()[0] if str(error).strip() else repr(error)})"
        remedy = "Check the name, the network and the disk, or give --transcribe-model a folder."
        raise InputError(name, cause, remedy) from None


def not_whisper(name: str | Path, detail: str = "") -> InputError:
    cause = f"is not a Whisper model for Transformers with safetensors weights{f' ({detail})' * bool(detail)}"
    return InputError(name, cause, "Give --transcribe-model one that is, such as openai/whisper-base.")


def _is_whole(folder: Path) -> bool:
    index = folder / "model.safetensors.index.json"
    weights = json.loads(index.read_bytes())["weight_map"].values() if index.is_file() else ["model.safetensors"]
    has_tokens = (folder / "tokenizer.json").is_file() or (folder / "vocab.json").is_file()
    return has_tokens and all((folder / name).is_file() for name in {*_NEEDED, *weights})
