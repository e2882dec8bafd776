"""From words to the graph of phones that may have been said."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any, Literal, NamedTuple

from juncture.phonetics import units
from juncture.phonetics.allophones import WEAK_WORDS, Realisations, realisations
from juncture.phonetics.arpabet import base
from juncture.phonetics.ipa import TIMIT_AS_IPA
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import ANY_SOUND, NOT_TIMIT, UNWRITTEN_SPEECH, WORD_MARK, Phones
from juncture.phonetics.timit import CLOSURES, PAUSE, SILENT
from juncture.search.phone_graph import NO_WORD, START, Exit, PhoneGraph, PhoneNode, chain, node_of, respelled
from juncture.segments import DROPPED_AT_END, DROPPED_AT_START
from juncture.text import lattice
from juncture.text.expressions import ANY_SPEECH_ODDS, plausible_seconds
from juncture.text.lexicon import fold
from juncture.text.words import Word

LabelStyle = Literal["arpabet", "timit", "ipa"]
LABEL_STYLES: tuple[LabelStyle, ...] = ("arpabet", "timit", "ipa")
# With "units", phones are IPA and are heard as units. With None, they are the model's own.
_Style = LabelStyle | Literal["units"] | None

PAUSE_AT_EDGE = 0.9
PAUSE_AT_PUNCTUATION = 0.4  # and beside a filler
PAUSE_BETWEEN_FILLERS = 0.999  # without one, they would have been written as one
PAUSE_BETWEEN_WORDS = 0.01  # low, since a long closure or a glottal stop sounds like a short pause

_FILLER = re.compile("([aeuäöø]|eu)+h+m*|[ue]+m+|e+r+m*|m{2,}|(m+-?)?h+m+|e{2,}", re.IGNORECASE)  # in many languages
_NEUTRAL = "V"  # a neighbour that changes nothing
_SILENCE = PhoneNode(PAUSE, "", NO_WORD)
_Probabilities = tuple[tuple[Phones, float], ...]


class _Choice(NamedTuple):
    """A node, with the log weights of its ways in and out; None where there is no way."""

    phone: str
    label: str
    enter: float | None
    enter_after_pause: float | None
    follows: tuple[tuple[int, float], ...]  # earlier choices of the same slot
    leave: float | None


class _Slot(NamedTuple):
    """All the ways to say one dictionary phone."""

    choices: tuple[_Choice, ...]
    skip: float | None


def word_graph(
    words: Sequence[Word],
    model_phones: Iterable[str],
    labels: LabelStyle = "arpabet",
    alternatives: bool = True,
    any_speech: bool = False,
) -> PhoneGraph:
    """The graph of all the ways to say these words, with optional pauses between them.

    Every edge leads to a later node, and every path gives each word but the optional ones at least one phone.

    For a model of TIMIT's 54 phones, dictionary phones become their allophones. With ARPAbet labels, each path
    still spells the dictionary's pronunciations, but for what `droppable` lists; with the others, labels say what
    was heard and a phone may be left out. IPA phones become the multilingual model's units, or the
    TIMIT phones that are nearest to those, and keep their labels. Any other model gets the phones as they are.

    Without `alternatives` there is one path, for a flat start: first pronunciations between two pauses.
    With `any_speech`, a number or an abbreviation may be that too, in place of its readings.
    """
    kind = phone_set(model_phones)
    if (kind is PhoneSet.UNITS or kind.has_timit_spelling) and any(word.in_ipa for word in words):
        graph = _graph(words, "units", alternatives, any_speech)
        return graph if kind is PhoneSet.UNITS else respelled(graph, units.UNIT_AS_TIMIT)
    graph = _graph(words, labels if kind in (PhoneSet.TIMIT, PhoneSet.UNITS) else None, alternatives, any_speech)
    return respelled(graph, units.TIMIT_AS_UNIT) if kind is PhoneSet.UNITS else graph


def _graph(words: Sequence[Word], style: _Style, alternatives: bool, any_speech: bool) -> PhoneGraph:
    if not alternatives:
        return chain([_SILENCE, *_plain_nodes(words, style), _SILENCE] if words else [_SILENCE])
    graph = PhoneGraph(
        fillers=frozenset(index for index, word in enumerate(words) if _FILLER.fullmatch(word.spelling)),
        # In other languages nearly every word is guessed, which must not excuse a wrong transcript.
        guessed=frozenset(index for index, word in enumerate(words) if word.guessed and not word.in_ipa),
        has_allophones=style in LABEL_STYLES,
    )
    exits = _optional_pause(graph, START, PAUSE_AT_EDGE, _SILENCE)

    def add(index: int, exits: list[Exit]) -> list[Exit]:
        word, is_last = words[index], index + 1 == len(words)
        before = words[index - 1].pronunciations[0][-1] if index else PAUSE
        after = PAUSE if is_last else words[index + 1].pronunciations[0][0]
        arcs = word.readings.arcs if word.readings else ()
        droppable = ("", "")
        if style == "arpabet":
            droppable = _droppable_in(arcs) if arcs else _droppable(word.pronunciations)
        if any(droppable):
            graph.droppable[index] = droppable
        entrances = exits
        if arcs:
            exits = _add_readings(graph, exits, arcs, index, (before, after), style, droppable)
        else:
            weak = fold(word.spelling) in WEAK_WORDS
            variants = [_slots(before, phones, after, weak, style, droppable) for phones in word.pronunciations]
            weights = [math.log(probability) for probability in word.probabilities] or [0.0] * len(variants)
            exits = _add_word(graph, exits, variants, weights, index, merged=style not in ("timit", None))
        if any_speech and word.may_be_any_speech:
            graph.expressions[index] = plausible_seconds(len(word.pronunciations[0])) if arcs else (0.0, math.inf)
            if arcs:
                exits = exits + graph.add(PhoneNode(ANY_SOUND, UNWRITTEN_SPEECH, index), entrances, ANY_SPEECH_ODDS)
        if index in graph.fillers and index + 1 in graph.fillers:
            probability = PAUSE_BETWEEN_FILLERS
        elif word.before_punctuation or index in graph.fillers or index + 1 in graph.fillers:
            probability = PAUSE_AT_PUNCTUATION
        else:
            probability = PAUSE_BETWEEN_WORDS
        return _optional_pause(graph, exits, PAUSE_AT_EDGE if is_last else probability, _SILENCE)

    for branches in _branches(words):
        best, entrances, exits = max(odds for odds, _ in branches), exits, []
        for odds, indices in branches:
            ways = [(source, weight + odds - best) for source, weight in entrances]
            for index in indices:
                ways = add(index, ways)
            exits += ways
    return graph.finish(exits)


@lru_cache(maxsize=20_000)
def _droppable(pronunciations: tuple[Phones, ...]) -> tuple[str, str]:
    """The first and the last phone of every pronunciation, where it is one that speakers drop; otherwise ""."""

    def at(edge: int, inner: int, dropped: tuple[str, ...]) -> str:
        phone = pronunciations[0][edge]
        is_shared = all(len(each) > 1 and each[edge] == phone for each in pronunciations)
        is_joined = is_shared and all(each[inner] not in (phone, WORD_MARK, PAUSE) for each in pronunciations)
        return phone if is_joined and phone in dropped else ""

    return at(0, 1, DROPPED_AT_START), at(-1, -2, DROPPED_AT_END)


def _droppable_in(arcs: Sequence[lattice.Arc]) -> tuple[str, str]:
    """The same for the readings of an expression."""
    if not all(arc.word for arc in arcs):
        return "", ""
    first = tuple(phones for arc in arcs if arc.source == lattice.START for phones in arc.variants)
    last = tuple(phones for arc in arcs if arc.target == lattice.END for phones in arc.variants)
    return _droppable(first)[0], _droppable(last)[1]


def _add_readings(
    graph: PhoneGraph,
    exits: list[Exit],
    arcs: Sequence[lattice.Arc],
    word: int,
    neighbours: tuple[str, str],
    style: _Style,
    droppable: tuple[str, str],
) -> list[Exit]:
    """Add the lattice of an expression's readings, and return the ways out. `neighbours` are the phones around it."""
    before, after = {lattice.START: neighbours[0]}, {lattice.END: neighbours[1]}
    for arc in (arc for arc in arcs if arc.word):
        before.setdefault(arc.target, next(iter(arc.variants))[-1])
        after.setdefault(arc.source, next(iter(arc.variants))[0])
    reaching: dict[int, dict[int | None, float]] = {lattice.START: dict(exits)}
    leaving = {lattice.START: exits}  # by state, with its optional pause
    is_merged = style not in ("timit", None)
    for source, target, spoken, weight, variants in arcs:
        ways = list(reaching[source].items())
        if spoken:
            if source not in leaving:
                leaving[source] = _optional_pause(graph, ways, PAUSE_BETWEEN_WORDS, PhoneNode(PAUSE, "", word))
            edges = (droppable[0] if source == lattice.START else "", droppable[1] if target == lattice.END else "")
            left, right, weak = before.get(source, _NEUTRAL), after.get(target, _NEUTRAL), spoken in WEAK_WORDS
            slots = [_slots(left, phones, right, weak, style, edges) for phones in variants]
            first, entrances = len(graph.nodes), [(node, so_far + weight) for node, so_far in leaving[source]]
            ways = _add_word(graph, entrances, slots, [*map(math.log, variants.values())], word, is_merged)
            for place in range(first, len(graph.nodes)):
                graph.spoken_words[place] = spoken, first
                if not is_merged:  # a unit of its own is all that will tell a route which node it was
                    graph.nodes[place] = graph.nodes[place]._replace(unit=place)
        else:
            ways = [(node, so_far + weight) for node, so_far in ways]
        best = reaching.setdefault(target, {})
        for node, total in ways:
            best[node] = max(total, best.get(node, -math.inf))
    return list(reaching[lattice.END].items())


