"""Hosom's (2009) 61 units, their manner, place and height, and their quasi-triphone states.

The paper gives the values of the three features (Table 2) but not which phone has which. The table here meets its
one condition: of the sounds that English tells apart, only /aa ao/ and /er r/ share all three.
"""

from typing import NamedTuple

from juncture.phonetics.timit import BROAD_CLASS, PHONES, VOWELS

CLOSURE = "closure"
DIPHTHONGS = ("ay", "oy", "aw", "ey", "ow")
AFFRICATES = ("ch", "jh")
AFFRICATE_BURST_SECONDS = 0.010
UNITS_OF = {phone: (f"{phone}1", f"{phone}2") if phone in DIPHTHONGS + AFFRICATES else (phone,) for phone in PHONES}

# The states of a unit. Only those at the edges depend on a neighbour.
LEFT, CENTRE, RIGHT = "left", "centre", "right"


class Articulation(NamedTuple):
    manner: str
    place: str
    height: str


_PLACE_AND_HEIGHT = {
    ("front", "very high"): "iy ey2",
    ("front", "high"): "ih ay2 oy2",
    ("front", "low"): "eh ey1",
    ("front", "very low"): "ae",
    ("front", "maximum"): "y sh zh ch2 jh2",
    ("mid", "very high"): "ux",
    ("mid", "high"): "ix",
    ("mid", "low"): "ah ax axh hh hv",
    ("mid", "very low"): "ay1 aw1",
    ("back", "very high"): "uw",
    ("back", "high"): "uh aw2 ow2",
    ("back", "low"): "ow1 oy1",
    ("back", "very low"): "aa ao",
    ("back", "maximum"): "w",
    ("retroflex", "high"): "er axr r",
    ("lateral", "high"): "l",
    ("labial", "maximum"): "m p b f v",
    ("dental", "maximum"): "th dh",
    ("alveolar", "maximum"): "n nx t d dx s z ch1 jh1",
    ("dorsal", "maximum"): "ng k g",
    (CLOSURE, CLOSURE): "pau pcl bcl tcl dcl kcl gcl",
}
_MANNER = {unit: BROAD_CLASS[phone] for phone, units in UNITS_OF.items() for unit in units} | {
    "ch1": "unvoiced stop",
    "jh1": "voiced stop",
    "er": "approximant",
    "axr": "approximant",
}
ARTICULATION = {
    unit: Articulation(_MANNER[unit], place, height)
    for (place, height), units in _PLACE_AND_HEIGHT.items()
    for unit in units.split()
}

_THREE_STATES = [unit for phone in (*VOWELS, "hh", "hv") for unit in UNITS_OF[phone]]
_POSITIONS = dict.fromkeys(_THREE_STATES, (LEFT, CENTRE, RIGHT)) | dict.fromkeys(("l", "r", "w", "y"), (LEFT, RIGHT))


class State(NamedTuple):
    """One state of a unit.

    `context` is the place of the neighbouring unit, one of ten classes, or empty where that does not matter.
    """

    unit: str
    position: str
    context: str


def positions(unit: str) -> tuple[str, ...]:
    return _POSITIONS.get(unit, (CENTRE,))


def phone_states(left: str | None, phone: str, right: str | None) -> list[State]:
    """The states of a phone between two others, in order. None, the edge of the recording, counts as silence.

    A stop's one state notes the place that follows it, which the Place network alone makes use of.
    """
    units = UNITS_OF[phone]
    places = [
        ARTICULATION[UNITS_OF[left][-1]].place if left else CLOSURE,
        *(ARTICULATION[unit].place for unit in units),
        ARTICULATION[UNITS_OF[right][0]].place if right else CLOSURE,
    ]
    states = []
    for before, unit, after in zip(places, units, places[2:], strict=False):
        contexts = {LEFT: before, RIGHT: after, CENTRE: after if ARTICULATION[unit].manner.endswith("stop") else ""}
        states += [State(unit, position, contexts[position]) for position in positions(unit)]
    return states


def every_state() -> list[State]:
    """All states that any sequence of phones can have."""
    neighbours = [None, *PHONES]
    return sorted({state for phone in PHONES for other in neighbours for state in phone_states(other, phone, other)})


def state_ends(phone: str, start: float, end: float) -> list[float]:
    """Where each state ends in a marked phone: units divide it as in section 3.2, and a unit's states equally."""
    edges = [start, end]
    if phone in DIPHTHONGS:
        edges.insert(1, start + 2 * (end - start) / 3)
    elif phone in AFFRICATES:
        edges.insert(1, min(start + AFFRICATE_BURST_SECONDS, (start + end) / 2))
    return [
        first + (last - first) * (step + 1) / len(positions(unit))
        for unit, first, last in zip(UNITS_OF[phone], edges, edges[1:], strict=False)
        for step in range(len(positions(unit)))
    ]
