"""Where each stage leaves its files, and whether they are current.

An output's stamp covers the settings, the seed, the contents of the data, the stamps of its inputs, and the code that
its stage can reach.
"""

import dataclasses
import hashlib
import json
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from juncture.audio.wave_archive import audio_digest
from juncture.corpus.alignment_folder import ALIGNMENT_FILES
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.errors import InputError
from juncture.files import split_offset
from juncture.models.store import DESCRIPTION_FILE, WEIGHTS_FILE
from juncture.reached_code import reached_digest
from juncture.recipe.config import (
    CORPUS_KINDS,
    DEV,
    FUSION,
    SETTINGS_FOR,
    Experiment,
    System,
    named_kind,
    read_experiment,
    read_values,
)
from juncture.recipe.corpus_size import SettingsChoice, choice_for
from juncture.registry import Kinds
from juncture.stamps import is_current, read_stamp, stamp_of
from juncture.training.stamp import training_stamp

MODEL_FILES = (DESCRIPTION_FILE, WEIGHTS_FILE)
FEATURE_INDEX = "feats.scp"
# Where each stage's work starts.
_CODE: Kinds = {
    "write features": "juncture.recipe.features_stage:_compute",
    "read features": "juncture.formats.kaldi.archive:ScpReader",
    "choose phones": "juncture.recipe.training_stage:_phones",
    "align": "juncture.recipe.alignment_stage",
    "correct": "juncture.recipe.correction_stage",
}


@dataclasses.dataclass(frozen=True)
class Output:
    """A folder that `stage` writes whole, with its stamp inside."""

    folder: Path
    stage: int
    stamp: str
    files: Sequence[str]

    def __str__(self) -> str:
        return str(Path(*self.folder.parts[-3:]))

    @property
    def stamp_file(self) -> Path:
        return self.folder / f".stage{self.stage}"

    @property
    def stamp_files(self) -> dict[str, bytes]:
        return {self.stamp_file.name: self.stamp.encode()}

    def is_current(self) -> bool:
        return is_current(read_stamp(self.stamp_file), self.stamp, (self.folder / name for name in self.files))


