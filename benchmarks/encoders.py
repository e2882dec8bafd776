"""What each size of Whisper's encoder knows of phones, and what it costs. This chose the encoder of --large.

python benchmarks/encoders.py work/english/data

A linear layer learns the phones that english-open finds in 12 minutes of DATA/speech, half of it in noises and rooms.
It is scored on DATA/dev_speechocean and on the speakers whom training holds out. It downloads 1.4 GB.
"""

import time
from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np
import torch

from juncture.arrays import Floats, Ints
from juncture.augment import Surroundings
from juncture.console import run_command
from juncture.constants import SAMPLE_RATE
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.tables import markdown_table
from juncture.features.pretrained import Pretrained
from juncture.models.store import OPEN_MODEL, load_model
from juncture.phonetics.timit import PAUSE, PHONES
from juncture.text.lexicon import Lexicon
from juncture.training.boundary_net.augmentation import Augmenter, read_surroundings
from juncture.training.boundary_net.presets import REAL_LIFE
from juncture.training.from_marks import held_out_ids
from juncture.training.pseudo_labels import mark_with_model

ENCODERS = (("tiny", (3, 4)), ("base", (3, 4)), ("base", (5, 6)), ("small", (7, 8)))
HOP_MS = 20.0
Sounds = Sequence[tuple[Floats, Utterance]]


def sounds(utterances: Sequence[Utterance], seconds: float, surroundings: Surroundings) -> Sounds:
    """About so much of the speech with its phones, and every second sentence augmented."""
    chosen = utterances[:: max(1, round(sum(each.duration for each in utterances) / seconds))]
    random, found = np.random.default_rng(1), []
    augmenter = Augmenter(surroundings, lambda length, _: random.standard_normal(length, np.float32))
    for number, each in enumerate(mark_with_model(load_model(OPEN_MODEL), chosen, Lexicon(), quiet=True)):
        samples = each.samples()
        if number % 2:
            samples = augmenter.apply(samples, float(samples.var()), np.zeros((0, 2)), REAL_LIFE, random)
        found.append((samples, each))
    return found


def frames(front_end: Pretrained, speech: Sounds) -> tuple[Floats, Ints]:
    """The features and the phone of each frame of speech."""
    rows, phones = [], []
    for samples, utterance in speech:
        rows.append(front_end.compute(samples))
        middles = (np.arange(len(rows[-1])) + 0.5) * HOP_MS / 1000
        places = np.searchsorted([phone.start for phone in utterance.phones], middles, "right") - 1
        phones += [PHONES.index(utterance.phones[place].label) for place in places]
    is_speech = np.array(phones) != PHONES.index(PAUSE)
    return np.concatenate(rows)[is_speech], np.array(phones)[is_speech]


def accuracy(training: tuple[Floats, Ints], testing: tuple[Floats, Ints]) -> float:
    torch.manual_seed(1)
    mean, spread = training[0].mean(axis=0), training[0].std(axis=0)
    rows, unseen = (torch.from_numpy((own[0] - mean) / spread) for own in (training, testing))
    layer, phones = torch.nn.Linear(len(mean), len(PHONES)), torch.from_numpy(training[1])
    optimiser = torch.optim.AdamW(layer.parameters(), 1e-3, weight_decay=0.5)
    for _ in range(600):
        batch = torch.randint(len(rows), (256,))
        optimiser.zero_grad()
        torch.nn.functional.cross_entropy(layer(rows[batch]), phones[batch]).backward()
        optimiser.step()
    return 100 * float(np.mean(layer(unseen).argmax(dim=1).numpy() == testing[1]))


@click.command(help=__doc__)
@click.argument("data", type=Path)
def main(data: Path) -> None:
    speech, surroundings = (
        read_data_dir(data / "speech"),
        read_surroundings(*(read_data_dir(data / name) for name in ("noises", "rooms"))),
    )
    held_out = held_out_ids(speech)
    training = sounds([each for each in speech if each.id not in held_out], 720, surroundings)
    unheard = [*(each for each in speech if each.id in held_out), *read_data_dir(data / "dev_speechocean")]
    testing, rows = sounds(unheard, 240, surroundings), []
    for size, layers in ENCODERS:
        front_end = Pretrained(HOP_MS, f"openai/whisper-{size}", layers=layers)
        front_end.compute(training[0][0])
        started = time.process_time()
        learned, scored = frames(front_end, training), frames(front_end, testing)
        speed = sum(len(each) for each, _ in (*training, *testing)) / SAMPLE_RATE / (time.process_time() - started)
        rows.append([size, " and ".join(map(str, layers)), f"{accuracy(learned, scored):.1f}", f"{speed:.0f}"])
    click.echo(markdown_table(["Whisper", "layers", "frames with the right phone, %", "times real time"], rows))


if __name__ == "__main__":
    run_command(main)
