"""What was heard, against people's marks: phones, variables, probabilities, replaced phones, and German syllables.

python benchmarks/heard.py english work/english english_finished english_finished+large english-open multilingual
python benchmarks/heard.py replaced work/english english_finished english_finished+large english-open
python benchmarks/heard.py german SOURCES multilingual multilingual+large

Each speaker of TIMIT is heard by the model of the fold that left them out. SOURCES has the folder emodb.
"""

import csv
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from conditions import CONDITIONS, LARGE, held_out, under
from languages import german_recordings

from juncture import Aligner, Alignment
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.results import work_folders
from juncture.evaluate.tables import markdown_table
from juncture.export.heard import with_phones
from juncture.formats.labels import read_labels
from juncture.hearing import choose
from juncture.phonetics import timit
from juncture.phonetics.arpabet import CONSONANTS, VOWELS, base, to_arpabet
from juncture.phonetics.matching import pair_up
from juncture.phonetics.segments import is_vowel, letters_of
from juncture.segments import Heard, Word
from juncture.training.hearing import marked_sounds, marks_of

MERGED = {"ix": "ih", "ax": "ah", "axh": "ah", "axr": "er", "ux": "uw", "hv": "hh", "nx": "n"}
BANDS = ((0.0, 0.5), (0.5, 0.7), (0.7, 0.85), (0.85, 0.95), (0.95, 1.01))
DOUBTED_SHARE = 0.05
# For each variable, the ARPAbet labels of a transcriber that count as its variant. Dropped is "".
VARIANTS = {
    "ing": {"N"},
    "r-dropping": {""},
    "td-dropping": {""},
    "plain-er": VOWELS - {"ER"},
    "flapping": {"DX"},
    "glottalling": {"Q"},
    "th-stopping": {"T", "D"},
    "th-fronting": {"F", "V"},
}


class Token(NamedTuple):
    speaker: str
    is_sa: bool
    heard: Heard
    marked: str  # in ARPAbet without stress


def by_fold(work_dir: Path, system: str) -> Iterator[tuple[Path, list[Utterance]]]:
    """Each fold's model with all the sentences of its test speakers. Their SA sentences are in the other folds."""
    folders = [root / "data" / name for root in work_folders(work_dir) for name in ("train", "dev", "test")]
    everything = {each.id: each for folder in folders for each in read_data_dir(folder)}
    for model, tested in held_out(work_dir, system):
        speakers = {each.speaker for each in tested}
        yield model, [each for each in everything.values() if each.speaker in speakers]


def is_sa(utterance: Utterance) -> bool:
    return "_sa" in utterance.id


def words_of(alignment: Alignment) -> list[Word]:
    return [word for segment in alignment.segments for word in segment.words]


def scored(labels: Sequence[str]) -> list[str]:
    """TIMIT's labels without pauses, closures and glottal stops, and with the narrowest distinctions merged."""
    respelled = (timit.RESPELLED.get(label, label) for label in labels)
    return [MERGED.get(label, label) for label in respelled if label not in (*timit.SILENT, "q", "")]


def edit_distance(first: Sequence[str], second: Sequence[str]) -> int:
    row = list(range(len(second) + 1))
    for number, one in enumerate(first, 1):
        above, row = row, [number]
        for place, other in enumerate(second):
            row.append(min(above[place + 1] + 1, row[-1] + 1, above[place] + (0 if one == other else 1)))
    return row[-1]


def in_arpabet(sounds: Sequence[str]) -> str:
    if not sounds:
        return ""
    return "Q" if sounds[-1] == "q" else base(to_arpabet(sounds[-1:])[0])


def phones_differing(work_dir: Path, system: str, condition: str) -> float:
    """The percent of the transcribers' phones that `--labels timit` does not give, without the SA sentences."""
    errors = count = 0
    for model, utterances in held_out(work_dir, system):
        aligner = Aligner(model, labels="timit", large=system.endswith(LARGE))
        for each in utterances:
            ours = aligner.align(under(condition, each)[0], each.text, sample_rate=SAMPLE_RATE).phones
            marked = scored([mark.label for mark in marks_of(each)])
            errors += edit_distance(marked, scored([phone.label for phone in ours]))
            count += len(marked)
    return 100 * errors / count


