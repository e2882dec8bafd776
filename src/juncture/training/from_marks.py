"""A boundary network for a user's own corpus, in its own phone set."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from juncture.corpus.utterance import Utterance
from juncture.engine import align_phones
from juncture.engine.given_phones import closure_of
from juncture.errors import AlignmentError
from juncture.features.log_mel import LogMel
from juncture.intervals import Interval
from juncture.models.boundary_net import BoundaryNetModel
from juncture.models.store import StoredModel
from juncture.phonetics import timit
from juncture.phonetics.ipa import nearest_phone
from juncture.phonetics.phone_sets import phone_set
from juncture.refine.calibration import fit_calibration
from juncture.search.boundaries import visited_nodes
from juncture.search.decode import NoPathError, viterbi
from juncture.search.phone_graph import START, PhoneGraph, PhoneNode
from juncture.training import TrainingSetup, boundary_net

logger = logging.getLogger(__name__)

_FEWEST_EXAMPLES = 10  # a rarer phone is trained together with its nearest neighbour
_HELD_OUT_EVERY = 20
_FEWEST_HELD_OUT = 8
_MOST_HELD_OUT = 200


def train_from_marks(
    utterances: Sequence[Utterance], start: StoredModel | None, cache: Path, steps: int | None, seed: int
) -> StoredModel:
    """Every utterance has marked phones. `start` is a boundary network to go on from."""
    parent = start.acoustic if start else None
    assert parent is None or isinstance(parent, BoundaryNetModel)
    labels = Counter(phone.label for utterance in utterances for phone in utterance.phones)
    seconds = sum(utterance.duration for utterance in utterances)
    aliases: dict[str, str] = {}
    if parent and phone_set(parent.phones).has_timit_spelling and _is_arpabet(labels):
        phones, utterances = parent.phones, [_in_timit_phones(utterance, parent) for utterance in utterances]
    else:
        phones, aliases = _choose_phones(labels, start)
        utterances = [_respelled(utterance, aliases) for utterance in utterances]

    # The 90% intervals can only be set on speech that the network has not seen.
    held_out = utterances[_HELD_OUT_EVERY // 2 :: max(_HELD_OUT_EVERY, len(utterances) // _MOST_HELD_OUT)]
    held_out = held_out if len(held_out) >= _FEWEST_HELD_OUT else []
    held_ids = {utterance.id for utterance in held_out}
    training = [utterance for utterance in utterances if utterance.id not in held_ids]

    settings = _settings(parent, seconds, steps, same_phones=parent is not None and set(parent.phones) <= set(phones))
    logger.info("training on %d utterances, %.1f minutes, %d phones", len(training), seconds / 60, len(phones))
    setup = TrainingSetup(training, phones, parent.front_end if parent else LogMel(), {}, seed, cache)
    training_data = {
        "speakers": len({utterance.speaker for utterance in utterances}),
        "utterances": len(training),
        "seconds": round(seconds, 1),
        "steps": settings.steps,
        "started_from": start and start.training_data,
    }
    model = StoredModel(boundary_net.train(settings, setup, parent), training_data, aliases=aliases)
    pairs = [pair for utterance in held_out if (pair := _aligned_and_marked(model, utterance))]
    inherited = start.calibration if start else None
    return replace(model, calibration=fit_calibration(pairs) if pairs else inherited)


def _settings(
    parent: BoundaryNetModel | None, seconds: float, steps: int | None, same_phones: bool
) -> boundary_net.Settings:
    settings = boundary_net.Settings(steps=steps or int(np.clip(3 * seconds, 200 if parent else 600, 3000)))
    if parent is None:
        return settings
    channels, pair_size = len(parent.arrays["bias_0"]), parent.arrays["pair_out"].shape[1]
    # Small steps keep what the model knows of the sounds that a few files do not have.
    share = 0.15 if same_phones else 0.5
    rates = {"hidden_rate": share * settings.hidden_rate, "output_rate": share * settings.output_rate}
    return replace(settings, channels=channels, dilations=parent.dilations, pair_size=pair_size, **rates)  # type: ignore[arg-type]


def _is_arpabet(labels: Counter[str]) -> bool:
    """In any case and with any stress."""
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


def _in_timit_phones(utterance: Utterance, model: BoundaryNetModel) -> Utterance:
    """ARPAbet marks as TIMIT's phones. The model finds the burst inside each stop; marked times never move."""
    is_split = any(phone.label in timit.CLOSURES for phone in utterance.phones)
    heard, hop = model.listen(model.front_end.compute(utterance.samples())), model.front_end.hop_ms / 1000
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
        first = round(phone.start / hop)
        problem = model.prepare(graph.finish(exits), heard[first : round(phone.end / hop)])
        try:
            nodes, starts = visited_nodes(problem.states, viterbi(problem.states, problem.scores).states)
        except NoPathError:
            phones.append(phone)
            continue
        edges = [phone.start, *((first + starts[1:]) * hop).tolist(), phone.end]
        phones += [Interval(graph.nodes[node].phone, edges[i], edges[i + 1]) for i, node in enumerate(nodes)]
    return replace(utterance, phones=tuple(phones))


def _aligned_and_marked(model: StoredModel, utterance: Utterance) -> tuple[list[Interval], list[Interval]] | None:
    marked = [phone for phone in utterance.phones if phone.label != timit.PAUSE]
    try:
        aligned = align_phones(model, utterance.samples(), [phone.label for phone in utterance.phones]).phones
    except AlignmentError:
        return None
    return [phone for phone in aligned if phone.label not in ("", timit.PAUSE)], marked
