"""What was heard, against people's marks: phones, variables, probabilities, replaced phones, and German syllables.

python benchmarks/heard.py english work/english english_finished english_finished+large english-open multilingual
python benchmarks/heard.py replaced work/english english_finished english_finished+large english-open
python benchmarks/heard.py ing work/english english_finished english_finished+large english-open
python benchmarks/heard.py german SOURCES multilingual multilingual+large

Each speaker of TIMIT is heard by the model of the fold that left them out. SOURCES has the folder emodb.
"""

import csv
import re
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
from juncture.export.heard import HeardPhone, with_phones
from juncture.formats.labels import read_labels
from juncture.hearing import choose
from juncture.languages import read_words
from juncture.phonetics import timit
from juncture.phonetics.arpabet import CONSONANTS, VOWELS, base, to_arpabet
from juncture.phonetics.matching import pair_up
from juncture.phonetics.segments import letters_of
from juncture.segments import Heard, Word
from juncture.text.lexicon import Lexicon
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
GERMAN_RULES = {
    "t": ("t -> ∅ / C _ #", ""),
    "schwa": ("ə -> ∅", ""),
    "devoicing": ("z -> s", "s"),
    "d": ("d -> ∅", ""),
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
    tokens, words = [], defaultdict[str, list[Word]](list)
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


def mean_recall(pairs: Sequence[tuple[bool, bool]]) -> str:
    """From whether each token was marked and heard as the variant: the mean of both recalls, and their counts."""
    found = [[heard == marked for marked, heard in pairs if marked == kind] for kind in (True, False)]
    counts = ", ".join(f"{sum(own)}/{len(own)}" for own in found)
    return f"{100 * np.mean([np.mean(own) for own in found]):.0f} ({counts})" if all(found) else counts


def recalls(tokens: Sequence[Token], variable: str) -> str:
    own = [(token.marked, token.heard.chosen) for token in tokens if variable in token.heard.priors]
    return mean_recall([(marked in VARIANTS[variable], variable in chosen.rules) for marked, chosen in own if chosen])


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
        limit = np.quantile(np.array(right, float), DOUBTED_SHARE)
        shares = (np.array(wrong) < limit, np.array(wrong) < 0.5, np.array(right) < 0.5, named)
        rows.append([system, str(len(wrong)), f"{limit:.2f}", *(f"{100 * np.mean(each):.1f}" for each in shares)])
    header = ["", "trials", "limit for 5%", "found there, %", "under 0.5, %", "right phones under 0.5, %", "named, %"]
    click.echo(markdown_table(header, rows))


@main.command(help="The few real tokens of -in', and words such as 'kitchen' that the lexicon ends with IH0 NG.")
@click.argument("work_dir", type=Path)
@click.argument("systems", nargs=-1, required=True)
def ing(work_dir: Path, systems: Sequence[str]) -> None:
    rows = []
    for system in systems:
        chances: dict[str, list[float]] = {"N": [], "NG": [], "respelled": []}
        for model, utterances in by_fold(work_dir, system):
            words = {
                word.spelling: word.pronunciations[0]
                for each in utterances
                for word in read_words(each.text, Lexicon())
            }
            heads = {word: phones[:-2] for word, phones in words.items() if phones[-2:] in (("AH0", "N"), ("IH0", "N"))}
            heads = {word: head for word, head in heads.items() if head}
            with tempfile.TemporaryDirectory() as folder:
                lines = [f"{word} {' '.join(head)} IH0 NG\n" for word, head in heads.items()]
                (lexicon := Path(folder, "ing.dict")).write_text("".join(lines), "utf-8")
                aligner = Aligner(model, lexicon, language="en", heard=True, large=system.endswith(LARGE))
            for each in utterances:
                found = [
                    (word, phone)
                    for word in words_of(aligner.align(each.audio, each.text))
                    for phone in word.phones
                    if phone.heard
                ]
                marked = marked_sounds([phone.interval() for _, phone in found], marks_of(each))
                for (word, phone), sounds in zip(found, marked, strict=True):
                    kind = "respelled" if word.label in heads else in_arpabet(sounds)
                    if phone.heard and "ing" in phone.heard.priors and kind in chances:
                        chances[kind].append(sum(one.probability for one in phone.heard.chances if one.rules))
        cells = [f"{np.mean(own):.2f} ({len(own)})" for own in chances.values()]
        ranked = [np.mean(np.array(chances[kind])[:, None] > chances["NG"]) for kind in ("N", "respelled")]
        rows.append([system, *cells, *(f"{each:.2f}" for each in ranked)])
    header = ["mean probability of n", "marked n", "marked ng", "respelled", "AUC, marked n", "AUC, respelled"]
    click.echo(markdown_table(header, rows))


def broad(label: str | None) -> str:
    """A German phone without length and diacritics, and with one symbol for each of R, G and A."""
    return letters_of(label or "").translate(str.maketrans("χʁʀrɾɡɑʏœ", "xxxxxgayø"))


def with_german_marks(alignment: Alignment, marks: Path) -> Iterator[tuple[HeardPhone, str]]:
    """Each phone with the mark in its place. The marks join a vowel with its R."""
    labels = " ".join(mark.label for mark in read_labels(marks)[0])
    marked, ours = re.sub(r"(?<=\S)ɐ", " ɐ", labels).split(), alignment.heard
    for phone, partner in zip(ours, pair_up([each.dictionary for each in ours], marked).partners, strict=True):
        yield phone, "" if partner is None else broad(marked[partner])


@main.command(help="Syllable starts, labels, and some rules of a user's own, against the marks of EmoDB.")
@click.argument("sources", type=Path)
@click.argument("models", nargs=-1, required=True)
@click.option("--set", "set_name", type=click.Choice(["dev", "test"]), default="test", show_default=True)
def german(sources: Path, models: Sequence[str], set_name: str) -> None:
    marked = defaultdict(list)
    with (sources / "emodb" / "syllables.tsv").open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            marked[row["recording"]].append(float(row["start"]))
    columns = []
    for model in models:
        with tempfile.TemporaryDirectory() as folder:
            lines = [f"{name}: {rule}\n" for name, (rule, _) in GERMAN_RULES.items()]
            (rules := Path(folder, "german.rules")).write_text("".join(lines), "utf-8")
            aligner = Aligner(model.removesuffix(LARGE), language="de", variants=rules, large=model.endswith(LARGE))
        errors, count = [], 0
        phones, words = list[tuple[HeardPhone, str]](), defaultdict[Path, list[Word]](list)
        recordings = german_recordings(sources, set_name)
        alignments = [aligner.align(audio, audio.with_suffix(".txt").read_text("utf-8")) for audio in recordings]
        for audio, alignment in zip(recordings, alignments, strict=True):
            words[audio.parent] += words_of(alignment)
        speakers = [choose(own) for own in words.values()]
        for audio, alignment in zip(recordings, alignments, strict=True):
            starts = np.array([each.start for each in alignment.syllables if each.label])
            errors += [np.abs(starts - start).min() for start in marked[audio.stem]]
            count += len(starts)
            phones += with_german_marks(alignment, sources / "emodb" / "marks" / f"{audio.stem}.TextGrid")
        labels = [(phone.probability or 0.0, broad(phone.heard) == mark) for phone, mark in phones]
        shares = (
            np.array(errors) <= 0.02,
            [is_right for _, is_right in labels],
            [broad(phone.dictionary) == mark for phone, mark in phones],
        )
        column = [f"{len(errors)}, {count}", *(f"{100 * np.mean(each):.1f}" for each in shares)]
        for name, (_, result) in GERMAN_RULES.items():
            own = [(mark == result, name in phone.variant.split()) for phone, mark in phones if name in phone.variables]
            rates = [priors.rates()[name] for priors in speakers]
            marked_share = f"{100 * np.mean([is_variant for is_variant, _ in own]):.0f}% marked"
            found = " and ".join(
                f"{100 * each.rate:.0f} ({100 * each.low:.0f} to {100 * each.high:.0f})" for each in rates
            )
            column.append(f"{mean_recall(own)}; {marked_share}; rates {found}")
        columns.append(column + calibration(labels))
    names = ["syllables: marked, ours", "their starts within 20 ms, %", "heard right, %", "dictionary right, %"]
    names += [*(rule for rule, _ in GERMAN_RULES.values()), *(f"{low} to {min(high, 1.0)}" for low, high in BANDS)]
    click.echo(markdown_table(["", *models], [list(row) for row in zip(names, *columns, strict=True)]))


if __name__ == "__main__":
    run_command(main)
