"""Add Common Voice to the data directories in DATA, which hold english-open's speech, noises and rooms.

COMMON_VOICE has a folder for each locale, with validated.tsv and clips/. Whole languages, and some speakers of the
others, are set aside for testing and for development.
"""

import csv
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from juncture.kit import (
    InputError,
    Utterance,
    atomic_folder,
    audio_info,
    find_language,
    read_data_dir,
    run_command,
    write_data_dir,
)

TEST_LANGUAGES = ("ca", "cs", "fi", "id", "ka", "pa")
DEV_LANGUAGES = ("as", "lv", "tt")  # the confidence must also be true of languages that were never heard
SET_ASIDE_SHARE = 0.08  # of each other language's clips, in whole speakers: once for testing and once for development
LONGEST_SECONDS = 30.0


def shuffled(name: str) -> bytes:
    """A sort key that gives the same arbitrary order on every machine."""
    return hashlib.sha256(name.encode()).digest()


def clips(folder: Path, language: str, most_seconds: float) -> Iterator[Utterance]:
    """A locale's clips up to a total length. Speakers take turns, so that a large corpus gives many voices."""
    by_speaker = defaultdict(list)
    with (folder / "validated.tsv").open(encoding="utf-8-sig", newline="") as stream:
        table = csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE)
        if not {"client_id", "path", "sentence"} <= set(table.fieldnames or ()):
            raise InputError(stream.name, "lacks client_id, path or sentence", "Use the table as it was published.")
        for row in table:
            by_speaker[row["client_id"]].append((row["path"], row["sentence"]))
    in_turns = sorted((turn, shuffled(who), row) for who, rows in by_speaker.items() for turn, row in enumerate(rows))
    for _, who, (name, text) in in_turns:
        audio, speaker = folder / "clips" / name, f"{folder.name.replace('-', '_')}_{who.hex()[:10]}"
        if (seconds := audio_info(audio).duration) <= LONGEST_SECONDS:
            yield Utterance(f"{speaker}-{audio.stem}", speaker, audio, seconds, text, language=language)
            if (most_seconds := most_seconds - seconds) <= 0:
                return


def by_set(utterances: list[Utterance]) -> dict[str, list[Utterance]]:
    """One heard language's clips for testing, for development and for training."""
    by_speaker = defaultdict(list)
    for utterance in utterances:
        by_speaker[utterance.speaker].append(utterance)
    sets: dict[str, list[Utterance]] = {"test_speakers": [], "dev_speakers": [], "all_speech": []}
    for _, own in sorted(by_speaker.items()):
        has_room = (name for name in sets if len(sets[name]) + len(own) <= SET_ASIDE_SHARE * len(utterances))
        sets[next(has_room, "all_speech")] += own
    return sets


@click.command(help=__doc__)
@click.argument("common_voice", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("data", type=Path)
@click.option("--minutes", type=click.FloatRange(0.01), default=60.0, show_default=True, help="At most, of each.")
def prepare(common_voice: Path, data: Path, minutes: float) -> None:
    sets: dict[str, list[Utterance]] = defaultdict(list)
    for table in sorted(common_voice.glob("*/validated.tsv")):
        language = find_language(table.parent.name).code
        utterances = list(clips(table.parent, language, 60 * minutes))
        whole = "test_languages" if language in TEST_LANGUAGES else "dev_languages" * (language in DEV_LANGUAGES)
        for name, members in ({whole: utterances} if whole else by_set(utterances)).items():
            sets[name] += members
    if not sets["all_speech"]:
        raise InputError(common_voice, "has no LOCALE/validated.tsv to train on", "Name the folder above the locales.")
    sets["all_speech"] += [replace(each, language="en") for each in read_data_dir(data / "speech")]
    for name, members in sets.items():
        if members:
            with atomic_folder(data / name) as folder:
                write_data_dir(folder, members)
        counts = [len({getattr(each, field) for each in members}) for field in ("language", "speaker")]
        total = sum(each.duration for each in members) / 60
        click.echo(f"{name}: {len(members)} recordings, {counts[0]} languages, {counts[1]} speakers, {total:.0f} min")


if __name__ == "__main__":
    run_command(prepare)
