"""Numbers, prices and abbreviations: whether they get the phones of their words, and whether a misreading is noticed.

python benchmarks/printed_text.py sentences benchmarks/printed_text_1.tsv COMMON_VOICE
python benchmarks/printed_text.py unread work/multilingual/data/test_{speakers,languages,librispeech}

`sentences` aligns each row as printed and as written out, with its clip of Common Voice or else with espeak-ng's
speech. The printed text is right if it gets the same phones.

`unread` takes one to three words of each recording. In one trial they are an expression whose reading is right. In the
other a number stands in their place, so that no reading is.
"""

import csv
import re
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import click
import numpy as np

from juncture import Aligner, Alignment
from juncture.console import run_command
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.engine import Sound, align_words
from juncture.evaluate.tables import markdown_table
from juncture.export.said import said_text
from juncture.languages import read_words
from juncture.segments import Segment
from juncture.text import graph
from juncture.text.expressions import ANY_SPEECH_ODDS
from juncture.text.lattice import END, START, Arc
from juncture.text.words import Readings, Word

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from espeak_speech import speak

FEWEST_PHONES, MOST_WORDS, NEAR_SECONDS = 2, 3, 0.05
OUTCOMES = ("same phones", "same words, other phones", "other words, with a warning", "other words, without")


@cache
def aligner_of(language: str) -> Aligner:
    return Aligner(language=language)


@click.group(help=__doc__)
def main() -> None:
    pass


def phones_of(alignment: Alignment) -> str:
    return "".join(phone.label for phone in alignment.phones)


def letters_of(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def outcome(printed: Alignment, written_out: Alignment, words: str) -> str:
    if phones_of(printed) == phones_of(written_out):
        return OUTCOMES[0]
    if letters_of(said_text(printed.segments[0])) == letters_of(words):
        return OUTCOMES[1]
    return OUTCOMES[2] if printed.mismatch or printed.troubles else OUTCOMES[3]


@main.command()
@click.argument("table", type=Path)
@click.argument("common_voice", type=Path)
def sentences(table: Path, common_voice: Path) -> None:
    lines = [line for line in table.read_text("utf-8").splitlines() if not line.startswith("#")]
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder:
        for number, row in enumerate(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)):
            if is_real := "/" in row["speech"]:
                locale, clip = row["speech"].split("/")
                audio = common_voice / locale / "clips" / f"{clip}.opus"
            else:
                voice, _, text = row["speech"].partition(": ")
                speak([(audio := Path(folder, f"{number}.wav"), voice, text or row["written out"])])
            printed, written_out = (
                aligner_of(row["language"]).align(audio, row[k]) for k in ("printed", "written out")
            )
            found = outcome(printed, written_out, row["written out"])
            counts["real" if is_real else "synthetic"][found] += 1
            if found != OUTCOMES[0]:
                details = [row["printed"], said_text(printed.segments[0]), phones_of(printed), phones_of(written_out)]
                click.echo("\n    ".join([found, *details, *map(str, printed.troubles)]), err=True)
    counts["all"] = sum(counts.values(), Counter())
    rows = [[name, str(own.total()), *(str(own[each]) for each in OUTCOMES)] for name, own in counts.items()]
    click.echo(markdown_table(["speech", "sentences", *OUTCOMES], rows))


def as_expression(words: Sequence[Word]) -> Word:
    """One expression, whose only reading is these words."""
    states = [START, *range(END + 1, END + len(words)), END]
    arcs = tuple(
        Arc(source, target, word.spelling, 0.0, dict(zip(word.pronunciations, word.probabilities, strict=True)))
        for source, target, word in zip(states, states[1:], words, strict=False)
    )
    phones = sum((word.pronunciations[0] for word in words), ())
    return replace(words[-1], pronunciations=(phones,), probabilities=(1.0,), readings=Readings(arcs, False, ()))


def trials(
    utterance: Utterance, odds: Sequence[float], random: np.random.Generator
) -> Iterator[tuple[float, dict[str, bool]]]:
    setup = aligner_of(utterance.language or "en").setups.default
    words = read_words(utterance.text.lower(), setup.language)
    count = int(random.integers(1, MOST_WORDS + 1))
    first = int(random.integers(max(len(words) - count + 1, 1)))
    right = as_expression(words[first : first + count])
    number = read_words(str(random.integers(2, 100 if count < MOST_WORDS else 1000)), setup.language)[0]
    if len(words) < count + 2 or len(right.pronunciations[0]) < FEWEST_PHONES or any(word.option for word in words):
        return
    sound = Sound.of(setup.model, utterance.samples())

    def aligned(own: Sequence[Word], any_speech: bool) -> Segment:
        text = [*words[:first], *own, *words[first + count :]]
        phones = graph.word_graph(text, setup.model.acoustic.phones, any_speech=any_speech)
        return align_words(sound, phones, [word.spelling for word in text])

    truth = aligned([right], False).written
    for each in odds:
        with patch.object(graph, "ANY_SPEECH_ODDS", each):
            as_right, as_wrong = aligned([right], True), aligned([number], True)
        pairs = [
            pair for place, pair in enumerate(zip(truth, as_wrong.written, strict=True)) if abs(place - first) == 1
        ]
        shifts = [max(abs(true.start - word.start), abs(true.end - word.end)) for true, word in pairs]
        yield (
            each,
            {
                "right: unread": any(trouble.kind == "unread" for trouble in as_right.troubles),
                "right: mismatch": as_right.mismatch,
                "wrong: unread": any(trouble.kind == "unread" for trouble in as_wrong.troubles),
                "wrong: any warning": bool(as_wrong.troubles) or as_wrong.mismatch,
                "wrong: mismatch": as_wrong.mismatch,
                "wrong: doubtful": any(trouble.makes_doubtful for trouble in as_wrong.troubles),
                "wrong: neighbours within 50 ms": max(shifts) <= NEAR_SECONDS,
            },
        )


@main.command()
@click.argument("data", nargs=-1, type=Path)
@click.option("--odds", multiple=True, type=float, default=[ANY_SPEECH_ODDS], help="Of any speech, to compare.")
@click.option("--most", default=200, help="Recordings of each folder.")
def unread(data: Sequence[Path], odds: Sequence[float], most: int) -> None:
    found = defaultdict(list)
    for folder in data:
        utterances, random = read_data_dir(folder), np.random.default_rng(1)
        for place in sorted(random.permutation(len(utterances))[:most]):
            for each, outcomes in trials(utterances[place], odds, random):
                found[folder.name, each].append(outcomes)
    names = list(next(iter(found.values()))[0])
    rows = [
        [name, f"{each:g}", str(len(own)), *(f"{100 * np.mean([one[key] for one in own]):.1f}" for key in names)]
        for (name, each), own in found.items()
    ]
    click.echo(markdown_table(["speech", "log odds", "trials", *names], rows))


if __name__ == "__main__":
    run_command(main)
