"""Who said each word, on one channel: the figures of docs/speakers.md.

python benchmarks/speakers.py calls SOURCES [--whisper MODEL]
python benchmarks/speakers.py pairs SOURCES DATA
python benchmarks/speakers.py count SOURCES DATA
python benchmarks/speakers.py one-written SOURCES DATA
python benchmarks/speakers.py hour SOURCES DATA

SOURCES has the folders calls, timit-sample, emodb and speechocean. DATA is the data folder of recipes/speakers.
Settings were chosen with `--part dev`, which has other speakers and calls.
"""

import json
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import cache
from itertools import cycle
from pathlib import Path
from typing import Any

import click
import numpy as np
import scipy
import soundfile
from dialogues import Dialogue, corpora, groups, mixed_calls, taking_turns
from processes import measure

from juncture import Aligner
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.evaluate.tables import markdown_table
from juncture.segments import Status, Word

TURN_TOLERANCE = 0.2  # seconds. A machine cut the turns of the calls, sometimes tightly
LANGUAGES = {"EmoDB": "de"}

sources_argument, data_argument = click.argument("sources", type=Path), click.argument("data", type=Path)
part_option = click.option("--part", type=click.Choice(["dev", "test"]), default="test", show_default=True)


@cache
def aligner_for(corpus: str) -> Aligner:
    """The default, but where that has heard the speakers."""
    return Aligner("english-open") if corpus == "TIMIT" else Aligner(language=LANGUAGES.get(corpus, "en"))


def aligned_words(corpus: str, dialogue: Dialogue, only: str | None = None, **options: Any) -> list[tuple[Word, str]]:
    """Each word with the speaker that it was given, in the order of the text."""
    with tempfile.TemporaryDirectory() as folder:
        aligned = aligner_for(corpus).align_recording(dialogue.save(Path(folder), only), **options)
    turns = sorted((turn for own in aligned.speakers.values() for turn in own.segments), key=lambda turn: turn.place)
    return [(word, turn.speaker) for turn in turns for word in turn.written]


def true_words(dialogue: Dialogue) -> list[tuple[str, str]]:
    return [(word, turn.speaker) for turn in dialogue.turns for word in turn.text.split()]


def matched(found: Sequence[tuple[str, str]], truth: Sequence[tuple[str, str]]) -> Counter[tuple[str, str]]:
    """How many words that are in both lists have each pair of a found and a true speaker."""
    labels = [["".join(filter(str.isalnum, label.lower())) for label, _ in each] for each in (found, truth)]
    blocks = SequenceMatcher(None, labels[0], labels[1], autojunk=False).get_matching_blocks()
    return Counter((found[a + n][1], truth[b + n][1]) for a, b, size in blocks for n in range(size))


def right_count(counts: Counter[tuple[str, str]]) -> int:
    """The words with the right speaker, when found and true speakers are paired in the best way."""
    found, true = (sorted(set(names)) for names in zip(*counts, strict=True))
    table = np.array([[counts[first, second] for second in true] for first in found])
    return int(table[scipy.optimize.linear_sum_assignment(table, maximize=True)].sum())


def told_apart(corpus: str, dialogue: Dialogue, speakers: int | str) -> Counter[tuple[str, str]]:
    found = aligned_words(corpus, dialogue, speakers=speakers)
    return matched([(word.label, speaker) for word, speaker in found], true_words(dialogue))


def found_count(counts: Counter[tuple[str, str]]) -> int:
    return len({found for found, _ in counts})


def percent(part: float, whole: float) -> str:
    return f"{100 * part / whole:.1f}"


def accuracy_cells(results: Sequence[Counter[tuple[str, str]]]) -> list[str]:
    total = sum(each.total() for each in results)
    worst = min(right_count(each) / each.total() for each in results)
    undivided = len([each for each in results if found_count(each) == 1])
    return [
        str(len(results)),
        str(total),
        percent(sum(map(right_count, results)), total),
        percent(worst, 1),
        str(undivided),
    ]


ACCURACY_COLUMNS = ["recordings", "words", "right speaker, %", "in the worst, %", "not told apart"]


@click.group(help=__doc__)
def main() -> None:
    pass


