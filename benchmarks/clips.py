"""How many right sentences `juncture cut` keeps, and how many with one wrong word.

python benchmarks/clips.py work/english english_finished

Each speaker's sentences are joined into one recording. In every fourth sentence of its text one word is replaced, left
out or added, and that is repeated until each sentence has had each fault. A right sentence counts as kept if all of it
is. A wrong one counts as kept if the clip with the fault is. TIMIT's speakers go to the model of their fold, and
LibriSpeech's to --model. A LibriSpeech utterance is several sentences without punctuation, so it is taken both whole
and parted at its long pauses. The default of --min-confidence was chosen with --part dev.
"""

import csv
import io
import json
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import soundfile
from conditions import LARGE, held_out, is_untuned

from juncture import Aligner
from juncture.arrays import Floats
from juncture.batch.clips.action import ClipSettings, CutAction
from juncture.batch.clips.run import LEFT_OUT, MANIFEST, cut
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.results import work_folders
from juncture.evaluate.tables import markdown_table
from juncture.intervals import Interval

FAULTS = ("replaced", "left out", "added")
THRESHOLDS = (0.5, 0.7, 0.8, 0.85, 0.9, 0.95)
SENTENCE_PAUSE, SENTENCE_WORDS = 0.35, 6  # the least that parts a LibriSpeech utterance, and that a part has


class Book(NamedTuple):
    model: Path | None
    samples: Floats
    sentences: list[list[str]]
    large: bool = False


def by_speaker(utterances: Sequence[Utterance]) -> list[list[Utterance]]:
    groups = defaultdict(list)
    for utterance in utterances:
        groups[utterance.speaker].append(utterance)
    return list(groups.values())


def joined_words(utterances: Sequence[Utterance]) -> list[Interval]:
    """The marked words of utterances that follow one another in one recording."""
    offsets = np.cumsum([0, *(len(each.samples()) for each in utterances[:-1])]) / SAMPLE_RATE
    placed = ((word, at) for each, at in zip(utterances, offsets.tolist(), strict=True) for word in each.words)
    return [Interval(word.label, at + word.start, at + word.end) for word, at in placed]


def book_of(model: Path | None, utterances: Sequence[Utterance]) -> Book:
    texts = [" ".join(word.label for word in each.words) or each.text for each in utterances]
    return Book(model, np.concatenate([each.samples() for each in utterances]), [t.lower().split() for t in texts])


def parted_at_pauses(book: Book) -> Book:
    tokens = [word for sentence in book.sentences for word in sentence]
    aligned = Aligner(book.model).align(book.samples, " ".join(tokens), sample_rate=SAMPLE_RATE)
    words, stops = [word for word in aligned.words if word.label], [0]
    for stop, (before, after) in enumerate(pairwise(words), 1):
        if after.start - before.end >= SENTENCE_PAUSE and min(stop - stops[-1], len(words) - stop) >= SENTENCE_WORDS:
            stops.append(stop)
    return book._replace(sentences=[tokens[first:stop] for first, stop in pairwise([*stops, len(tokens)])])


def corpora(work_dir: Path, system: str, model: Path | None, part: str) -> dict[str, list[Book]]:
    timit = [
        book_of(fold, own)
        for fold, utterances in held_out(work_dir, system)
        for own in by_speaker([each for each in utterances if is_untuned(each) == (part == "test")])
    ]
    if part == "test":
        readers = by_speaker(read_data_dir(work_dir / "data" / "test_librispeech"))
    else:  # speakers whom no network was trained on, since it is too sure of the others
        unheard = read_data_dir(work_folders(work_dir)[0] / "data" / "held_out")
        readers = by_speaker([each for each in unheard if each.speaker.startswith("librispeech")])
    whole = [book_of(model, own) for own in readers]
    return {"TIMIT": timit, "LibriSpeech, parted": list(map(parted_at_pauses, whole)), "LibriSpeech, whole": whole}


