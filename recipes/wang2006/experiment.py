#!/usr/bin/env python3
"""The config of this recipe, and where its stages leave their files. As a script, it checks a config."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click
from inputs import INPUTS
from labels import ATTRIBUTES, PHONES_48
from phone_loop import pivot

from juncture.kit import (
    CORPUS_KINDS,
    FEATURE_INDEX,
    TEST,
    Floats,
    FrontEnd,
    GmmSettings,
    InputError,
    MlpSettings,
    Output,
    ScpReader,
    UsageError,
    Utterance,
    WorkFolder,
    allowed_moves,
    atomic_folder,
    make_front_end,
    parse_settings,
    read_values,
    run_command,
    suggestion,
    training_stamp,
    write_archive,
    write_table,
)

SCORES_FILE, HYPOTHESES_FILE = "scores.npz", "hypotheses.txt"
MEANS_FILE, EDGES_FILE = "state_means.csv", "edge_states.csv"  # of the recognisers that each applies to


@dataclass(frozen=True)
class Config:
    # `read_config` makes these front ends. Each is of the kind that it is named for, unless it has a `kind`.
    plp: Any
    mfcc: Any
    context: int
    classifier: MlpSettings
    detector: MlpSettings
    hmm: dict[str, Any]
    models: dict[str, dict[str, Any]]
    systems: dict[str, tuple[int, ...]]
    phone_penalty: float
    train_on: tuple[str, ...]
    test_on: str
    seed: int

    def __post_init__(self) -> None:
        if self.context < 0 or self.seed < 0:
            raise ValueError("'context' and 'seed' cannot be negative.")
        if not all(isinstance(values, dict | FrontEnd) for values in (self.plp, self.mfcc)):
            raise ValueError("'plp' and 'mfcc' take the settings of a front end, such as {deltas: 1}.")
        if not self.train_on or {TEST, self.test_on} & set(self.train_on):
            raise ValueError(f"'train_on' is {list(self.train_on)}. List one or more sets that are not tested on.")
        for model, inputs in self.systems.items():
            if model not in self.models or not model.isidentifier():
                raise ValueError(f"systems: unknown model '{model}'. {suggestion(model, self.models)}")
            if not set(inputs) <= set(range(len(INPUTS))):
                raise ValueError(f"systems: {model} has the inputs {list(inputs)}. They are numbered 0 to 4.")
            settings = self.training(model)
            for phone in PHONES_48:
                pivot(allowed_moves(settings.topologies.get(phone, settings.topology)))

    def training(self, model: str) -> GmmSettings:
        return parse_settings(GmmSettings, self.hmm | self.models[model], f"hmm, with models.{model}")

    def recognisers(self) -> list[tuple[str, int]]:
        return [(model, number) for model, inputs in self.systems.items() for number in dict.fromkeys(inputs)]


def read_config(path: Path, corpus_kind: str) -> Config:
    config = parse_settings(Config, read_values(path, corpus_kind), str(path))
    plp, mfcc = (make_front_end({"kind": key} | getattr(config, key), f"{path}: {key}") for key in ("plp", "mfcc"))
    if plp.hop_ms != mfcc.hop_ms:
        raise UsageError(f"{path}: 'plp' and 'mfcc' are joined frame by frame. Give them the same 'hop_ms'.")
    return replace(config, plp=plp, mfcc=mfcc)


class Fold:
    """One work folder under one config."""

    def __init__(self, folder: Path, config_path: Path) -> None:
        self.work = work = WorkFolder(folder)
        self.choice = work.settings_choice(config_path)
        self.config = config = read_config(config_path, self.choice.kind)
        self.train = [utterance for name in config.train_on for utterance in work.utterances(name)]
        self.test = work.utterances(config.test_on)
        data = [work.fingerprint(name) for name in (*config.train_on, config.test_on)]
        # An index holds absolute paths, so the root is in the stamps.
        self.plp, self.mfcc = (
            Output(
                work.root / "features" / name,
                1,
                training_stamp([end, "stages:_compute_features"], end, data, str(work.root)),
                [FEATURE_INDEX],
            )
            for key, end in (("plp", config.plp), ("mfcc", config.mfcc))
            for name in [key if end.kind == key else f"{key}_{end.kind}"]
        )
        attributes = {name: classes.tolist() for name, classes in ATTRIBUTES.items()}
        self.networks_stamp = training_stamp(
            ["detectors", "stages:_compute_features", config.plp],
            data[:-1],
            config.plp.describe(),
            config.context,
            config.classifier,
            config.detector,
            config.seed,
            attributes,
        )
        stamp = training_stamp((), self.networks_stamp, self.plp.stamp)
        self.detectors = Output(work.exp / "detectors", 2, stamp, [FEATURE_INDEX, SCORES_FILE])
        self.cache = work.root / "cache"

    def recogniser(self, model: str, inputs: int) -> Output:
        config = self.config
        sources = self.mfcc.stamp, config.mfcc.kind, self.detectors.stamp
        stamp = training_stamp(
            ["stages:_train_and_recognise"], sources, config.training(model), inputs, config.phone_penalty
        )
        return Output(self.work.exp / f"{model}_{inputs}", 3, stamp, [HYPOTHESES_FILE])

    def partitions(self) -> tuple[list[Utterance], list[Utterance]]:
        """The training utterances in two halves, with speakers dealt alternately so that each half has both sexes."""
        speakers = sorted({utterance.speaker for utterance in self.train})
        if len(speakers) < 2:
            raise InputError(
                self.work.root / "data", "has one training speaker", "The two partitions need two or more."
            )
        first = set(speakers[::2])
        return [u for u in self.train if u.speaker in first], [u for u in self.train if u.speaker not in first]


def require(output: Output) -> Path:
    if not output.is_current():
        raise InputError(output.folder, "is missing or out of date", f"Run stage {output.stage} first.")
    return output.folder


def read_features(output: Output) -> ScpReader:
    return ScpReader(require(output) / FEATURE_INDEX)


@contextmanager
def writing(output: Output, features: Iterable[tuple[str, Floats]] | None = None) -> Iterator[Path]:
    """Yield a folder that becomes `output`, with its stamp and with an archive of any `features`."""
    with atomic_folder(output.folder) as partial:
        if features is not None:
            offsets = write_archive(partial / "feats.ark", features, binary=True)
            places = {key: f"{output.folder / 'feats.ark'}:{offset}" for key, offset in offsets.items()}
            write_table(partial / FEATURE_INDEX, places)
        yield partial
        for name, content in output.stamp_files.items():
            (partial / name).write_bytes(content)


@click.command()
@click.argument("config", type=Path)
def check(config: Path) -> None:
    for kind in CORPUS_KINDS:
        checked = read_config(config, kind)
        checked.plp.check_installed()
        checked.mfcc.check_installed()


if __name__ == "__main__":
    run_command(check)
