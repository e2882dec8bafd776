"""What Hosom's networks are given, and what their outputs stand for."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.features.bark_cepstra import BarkCepstra
from juncture.features.with_energy import WithEnergy
from juncture.phonetics.articulation import ARTICULATION, CENTRE, UNITS_OF, Articulation, State

# The network over the standard states, the three over distinctive features, and their three for transitions.
STANDARD = "state"
FEATURES = Articulation._fields
TRANSITIONS = tuple(f"{feature}_transition" for feature in FEATURES)
NO_BOUNDARY = "same"

# Where each stream is read, in milliseconds from the frame: 130 inputs of cepstra, and 16 + 5 + 7 = 28 of energy.
OFFSETS_MS = {
    "cepstra": (-60, -30, 0, 30, 60),
    "intensity": (0,),
    "burst": (-10, -5, 0, 5, 10),
    "short_energy": (-30, -20, -10, 0, 10, 20, 30),
}

# The name of a class, from general to particular, as in "vowel/front/iy/left/alveolar".
Name = str
HybridFrontEnd = BarkCepstra | WithEnergy


class InputWindow(NamedTuple):
    """A network's input window: a column of the features and a distance in frames for each input."""

    columns: Ints
    offsets: Ints

    @classmethod
    def of(cls, front_end: HybridFrontEnd, energy_streams: Iterable[str]) -> "InputWindow":
        wanted = {"cepstra", *energy_streams}
        inputs = [
            (column, round(offset / front_end.hop_ms))
            for stream, columns in front_end.streams().items()
            for offset in OFFSETS_MS[stream]
            for column in columns
            if stream in wanted
        ]
        return cls(*np.transpose(inputs))

    @property
    def reach(self) -> int:
        return int(np.abs(self.offsets).max())

    def pad(self, features: Floats) -> Floats:
        return np.pad(features, ((self.reach, self.reach), (0, 0)), mode="edge")

    def read(self, padded: Floats, rows: Ints) -> Floats:
        width = padded.shape[1]
        return padded.reshape(-1).take(rows[:, None].astype(np.int64) * width + (self.offsets * width + self.columns))


def state_class(network: str, state: State) -> Name:
    """A network's target class for a state, before any tying."""
    manner, place, height = ARTICULATION[state.unit]
    if network == STANDARD:
        return "/".join((manner, place, state.unit, state.position, "" if state.position == CENTRE else state.context))
    return {"manner": manner, "place": f"{place}/{state.position}/{state.context}", "height": height}[network]


def transition_class(network: str, left: str, right: str) -> Name:
    """A transition network's target class where one phone gives way to another."""
    feature = TRANSITIONS.index(network)
    return f"{ARTICULATION[UNITS_OF[left][-1]][feature]} > {ARTICULATION[UNITS_OF[right][0]][feature]}"


def tie(counts: Mapping[Name, int], fewest: int) -> dict[Name, int]:
    """Number the classes so that each number has at least `fewest` examples, if there are that many in all.

    Rare classes pool with the rare ones among their nearest relatives. A pool that is still rare joins the most
    frequent of those relatives, and without one looks further afield.
    """
    pools = [[name] for name in sorted(counts)]

    def size(pool: Sequence[Name]) -> int:
        return sum(counts[name] for name in pool)

    for depth in reversed(range(max(name.count("/") for name in counts) + 1)):
        families = [list(family) for _, family in groupby(pools, lambda pool, n=depth: pool[0].split("/")[:n])]  # type: ignore[misc]
        pools = []
        for family in families:
            frequent = [pool for pool in family if size(pool) >= fewest]
            rare = [name for pool in family if size(pool) < fewest for name in pool]
            if frequent and size(rare) < fewest:
                max(frequent, key=size).extend(rare)
            elif rare:
                frequent.append(rare)
            pools += frequent
    return {name: number for number, pool in enumerate(pools) for name in pool}