def transcribed(dialogue: Dialogue, whisper: str) -> Counter[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        audio, out = dialogue.save(Path(folder)), Path(folder, "out.json")
        audio.with_suffix(".txt").unlink()
        options = ["--transcribe", "--transcribe-model", whisper, "--language", "en", "--speakers", "2", "--nj", "1"]
        measure([sys.executable, "-m", "juncture", "align", audio, out, *options])
        tiers = json.loads(out.read_text("utf-8"))["tiers"]
    rows = sorted((row["start"], row["label"], name) for name in tiers if name.endswith("words") for row in tiers[name])
    return matched([(label, name) for _, label, name in rows if label], true_words(dialogue))


@main.command(help="Telephone calls, with both sides mixed.")
@sources_argument
@part_option
@click.option("--whisper", metavar="MODEL", help="Use --transcribe with this model, and count the true words it finds.")
@click.option("--only", type=int, metavar="N", help="Only the Nth call.")
def calls(sources: Path, part: str, whisper: str | None, only: int | None) -> None:
    dialogues = [each for number, each in enumerate(mixed_calls(sources, part), 1) if only in (None, number)]
    results = [transcribed(each, whisper) if whisper else told_apart("calls", each, 2) for each in dialogues]
    said = sum(len(true_words(each)) for each in dialogues)
    click.echo(markdown_table(["words said", *ACCURACY_COLUMNS], [[str(said), *accuracy_cells(results)]]))


@main.command(help="Two speakers of one corpus take turns: every pair of TIMIT's, and some of each other corpus's.")
@sources_argument
@data_argument
@part_option
def pairs(sources: Path, data: Path, part: str) -> None:
    results, random = defaultdict(list), np.random.default_rng(0)
    for corpus, voices in corpora(sources, data, part).items():
        for first, second in groups(voices, 2, 36 if corpus == "TIMIT" else 12, random):
            kind = corpus
            if corpus == "TIMIT":
                kind += ", the same sex" if first.sex == second.sex else ", a woman and a man"
            results[kind].append(told_apart(corpus, taking_turns([first, second], random), 2))
    click.echo(markdown_table(["", *ACCURACY_COLUMNS], [[kind, *accuracy_cells(own)] for kind, own in results.items()]))


@main.command(help="How often `auto` finds the number of speakers, and how often `--speakers 2` leaves one undivided.")
@sources_argument
@data_argument
@part_option
@click.option("--each", default=9, show_default=True, help="Recordings for each corpus and number of speakers.")
def count(sources: Path, data: Path, part: str, each: int) -> None:
    rows, random = [], np.random.default_rng(0)
    columns = ["1", "2", "3", "4", "1, with --speakers 2"]
    pooled: dict[str, list[bool]] = defaultdict(list)

    def cells(outcomes: dict[str, list[bool]]) -> list[str]:
        return [f"{outcomes[name].count(True)} of {len(outcomes[name])}" if outcomes[name] else "" for name in columns]

    made = {
        corpus: [taking_turns(group, random) for size in range(1, 5) for group in groups(voices, size, each, random)]
        for corpus, voices in corpora(sources, data, part).items()
    }
    readers = corpora(sources, data, part)["LibriSpeech"]
    made["LibriSpeech, 3 minutes"] = [taking_turns([voice], random, (200, 200)) for voice in readers]
    made["calls"] = list(mixed_calls(sources, part))
    for corpus, dialogues in made.items():
        outcomes = defaultdict(list)
        for dialogue in dialogues:
            size = len({turn.speaker for turn in dialogue.turns})
            outcomes[str(size)].append(found_count(told_apart(corpus, dialogue, "auto")) == size)
            if size == 1:
                outcomes[columns[-1]].append(found_count(told_apart(corpus, dialogue, 2)) == 1)
        rows.append([corpus, *cells(outcomes)])
        for name in columns:
            pooled[name] += outcomes[name]
    click.echo(markdown_table(["speakers", *columns], [*rows, ["all", *cells(pooled)]]))


def astray(corpus: str, dialogue: Dialogue, speaker: str) -> Counter[str]:
    """Counts of a speaker's words, when the text has no others."""
    own = [(turn.start, turn.end or 0.0) for turn in dialogue.turns if turn.speaker == speaker]
    counts = Counter[str]()
    for word, _ in aligned_words(corpus, dialogue, speaker):
        is_inside = any(
            start - TURN_TOLERANCE <= (word.start + word.end) / 2 <= end + TURN_TOLERANCE for start, end in own
        )
        if word.status is Status.UNSPOKEN:
            counts["unspoken"] += 1
        else:
            counts["inside" if is_inside else "outside"] += 1
    return counts


@main.command("one-written", help="Where one person's words are put, with no option, if the other's are not written.")
@sources_argument
@data_argument
@part_option
def one_written(sources: Path, data: Path, part: str) -> None:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    random = np.random.default_rng(0)
    for dialogue in mixed_calls(sources, part):
        for speaker in ("caller", "agent"):
            counts[f"calls, the {speaker}"] += astray("calls", dialogue, speaker)
    for corpus, voices in corpora(sources, data, part).items():
        for pair in groups(voices, 2, 12, random):
            counts[corpus] += astray(corpus, taking_turns(pair, random), pair[0].name)
    rows = [[name, str(own.total()), str(own["outside"]), str(own["unspoken"])] for name, own in counts.items()]
    click.echo(markdown_table(["", "words", "outside the speaker's turns", "unspoken"], rows))


@main.command(help="The cost of an hour in which two speakers of LibriSpeech take turns, as a whole process.")
@sources_argument
@data_argument
@click.option("--options", "choices", multiple=True, default=("", "--speakers 2", "--large"), show_default=True)
def hour(sources: Path, data: Path, choices: Sequence[str]) -> None:
    first, second, *_ = corpora(sources, data, "test")["LibriSpeech"]
    rows, texts = [], []
    with tempfile.TemporaryDirectory() as folder:
        with soundfile.SoundFile(audio := Path(folder, "hour.wav"), "w", SAMPLE_RATE, 1) as sound:
            for utterance in cycle(
                each for pair in zip(first.utterances, second.utterances, strict=False) for each in pair
            ):
                if sound.frames >= 3600 * SAMPLE_RATE:
                    break
                sound.write(utterance.samples())
                texts.append(utterance.text)
        audio.with_suffix(".txt").write_text(" ".join(texts), "utf-8")
        for number, options in enumerate(choices):
            out = Path(folder, str(number))
            cost = measure([sys.executable, "-m", "juncture", "align", audio, out, *options.split()])
            rows.append([options or "none", f"{cost.cpu_seconds:.0f}", f"{cost.peak_bytes / 2**30:.2f}"])
    click.echo(markdown_table(["options", "CPU seconds", "GiB"], rows))


if __name__ == "__main__":
    run_command(main)
