"""A whole run of `juncture cut`."""

import shutil
import tempfile
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import click

from juncture.batch.clips.action import LISTS, CutAction
from juncture.batch.clips.clip import Clip, distinct_plain_names
from juncture.batch.clips.manifests import format_left_out, format_ljspeech, format_manifest, write_kaldi
from juncture.batch.ledger import Ledger
from juncture.batch.report import Report
from juncture.batch.run import Prepare, align_corpus
from juncture.console import encodable
from juncture.corpus.discovery import find_recordings, is_one_recording
from juncture.errors import UsageError
from juncture.stamps import file_digest
from juncture.wording import counted

MANIFEST, LEFT_OUT, LJSPEECH, KALDI = "manifest.jsonl", "left_out.tsv", "metadata.csv", "data"


def cut(
    source: Path, action: CutAction, layouts: Collection[str], nj: int | None, prepare: Prepare | None = None
) -> list[Report]:
    """Cut every recording of `source` into clips, and list them all."""
    out, ledger = action.out, Ledger(action.out)
    if out.exists() and not out.is_dir():
        raise UsageError(f"{out} is a file. Name a folder for the output.")
    if not is_one_recording(source) and out.is_dir() and out.samefile(source if source.is_dir() else source.parent):
        raise UsageError(f"{out} holds the recordings, so the next run would cut the clips. Name another folder.")
    corpus = find_recordings(source, skip=out, options=action)
    action = replace(action, names=distinct_plain_names(each.name for each in corpus.recordings))
    action.load()
    action.survey(corpus.recordings)
    with ledger.locked("cut", lambda: _say(f"Waiting for another run that is writing to {out}.")):
        for leftover in (out / LISTS).glob("*/"):  # of a run that was killed
            shutil.rmtree(leftover, ignore_errors=True)
        reports = align_corpus(corpus, action, nj, prepare=prepare)
        done = {report.input for report in reports if report.status not in ("failed", "unused")}
        clips = [clip for each in corpus.recordings if each.title in done for clip in action.clips(each)]
        kept, left_out = [clip for clip in clips if not clip.reason], [clip for clip in clips if clip.reason]
        _write_lists(action, kept, left_out, layouts)
    _say(f"Wrote {_amount(kept)}, listed in {out / MANIFEST}.")
    if left_out:
        _say(f"Left out {_amount(left_out)}. The reasons are in {out / LEFT_OUT}.")
    return reports


def _write_lists(action: CutAction, kept: Sequence[Clip], left_out: Sequence[Clip], layouts: Collection[str]) -> None:
    """Write the lists of clips, in the layouts of earlier runs too, which would otherwise name clips that are gone."""
    out, ledger = action.out, Ledger(action.out)

    def is_ours(path: Path) -> bool:
        return path.is_file() and file_digest(path) in ledger.record(path).written

    def write(path: Path, content: str | Path) -> None:
        ledger.write({path: content}, overwrite=action.overwrite)

    write(out / MANIFEST, format_manifest(kept, action.pause_label))
    write(out / LEFT_OUT, format_left_out(left_out))
    if "ljspeech" in layouts or is_ours(out / LJSPEECH):
        write(out / LJSPEECH, format_ljspeech(kept))
    if "kaldi" in layouts or is_ours(out / KALDI / "wav.scp"):
        for folder in (out / KALDI, out / LISTS):
            folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out / LISTS) as temporary:
            write_kaldi(Path(temporary), kept, out, action.pause_label)
            tables = {out / KALDI / path.name: path for path in sorted(Path(temporary).iterdir())}
            for path in [path for path in (out / KALDI).iterdir() if path not in tables and is_ours(path)]:
                path.unlink()
            for path, table in tables.items():
                write(path, table)


def _amount(clips: Sequence[Clip]) -> str:
    minutes = sum(clip.end - clip.start for clip in clips) / 60
    return f"{counted(len(clips), 'clip')} ({minutes:.1f} minutes)"


def _say(message: str) -> None:
    click.echo(encodable(message), err=True)
