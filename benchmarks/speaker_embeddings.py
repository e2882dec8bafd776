"""The speaker network beside what needs no training of a network: pooled features, projected by LDA.

python benchmarks/speaker_embeddings.py SOURCES DATA

The arguments are those of speakers.py. Each figure is the equal error rate, in percent, of telling whether two pieces
of speech from different sentences of one corpus are by one development speaker. LDA learns from training speakers.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import click
import numpy as np
import scipy
from dialogues import DEV_SPEAKERS, corpora

from juncture.arrays import Floats
from juncture.console import run_command
from juncture.corpus.data_dir import read_data_dir
from juncture.corpus.utterance import Utterance
from juncture.evaluate.tables import markdown_table
from juncture.features.pretrained import Pretrained
from juncture.speakers.bands import band_energies, log_bands
from juncture.speakers.clustering import unit
from juncture.speakers.embeddings import AS_RECORDED, VOICE, frame_vectors
from juncture.training.speaker_net.crops import without_pauses

PIECE_FRAMES = 50  # a second
TRAINING_SPEAKERS, TRAINING_SENTENCES, DEV_SENTENCES = 300, 3, 8
DIMENSIONS, SHRINKAGE = 96, 0.1
HALVES = {"the speaker network": VOICE, "LDA of its hidden units and the bands": AS_RECORDED}


def network_half(half: slice, samples: Floats) -> Floats:
    return frame_vectors(samples)[:, half]


FRAMES: dict[str, Callable[[Floats], Floats]] = {
    "log-mel bands": lambda samples: log_bands(band_energies(samples)),
    "whisper-tiny's encoder, layers 1 and 2": Pretrained(hop_ms=20, layers=(1, 2)).compute,
    "whisper-tiny's encoder, layers 3 and 4, as for --large": Pretrained(hop_ms=20).compute,
} | {name: partial(network_half, half) for name, half in HALVES.items()}


def pieces(name: str, utterances: Sequence[Utterance]) -> Iterator[tuple[Floats, str, str]]:
    """The pooled frames of each second of speech, with its speaker and its utterance."""
    for utterance in utterances:
        frames = FRAMES[name](without_pauses(utterance.samples())[: 4 * PIECE_FRAMES * 320])
        for piece in frames[: len(frames) // PIECE_FRAMES * PIECE_FRAMES].reshape(-1, PIECE_FRAMES, frames.shape[1]):
            pooled = piece.mean(axis=0) if name in HALVES else np.concatenate([piece.mean(axis=0), piece.std(axis=0)])
            yield pooled, utterance.speaker, utterance.id


def lda(rows: Floats, speakers: Floats) -> Callable[[Floats], Floats]:
    mean, spread = rows.mean(axis=0), rows.std(axis=0)
    standard = (rows - mean) / spread
    means = {speaker: standard[speakers == speaker].mean(axis=0) for speaker in set(speakers)}
    centres = np.array([means[speaker] for speaker in speakers])
    within = np.cov((standard - centres).T) + SHRINKAGE * np.eye(len(mean))
    directions = scipy.linalg.eigh(np.cov(centres.T), within)[1][:, -DIMENSIONS:]
    return lambda others: (others - mean) / spread @ directions


def equal_error_rate(rows: Floats, speakers: Floats, utterances: Floats) -> float:
    is_trial = utterances[:, None] < utterances
    is_same = (speakers[:, None] == speakers)[is_trial][np.argsort((unit(rows) @ unit(rows).T)[is_trial])]
    misses, false_alarms = is_same.cumsum() / is_same.sum(), 1 - (~is_same).cumsum() / (~is_same).sum()
    return float(np.maximum(misses, false_alarms).min())


@click.command(help=__doc__)
@click.argument("sources", type=Path)
@click.argument("data", type=Path)
def main(sources: Path, data: Path) -> None:
    by_speaker, held_out = defaultdict(list), DEV_SPEAKERS.read_text("utf-8").split()
    for utterance in read_data_dir(data / "all_speech"):
        by_speaker[utterance.speaker].append(utterance)
    enough = [own for name, own in by_speaker.items() if name not in held_out and len(own) >= TRAINING_SENTENCES]
    chosen = np.random.default_rng(0).permutation(len(enough))[:TRAINING_SPEAKERS]
    training = [each for number in chosen for each in enough[number][:TRAINING_SENTENCES]]
    dev, table = corpora(sources, data, "dev"), []
    for name in FRAMES:
        project: Callable[[Floats], Floats] = np.asarray
        if name not in HALVES:
            project = lda(*list(map(np.array, zip(*pieces(name, training), strict=True)))[:2])
        table.append([name])
        for voices in dev.values():
            utterances = [each for voice in voices for each in voice.utterances[:DEV_SENTENCES]]
            rows, speakers, ids = map(np.array, zip(*pieces(name, utterances), strict=True))
            table[-1].append(f"{100 * equal_error_rate(project(rows), speakers, ids):.1f}")
    click.echo(markdown_table(["embedding", *dev], table))


if __name__ == "__main__":
    run_command(main)