def with_fault(
    sentence: list[str], fault: str, others: Sequence[str], letters: int, random: np.random.Generator
) -> tuple[list[str], int]:
    """The changed sentence, and the position in it of the wrong word or of the one next to the gap."""
    place = int(random.choice([n for n, word in enumerate(sentence) if len(word) >= letters] or [0]))
    new = str(random.choice([word for word in others if word != sentence[place] and len(word) >= letters]))
    middle = {"replaced": [new], "left out": [], "added": [new, sentence[place]]}[fault]
    changed = [*sentence[:place], *middle, *sentence[place + 1 :]]
    return changed, min(place, len(changed) - 1)


def word_confidences(book: Book, folder: Path, sentences: Sequence[Sequence[str]]) -> list[Floats]:
    """For each word of each sentence, the confidence of its clip; -1 if no threshold would keep it."""
    (folder / "book.txt").write_text(" ".join(f"{' '.join(each).capitalize()}." for each in sentences), "utf-8")
    out, settings = folder / "clips", ClipSettings(1.0, 15.0, 0.0, None, None)
    with redirect_stderr(io.StringIO()):
        cut(folder / "book.wav", CutAction(book.model, large=book.large, out=out, settings=settings), (), 1)
    kept = [json.loads(line) for line in (out / MANIFEST).read_text("utf-8").splitlines()]
    lost = csv.DictReader((out / LEFT_OUT).read_text("utf-8").splitlines(), delimiter="\t")
    clips = [(each["source_start"] + each["source_end"], each["text"], each["confidence"]) for each in kept]
    clips += [(float(each["start"]) + float(each["end"]), each["text"], -1.0) for each in lost]
    values = np.array([confidence for _, text, confidence in sorted(clips) for _ in text.split()])
    assert len(values) == sum(map(len, sentences))
    return np.split(values, np.cumsum([len(each) for each in sentences])[:-1])


def trials(book: Book, letters: int, random: np.random.Generator) -> Iterator[tuple[str, float]]:
    """Each sentence's fault, or "right", with the highest threshold at which it is kept."""
    vocabulary = [word for sentence in book.sentences for word in sentence]
    with tempfile.TemporaryDirectory() as name:
        soundfile.write(Path(name, "book.wav"), book.samples, SAMPLE_RATE)
        for turn in range(4 * len(FAULTS)):
            faults = {n: FAULTS[(turn // 4 + n) % len(FAULTS)] for n in range(turn % 4, len(book.sentences), 4)}
            changed = {n: with_fault(book.sentences[n], own, vocabulary, letters, random) for n, own in faults.items()}
            sentences = [changed[n][0] if n in changed else each for n, each in enumerate(book.sentences)]
            for n, values in enumerate(word_confidences(book, Path(name), sentences)):
                yield (faults[n], values[changed[n][1]]) if n in faults else ("right", float(values.min()))


@click.command(help=__doc__)
@click.argument("work_dir", type=Path)
@click.argument("system")
@click.option("--model", type=Path, help="[default: the bundled one]")
@click.option("--part", type=click.Choice(["test", "dev"]), default="test", show_default=True)
@click.option("--letters", default=3, show_default=True, help="The shortest word that is changed.")
def main(work_dir: Path, system: str, model: Path | None, part: str, letters: int) -> None:
    rows = []
    for name, books in corpora(work_dir, system, model, part).items():
        random = np.random.default_rng(1)
        found = [
            trial for book in books for trial in trials(book._replace(large=system.endswith(LARGE)), letters, random)
        ]
        groups = [[value for own, value in found if own in kinds] for kinds in (["right"], FAULTS, *zip(FAULTS))]
        count = str(sum(len(book.sentences) for book in books))
        for threshold in THRESHOLDS:
            shares = [f"{100 * np.mean(np.array(group) >= threshold):.1f}" for group in groups]
            rows.append([name, count, str(threshold), *shares])
    click.echo("Percent of sentences that are kept:")
    click.echo(markdown_table(["speech", "sentences", "--min-confidence", "right", "wrong", *FAULTS], rows))


if __name__ == "__main__":
    run_command(main)
