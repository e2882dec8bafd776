#!/usr/bin/env python3
"""Kill each stage of run.sh at random moments, fill its disk, and start it twice at once.

Each trial must end with the very files of an undisturbed run. The exit status is 1 if one does not.
"""

import contextlib
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import click

RUN_SH = Path(__file__).resolve().parent.parent / "run.sh"
STAGES = range(6)
LARGEST_DISK_TO_FILL = 2**30


class Recipe:
    def __init__(self, folder: Path, options: list[str]) -> None:
        self.folder, self.options = folder, options

    def start(self, first: int, last: int) -> subprocess.Popen[str]:
        command = [RUN_SH, *self.options, "--work-dir", self.folder, "--stage", first, "--stop-stage", last]
        return subprocess.Popen(
            list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, start_new_session=True
        )

    def run(self, stage: int) -> float:
        started = time.monotonic()
        if not succeeded(process := self.start(stage, stage), process.communicate()[0]):
            raise click.ClickException(f"stage {stage} failed in {self.folder}")
        return time.monotonic() - started

    def outputs(self) -> dict[Path, bytes]:
        patterns = ("exp/*/model/*", "exp/*/ali_*/**/*", "exp/results.csv", "**/*.partial")
        paths = (path for pattern in patterns for path in self.folder.glob(pattern))
        return {path.relative_to(self.folder): path.read_bytes() if path.is_file() else b"" for path in paths}


def succeeded(process: subprocess.Popen[str], output: str) -> bool:
    if "Traceback" in output:
        raise click.ClickException(f"a traceback reached the user:\n{output}")
    return process.returncode == 0


def kill_at_random(recipe: Recipe, seconds: list[float], kills: int, chance: random.Random) -> str:
    hits = 0
    for stage in STAGES:
        for _ in range(kills):
            process = recipe.start(stage, stage)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=chance.uniform(0.3, 0.9) * seconds[stage])
            if process.poll() is not None:
                break
            os.killpg(process.pid, signal.SIGKILL)
            process.communicate()
            hits += 1
        recipe.run(stage)
    return f"{hits} kills"


def fill_disk(recipe: Recipe, sizes: list[int], chance: random.Random) -> str:
    """Leave each stage only a part of the room that it needs."""
    stops, ballast = 0, recipe.folder.with_name("ballast")
    for stage in STAGES:
        room = int(chance.uniform(0.1, 0.9) * sizes[stage])
        with ballast.open("wb") as stream:
            os.posix_fallocate(stream.fileno(), 0, max(1, shutil.disk_usage(ballast).free - room))
        output = (process := recipe.start(stage, stage)).communicate()[0]
        if not succeeded(process, output):
            if "No space left" not in output:
                raise click.ClickException(f"stage {stage} did not say that the disk was full:\n{output}")
            stops += 1
        ballast.unlink()
        recipe.run(stage)
    return f"a full disk in {stops} stages"


def start_twice(recipe: Recipe) -> str:
    processes = [recipe.start(STAGES[0], STAGES[-1]) for _ in range(2)]
    outputs = [process.communicate()[0] for process in processes]
    return f"two runs at once, {sum('another run is using' in output for output in outputs)} refused"


def size_of(folder: Path) -> int:
    return sum(path.stat().st_blocks * 512 for path in folder.rglob("*"))


@click.command(help=__doc__, context_settings={"ignore_unknown_options": True})
@click.option("--kills", default=3, show_default=True, help="For each stage, at most.")
@click.option("--seed", default=1, show_default=True)
@click.option(
    "--small-disk",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A file system of at most 1 GiB that may be filled, such as a tmpfs. Without it, that trial is left out.",
)
@click.argument("options", metavar="[OPTIONS OF run.sh]", nargs=-1, type=click.UNPROCESSED)
def main(kills: int, seed: int, small_disk: Path | None, options: tuple[str, ...]) -> None:
    if small_disk and shutil.disk_usage(small_disk).total > LARGEST_DISK_TO_FILL:
        raise click.BadParameter(f"{small_disk} is on a file system of over 1 GiB.", param_hint="--small-disk")
    chance = random.Random(seed)
    with contextlib.ExitStack() as folders:

        def new_recipe(place: Path | None = None) -> Recipe:
            return Recipe(Path(folders.enter_context(tempfile.TemporaryDirectory(dir=place)), "work"), list(options))

        undisturbed, seconds, sizes = new_recipe(), [], list[int]()
        for stage in STAGES:
            seconds.append(undisturbed.run(stage))
            sizes.append(size_of(undisturbed.folder) - sum(sizes))
        expected = undisturbed.outputs()

        def differs(recipe: Recipe, what: str) -> bool:
            wrong = sorted({str(path) for path, _ in recipe.outputs().items() ^ expected.items()})
            click.echo(f"{what}: {len(wrong)} of {len(expected)} files differ {' '.join(wrong[:5])}")
            return bool(wrong)

        failed = differs(recipe := new_recipe(), kill_at_random(recipe, seconds, kills, chance))
        failed |= differs(recipe := new_recipe(), start_twice(recipe))
        if small_disk:
            failed |= differs(recipe := new_recipe(small_disk), fill_disk(recipe, sizes, chance))
    sys.exit(int(failed))


if __name__ == "__main__":
    main()