class WorkFolder:
    def __init__(self, root: Path, training_code: Sequence[str] = ()) -> None:
        """`training_code` names, as "module:name", the functions of a recipe that trains models in its own way."""
        self._training_code = training_code
        self.root = root.resolve()
        self.exp = self.root / "exp"
        self.logs = self.exp / "log"
        self._utterances: dict[str, list[Utterance]] = {}
        self._fingerprints: dict[str, str] = {}

    @cached_property
    def corpus(self) -> dict[str, Any]:
        """Stage 0's description of the corpus, from data/corpus.json."""
        path = self.root / "data" / "corpus.json"
        try:
            corpus = json.loads(path.read_bytes())
            CORPUS_KINDS[corpus["kind"]]
        except FileNotFoundError:
            _refuse(path, "is missing", 0)
        except (ValueError, LookupError, TypeError):
            _refuse(path, "is damaged", 0)
        return corpus

    def experiment(self, config: Path) -> Experiment:
        return read_experiment(config, self._choice(["train"]).kind, self._sized)

    def settings_choice(self, config: Path) -> SettingsChoice:
        """The kind of corpus for `read_values`, for a recipe whose config has keys of its own and a `train_on`."""
        if kind := named_kind(config):
            return SettingsChoice(kind, f"as '{SETTINGS_FOR}' asks")
        sets = read_values(config, self._choice(["train"]).kind).get("train_on")
        return self._choice(
            sets if isinstance(sets, list) and all(isinstance(each, str) for each in sets) else ["train"]
        )

    def _choice(self, sets: Sequence[str]) -> SettingsChoice:
        if self.corpus["kind"] == "synthetic":
            return SettingsChoice("synthetic", "since the speech is synthetic")
        return choice_for(sum(utterance.duration for name in sets for utterance in self.utterances(name)) / 60)

    def _sized(self, parse: Callable[[str], System]) -> System:
        """The system with the settings for its amount of speech.

        The sections may change `train_on`, so data/train alone settles which sets are measured.
        """
        kind, why = self._choice(parse(self._choice(["train"]).kind).train_on)
        return dataclasses.replace(parse(kind), why_these_settings=why)

    def utterances(self, name: str) -> list[Utterance]:
        """The utterances of a data directory, given by its name under data/ or by an absolute path."""
        if name not in self._utterances:
            folder = self.root / "data" / name
            if not folder.is_dir() and name in ("train", DEV, "test"):
                _refuse(folder, "is missing", 0)
            if not folder.is_dir():
                raise InputError(folder, "is missing", "The config names it: make this data directory after stage 0.")
            self._utterances[name] = read_data_dir(folder)
        return self._utterances[name]

    def fingerprint(self, name: str) -> str:
        """A digest of a set's labels and audio themselves, so that it survives a move of the corpus but not an edit."""
        if name not in self._fingerprints:
            utterances = self.utterances(name)
            total = hashlib.sha256()
            for path in dict.fromkeys(utterance.audio for utterance in utterances):
                if not split_offset(path)[0].is_file():
                    _refuse(path, f"is listed in data/{name} but is missing", 0)
                total.update(audio_digest(path))
            for utterance in utterances:
                marks = [(mark.label, mark.start, mark.end) for mark in (*utterance.phones, *utterance.words)]
                facts = (utterance.id, utterance.speaker, utterance.text, utterance.start, utterance.end, marks)
                total.update(repr((*facts, utterance.channel) if utterance.channel else facts).encode())
            self._fingerprints[name] = total.hexdigest()
        return self._fingerprints[name]

    def features(self, system: System, name: str) -> Path:
        """The folder of a set's features. Its index holds absolute paths, so the root is in the stamp."""
        facts = system.front_end.describe(), system.binary_features, self.fingerprint(name), str(self.root)
        stamp = training_stamp([system.front_end, _CODE["write features"]], *facts)
        kind = system.front_end.kind.rpartition(":")[2]
        return self.root / "features" / f"{kind}_{name}_{stamp}"

    def training_cache(self, system: System) -> Path:
        data = [self.fingerprint(name) for name in system.train_on]
        extra = {name: self.fingerprint(folder) for name, folder in system.extra_data.items()}
        rounded = system.needs_features and not system.binary_features  # text archives keep seven digits
        code = [_CODE["write features"], _CODE["read features"], _CODE["choose phones"], *self._training_code]
        facts = system.front_end.describe(), rounded, system.seed, data, extra
        stamp = training_stamp([system.front_end, system.trainer, *code], *facts)
        return self.root / "cache" / "training" / stamp

    def trained(self, system: System) -> Output:
        """The model that systems share if they differ only in search and correction."""
        stamp = stamp_of(self.training_cache(system).name, system.trainer, system.train)
        return Output(self.root / "cache" / "models" / stamp, 2, stamp, MODEL_FILES)

    def model(self, system: System) -> Output:
        stamp = stamp_of(self.trained(system).stamp, system.search)
        return Output(self.exp / system.name / "model", 2, stamp, MODEL_FILES)

    def alignments(self, system: System, name: str) -> Output:
        stamp = stamp_of(_code("align"), self.model(system).stamp, self.fingerprint(name))
        return Output(self.exp / system.name / f"ali_{name}", 3, stamp, ALIGNMENT_FILES)

    def corrected_model(self, system: System) -> Output:
        model = self.model(system)
        calibration = self.fingerprint(DEV) if DEV in system.held_out_sets else None
        stamp = stamp_of(_code("align"), _code("correct"), model.stamp, system.correction, calibration)
        return Output(model.folder, 4, stamp, MODEL_FILES)

    def corrected_alignments(self, system: System, name: str) -> Output:
        stamp = stamp_of(self.corrected_model(system).stamp, self.fingerprint(name))
        return Output(self.exp / system.name / f"ali_{name}_corrected", 4, stamp, ALIGNMENT_FILES)

    def fused_alignments(self, systems: Sequence[System], name: str) -> Output:
        stamp = stamp_of({system.name: self.corrected_alignments(system, name).stamp for system in systems})
        return Output(self.exp / FUSION / f"ali_{name}_corrected", 4, stamp, ALIGNMENT_FILES)

    def require_features(self, system: System) -> None:
        for name in system.train_on if system.needs_features else ():
            if not (self.features(system, name) / FEATURE_INDEX).is_file():
                cause = f"has no features of data/{name} as {system.name} sets them and the present code makes them"
                _refuse(self.root / "features", cause, 1)

    def require(self, system: System, *outputs: Output) -> None:
        """Refuse to go on without this system's model and these outputs, naming the first stage that must run."""
        model = self.model(system)
        if not model.is_current() and not self.trained(system).is_current():
            self.require_features(system)
        for output in (model, *outputs):
            if not output.is_current():
                changed = read_stamp(output.stamp_file) not in (None, output.stamp)
                cause = (
                    "was made with another config or corpus, or by other code"
                    if changed
                    else "is missing or incomplete"
                )
                _refuse(output.folder, cause, output.stage)


def _code(work: str) -> str:
    return reached_digest((_CODE[work],))


def _refuse(path: Path, cause: str, stage: int) -> NoReturn:
    raise InputError(path, cause, f"Run stage {stage} first: run.sh --stage {stage}")