def _branches(words: Sequence[Word]) -> Iterator[list[tuple[float, list[int]]]]:
    """For each stretch of the text, the runs of words that it may be, with their log odds. One may be empty."""
    for group, members in groupby(range(len(words)), key=lambda i: (option := words[i].option) and option.group):
        runs = groupby(members, key=lambda index: words[index].option)
        branches = [(option.odds if option else 0.0, list(indices)) for option, indices in runs]
        yield branches if group is None else [(0.0, []), *branches]


def _plain_nodes(words: Sequence[Word], style: _Style) -> list[PhoneNode]:
    nodes: list[PhoneNode] = []
    for index, word in enumerate(words):
        for phone in word.pronunciations[0] if not word.option or word.option.odds >= 0 else ():
            if phone != WORD_MARK:
                found = _realisations(style, _NEUTRAL, phone, "R", style != "units", False, False)
                heard = max(found, key=lambda phones: found[phones])
                unit = len(nodes) if style not in ("timit", None) else -1
                nodes += [PhoneNode(part, _label(phone, part, style), index, unit) for part in heard]
    return nodes


def _optional_pause(graph: PhoneGraph, exits: Sequence[Exit], probability: float, node: PhoneNode) -> list[Exit]:
    passing = math.log1p(-probability)
    return [(source, weight + passing) for source, weight in exits] + graph.add(node, exits, math.log(probability))


