#!/usr/bin/env python3
"""Stage 0: find and check TIMIT, map it to 54 phones, and write DATA_DIR/{train,dev,test} and corpus.json."""

import hashlib
import json
import tempfile
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import click
from synthetic_timit import is_synthetic, make_synthetic_corpus
from timit_layout import Sentence, find_sentences
from timit_reader import read_sentence
from timit_sample import download_sample, find_sample
from timit_splits import FOLDS, has_own_split, split_by_fold, split_by_partition
from tqdm import tqdm

from juncture.kit import (
    SYNTHETIC_NOTICE,
    InputError,
    JunctureError,
    UsageError,
    Utterance,
    atomic_file,
    run_command,
    scored_boundaries,
    write_data_dir,
)

RECIPE_ROOT = Path(__file__).resolve().parent.parent
FULL_TIMIT_UTTERANCES = {"train + dev": 3696, "test": 1344}
PAPERS_COUNTS = {
    "train + dev": "3,696 utterances, 136,450 boundaries (Yuan)",
    "test": "1,344 utterances, 49,261 boundaries (Hosom) or 49,248 (Yuan)",
}
LEFT_OUT_FILE = "left_out.txt"

Sets = Mapping[str, Sequence[Utterance]]
Split = Mapping[str, Sequence[Sentence]]
Problems = Mapping[str, Sequence[InputError]]  # by utterance id


