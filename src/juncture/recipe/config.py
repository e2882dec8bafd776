"""Configs: a file describes one system, or lists the systems of an experiment."""

import dataclasses
import os
import re
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import yaml

from juncture.errors import InputError, UsageError
from juncture.features import FrontEnd, is_own, make_front_end
from juncture.features.own import check_front_end, import_front_end
from juncture.models.store import MODEL_KINDS
from juncture.refine.correction import CorrectionSettings
from juncture.registry import look_up
from juncture.settings import parse_settings, suggestion
from juncture.textfile import read_text
from juncture.training import TRAINERS

DEV, TEST, FUSION = "dev", "test", "fusion"
# The sections that are merged over the rest of a file, for each kind of corpus.
CORPUS_KINDS = {
    "full": (),
    "medium": ("small_corpus", "medium_corpus"),
    "small": ("small_corpus",),
    "synthetic": ("small_corpus", "synthetic"),
}
# The key that names one of those kinds, where the amount of speech should not decide.
SETTINGS_FOR, AUTO = "settings_for", "auto"

_SECTIONS = ("small_corpus", "medium_corpus", "synthetic")
_NAME = re.compile(r"\w[\w.+-]*")
_TAKEN_IN_EXP = re.compile(rf"log|{FUSION}|results(_.*)?")


@dataclass(frozen=True)
class System:
    """The keys of a system file. `read_experiment` turns `train` and `search` into their settings classes."""

    name: str
    trainer: str
    features: Any
    train: Any = None
    search: Any = None
    correction: CorrectionSettings = field(default_factory=CorrectionSettings)
    seed: int = 1
    train_on: tuple[str, ...] = ("train",)
    test_on: tuple[str, ...] = (TEST,)
    extra_data: dict[str, str] = field(default_factory=dict)
    binary_features: bool = False
    settings_for: str = AUTO  # `read_experiment` gives the kind of corpus whose settings these are
    why_these_settings: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise ValueError(f"'seed' is {self.seed}. Give 0 or more.")
        for key, sets in (("train_on", self.train_on), ("test_on", self.test_on)):
            if not sets or len(set(sets)) < len(sets) or not all(_NAME.fullmatch(name) for name in sets):
                raise ValueError(f"'{key}' is {list(sets)}. List folders under data/ by name, each once.")
        if seen := sorted(set(self.train_on) & {TEST, *self.test_on}):
            raise ValueError(f"it would be trained on the test set '{seen[0]}'. Take that out of 'train_on'.")
        if DEV in self.train_on and self.correction.held_out:
            raise ValueError("its correction is fitted on held-out speakers. Take 'dev' out of 'train_on'.")

    @property
    def front_end(self) -> FrontEnd:
        return self.features

    @property
    def trainer_module(self) -> ModuleType:
        return look_up(TRAINERS, self.trainer, self.name)

    @property
    def needs_features(self) -> bool:
        return getattr(self.trainer_module, "NEEDS_FEATURES", True)

    @property
    def correction_sets(self) -> tuple[str, ...]:
        """The sets on whose alignments the correction is fitted."""
        if self.correction.method == "none":
            return ()
        return (DEV,) if self.correction.held_out else self.train_on

    @property
    def held_out_sets(self) -> tuple[str, ...]:
        return tuple(name for name in dict.fromkeys((DEV, *self.test_on)) if name not in self.train_on)

    @property
    def aligned_sets(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.held_out_sets, *self.correction_sets)))


@dataclass(frozen=True)
class Experiment:
    systems: tuple[System, ...]
    fused: tuple[System, ...] = ()

    @property
    def fused_sets(self) -> tuple[str, ...]:
        """The held-out sets that all fused systems align."""
        sets = [system.held_out_sets for system in self.fused]
        return tuple(name for name in sets[0] if all(name in others for others in sets)) if sets else ()


@dataclass(frozen=True)
class _ExperimentFile:
    systems: tuple[str, ...]
    fusion: tuple[str, ...] = ()
    each_system: dict[str, Any] = field(default_factory=dict)


# Given the way to read a system for each kind of corpus, this returns one of them.
Choose = Callable[[Callable[[str], System]], System]