def _add_word(
    graph: PhoneGraph,
    exits: list[Exit],
    variants: Sequence[Sequence[_Slot | None]],
    weights: Sequence[float],
    word: int,
    merged: bool,
) -> list[Exit]:
    """Add a word's variants, and return the ways out. Slots with which all begin, or all end, are added once."""

    def add(slots: Iterable[_Slot | None], exits: list[Exit]) -> list[Exit]:
        for slot in slots:
            if slot is None:
                exits = _optional_pause(graph, exits, PAUSE_BETWEEN_WORDS, PhoneNode(PAUSE, "", word))
            else:
                exits = _add_slot(graph, exits, slot, word, len(graph.nodes) if merged else -1)
        return exits

    if len(variants) == 1:
        return add(variants[0], exits)
    first, shortest = variants[0], min(map(len, variants))
    head = _shared(zip(*variants, strict=False))
    tail = min(shortest - head, _shared(zip(*map(reversed, variants), strict=False)))
    exits = add(first[:head], exits)
    middles = [(slots[head : len(slots) - tail], weight) for slots, weight in zip(variants, weights, strict=True)]
    single = tuple((slots[0], weight) for slots, weight in middles if len(slots) == 1 and slots[0])
    if len(single) == len(middles) and (either := _either(single)):
        middles = [([either], 0.0)]
    best: dict[int | None, float] = {}
    for slots, weight in middles:
        for source, total in add(slots, [(node, w + weight) for node, w in exits]):
            best[source] = max(total, best.get(source, -math.inf))
    return add(first[len(first) - tail :], list(best.items()))


