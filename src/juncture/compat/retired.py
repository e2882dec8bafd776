"""Functions that an earlier release offered and the library no longer calls. `moved.py` leads to them."""

from collections.abc import Iterable
from pathlib import Path

from juncture.corpus import data_dir_writer
from juncture.corpus.utterance import Utterance
from juncture.formats.kaldi.wav_scp import wav_scp_value
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import ANY_SOUND, PAUSE
from juncture.search.phone_graph import PhoneGraph, PhoneNode

UNTRANSCRIBED = PhoneNode(ANY_SOUND, "")
# Keeps a breath or a badly fitting first phone from being taken for speech that was left out.
_UNTRANSCRIBED_WEIGHT = -15.0


def write_data_dir(folder: Path, utterances: Iterable[Utterance]) -> None:
    """With paths in wav.scp wherever they can be, because the release's scripts take each value for one."""

    def spell(audio: Path, channel: int | None) -> str:
        return wav_scp_value(audio, channel) if channel else str(audio.absolute())

    data_dir_writer.write_data_dir(folder, utterances, spell)


def is_english(phones: Iterable[str]) -> bool:
    return phone_set(phones).takes_english


def is_timit_set(phones: Iterable[str]) -> bool:
    return phone_set(phones).has_timit_spelling


def is_timit(model_phones: Iterable[str]) -> bool:
    return phone_set(model_phones) is PhoneSet.TIMIT


def with_untranscribed_ends(graph: PhoneGraph) -> PhoneGraph:
    """The graph, with any sound allowed before and after it, except where the transcript itself gives a pause."""
    last = len(graph.nodes) + 1
    padded = PhoneGraph(
        [UNTRANSCRIBED, *graph.nodes, UNTRANSCRIBED],
        [(source + 1, target + 1, weight) for source, target, weight in graph.edges],
        {node + 1: weight for node, weight in graph.initial.items()},
        {node + 1: weight for node, weight in graph.final.items()},
    )

    def unless_given_pause(ends: dict[int, float]) -> list[tuple[int, float]]:
        return [(node, weight) for node, weight in ends.items() if not _is_given_pause(padded.nodes[node])]

    before = [(0, node, weight) for node, weight in unless_given_pause(padded.initial)]
    after = [(node, last, weight) for node, weight in unless_given_pause(padded.final)]
    if not before and not after:
        return graph
    padded.edges += before + after
    padded.initial[0] = padded.final[last] = _UNTRANSCRIBED_WEIGHT
    return padded


def with_untranscribed_gaps(graph: PhoneGraph) -> PhoneGraph:
    """The graph, with any sound allowed wherever a pause is optional between two words."""
    ends = {*graph.initial, *graph.final}
    wider = PhoneGraph()
    copies: list[dict[int, float]] = []
    for index, node in enumerate(graph.nodes):
        copies.append({len(wider.nodes): 0.0})
        wider.nodes.append(node)
        if node == PhoneNode(PAUSE, "") and index not in ends:
            copies[-1][len(wider.nodes)] = _UNTRANSCRIBED_WEIGHT
            wider.nodes.append(UNTRANSCRIBED)
    wider.edges = [
        (before, after, weight + cost)
        for source, target, weight in graph.edges
        for before in copies[source]
        for after, cost in copies[target].items()
    ]
    wider.initial = {min(copies[node]): weight for node, weight in graph.initial.items()}
    wider.final = {min(copies[node]): weight for node, weight in graph.final.items()}
    return wider


def _is_given_pause(node: PhoneNode) -> bool:
    return node.phone == PAUSE and node.label != ""
