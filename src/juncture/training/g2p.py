"""Learns the G2P network from CMUdict, and measures it on words that were held out.

python -m juncture.training.g2p [--measure-only] [WEIGHTS.npz]
"""

import zlib
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from juncture.arrays import Floats, Ints
from juncture.files import atomic_file
from juncture.languages.english import cmudict
from juncture.languages.english.g2p import LETTERS, WEIGHTS, G2p, InputCoder
from juncture.languages.english.pronounce import guess_variants
from juncture.phonetics.symbols import Phones

WIDTH = 256
EPOCHS = 6
BATCH = 1024
RAREST_SOUND = 20  # rarer ones come from abbreviations and slips


def split_dictionary() -> tuple[dict[str, list[Phones]], dict[str, list[Phones]]]:
    """Words to learn from, and one in 25 held out. A word goes with its plural and possessive."""
    learned: dict[str, list[Phones]] = defaultdict(list)
    held_out: dict[str, list[Phones]] = defaultdict(list)
    for word, phones in cmudict.entries():
        if set(word) <= set(LETTERS):
            (learned if zlib.crc32(word.rstrip("'s").encode()) % 25 else held_out)[word].append(phones)
    return learned, held_out


def align_letters(entries: Sequence[tuple[str, Phones]]) -> list[tuple[str, list[str]]]:
    """Give each letter its sound of up to two phones, by Viterbi training."""
    names = sorted({phone.rstrip("012") for _, phones in entries for phone in phones})
    number = {name: index for index, name in enumerate(names, start=1)}  # 0 is no phone
    by_shape = defaultdict(list)
    for word, phones in entries:
        if len(phones) <= 2 * len(word):
            by_shape[len(word), len(phones)].append((word, phones))
    groups = [
        (
            np.array([[LETTERS.index(letter) for letter in word] for word, _ in group]),
            np.array([[0, 0] + [number[phone.rstrip("012")] for phone in phones] for _, phones in group]),
        )
        for group in by_shape.values()
    ]
    # Words with as many phones as letters start it off.
    counts = np.full((len(LETTERS), len(names) + 1, len(names) + 1), 0.1)
    for letters, numbers in groups:
        if letters.shape[1] == numbers.shape[1] - 2:
            np.add.at(counts, (letters, np.zeros_like(letters), numbers[:, 2:]), 1)
    counts[:, 0, 0] = 0.1 * counts.sum(axis=(1, 2))
    for _ in range(4):
        scores = np.log(counts / counts.sum(axis=(1, 2), keepdims=True))
        counts = np.full_like(counts, 0.1)
        lengths = [_sound_lengths(letters, numbers, scores) for letters, numbers in groups]
        for (letters, numbers), length in zip(groups, lengths, strict=True):
            last = length.cumsum(axis=1) + 1
            first_phone = np.take_along_axis(numbers, last - 1, axis=1) * (length == 2)
            np.add.at(counts, (letters, first_phone, np.take_along_axis(numbers, last, axis=1) * (length > 0)), 1)
    return [
        (word, [" ".join(phones[end - size : end]) for size, end in zip(sizes, ends, strict=True)])
        for group, length in zip(by_shape.values(), lengths, strict=True)
        for (word, phones), sizes, ends in zip(group, length.tolist(), length.cumsum(axis=1).tolist(), strict=True)
    ]


def _sound_lengths(letters: Ints, phones: Ints, scores: Floats) -> Ints:
    """How many phones each letter takes on the best path. Each row of `phones` starts with two zeros."""
    best = np.full((len(letters), phones.shape[1] + 1), -np.inf)
    best[:, 2] = 0.0
    choices = []
    for letter in letters.T[:, :, None]:
        silent = best[:, 2:] + scores[letter, 0, 0]
        single = best[:, 1:-1] + scores[letter, 0, phones[:, 1:]]
        double = best[:, :-2] + scores[letter, phones[:, :-1], phones[:, 1:]]
        options = np.stack([silent, single, double]).round(6)  # so that "ll" always ties, and breaks one way
        best[:, 2:] = options.max(axis=0)
        choices.append(options.argmax(axis=0))
    lengths = np.zeros_like(letters)
    remaining = np.full(len(letters), phones.shape[1] - 2)
    for position in reversed(range(letters.shape[1])):
        lengths[:, position] = choices[position][np.arange(len(letters)), remaining]
        remaining -= lengths[:, position]
    return lengths