def english_tokens(work_dir: Path, system: str, condition: str) -> list[Token]:
    """Every phone as the table of a corpus has it, with each speaker's priors from all ten of their sentences."""
    tokens, words = [], defaultdict(list)
    for model, utterances in by_fold(work_dir, system):
        aligner = Aligner(model, heard=True, large=system.endswith(LARGE))
        for each in utterances:
            own = words_of(aligner.align(under(condition, each)[0], each.text, sample_rate=SAMPLE_RATE))
            words[each.speaker] += own
            found = [(heard, phones[0]) for word in own for heard, phones, _ in with_phones(word)]
            marked = marked_sounds([phone.interval() for _, phone in found], marks_of(each))
            for (heard, _), sounds in zip(found, marked, strict=True):
                tokens.append(Token(each.speaker, is_sa(each), heard, in_arpabet(sounds)))
    for own in words.values():
        choose(own)
    return tokens


def recalls(tokens: Sequence[Token], variable: str) -> str:
    """How many tokens of the variant, and of the other forms, were found; and the mean of the two in percent."""
    found: dict[bool, list[bool]] = {True: [], False: []}
    for token in tokens:
        if variable in token.heard.priors and token.heard.chosen:
            is_variant = token.marked in VARIANTS[variable]
            found[is_variant].append((variable in token.heard.chosen.rules) == is_variant)
    counts = ", ".join(f"{sum(own)}/{len(own)}" for own in found.values())
    return f"{50 * (np.mean(found[True]) + np.mean(found[False])):.0f} ({counts})" if all(found.values()) else counts


def calibration(pairs: Sequence[tuple[float, bool]]) -> list[str]:
    """For each band of probabilities: the percent of labels that are right, their mean probability, and their count."""
    cells = []
    for low, high in BANDS:
        own = np.array([pair for pair in pairs if low <= pair[0] < high])
        cells.append(f"{100 * own[:, 1].mean():.0f} at {own[:, 0].mean():.2f} ({len(own)})" if len(own) else "")
    return cells


def judged(tokens: Sequence[Token]) -> list[tuple[float, bool]]:
    chosen = [(token.heard.chosen, token.marked) for token in tokens if token.heard.chosen]
    return [(each.probability, base(each.label) == marked) for each, marked in chosen]


def rate_error(tokens: Sequence[Token], variable: str) -> str:
    """The mean distance, in points, of a speaker's share of variants from the transcribers'."""
    differences = defaultdict(list)
    for token in tokens:
        if variable in token.heard.priors and token.heard.chosen:
            ours, theirs = variable in token.heard.chosen.rules, token.marked in VARIANTS[variable]
            differences[token.speaker].append(int(ours) - int(theirs))
    return f"{100 * np.mean([abs(np.mean(own)) for own in differences.values()]):.0f}"


@click.group(help=__doc__)
def main() -> None:
    pass


@main.command(help="Phones, variables and probabilities against TIMIT's transcribers.")
@click.argument("work_dir", type=Path)
@click.argument("systems", nargs=-1, required=True)
@click.option("--condition", type=click.Choice(list(CONDITIONS)[:7]), default="clean", show_default=True)
def english(work_dir: Path, systems: Sequence[str], condition: str) -> None:
    columns = []
    bands = [f"{low} to {min(high, 1.0)}" for low, high in BANDS]
    for system in systems:
        tokens = english_tokens(work_dir, system, condition)
        column = [f"{phones_differing(work_dir, system, condition):.1f}"]
        column += [recalls(tokens, variable) for variable in VARIANTS]
        column += [rate_error(tokens, variable) for variable in list(VARIANTS)[:3]]
        column += calibration(judged([token for token in tokens if not token.is_sa]))
        column += calibration(judged([token for token in tokens if token.heard.priors]))
        columns.append(column)
    names = [
        "phones that differ, %",
        *(f"{variable}: mean recall (variant, others)" for variable in VARIANTS),
        *(f"{variable}: error of a speaker's rate" for variable in list(VARIANTS)[:3]),
        *(f"all labels, {band}" for band in bands),
        *(f"tokens of variables, {band}" for band in bands),
    ]
    click.echo(markdown_table(["", *systems], [list(row) for row in zip(names, *columns, strict=True)]))


def with_one_replaced(aligner: Aligner, utterance: Utterance, random: np.random.Generator) -> tuple[str, int, str, str]:
    """The text with one word respelled, the place of the phone replaced in it, that phone, and a lexicon's line."""
    words = [word for word in words_of(aligner.align(utterance.audio, utterance.text)) if word.label]
    word = words[random.choice([place for place, each in enumerate(words) if len(each.heard) > 2])]
    phones = [heard.dictionary for heard in word.heard]
    place = int(random.integers(len(phones)))
    old = base(phones[place])
    others = sorted((VOWELS if old in VOWELS else CONSONANTS - {"DX"}) - {old})
    phones[place] = str(random.choice(others)) + phones[place].removeprefix(old)
    name = "xx" + "".join(random.choice(list("abcdefghijklmnopqrstuvwxyz"), 8))
    text = " ".join(name if each is word else each.label for each in words)
    return text, place, old, f"{name} {' '.join(phones)}\n"


