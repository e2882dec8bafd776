"""Which phones a user's model has, and the user's marks in those phones."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from juncture.arrays import Floats
from juncture.corpus.utterance import Utterance
from juncture.engine.given_phones import add_units, closure_of
from juncture.intervals import Interval
from juncture.languages.spoken import is_ipa
from juncture.models.base import AcousticModel
from juncture.models.store import StoredModel
from juncture.phonetics import timit, units
from juncture.phonetics.ipa import nearest_phone
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import NoPathError, viterbi
from juncture.search.phone_graph import START, PhoneGraph, PhoneNode

_FEWEST_EXAMPLES = 10  # a rarer phone is trained together with its nearest neighbour


def in_trained_phones(
    utterances: Sequence[Utterance], start: StoredModel | None
) -> tuple[tuple[str, ...], dict[str, str], Sequence[Utterance]]:
    """The phones to train, the one that stands for each rarer label, and the utterances in those phones."""
    labels = Counter(phone.label for utterance in utterances for phone in utterance.phones)
    if labels.keys() <= set(units.UNITS) and not labels.keys().isdisjoint(units.CLOSURES):
        return units.UNITS, {}, utterances
    if start and phone_set(start.acoustic.phones) is PhoneSet.UNITS and is_ipa(set(labels)):
        return units.UNITS, {}, [_in_units(utterance, start.acoustic) for utterance in utterances]
    if start and phone_set(start.acoustic.phones).has_timit_spelling and _is_arpabet(labels):
        if labels.keys() <= set(start.acoustic.phones) and not labels.keys().isdisjoint(timit.CLOSURES):
            return start.acoustic.phones, {}, utterances
        return start.acoustic.phones, {}, [_in_timit_phones(utterance, start.acoustic) for utterance in utterances]
    phones, aliases = _choose_phones(labels, start)
    return phones, aliases, [_respelled(utterance, aliases) for utterance in utterances]


def _is_arpabet(labels: Counter[str]) -> bool:
    """Whether the labels are ARPAbet, in any case and with any stress."""
    return phone_set(timit.as_timit(label) or label for label in labels if label != "spn").has_timit_spelling


def _choose_phones(labels: Counter[str], start: StoredModel | None) -> tuple[tuple[str, ...], dict[str, str]]:
    """The phones to train, most frequent first, and the one that stands for each of the others."""
    if phone_set(labels).has_timit_spelling and not labels.keys().isdisjoint(timit.CLOSURES):
        return timit.PHONES, {}
    phones = dict.fromkeys(
        [timit.PAUSE, *(label for label, count in labels.most_common() if count >= _FEWEST_EXAMPLES)]
    )
    aliases = {}
    if start and not phone_set(start.acoustic.phones).has_timit_spelling:
        known = {*start.acoustic.phones, *start.aliases}
        if sum(count for label, count in labels.items() if label in known) > labels.total() / 2:
            phones |= dict.fromkeys(start.acoustic.phones)
            aliases = {label: phone for label, phone in start.aliases.items() if label not in phones}
    frequent = list(phones)
    # With few frequent phones, the nearest of them may be far.
    has_neighbours = len(frequent) > 20
    for label in sorted(labels.keys() - phones.keys() - aliases.keys()):
        if has_neighbours and (neighbour := nearest_phone(label, frequent)):
            aliases[label] = neighbour
        else:
            phones[label] = None
    return tuple(phones), aliases


def _respelled(utterance: Utterance, aliases: dict[str, str]) -> Utterance:
    phones = tuple(replace(phone, label=aliases.get(phone.label, phone.label)) for phone in utterance.phones)
    return replace(utterance, phones=phones)


def _in_timit_phones(utterance: Utterance, model: AcousticModel) -> Utterance:
    """ARPAbet marks as TIMIT's phones. The model finds the burst inside each stop; marked times never move."""
    is_split = any(phone.label in timit.CLOSURES for phone in utterance.phones)
    emissions = model.emissions(model.front_end.compute(utterance.samples()))
    phones: list[Interval] = []
    for marked in utterance.phones:
        phone = replace(marked, label=timit.as_timit(marked.label) or timit.PAUSE)
        closure = None if is_split else closure_of(phone.label, model.phones)
        if closure is None:
            phones.append(phone)
            continue
        graph = PhoneGraph()
        closed = graph.add(PhoneNode(closure, ""), START)
        exits = closed + graph.add(PhoneNode(phone.label, ""), [*START, *closed])
        if phone.label in ("t", "d"):
            exits += graph.add(PhoneNode("dx", ""), START)
        phones += _divided(phone, graph.finish(exits), model, emissions)
    return replace(utterance, phones=tuple(phones))


def _in_units(utterance: Utterance, model: AcousticModel) -> Utterance:
    """IPA marks as the multilingual model's units. The model divides a phone that has several; marks never move."""
    emissions = model.emissions(model.front_end.compute(utterance.samples()))
    labels = ["", *(phone.label for phone in utterance.phones), timit.PAUSE]
    phones: list[Interval] = []
    for before, marked, after in zip(labels, utterance.phones, labels[2:], strict=False):
        if marked.label != timit.PAUSE and (likeliest := next(iter(units.units_of(marked.label)), None)):
            graph = PhoneGraph()
            graph.finish(add_units(graph, list(START), PhoneNode(marked.label, ""), before, after))
            phones += _divided(replace(marked, label=likeliest[0]), graph, model, emissions)
        else:
            phones.append(replace(marked, label=timit.PAUSE))
    return replace(utterance, phones=tuple(phones))


def _divided(phone: Interval, graph: PhoneGraph, model: AcousticModel, emissions: Floats) -> list[Interval]:
    """The best path through the graph within a marked phone, or the phone itself if it is too short for any."""
    hop = model.front_end.hop_ms / 1000
    first = round(phone.start / hop)
    problem = model.prepare(graph, emissions[first : round(phone.end / hop)])
    try:
        nodes, starts = visited_nodes(problem.states, viterbi(problem.states, problem.scores).states)
    except NoPathError:
        return [phone]
    edges = [phone.start, *((first + starts[1:]) * hop).tolist(), phone.end]
    return [Interval(graph.nodes[node].phone, edges[i], edges[i + 1]) for i, node in enumerate(nodes)]
