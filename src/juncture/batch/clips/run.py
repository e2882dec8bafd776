"""A whole run of `juncture cut`."""

import shutil
import tempfile
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import click

from juncture.audio.reading import audio_info
from juncture.batch.clips.action import CutAction
from juncture.batch.clips.clip import AUDIO_FOLDER, Clip, distinct_plain_names
from juncture.batch.clips.manifests import KALDI_TABLES, format_left_out, format_ljspeech, format_manifest, write_kaldi
from juncture.batch.clips.store import LISTINGS, ClipStore
from juncture.batch.ledger import Ledger, ProtectedError
from juncture.batch.report import Report
from juncture.batch.run import Prepare, align_corpus
from juncture.console import encodable
from juncture.corpus.discovery import find_recordings, is_one_recording
from juncture.errors import InputError, UsageError
from juncture.stamps import file_digest
from juncture.wording import counted

MANIFEST, LEFT_OUT, LJSPEECH, KALDI = "manifest.jsonl", "left_out.tsv", "metadata.csv", "data"
_LISTS_OF_LAYOUTS = {"ljspeech": [LJSPEECH], "kaldi": [f"{KALDI}/{name}" for name in KALDI_TABLES]}


def cut(
    source: Path, action: CutAction, layouts: Collection[str], nj: int | None, prepare: Prepare | None = None
) -> list[Report]:
    """Cut every recording of `source` into clips, and list them with those of earlier runs."""
    out, ledger = action.out, Ledger(action.out)
    _check_folders(source, out, layouts)
    corpus = find_recordings(source, skip=out, options=action)
    action = replace(action, names=_names(out, [each.name for each in corpus.recordings]))
    action.load()
    action.survey(corpus.recordings)
    with ledger.locked("cut", lambda: _say(f"Waiting for another run that is writing to {out}.")):
        layouts = {*layouts, *_earlier_layouts(out)}
        _check_lists(action, layouts)
        reports = align_corpus(corpus, action, nj, prepare=prepare)
        done = {report.input for report in reports if report.status not in ("failed", "unused")}
        stores = [ClipStore.of(out, each.name) for each in corpus.recordings if each.title in done]
        _publish(action, [store for store in stores if store.draft()], layouts)
        own, earlier = [clip for store in stores for clip in _as_they_are(store)], _of_others(out, stores)
        _write_lists(action, [*earlier, *own], layouts)
        for leftover in (out / LISTINGS).glob("*/"):  # of a run that was killed
            shutil.rmtree(leftover, ignore_errors=True)
    _say(f"Wrote {_amount([clip for clip in own if not clip.reason])}, listed in {out / MANIFEST}.")
    if still_listed := [clip for clip in earlier if not clip.reason]:
        _say(f"It also lists {_amount(still_listed)} from earlier runs. To drop any, delete their WAV files.")
    if left_out := [clip for clip in (*earlier, *own) if clip.reason]:
        _say(f"Left out {_amount(left_out)}. The reasons are in {out / LEFT_OUT}.")
    return reports


def _check_folders(source: Path, out: Path, layouts: Collection[str]) -> None:
    if out.exists() and not out.is_dir():
        raise UsageError(f"{out} is a file. Name a folder for the output.")
    home = source if source.is_dir() else source.parent
    if is_one_recording(source) or not home.is_dir():
        return
    written = [out, out / AUDIO_FOLDER]
    if "kaldi" in {*layouts, *_earlier_layouts(out)} and (home / "wav.scp").exists():
        written.append(out / KALDI)
    for folder in written:
        if folder.is_dir() and folder.samefile(home):
            raise UsageError(f"{folder} holds the input, so the next run would cut the clips. Name another folder.")


def _names(out: Path, recordings: Sequence[str]) -> dict[str, str]:
    """What each recording is called in its clips' ids, which must not be those of another run's recordings."""
    others = ClipStore.all_in(out, but=[ClipStore.of(out, name) for name in recordings])
    return distinct_plain_names(recordings, {clip.recording for store in others for clip in store.clips()[:1]})