def _shared(places: Iterable[tuple[_Slot | None, ...]]) -> int:
    """The number of places, from the first on, at which all variants have the same slot."""
    count = 0
    for slots in places:
        if slots.count(slots[0]) < len(slots):
            break
        count += 1
    return count


@lru_cache(maxsize=5_000)
def _either(slots: tuple[tuple[_Slot, float], ...]) -> _Slot | None:
    """One slot for variants that differ in a vowel, as those of "to" do. Each sound keeps its likeliest label."""

    def plus(value: float | None, weight: float) -> float | None:
        return None if value is None else value + weight

    choices = [
        choice._replace(enter=plus(choice.enter, weight), enter_after_pause=plus(choice.enter_after_pause, weight))
        for slot, weight in slots
        for choice in slot.choices
    ]
    if any(choice.follows for choice in choices):
        return None
    best = {choice.phone: choice for choice in sorted(choices, key=lambda choice: -(choice.enter or 0.0))[::-1]}
    skips = [slot.skip + weight for slot, weight in slots if slot.skip is not None]
    return _Slot(tuple(best.values()), max(skips, default=None))


def _add_slot(graph: PhoneGraph, exits: list[Exit], slot: _Slot, word: int, unit: int) -> list[Exit]:
    """Add a slot's nodes, and return the ways out. It is the hot spot, so it does `PhoneGraph.add`'s work itself."""
    nodes, edges = graph.nodes, graph.edges
    running: list[Exit] = []
    paused: list[Any] = []
    for way in exits:
        (paused if way[0] is not None and nodes[way[0]] is _SILENCE else running).append(way)
    first = target = len(nodes)
    leaving = [] if slot.skip is None else [(node, weight + slot.skip) for node, weight in running]
    for phone, label, enter, enter_after_pause, follows, leave in slot.choices:
        nodes.append(node_of((phone, label, word, unit, -1)))
        for earlier, weight in follows:
            edges.append((first + earlier, target, weight))
        if enter is not None:
            for source, weight in running:
                if source is None:
                    graph.initial[target] = weight + enter
                else:
                    edges.append((source, target, weight + enter))
        if enter_after_pause is not None:
            for source, weight in paused:
                edges.append((source, target, weight + enter_after_pause))
        if leave is not None:
            leaving.append((target, leave))
        target += 1
    return leaving


@lru_cache(maxsize=20_000)
def _slots(
    before: str, phones: Phones, after: str, weak: bool, style: _Style, droppable: tuple[str, str]
) -> list[_Slot | None]:
    """The slots of one pronunciation. None stands for a place to pause."""
    padded = (before, *phones, after)
    slots: list[_Slot | None] = []
    for i, phone in enumerate(phones):
        first, last = i == 0, i + 1 == len(phones)
        may_drop = style != "arpabet" or (first and phone == droppable[0]) or (last and phone == droppable[1])
        context = padded[i], phone, padded[i + 2]
        slots.append(None if phone == WORD_MARK else _slot(*context, first, last, weak, style, may_drop))
    if slots[0] and all(slot is None or slot.skip is not None for slot in slots):
        slots[0] = slots[0]._replace(skip=None)
    return slots


