"""Which sentences are for training, development and testing. No speaker is in two sets."""

from collections.abc import Sequence

from timit_layout import PARTITIONS, Sentence

from juncture.kit import JunctureError

FOLDS = 4
SPEAKERS_PER_DEV_SPEAKER = 10


def has_own_split(sentences: Sequence[Sentence]) -> bool:
    return {sentence.partition for sentence in sentences} >= set(PARTITIONS)


def split_by_partition(sentences: Sequence[Sentence]) -> dict[str, list[Sentence]]:
    """The papers' split, without SA. Development speakers come out of TRAIN, so train and dev make their 3,696."""
    training, test = (_speakers([s for s in sentences if s.partition == partition]) for partition in PARTITIONS)
    return _sets([sentence for sentence in sentences if not sentence.is_sa], training, test, turn=0)


def split_by_fold(sentences: Sequence[Sentence], fold: int) -> dict[str, list[Sentence]]:
    """The split for one of the folds 1 to 4.

    Each speaker is tested in one fold, and SA stays in the training set because speech is scarce.
    """
    speakers = _speakers(sentences)
    if len(speakers) < FOLDS:
        raise JunctureError(f"{FOLDS} folds need {FOLDS} speakers, and the corpus has {len(speakers)}. Add speakers.")
    test = speakers[fold - 1 :: FOLDS]
    return _sets(sentences, [speaker for speaker in speakers if speaker not in test], test, turn=fold - 1)


def _speakers(sentences: Sequence[Sentence]) -> list[str]:
    """The speakers in order. Their first letter is their sex, so any evenly spaced choice is balanced."""
    return sorted({sentence.speaker for sentence in sentences})


def _sets(sentences: Sequence[Sentence], others: list[str], test: list[str], turn: int) -> dict[str, list[Sentence]]:
    count = max(1, len(others) // SPEAKERS_PER_DEV_SPEAKER)
    # Each fold starts elsewhere in the list, so that the folds have different development speakers, of both sexes.
    dev = {others[(FOLDS * step + turn) * len(others) // (FOLDS * count)] for step in range(count)}
    training = set(others) - dev
    sets = {
        "train": [sentence for sentence in sentences if sentence.speaker in training],
        "dev": [sentence for sentence in sentences if sentence.speaker in dev and not sentence.is_sa],
        "test": [sentence for sentence in sentences if sentence.speaker in test and not sentence.is_sa],
    }
    for name, members in sets.items():
        if not members:
            remedy = "It needs two speakers for training and one for testing, each with SI or SX sentences."
            raise JunctureError(f"the corpus is too small to give a {name} set. {remedy}")
    return sets