def _earlier_layouts(out: Path) -> list[str]:
    """The layouts that earlier runs left in the folder, which would go wrong if they were not kept up to date."""
    return [
        layout
        for layout, names in _LISTS_OF_LAYOUTS.items()
        if any((out / name).is_file() and Ledger(out).record(out / name).written for name in names)
    ]


def _check_lists(action: CutAction, layouts: Collection[str]) -> None:
    """Refuse to change any clip if a list of them could not be changed too."""
    names = [MANIFEST, LEFT_OUT, *(name for layout in layouts for name in _LISTS_OF_LAYOUTS[layout])]
    for path in (action.out / name for name in names):
        if not action.overwrite and not Ledger(action.out).record(path).vouches_for(file_digest(path)):
            cause = "was edited, or was not written by Juncture, so neither it nor any clip was changed"
            raise ProtectedError(path, cause, "Move it away, choose another output folder, or add --overwrite.")


def _publish(action: CutAction, changed: Sequence[ClipStore], layouts: Collection[str]) -> None:
    """Put the new clips in place. Meanwhile the lists lack their recordings, so that no line is ever untrue."""
    _check_lists(action, layouts)  # one may have been edited during the run
    if changed:
        _write_lists(action, _of_others(action.out, changed), layouts)
    for store in changed:
        if draft := store.draft():
            store.publish(draft, action.overwrite)


def _of_others(out: Path, stores: Sequence[ClipStore]) -> list[Clip]:
    """The clips of the folder's other recordings. One of which no WAV file is left is forgotten."""
    others = (store for store in ClipStore.all_in(out, but=stores) if any(map(Path.exists, store.files(store.clips()))))
    return [clip for store in others for clip in _as_they_are(store)]


def _as_they_are(store: ClipStore) -> list[Clip]:
    """A recording's clips, without those that were deleted. One that no longer fits its line is left out."""
    clips = [clip for clip in store.clips() if clip.reason or (store.out / clip.audio_path).exists()]
    return [clip if clip.reason else _checked(clip, store.out) for clip in clips]


def _checked(clip: Clip, out: Path) -> Clip:
    try:
        info = audio_info(out / clip.audio_path)
    except InputError as error:
        return replace(clip, reason=f"{clip.audio_path} {error.cause}")
    if (info.sample_rate, info.frames) == (clip.sample_rate, round(clip.duration * clip.sample_rate)):
        return clip
    return replace(clip, reason=f"{clip.audio_path} was edited, and has another length or sample rate")


def _write_lists(action: CutAction, clips: Sequence[Clip], layouts: Collection[str]) -> None:
    out, ledger = action.out, Ledger(action.out)
    clips = sorted(clips, key=lambda clip: (clip.source.rpartition(".")[0] or clip.source, clip.source))
    kept = [clip for clip in clips if not clip.reason]

    def write(path: Path, content: str | Path) -> None:
        ledger.write({path: content}, overwrite=action.overwrite)

    write(out / MANIFEST, format_manifest(kept, action.pause_label))
    write(out / LEFT_OUT, format_left_out([clip for clip in clips if clip.reason]))
    if "ljspeech" in layouts:
        write(out / LJSPEECH, format_ljspeech(kept))
    if "kaldi" in layouts:
        for folder in (out / KALDI, out / LISTINGS):
            folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out / LISTINGS) as temporary:
            write_kaldi(Path(temporary), kept, out, action.pause_label)
            for name in KALDI_TABLES:
                if (table := Path(temporary, name)).exists():
                    write(out / KALDI / name, table)
                elif (path := out / KALDI / name).exists():
                    write(path, "")  # which sets an edited one aside
                    path.unlink()


def _amount(clips: Sequence[Clip]) -> str:
    minutes = sum(clip.end - clip.start for clip in clips) / 60
    return f"{counted(len(clips), 'clip')} ({minutes:.1f} minutes)"


def _say(message: str) -> None:
    click.echo(encodable(message), err=True)
