"""Write the data directories of the English models into DATA, with the speakers, noises and rooms for testing apart.

SOURCES has the folders librispeech, speechocean, an4 and surroundings.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import click

from juncture.kit import (
    AUDIO_SUFFIXES,
    InputError,
    Utterance,
    atomic_folder,
    audio_info,
    read_usable,
    run_command,
    show_progress,
    write_data_dir,
)

TEST_SPEAKER_EVERY = 9  # of LibriSpeech and AN4; speechocean has a split of its own
# Two whole classes, and ESC's fifth fold of the others, whose clips share no source with the first four.
TEST_NOISES = re.compile(r"events/(helicopter|rooster)/|events/.*/5-|ambience/(boat|wind)|music/kevin-macleod")
TEST_HOUSES = re.compile(r"arroyo-house|colonial|old-home|ranch-house")  # none of their rooms is trained on
TEST_ROOMS = re.compile(r"living-room|bedroom")


def speech(folder: Path, corpus: str) -> list[Utterance]:
    if not folder.is_dir():
        raise InputError(folder, "is missing", "recipes/english_open/README.md lists what SOURCES must hold.")
    utterances, failures = read_usable(folder)
    if failures:
        raise InputError(folder, f"has {len(failures)} inputs that cannot be used", "Mend or remove them.")
    return [replace(each, id=f"{corpus}_{each.id}", speaker=f"{corpus}_{each.speaker}") for each in utterances]


def sounds(root: Path, folders: Iterable[str]) -> Iterator[tuple[str, Utterance]]:
    """The noises, each with its path below `root`. Its kind (a class of events, or a recording) is its speaker."""
    for path in sorted(path for folder in folders for path in (root / folder).rglob("*")):
        if path.suffix in AUDIO_SUFFIXES:
            place = path.relative_to(root).with_suffix("")
            kind, name = (re.sub(r"\W", "_", text) for text in ("_".join(place.parts[:2]), place.name))
            yield place.as_posix(), Utterance(f"{kind}-{name}", kind, path, audio_info(path).duration)


@click.command(help=__doc__)
@click.argument("sources", type=click.Path(exists=True, path_type=Path))
@click.argument("data", type=Path)
def prepare(sources: Path, data: Path) -> None:
    show_progress()
    sets = {f"{part}_speechocean": speech(sources / "speechocean" / part, "speechocean") for part in ("dev", "test")}
    sets["speech"] = speech(sources / "speechocean" / "train", "speechocean")
    for corpus in ("librispeech", "an4"):
        utterances = speech(sources / corpus, corpus)
        tested = sorted({each.speaker for each in utterances})[TEST_SPEAKER_EVERY // 2 :: TEST_SPEAKER_EVERY]
        sets["speech"] += [each for each in utterances if each.speaker not in tested]
        sets[f"test_{corpus}"] = [each for each in utterances if each.speaker in tested]

    noises = dict(sounds(sources / "surroundings", ("events", "ambience", "music")))
    rooms = dict(sounds(sources / "surroundings", ("rooms",)))
    sets["noises"] = [noise for place, noise in noises.items() if not TEST_NOISES.search(place)]
    sets["test_noises"] = [noise for place, noise in noises.items() if TEST_NOISES.search(place)]
    sets["rooms"] = [room for place, room in rooms.items() if not TEST_HOUSES.search(place)]
    sets["test_rooms"] = [
        room for place, room in rooms.items() if TEST_HOUSES.search(place) and TEST_ROOMS.search(place)
    ]
    for name, members in sets.items():
        if not members:
            raise InputError(sources, f"has nothing for the set '{name}'", "See recipes/english_open/README.md.")
        with atomic_folder(data / name) as folder:
            write_data_dir(folder, members)
        speakers, minutes = len({each.speaker for each in members}), sum(each.duration for each in members) / 60
        click.echo(f"{name}: {len(members)} recordings, {speakers} speakers or kinds, {minutes:.0f} minutes")


if __name__ == "__main__":
    run_command(prepare)
