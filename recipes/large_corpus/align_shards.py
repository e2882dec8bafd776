#!/usr/bin/env python3
"""Align CORPUS into OUT in shards, and gather their summaries. WORK_DIR keeps the logs and what is finished."""

import csv
import logging
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from juncture.kit import (
    SUFFIXES,
    AlignAction,
    Corpus,
    JunctureError,
    MakeJobs,
    align_corpus,
    atomic_file,
    file_digest,
    file_state,
    find_model,
    find_recordings,
    is_current,
    lock_work_folder,
    make_stamp,
    read_stamp,
    run_command,
    split_offset,
    with_jobs,
    write_text,
)

FAILURES = ("failed", "partial")

logger = logging.getLogger("juncture.large_corpus")


@dataclass(frozen=True)
class ShardTask:
    corpus: Corpus  # its own part, so that the tree is listed once and not by every job
    action: AlignAction
    number: int
    count: int
    stamp: str
    stamps: Path

    @property
    def stamp_file(self) -> Path:
        return self.stamps / f"{self.number}-of-{self.count}"

    @property
    def summary(self) -> Path:
        return self.action.out / f"summary.{self.number}-of-{self.count}.tsv"

    def statuses(self) -> Counter[str]:
        with self.summary.open(encoding="utf-8-sig", newline="") as stream:
            return Counter(row["status"] for row in csv.DictReader(stream, dialect="excel-tab"))

    def is_done(self, retry_failed: bool) -> bool:
        if not is_current(read_stamp(self.stamp_file), self.stamp, [self.summary]):
            return False
        statuses = self.statuses()
        if retry_failed and any(statuses[status] for status in FAILURES):
            return False
        absent = sum(not all(map(Path.exists, self.action.outputs(each))) for each in self.corpus.recordings)
        return absent <= statuses["failed"] - len(self.corpus.failed)


def cut_into_shards(corpus: Corpus, action: AlignAction, count: int, stamps: Path) -> Iterator[ShardTask]:
    """Stamps come from the size and date of each input: reading all of a large corpus again would take hours."""
    models = [
        file_digest(path) for path in (*sorted(find_model(action.model).iterdir()), *action.lexicon) if path.is_file()
    ]
    for number in range(1, count + 1):
        part = corpus.shard(number, count)
        files = (path for each in part.recordings for path in (each.file, *each.files.values()))
        states = [file_state(split_offset(path)[0]) for path in files if path]
        stamp = make_stamp(action, models, part.recordings, states, list(map(str, (*part.failed, *part.unused))))
        yield ShardTask(part, action, number, count, stamp, stamps)


def align_shard(shard: ShardTask) -> None:
    """An input that cannot be aligned does not fail the job: the summary lists it."""
    shard.stamp_file.unlink(missing_ok=True)
    # On a copy, because an action keeps its model, and one process may have many shards.
    align_corpus(shard.corpus, replace(shard.action), 1, (shard.number, shard.count))
    write_text(shard.stamp_file, shard.stamp)


def gather_summaries(shards: list[ShardTask], path: Path) -> None:
    with atomic_file(path) as stream:
        for shard in shards:
            stream.writelines(shard.summary.read_bytes().splitlines(keepends=True)[shard.number > 1 :])


@click.command(help=__doc__)
@click.option("--shards", "count", type=click.IntRange(1), default=100, show_default=True)
@click.option("--retry-failed", type=bool, default=False)
@click.option("--model", type=lambda name: find_model(name).resolve())
@click.option("--lexicon", type=click.Path(exists=True, resolve_path=True, path_type=Path), multiple=True)
@click.option("--format", type=click.Choice(list(SUFFIXES)), default="textgrid")
@click.option("--labels", default="arpabet")
@click.option("--phones", type=bool, default=False)
@click.option("--tiers", multiple=True)
@click.option("--channel", type=click.IntRange(1))
@click.option("--times", type=click.Choice(["marked", "rough"]))
@click.option("--no-markup", "markup", type=bool, default=False, callback=lambda _, __, given: not given)
@click.option("--keep-tiers", type=bool, default=False)
@click.option("--pause-label", default="")
@click.option("--run-commands", type=bool, default=False)
@click.argument("source", metavar="CORPUS", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("out", type=click.Path(file_okay=False, resolve_path=True, path_type=Path))
@click.argument("work_dir", type=click.Path(file_okay=False, resolve_path=True, path_type=Path))
@with_jobs
def align_shards(
    source: Path, work_dir: Path, count: int, retry_failed: bool, make_jobs: MakeJobs, **options: Any
) -> None:
    lock_work_folder(work_dir)
    action, source = AlignAction(**options), source.resolve()
    replace(action).load()  # a bad model or lexicon stops the run here, and not in every job
    corpus = find_recordings(source, skip=action.out)
    count = max(1, min(count, len(corpus.recordings)))
    shards = list(cut_into_shards(corpus, action, count, work_dir / "exp" / "shards"))
    missing = [shard for shard in shards if not shard.is_done(retry_failed)]
    logger.info("%d recordings; %d of %d shards to align", len(corpus.recordings), len(missing), count)
    make_jobs(work_dir / "exp" / "log").map("align", align_shard, missing)

    summary = action.out / "summary.tsv"
    gather_summaries(shards, summary)
    statuses = sum((shard.statuses() for shard in shards), Counter[str]())
    click.echo(f"{', '.join(f'{total} {status}' for status, total in statuses.most_common())}; see {summary}")
    if any(statuses[status] for status in FAILURES):
        raise JunctureError(f"some inputs could not be aligned. {summary} gives the cause and remedy for each.")


if __name__ == "__main__":
    run_command(align_shards)