@click.command(help=__doc__, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--timit", envvar="TIMIT", type=click.Path(path_type=Path), help="The corpus. Default: $TIMIT.")
@click.option("--download-sample", "download", is_flag=True, help="Fetch NLTK's free sample, and use it.")
@click.option("--fold", type=click.IntRange(1, FOLDS), help="For a corpus without TRAIN and TEST. Default: 1.")
@click.option("--leave-out-bad", is_flag=True, help="Go on without faulty sentences, and list them in left_out.txt.")
@click.option(
    "--downloads", type=click.Path(path_type=Path), default=RECIPE_ROOT / "downloads", help="Where the sample is kept."
)
@click.argument("data_dir", type=click.Path(path_type=Path, file_okay=False))
def prepare_data(
    timit: Path | None, download: bool, fold: int | None, leave_out_bad: bool, downloads: Path, data_dir: Path
) -> None:
    if download and click.get_current_context().get_parameter_source("timit") == click.core.ParameterSource.COMMANDLINE:
        raise UsageError("--timit and --download-sample each name a corpus. Give one of them.")
    found = download_sample(downloads) if download else timit or find_sample(downloads)
    root = (found or make_synthetic_corpus(data_dir / "synthetic")).expanduser().resolve()
    sentences = find_sentences(root)
    kind = "synthetic" if is_synthetic(sentences) else "full" if has_own_split(sentences) else "small"
    if kind == "full" and fold:
        raise UsageError(f"{root} has its own TRAIN and TEST, so it has no folds. Use run.sh, without --fold.")
    fold = fold or (None if has_own_split(sentences) else 1)
    split = split_by_fold(sentences, fold) if fold else split_by_partition(sentences)
    utterances, problems = read_corpus(split)
    if problems and not leave_out_bad:
        raise refusal(root, problems, "Mend them, or add --leave-out-bad to go on without those sentences.")
    # The split is made first, so that a bad file moves no speaker to another set.
    sets = {name: [utterances[each.id] for each in members if each.id in utterances] for name, members in split.items()}
    if empty := [name for name, members in sets.items() if not members]:
        raise refusal(root, problems, f"Mend them: without those sentences, the {empty[0]} set is empty.")
    description: dict[str, Any] = {
        "name": corpus_name(kind, split),
        "kind": kind,
        "fold": fold,
        "fingerprint": fingerprint(sets),
        "counts": {name: count(members) for name, members in sets.items()},
    }
    left_out = {name: [each.id for each in members if each.id in problems] for name, members in split.items()}
    if problems:
        description["left_out"] = left_out
    listed = [f"{key} {name} {problem}" for name, keys in left_out.items() for key in keys for problem in problems[key]]
    changed = write_if_changed(data_dir, sets, description, listed)
    click.echo(summary(root, description, sets))
    if problems:
        counts = ", ".join(f"{len(keys)} of {name}" for name, keys in left_out.items() if keys)
        click.echo(f"warning: faulty sentences were left out: {counts}. {data_dir / LEFT_OUT_FILE} says why.")
    click.echo(f"Wrote {data_dir}" if changed else f"{data_dir} is up to date")


def read_corpus(split: Split) -> tuple[dict[str, Utterance], Problems]:
    """The good utterances by id, and the faults of the others. A sentence that is in no set is never opened."""
    utterances, problems = {}, {}
    used = [sentence for members in split.values() for sentence in members]
    for sentence in tqdm(used, desc="checking", unit=" sentences", delay=2, disable=None):
        found: list[InputError] = []
        if utterance := read_sentence(sentence, found):
            utterances[sentence.id] = utterance
        else:
            problems[sentence.id] = found
    return utterances, problems


def refusal(root: Path, problems: Problems, remedy: str) -> JunctureError:
    found = sorted(chain(*problems.values()), key=lambda problem: (str(problem.path), problem.line or 0))
    heading = f"{len(found)} {'problem' if len(found) == 1 else 'problems'} in {root}; nothing was written. {remedy}"
    return JunctureError("\n".join([heading, *map(str, found)]))


def count(utterances: Sequence[Utterance]) -> dict[str, Any]:
    return {
        "speakers": len({utterance.speaker for utterance in utterances}),
        "utterances": len(utterances),
        "minutes": round(sum(utterance.duration for utterance in utterances) / 60, 1),
        "boundaries": sum(len(scored_boundaries(utterance.phones)) for utterance in utterances),
    }


def corpus_name(kind: str, split: Split) -> str:
    """The corpus's name for captions. Only the whole corpus is called TIMIT."""
    speakers = len({sentence.speaker for members in split.values() for sentence in members})
    if kind == "synthetic":
        return f"synthetic speech, {speakers} voices"
    sizes = {"train + dev": len(split["train"]) + len(split["dev"]), "test": len(split["test"])}
    return "TIMIT" if kind == "full" and sizes == FULL_TIMIT_UTTERANCES else f"{speakers} speakers of TIMIT"


def fingerprint(sets: Sets) -> str:
    """A digest of the audio, the labels and the split. It does not depend on where the corpus lies."""
    digest = hashlib.sha256()
    for name, members in sets.items():
        for utterance in members:
            marks = [(mark.label, mark.start, mark.end) for mark in (*utterance.phones, *utterance.words)]
            digest.update(json.dumps([name, utterance.id, utterance.text, marks]).encode())
            digest.update(utterance.audio.read_bytes())
    return digest.hexdigest()


def write_if_changed(data_dir: Path, sets: Sets, description: dict[str, Any], left_out: Sequence[str]) -> bool:
    """Write the files that differ, and tell whether any did.

    corpus.json is absent meanwhile, so that a half-written folder is never used.
    """
    wanted: dict[Path, bytes] = {}
    for name, members in sets.items():
        with tempfile.TemporaryDirectory() as scratch:
            write_data_dir(Path(scratch), members)
            wanted |= {data_dir / name / path.name: path.read_bytes() for path in Path(scratch).iterdir()}
    if left_out:
        wanted[data_dir / LEFT_OUT_FILE] = "".join(f"{line}\n" for line in left_out).encode(errors="backslashreplace")
    else:
        (data_dir / LEFT_OUT_FILE).unlink(missing_ok=True)
    description_file = data_dir / "corpus.json"
    wanted[description_file] = (json.dumps(description, indent=1) + "\n").encode()
    stale = [path for path, content in wanted.items() if not path.is_file() or path.read_bytes() != content]
    if stale:
        description_file.unlink(missing_ok=True)
        for path in dict.fromkeys([*stale, description_file]):
            with atomic_file(path) as stream:
                stream.write(wanted[path])
    return bool(stale)


def summary(root: Path, description: dict[str, Any], sets: Sets) -> str:
    rows, full = dict(sets), description["kind"] == "full"
    if full:
        rows = {**rows, "train + dev": [*sets["train"], *sets["dev"]]}
    fold = f", fold {description['fold']} of {FOLDS}" if description["fold"] else ""
    lines = [f"{description['name']}{fold}, from {root}"]
    lines.append(f"{'':12}speakers  utterances  minutes  scored boundaries" + ("  the papers" if full else ""))
    for name, members in rows.items():
        counts = "{speakers:8}  {utterances:10,}  {minutes:7.1f}  {boundaries:17,}".format(**count(members))
        lines.append(f"{name:12}{counts}  {PAPERS_COUNTS.get(name, '') if full else ''}".rstrip())
    if full and description["name"] != "TIMIT":
        lines.append("warning: this is not the whole of TIMIT, so its results cannot be compared with the papers'.")
    if description["kind"] == "synthetic":
        lines.append(SYNTHETIC_NOTICE)
    return "\n".join(lines)


if __name__ == "__main__":
    run_command(prepare_data)
