"""Recordings that need no transcript: noises, and the impulse responses of rooms."""

from collections.abc import Iterator
from pathlib import Path

from juncture.audio.reading import AUDIO_SUFFIXES, audio_info, require_sound
from juncture.corpus.data_dir import is_data_dir, read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.errors import AlignmentError, InputError


def read_sounds(source: Path) -> list[Utterance]:
    """The sounds of a data directory, a folder tree or one file. A sound's "speaker" is its folder, or else itself."""
    sounds = read_data_dir(source) if is_data_dir(source) else list(_in_files(source))
    if not sounds:
        raise InputError(source, "holds no recordings", "Name a folder of audio files.")
    for sound in sounds:
        try:
            require_sound(sound.samples())
        except AlignmentError:
            raise InputError(sound.audio, "is silent", "Take it out of the folder.") from None
    return sounds


def _in_files(source: Path) -> Iterator[Utterance]:
    root, paths = (source, sorted(source.rglob("*"))) if source.is_dir() else (source.parent, [source])
    for path in paths:
        place = path.relative_to(root)
        if path.suffix.lower() in AUDIO_SUFFIXES and not any(part.startswith(".") for part in place.parts):
            yield Utterance(place.as_posix(), place.parts[0], path, audio_info(path).duration)
