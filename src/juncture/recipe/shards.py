"""Utterances cut into tasks."""

from collections.abc import Sequence

from juncture.corpus.utterance import Utterance

# Short enough to keep all jobs busy on a small corpus, and to lose little to an interruption.
SHARD_SECONDS = 60.0


def shards(utterances: Sequence[Utterance]) -> list[list[Utterance]]:
    """The utterances in runs of about equal duration. These do not depend on --nj, so a rerun can use another."""
    result: list[list[Utterance]] = []
    filled = SHARD_SECONDS
    for utterance in utterances:
        if filled >= SHARD_SECONDS:
            result.append([])
            filled = 0.0
        result[-1].append(utterance)
        filled += utterance.duration
    return result
