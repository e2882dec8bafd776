#!/usr/bin/env python3
from collections import defaultdict
from pathlib import Path

import click

from juncture.kit import UsageError, Utterance, atomic_folder, copy_sides, read_data_dir, run_command, write_data_dir


def seconds(utterances: list[Utterance]) -> float:
    return sum(utterance.duration for utterance in utterances)


@click.command()
@click.option("--per-utt", is_flag=True, help="Let a speaker fall in several parts, and write splitNutt/.")
@click.argument("data_dir", type=Path)
@click.argument("count", metavar="N", type=click.IntRange(1))
def split(per_utt: bool, data_dir: Path, count: int) -> None:
    """Split DATA_DIR into DATA_DIR/splitN/1 to N: data directories of whole speakers and about equal duration."""
    groups = defaultdict(list)
    for utterance in read_data_dir(data_dir):
        groups[utterance.id if per_utt else utterance.speaker].append(utterance)
    if len(groups) < count:
        unit = "utterances" if per_utt else "speakers"
        raise UsageError(f"{data_dir} has {len(groups)} {unit}, too few for {count} parts. Ask for fewer.")
    parts: list[list[Utterance]] = [[] for _ in range(count)]
    totals = [0.0] * count
    for group in sorted(groups.values(), key=seconds, reverse=True):
        shortest = totals.index(min(totals))
        parts[shortest] += group
        totals[shortest] += seconds(group)
    with atomic_folder(data_dir / f"split{count}{'utt' if per_utt else ''}") as folder:
        for number, part in enumerate(parts, 1):
            write_data_dir(folder / str(number), part)
        copy_sides(data_dir, list(folder.iterdir()))


if __name__ == "__main__":
    run_command(split)