@main.command(help="How often a phone is doubted that the lexicon replaces, a vowel by a vowel or else a consonant.")
@click.argument("work_dir", type=Path)
@click.argument("systems", nargs=-1, required=True)
@click.option("--trials", default=3, show_default=True, help="For each sentence.")
def replaced(work_dir: Path, systems: Sequence[str], trials: int) -> None:
    rows = []
    for system in systems:
        right, wrong, named, random = [], [], [], np.random.default_rng(0)
        for model, utterances in held_out(work_dir, system):
            plain = Aligner(model, heard=True)
            cases = [(each, *with_one_replaced(plain, each, random)) for each in utterances for _ in range(trials)]
            with tempfile.TemporaryDirectory() as folder:
                (lexicon := Path(folder, "replaced.dict")).write_text("".join(case[-1] for case in cases), "utf-8")
                aligner = Aligner(model, lexicon, language="en", heard=True, large=system.endswith(LARGE))
                for each in utterances:
                    right += [phone.as_expected for phone in aligner.align(each.audio, each.text).heard]
                for each, text, place, old, line in cases:
                    own = [phone for phone in aligner.align(each.audio, text).heard if phone.word == line.split()[0]]
                    wrong.append(own[place].as_expected if own else 0.0)  # or the whole word was not found
                    named.append(bool(own) and base(own[place].heard or "") == old)
        limit = np.quantile(right, DOUBTED_SHARE)
        shares = (np.array(wrong) < limit, np.array(wrong) < 0.5, np.array(right) < 0.5, named)
        rows.append([system, str(len(wrong)), f"{limit:.2f}", *(f"{100 * np.mean(each):.1f}" for each in shares)])
    header = ["", "trials", "limit for 5%", "found there, %", "under 0.5, %", "right phones under 0.5, %", "named, %"]
    click.echo(markdown_table(header, rows))


def german_labels(alignment: Alignment, marks: Path) -> Iterator[tuple[float, bool, bool]]:
    """For each phone: its label's probability, whether the label is the marked one, and whether the dictionary's is."""

    def broad(label: str) -> str:
        return letters_of(label).translate(str.maketrans("χʁʀrɾɡɑ", "xxxxxga"))

    marked, ours = [mark.label for mark in read_labels(marks)[0] if mark.label], alignment.heard
    for phone, partner in zip(ours, pair_up([each.dictionary for each in ours], marked).partners, strict=True):
        mark = "" if partner is None else broad(marked[partner])
        # The marks are narrower in vowels than the model's units, and join a vowel with its R.
        if not is_vowel(phone.dictionary):
            yield phone.probability or 0.0, broad(phone.heard or "") == mark, broad(phone.dictionary) == mark


@main.command(help="Syllable starts, and the labels of consonants, against the marks of EmoDB.")
@click.argument("sources", type=Path)
@click.argument("models", nargs=-1, required=True)
@click.option("--set", "set_name", type=click.Choice(["dev", "test"]), default="test", show_default=True)
def german(sources: Path, models: Sequence[str], set_name: str) -> None:
    marked = defaultdict(list)
    with (sources / "emodb" / "syllables.tsv").open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            marked[row["recording"]].append(float(row["start"]))
    rows = []
    for model in models:
        aligner = Aligner(model.removesuffix(LARGE), language="de", heard=True, large=model.endswith(LARGE))
        errors, count, labels = [], 0, []
        for audio in german_recordings(sources, set_name):
            alignment = aligner.align(audio, audio.with_suffix(".txt").read_text("utf-8"))
            starts = np.array([each.start for each in alignment.syllables if each.label])
            errors += [np.abs(starts - start).min() for start in marked[audio.stem]]
            count += len(starts)
            labels += german_labels(alignment, sources / "emodb" / "marks" / f"{audio.stem}.TextGrid")
        shares = (np.array(errors) <= 0.02, [each[1] for each in labels], [each[2] for each in labels])
        cells = [f"{100 * np.mean(each):.1f}" for each in shares]
        rows.append([model, str(len(errors)), str(count), *cells, *calibration([each[:2] for each in labels])])
    header = ["", "marked syllables", "ours", "starts within 20 ms, %", "heard right, %", "dictionary right, %"]
    click.echo(markdown_table([*header, *(f"{low} to {min(high, 1.0)}" for low, high in BANDS)], rows))


if __name__ == "__main__":
    run_command(main)
