"""Other people's pretrained models: in a folder that the user names, or downloaded from the Hugging Face hub."""

import json
import re
import sys
from collections.abc import Callable, Sequence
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

    def lacking(self, names: set[str]) -> str:
        """The first file that is needed and is not among `names`, or else an empty string."""
        if not any(name.endswith(".safetensors") for name in names):
            return "model.safetensors"
        return next((" or ".join(group) for group in self.needed if names.isdisjoint(group)), "")

    def check(self, name: str | Path, names: set[str]) -> None:
        if lacking := self.lacking(names):
            raise self.refusal(name, f"it lacks {lacking}")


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

    settings = [*wanted.optional, *(file for group in wanted.needed for file in group)]

    def snapshot(patterns: Sequence[str] = (*_WEIGHTS, *settings), **options: bool) -> Any:
        return hub.snapshot_download(name, revision=revision, allow_patterns=list(patterns), **options)  # type: ignore[call-overload]

    # What an interrupted download left has to be completed.
    with suppress(OSError, ValueError):
        if _is_whole(folder := Path(snapshot(local_files_only=True)), wanted):
            return folder
    if hub.constants.HF_HUB_OFFLINE:
        cause = "has not been downloaded, and offline mode is on"
        raise InputError(name, cause, f"Unset HF_HUB_OFFLINE, or give {wanted.option} a folder.")
    try:
        files = snapshot(dry_run=True)
        wanted.check(name, {each.filename for each in files})
        megabytes = sum(each.file_size or 0 for each in files if each.will_download) / 1e6
        say(f"Downloading {name} ({megabytes:,.0f} MB) from Hugging Face into {hub.constants.HF_HUB_CACHE}.")
        snapshot(settings)  # first, so that a folder with its weights lacks no optional file either
        return Path(snapshot())
    except InputError:
        raise
    except Exception as error:  # the hub's client passes on those of whichever HTTP library it uses
        raise _not_downloaded(name, wanted, error) from None


def _not_downloaded(name: str, wanted: Wanted, error: BaseException) -> InputError:
    from huggingface_hub.errors import DryRunError, GatedRepoError, RepositoryNotFoundError

    if isinstance(error, DryRunError):  # which says nothing of its own
        error = error.__cause__ or error
    if isinstance(error, GatedRepoError):
        cause, remedy = (
            "its owner has to grant access",
            "Ask on the model's page, and run `hf auth login`",
        )
    elif isinstance(error, RepositoryNotFoundError):
        cause, remedy = "Hugging Face has no such model, or it is private", "Check the name"
    else:
        cause, remedy = str(error).strip().partition("\n")[0] or repr(error), "Check the network and the disk"
    return InputError(name, f"cannot be downloaded ({cause})", f"{remedy}, or give {wanted.option} a folder.")


def _is_whole(folder: Path, wanted: Wanted) -> bool:
    index = folder / "model.safetensors.index.json"
    weights = json.loads(index.read_bytes())["weight_map"].values() if index.is_file() else ["model.safetensors"]
    present = {path.name for path in folder.iterdir() if path.is_file()}
    return not wanted.lacking(present) and present >= set(weights)