def train(words: Mapping[str, list[Phones]], epochs: int = EPOCHS) -> dict[str, NDArray[Any]]:
    import torch

    aligned = align_letters([(word, phones) for word, variants in words.items() for phones in variants])
    frequency = Counter(sound for _, sounds in aligned for sound in sounds)
    names = sorted(sound for sound, count in frequency.items() if count >= RAREST_SOUND)
    number, coder = {name: index for index, name in enumerate(names)}, InputCoder(names)
    by_length = defaultdict(list)
    for word, sounds in aligned:
        if all(sound in number for sound in sounds):
            by_length[len(word)].append([[LETTERS.index(letter) for letter in word], [number[s] for s in sounds]])
    facts, answers = [], []
    for length, rows in by_length.items():
        letters, targets = np.array(rows).transpose(1, 0, 2)
        facts += [coder.code(letters, targets[:, position + 1 :]) for position in range(length)]
        answers += list(targets.T)
    inputs, outputs = torch.from_numpy(np.concatenate(facts)), torch.from_numpy(np.concatenate(answers))

    torch.manual_seed(1)
    first = torch.nn.EmbeddingBag(coder.size, WIDTH, mode="sum")
    torch.nn.init.normal_(first.weight, std=0.1)
    hidden, output = torch.nn.Linear(WIDTH, WIDTH), torch.nn.Linear(WIDTH, len(names))
    network = torch.nn.Sequential(first, torch.nn.ReLU(), hidden, torch.nn.ReLU(), output)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, 8e-3, total_steps=epochs * -(-len(inputs) // BATCH), pct_start=0.1
    )
    for _ in range(epochs):
        for batch in torch.randperm(len(inputs)).split(BATCH):
            optimiser.zero_grad()
            torch.nn.functional.cross_entropy(network(inputs[batch]), outputs[batch]).backward()
            optimiser.step()
            schedule.step()
    weights = {
        "facts": first.weight,
        "hidden": hidden.weight.T,
        "hidden_bias": hidden.bias,
        "output": output.weight.T,
        "output_bias": output.bias,
    }
    return {"sounds": np.array(names), **{name: value.detach().half().numpy() for name, value in weights.items()}}


def error_rates(model: G2p, words: Mapping[str, list[Phones]]) -> dict[str, float]:
    """Error rates in percent, each against the nearest of a word's pronunciations."""
    wrong_with_stress = wrong = edits = phone_count = 0
    for word, variants in words.items():
        guess = model.guess(word)
        distance, length = min((_edit_distance(guess, phones), len(phones)) for phones in variants)
        wrong_with_stress += guess not in variants
        wrong += distance > 0
        edits += distance
        phone_count += length
    return {
        "phone error": 100 * edits / phone_count,
        "word error": 100 * wrong / len(words),
        "word error, counting stress": 100 * wrong_with_stress / len(words),
    }


def candidate_rates(words: Mapping[str, list[Phones]]) -> dict[str, float]:
    """Word error rates in percent of all that the aligner offers for an OOV word, with each word itself hidden."""
    first_wrong = all_wrong = 0
    for word, variants in words.items():

        def look_up(part: str, hidden: str = word.rstrip("'s")) -> dict[Phones, float]:
            return {} if part.rstrip("'s") == hidden else dict.fromkeys(cmudict.look_up(part), 1.0)

        wrong = [all(_edit_distance(guess, phones) for phones in variants) for guess in guess_variants(word, look_up)]
        first_wrong, all_wrong = first_wrong + wrong[0], all_wrong + all(wrong)
    return {
        "word error with the bundled network and known parts": 100 * first_wrong / len(words),
        "the same, for the best of its guesses": 100 * all_wrong / len(words),
    }


def _edit_distance(first: Phones, second: Phones) -> int:
    """The edit distance between two pronunciations, without stress."""
    row = list(range(len(second) + 1))
    for count, phone in enumerate(first, start=1):
        above, row = row, [count]
        for index, other in enumerate(second):
            differs = phone.rstrip("012") != other.rstrip("012")
            row.append(min(above[index] + differs, above[index + 1] + 1, row[-1] + 1))
    return row[-1]


@click.command(help=__doc__)
@click.argument("weights", type=click.Path(dir_okay=False, path_type=Path), default=WEIGHTS)
@click.option("--measure-only", is_flag=True, help="Measure the weights as they are.")
def command(weights: Path, measure_only: bool) -> None:
    learned, held_out = split_dictionary()
    if not measure_only:
        arrays: dict[str, Any] = train(learned)
        with atomic_file(weights) as stream:
            np.savez_compressed(stream, **arrays)
    with np.load(weights) as stored:
        rates = error_rates(G2p(dict(stored)), held_out) | candidate_rates(held_out)
    click.echo(f"{len(learned)} words learned, {len(held_out)} held out")
    for name, rate in rates.items():
        click.echo(f"{name}: {rate:.1f}%")


if __name__ == "__main__":
    command()