def read_experiment(path: Path, corpus_kind: str, choose: Choose | None = None) -> Experiment:
    """The systems of a config, with the settings that hold for this kind of corpus.

    `choose` may give each system the settings of another kind. A config's `settings_for` beats both.
    """
    values = read_values(path, corpus_kind)
    if "systems" not in values and ("trainer" in values or not suggestion("systems", values).startswith("Did")):
        return Experiment((_read_system(path, None, {}, corpus_kind, choose),))
    listing = parse_settings(_ExperimentFile, values, str(path))
    changes = ({SETTINGS_FOR: kind} if (kind := named_kind(path)) else {}) | listing.each_system
    systems: dict[str, System] = {}
    for entry in map(Path, listing.systems):
        system = _read_system(entry, path, changes, corpus_kind, choose)
        if systems.setdefault(system.name, system) is not system:
            raise UsageError(f"{path}: two systems are called '{system.name}'. List it once, or rename one file.")
    if not systems:
        raise UsageError(f"{path}: 'systems' is empty. List at least one system file.")
    for name in listing.fusion:
        if name not in systems:
            raise UsageError(f"{path}: fusion: '{name}' is not among the systems. {suggestion(name, systems)}")
        if DEV in systems[name].train_on:
            raise UsageError(f"{path}: fusion is fitted on held-out speakers. Take 'dev' out of {name}'s 'train_on'.")
    if listing.fusion and not 2 <= len(set(listing.fusion)) == len(listing.fusion):
        raise UsageError(f"{path}: fusion: list two or more systems, each once.")
    return Experiment(tuple(systems.values()), tuple(systems[name] for name in listing.fusion))


def _read_system(
    path: Path, listing: Path | None, changes: Mapping[str, Any], corpus_kind: str, choose: Choose | None
) -> System:
    where, named_by = f"{path} with each_system of {listing}" if changes else str(path), (listing,) if listing else ()

    def parse(kind: str) -> System:
        values = _merge(_layers(path, kind, named_by), changes)
        return _parse_system(path, values | {SETTINGS_FOR: kind}, where)

    if kind := _kind_named(_merge(_layers(path, "full", named_by), changes), where):
        return dataclasses.replace(parse(kind), why_these_settings=f"as '{SETTINGS_FOR}' asks")
    return choose(parse) if choose else parse(corpus_kind)


def _parse_system(path: Path, values: dict[str, Any], where: str) -> System:
    if not _NAME.fullmatch(path.stem) or _TAKEN_IN_EXP.fullmatch(path.stem):
        raise UsageError(f"{path}: '{path.stem}' cannot name a folder in exp/. Rename the file, without spaces.")
    keys = [key.name for key in dataclasses.fields(System) if key.name not in ("name", "why_these_settings")]
    if unknown := [key for key in values if key not in keys]:
        known = [*keys, "extends", *_SECTIONS]
        raise UsageError(f"{where}: unknown key '{unknown[0]}'. {suggestion(unknown[0], known)}")
    correction = parse_settings(CorrectionSettings, values.get("correction"), f"{where}: correction")
    system = parse_settings(System, {**values, "name": path.stem, "correction": dataclasses.asdict(correction)}, where)
    if not isinstance(system.features, Mapping):
        raise UsageError(f"{where}: features: expected 'key: value' lines with a 'kind', found {system.features!r}.")
    trainer = look_up(TRAINERS, system.trainer, f"{where}: trainer")
    model_class = look_up(MODEL_KINDS, trainer.MODEL_KIND, where)
    front_end = make_front_end(system.features, f"{where}: features")
    if is_own(front_end.kind):
        check_front_end(front_end, f"{where}: features")
    try:
        front_end = getattr(trainer, "adapt_front_end", lambda same: same)(front_end)
    except ValueError as error:
        raise UsageError(f"{where}: features: {error}") from None
    return dataclasses.replace(
        system,
        features=front_end,
        train=parse_settings(trainer.Settings, system.train, f"{where}: train"),
        search=parse_settings(model_class.search_settings_class, system.search, f"{where}: search"),
    )


def read_values(path: Path, corpus_kind: str, named_by: tuple[Path, ...] = ()) -> dict[str, Any]:
    """A config's keys for this kind of corpus, or for the kind that its `settings_for` names."""
    values = _layers(path, named_kind(path, named_by) or corpus_kind, named_by)
    return {key: value for key, value in values.items() if key != SETTINGS_FOR}


