"""From the model's phones on a route to the two tiers that the user sees."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from juncture.intervals import Interval, relabelled
from juncture.search.phone_graph import NO_WORD, PhoneNode


def phone_tier(nodes: Sequence[PhoneNode], timed: Sequence[Interval]) -> list[Interval]:
    tier: list[Interval] = []
    previous = None
    for node, interval in zip(nodes, timed, strict=True):
        same_unit = previous and node.unit >= 0 and (node.unit, node.word) == (previous.unit, previous.word)
        if same_unit or (previous and node.label == previous.label == ""):
            tier[-1] = relabelled(tier[-1], node.label, interval.end, tier[-1].confidence)
        else:
            tier.append(relabelled(interval, node.label, interval.end, interval.confidence))
        previous = node
    return tier


def word_spans(nodes: Sequence[PhoneNode], timed: Sequence[Interval], labels: Sequence[str]) -> dict[int, Interval]:
    """Each word's interval, by its place in the transcript. Phones without word marks are one unlabelled word."""
    starts: dict[int, float] = {}
    ends: dict[int, float] = {}
    for node, interval in zip(nodes, timed, strict=True):
        starts.setdefault(node.word, interval.start)
        ends[node.word] = interval.end
    return {
        word: Interval(labels[word] if labels else "", starts[word], ends[word]) for word in ends if word != NO_WORD
    }


def word_tier(
    nodes: Sequence[PhoneNode], timed: Sequence[Interval], labels: Sequence[str], fits: Mapping[int, float]
) -> list[Interval]:
    """The words and the gaps between them. A word that the model cannot judge has the mean confidence of its phones."""
    words = [node.word if labels else NO_WORD for node in nodes]
    # A pause inside a word, as between the parts of a number, stays in the word.
    last_of = {word: index for index, word in enumerate(words)}
    for index in range(1, len(words)):
        if words[index] == NO_WORD and last_of[words[index - 1]] > index:
            words[index] = words[index - 1]
    tier = []
    for word, group in groupby(zip(words, timed, strict=True), key=lambda pair: pair[0]):
        phones = [interval for _, interval in group]
        confidence = fits[word] if word in fits else sum(phone.confidence or 0.0 for phone in phones) / len(phones)
        label = "" if word == NO_WORD else labels[word]
        tier.append(relabelled(phones[0], label, phones[-1].end, round(confidence, 4)))
    return tier
