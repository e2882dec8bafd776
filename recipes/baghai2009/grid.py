#!/usr/bin/env python3
"""The config of this recipe, and the grid of systems that it stands for. As a script, it checks a config."""

import dataclasses
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from juncture.kit import (
    AUDITORY_DIMENSIONS,
    CORPUS_KINDS,
    PAUSE,
    TEST,
    AuditoryVectors,
    FrontEnd,
    GmmSearch,
    GmmSettings,
    InputError,
    System,
    WorkFolder,
    make_front_end,
    parse_settings,
    read_values,
    require_positive,
    run_command,
    training_stamp,
)

ALL = "all"  # the group of every system, beside the groups of each front end
SHORT_PAUSE = "sp"
FIRST_PASS_STATES = 3
TRAINING_CODE = ("run_grid:learn_transform", "run_grid:train_series")  # an edit to it has the models trained again


@dataclass(frozen=True)
class Grid:
    front_ends: dict[str, Any]
    auditory_dimensions: int
    states: tuple[int, ...]
    gaussians: tuple[int, ...]
    silence_states: int
    short_pause_states: int
    iterations: int
    train_on: tuple[str, ...]
    draws: int
    seed: int

    def __post_init__(self) -> None:
        require_positive(self, "silence_states", "short_pause_states", "iterations")
        for key, values in (("states", self.states), ("gaussians", self.gaussians)):
            if min(values, default=0) < 1 or len(set(values)) < len(values):
                raise ValueError(f"'{key}' is {list(values)}. List numbers from 1 up, each once.")
        if not self.front_ends or len(self.states) * len(self.gaussians) < 3:
            raise ValueError("there are too few systems to rank. Give a front end, and three or more sizes of model.")
        if not all(name.isalnum() and isinstance(values, dict | FrontEnd) for name, values in self.front_ends.items()):
            raise ValueError("'front_ends' is not valid. Write lines such as 'mfcc: {kind: mfcc}'.")
        if ALL in self.front_ends:
            raise ValueError(f"a front end is called '{ALL}'. Give it another name.")
        if not 0 < self.auditory_dimensions <= AUDITORY_DIMENSIONS:
            raise ValueError(f"'auditory_dimensions' is {self.auditory_dimensions}. Give 1 to {AUDITORY_DIMENSIONS}.")
        if self.draws < 20:
            raise ValueError(f"'draws' is {self.draws}. Give 20 or more.")
        self.system("check", AuditoryVectors(), 1, 1)  # for its checks of `train_on` and `seed`

    @property
    def aligned_sets(self) -> tuple[str, ...]:
        return (*self.train_on, TEST)

    def system(self, label: str, front_end: FrontEnd, states: int, gaussians: int) -> System:
        settings = GmmSettings(
            segmentation="utterance",
            topology=states,
            topologies={PAUSE: self.silence_states, SHORT_PAUSE: self.short_pause_states},
            gaussians=gaussians,
            frames_per_gaussian=0.0,
            iterations=self.iterations,
        )
        return System(
            system_name(label, states, gaussians),
            "gmm",
            front_end,
            settings,
            GmmSearch(),
            seed=self.seed,
            train_on=self.train_on,
            binary_features=True,
        )

    def first_passes(self) -> dict[str, System]:
        """The first-pass system of each auditory front end.

        It uses all 51 values, and its alignments are what the transform is fitted on.
        """
        return {
            label: self.system(label, front_end, FIRST_PASS_STATES, 1)
            for label, front_end in self.front_ends.items()
            if isinstance(front_end, AuditoryVectors) and not front_end.transform
        }

    def transform_file(self, work: WorkFolder, first_pass: System) -> Path:
        stamp = training_stamp((), work.trained(first_pass).stamp, self.auditory_dimensions)
        return work.root / "features" / f"transform_{stamp}.json"

    def series(self, work: WorkFolder) -> list[list[System]]:
        """The systems, grouped where they differ only in their Gaussians and so share their first phases."""
        front_ends = dict(self.front_ends)
        for label, first_pass in self.first_passes().items():
            path = self.transform_file(work, first_pass)
            if not path.is_file():
                raise InputError(path, "is missing", "Run stage 1 first: run.sh --stage 1")
            transform = tuple(map(tuple, json.loads(path.read_bytes())))
            front_ends[label] = dataclasses.replace(front_ends[label], transform=transform)
        return [
            [self.system(label, front_end, states, gaussians) for gaussians in self.gaussians]
            for label, front_end in front_ends.items()
            for states in self.states
        ]


def system_name(label: str, states: int, gaussians: int) -> str:
    return f"{label}_s{states}_g{gaussians}"


def read_grid(path: Path, corpus_kind: str) -> Grid:
    grid = parse_settings(Grid, read_values(path, corpus_kind), str(path))
    front_ends = {name: make_front_end(values, f"{path}: {name}") for name, values in grid.front_ends.items()}
    return dataclasses.replace(grid, front_ends=front_ends)


@click.command()
@click.argument("config", type=Path)
def check(config: Path) -> None:
    for kind in reversed(CORPUS_KINDS):
        grid = read_grid(config, kind)
        for front_end in grid.front_ends.values():
            front_end.check_installed()
    click.echo(f"{config.name}: {len(grid.front_ends) * len(grid.states) * len(grid.gaussians)} systems")


if __name__ == "__main__":
    run_command(check)