@lru_cache(maxsize=50_000)
def _slot(
    before: str, phone: str, after: str, first: bool, last: bool, weak: bool, style: _Style, may_drop: bool
) -> _Slot:
    def probabilities(before: str) -> _Probabilities:
        found = _realisations(style, before, phone, after, first, last, weak)
        if not may_drop:
            found.pop((), None)
        return tuple(found.items())

    # Where no pause is taken, the file has cut into speech that we know nothing of.
    return _slot_of(
        phone, probabilities(_NEUTRAL if before == PAUSE else before), probabilities(PAUSE) if first else (), style
    )


def _realisations(
    style: _Style, before: str, phone: str, after: str, first: bool, last: bool, weak: bool
) -> Realisations:
    if style == "units":
        return dict(units.realisations(before, phone, after, first))
    return realisations(before, phone, after, first, last, weak) if style else {(phone,): 1.0}


@lru_cache(maxsize=5_000)
def _slot_of(phone: str, in_speech: _Probabilities, after_pause: _Probabilities, style: _Style) -> _Slot:
    """The slot for these probabilities, which many contexts share."""

    def weights(probabilities: _Probabilities) -> Realisations:
        # The likeliest costs nothing, so that a phone is not the worse for having many forms.
        highest = max((probability for _, probability in probabilities), default=1.0)
        return {heard: math.log(probability / highest) for heard, probability in probabilities}

    running = weights(in_speech)
    if style == "units":
        return _Slot(_as_tree(_label(phone, phone, None), running, weights(after_pause)), None)
    skip = running.pop((), None)
    enter, enter_after_pause = _best_by_first_phone(running), _best_by_first_phone(weights(after_pause))
    order = sorted({part for heard in running for part in heard}, key=lambda p: (p not in CLOSURES, p == PAUSE, p))
    choices = []
    for part in order:
        pairs = [heard for heard in running if heard[1:] == (part,)]
        follows = tuple((order.index(pair[0]), running[pair] - enter[pair[0]]) for pair in pairs)
        leave = running[part,] - enter[part] if (part,) in running else 0.0 if pairs else None
        label = _label(phone, part, style)
        choices.append(_Choice(part, label, enter.get(part), enter_after_pause.get(part), follows, leave))
    return _Slot(tuple(choices), skip)


def _as_tree(label: str, in_speech: Realisations, after_pause: Realisations) -> tuple[_Choice, ...]:
    """Choices for sequences of any length, which share their beginnings."""
    enter, enter_after_pause = _best_by_first_phone(in_speech), _best_by_first_phone(after_pause)
    leave = {heard: weight - enter_after_pause[heard[0]] for heard, weight in after_pause.items()}
    leave |= {heard: weight - enter[heard[0]] for heard, weight in in_speech.items()}
    beginnings = sorted({heard[:length] for heard in leave for length in range(1, len(heard) + 1)})
    return tuple(
        _Choice(heard[-1], label, None, None, ((beginnings.index(heard[:-1]), 0.0),), leave.get(heard))
        if len(heard) > 1
        else _Choice(heard[0], label, enter.get(heard[0]), enter_after_pause.get(heard[0]), (), leave.get(heard))
        for heard in beginnings
    )


def _best_by_first_phone(weights: Realisations) -> dict[str, float]:
    return {heard[0]: weight for heard, weight in sorted(weights.items(), key=lambda item: item[1]) if heard}


def _label(phone: str, heard: str, style: _Style) -> str:
    """How to show the dictionary's `phone`, of which the model hears `heard`."""
    if phone == ANY_SOUND:
        return UNWRITTEN_SPEECH
    if phone.endswith(NOT_TIMIT):
        return phone.removesuffix(NOT_TIMIT)
    if style in (None, "arpabet", "units") or phone == PAUSE:
        return phone
    if style == "timit":
        return heard
    name = base(phone).lower() if heard in SILENT else heard
    return TIMIT_AS_IPA.get(name, name)
