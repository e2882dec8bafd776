"""Recordings of several speakers on one channel, in which it is known who said each word, and when."""

import csv
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from conversation import DEV_CALLS, part_of, rows_of, spoken

from juncture.arrays import Floats
from juncture.audio.reading import read_audio
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.training_set import read_training_set
from juncture.corpus.utterance import Utterance
from juncture.segments import Segment

DEV_TIMIT = ("fapb0", "madc0", "mbgt0")
DEV_EMODB = ("03", "08")
DEV_SPEAKERS = Path(__file__).parents[1] / "recipes/speakers/dev_speakers.txt"


class Voice(NamedTuple):
    name: str
    sex: str  # "f", "m", or empty if the corpus does not say
    utterances: list[Utterance]


class Dialogue(NamedTuple):
    samples: Floats
    turns: list[Segment]  # whose texts are words without punctuation

    def save(self, folder: Path, only: str | None = None) -> Path:
        """Write the sound, and beside it the words of all or of `only` one, on one line and without names."""
        soundfile.write(audio := folder / "dialogue.wav", self.samples, SAMPLE_RATE, "FLOAT")
        text = " ".join(turn.text for turn in self.turns if only in (None, turn.speaker))
        audio.with_suffix(".txt").write_text(text, "utf-8")
        return audio


def mixed_calls(sources: Path, part: str) -> Iterator[Dialogue]:
    for table in part_of(sorted((sources / "calls").glob("*.tsv")), DEV_CALLS, part):
        turns = [
            Segment(" ".join(words), float(row["start"]), float(row["end"]), speaker=row["speaker"])
            for row in rows_of(table)
            if (words := spoken(row["text"]))
        ]
        yield Dialogue(read_audio(table.with_suffix(".flac")), turns)


def corpora(sources: Path, data: Path, part: str) -> dict[str, list[Voice]]:
    """Adults whom the speaker network never heard. Those of TIMIT, AN4 and EmoDB each shared a microphone."""
    is_dev = part == "dev"
    timit = [
        replace(each, text=each.audio.with_suffix(".txt").read_text("utf-8").split(maxsplit=2)[2])
        for each in read_training_set(sources / "timit-sample")[0]
        if not each.audio.stem.startswith("sa")
    ]
    emodb = read_training_set(sources / "emodb")[0]
    if is_dev:
        names = DEV_SPEAKERS.read_text("utf-8").split()
        others = [each for each in read_data_dir(data / "all_speech") if each.speaker in names]
    else:
        others = read_data_dir(data / "test_an4") + read_data_dir(data / "test_librispeech")
    with (sources / "speechocean/speakers.tsv").open(encoding="utf-8") as stream:
        rows = csv.DictReader(stream, delimiter="\t")
        adults = {f"speechocean_{row['speaker']}": row["sex"] for row in rows if int(row["age"]) >= 16}
    learners = _by_speaker(read_data_dir(data / f"{part}_speechocean"))
    return {
        "TIMIT": [
            Voice(name, name[-5], own) for name, own in _by_speaker(timit).items() if name.endswith(DEV_TIMIT) == is_dev
        ],
        "AN4": [Voice(name, name[4], own) for name, own in _by_speaker(others).items() if name.startswith("an4")],
        "speechocean762": [Voice(name, adults[name], own) for name, own in learners.items() if name in adults],
        "LibriSpeech": [Voice(name, "", own) for name, own in _by_speaker(others).items() if name.startswith("libri")],
        "EmoDB": [Voice(name, "", own) for name, own in _by_speaker(emodb).items() if (name in DEV_EMODB) == is_dev],
    }


def _by_speaker(utterances: Sequence[Utterance]) -> dict[str, list[Utterance]]:
    result = defaultdict(list)
    for utterance in utterances:
        result[utterance.speaker].append(utterance)
    return dict(sorted(result.items()))


def groups(voices: Sequence[Voice], size: int, count: int, random: np.random.Generator) -> list[tuple[Voice, ...]]:
    """So many groups of `size` voices. None comes twice until all have come."""
    possible = list(combinations(voices, size))
    return [possible[number] for number in np.resize(random.permutation(len(possible)), count)] if possible else []


def taking_turns(voices: Sequence[Voice], random: np.random.Generator, seconds: tuple[int, int] = (10, 25)) -> Dialogue:
    """Each speaks for a time within these `seconds`, in turns of one or two sentences, and as loudly as the others."""
    waiting = {}
    for voice in voices:
        own = [voice.utterances[number] for number in random.permutation(len(voice.utterances))]
        waiting[voice.name] = own[: 1 + np.searchsorted(np.cumsum([u.duration for u in own]), random.uniform(*seconds))]
    sounds, turns, reached, last = [], [], 0.0, ""
    while names := [name for name, own in waiting.items() if own]:
        last = str(random.choice([name for name in names if name != last] or names))
        for _ in range(min(len(waiting[last]), random.choice([1, 1, 2]))):
            utterance = waiting[last].pop()
            samples = utterance.samples()
            sounds.append(0.03 * samples / samples.std())
            words = (word.strip('.,;:?!"') for word in utterance.text.lower().replace("-", " ").split())
            end = reached + len(samples) / SAMPLE_RATE
            turns.append(Segment(" ".join(filter(None, words)), reached, end, speaker=last))
            reached = end
    return Dialogue(np.concatenate(sounds), turns)