def named_kind(path: Path, named_by: tuple[Path, ...] = ()) -> str | None:
    """The kind of corpus that a config's `settings_for` names, if any."""
    return _kind_named(_layers(path, "full", named_by), str(path))


def _kind_named(values: Mapping[str, Any], where: str) -> str | None:
    kind, known = values.get(SETTINGS_FOR, AUTO), (AUTO, *CORPUS_KINDS)
    if kind not in known:
        raise UsageError(f"{where}: {SETTINGS_FOR}: unknown value '{kind}'. {suggestion(kind, known)}")
    return None if kind == AUTO else kind


def _layers(path: Path, corpus_kind: str, named_by: tuple[Path, ...]) -> dict[str, Any]:
    """A file's keys over those of its base. What a file sets beats all that its base sets, for any corpus."""
    if any(path.resolve() == earlier.resolve() for earlier in named_by):
        raise UsageError(f"{named_by[-1]}: it leads back to {path}. Break the circle.")
    if not path.is_file():
        place = f"{named_by[-1]}: " if named_by else ""
        nearby = suggestion(path.name, (other.name for other in path.parent.glob("*.yaml")))
        raise UsageError(f"{place}there is no config {path}. {nearby}")
    values = _read_yaml(path)
    _import_own_front_ends(values, path)
    sections = {name: values.pop(name, None) or {} for name in _SECTIONS}
    base = values.pop("extends", None)
    merged = {} if base is None else _layers(_beside(path, base), corpus_kind, (*named_by, path))
    for name, layer in {"": values, **sections}.items():
        if not isinstance(layer, dict):
            raise UsageError(f"{path}: {name}: expected 'key: value' lines, found {layer!r}.")
        if name and SETTINGS_FOR in layer:
            raise UsageError(f"{path}: {name}: '{SETTINGS_FOR}' chooses among the sections. Move it to the top level.")
        if isinstance(layer.get("systems"), list):
            layer["systems"] = [str(_beside(path, entry)) for entry in layer["systems"]]
        if not name or name in CORPUS_KINDS[corpus_kind]:
            merged = _merge(merged, layer)
    return merged


def _import_own_front_ends(values: dict[str, Any], path: Path) -> None:
    """Put the class's own kind in the place of each FILE.py:CLASS or MODULE:CLASS."""
    waiting, seen = [values], set()
    while waiting:
        section = waiting.pop()
        if id(section) not in seen:  # YAML's aliases can give a section twice, or make a circle
            seen.add(id(section))
            if is_own(section.get("kind")):
                section["kind"] = import_front_end(section["kind"], path)
            waiting += [value for value in section.values() if isinstance(value, dict)]


def _beside(path: Path, entry: object) -> Path:
    if not isinstance(entry, str) or "\0" in entry:
        raise UsageError(f"{path}: expected the name of a config, found {entry!r}.")
    name = entry if entry.endswith((".yaml", ".yml")) else f"{entry}.yaml"
    return path.parent / os.path.expanduser(name)  # noqa: PTH111 (Path's raises for an unknown user)


def _merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        old = base.get(key)
        if isinstance(old, dict) and isinstance(value, dict):
            # The settings of one front end or method mean nothing to another.
            same_kind = all(old.get(name, value[name]) == value[name] for name in ("kind", "method") if name in value)
            value = _merge(old, value) if same_kind else value
        merged[key] = value
    return merged


class _Loader(yaml.SafeLoader):
    """A YAML loader that refuses a repeated key. Plain YAML silently takes the second."""

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return node


@lru_cache(maxsize=200)
def _parsed(text: str) -> Any:
    """A file that others extend is asked for many times, and YAML is slow to parse."""
    return yaml.load(text, _Loader)


def _read_yaml(path: Path) -> dict[str, Any]:
    try:
        values = deepcopy(_parsed(read_text(path)))
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or error
        remedy = "Write 'key: value' lines, indented with spaces."
        raise UsageError(
            str(InputError(path, f"is not valid YAML: {problem}", remedy, mark and mark.line + 1))
        ) from None
    if not isinstance(values, dict):
        raise UsageError(f"{path}: expected 'key: value' lines. See conf/default.yaml for an example.")
    return values
