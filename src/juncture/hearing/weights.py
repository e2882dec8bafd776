"""The log-linear model that turns the cues for each form of a phone into probabilities.

A model's own weights, which are learned from marked speech, lie in its folder. Any other has general ones.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import msgspec
import numpy as np

from juncture.arrays import Floats
from juncture.errors import InputError
from juncture.files import write_text
from juncture.hearing.evidence import CUES
from juncture.hearing.forms import KINDS, Context, Forms
from juncture.models.store import HEARING_FILE
from juncture.phonetics import timit
from juncture.phonetics.arpabet import base
from juncture.textfile import read_bytes

ANY_KIND = "any"


@dataclass
class Weights:
    cues: dict[str, dict[str, float]]  # by cue, and then by kind of form
    biases: dict[str, dict[str, float]] = field(default_factory=dict)  # by setting, and then by a name of the form
    rates: dict[str, float] = field(default_factory=dict)  # how often each rule applied in the marked speech
    # For every variant. A network that learned from a dictionary's labels leans to those.
    variant_bias: float = 0.0
    rule_biases: dict[str, float] = field(default_factory=dict)  # in its place, for the variants of some rules

    @cached_property
    def by_kind(self) -> Floats:
        """A row for each kind of form, and a column for each cue."""
        rows = [self.cues.get(cue, {}) for cue in CUES]
        return np.array([[row.get(ANY_KIND, 0.0) + row.get(kind, 0.0) for row in rows] for kind in KINDS])

    def probabilities(self, forms: Forms, cues: Floats, context: Context, word: str) -> Floats:
        biases = [self.rule_biases.get(form.rules[0], self.variant_bias) if form.rules else 0.0 for form in forms.each]
        for setting, naming in settings_of(context, word) if self.biases else ():
            for name, bias in self.biases.get(setting, {}).items():
                for place in forms.named[naming].get(name, ()):
                    biases[place] += bias
        scores = (cues * self.by_kind[forms.kinds]).sum(axis=1) + biases
        odds: Floats = np.exp(scores - scores.max())
        return odds / odds.sum()


def _general(other: float, other_nothing: float, variant_bias: float) -> Weights:
    """Round figures that suit every bundled network. A factor of 2 on `log_share` takes the shares as they are."""
    return Weights(
        {
            "rescored": {ANY_KIND: 0.8},
            "rescored_states": {ANY_KIND: -0.55},
            "middle": {ANY_KIND: 0.45},
            "slot_length": {"nothing": -0.9},
            "log_share": {ANY_KIND: 2.0},
            "is_expected": {"nothing": -0.35, "glottal stop": -0.5},
            "is_other": {ANY_KIND: other, "nothing": other_nothing},
            "root_distance": {ANY_KIND: -1.15},
        },
        variant_bias=variant_bias,
        rule_biases={"ing": -0.6},  # every network has heard n far more often than ŋ, and leans to it
    )


# English phones have more usual forms than others do, so any further one is less likely.
GENERAL_FOR_ENGLISH, GENERAL = _general(3.4, -1.1, 0.0), _general(4.3, -0.6, 0.6)
# The networks learned English with its flaps and dropped stops, so they do not lean to an accent's dictionary.
GENERAL_FOR_ACCENTS = replace(GENERAL, variant_bias=0.0)

_SOUNDS, _BROAD, _KIND, _RULES = range(4)


def settings_of(context: Context, word: str) -> Iterator[tuple[str, int]]:
    """The settings in which an English phone stands, each with the one of `Form.names` by which its biases go."""
    label, before, after = context.labels[0], base(context.before), base(context.after)
    phone, manner = base(label), _manner(label)
    left, right = "# " if context.is_first else "", " #" if context.is_last else ""
    yield "form", _SOUNDS
    yield "rule", _RULES
    yield f"{label} in a weak word" if context.is_weak else f"{label} in a word", _SOUNDS
    yield phone, _BROAD
    yield f"{label} in '{word}'", _BROAD
    yield f"{phone} / _{right} {_manner(after)}", _BROAD
    yield f"{phone} / {_manner(before)} {left}_", _BROAD
    yield f"{phone} / _ {after}", _BROAD
    yield f"{phone} / {before} _", _BROAD
    yield f"_ {after}", _BROAD
    yield f"{before} _", _BROAD
    yield f"{manner} / _{right} {_manner(after)}", _KIND
    yield f"{manner} / {_manner(before)} {left}_", _KIND


def _manner(label: str) -> str:
    return timit.BROAD_CLASS.get(timit.as_timit(label) or "", "other").split()[-1]


def load_weights(folder: Path) -> Weights | None:
    """The weights in a model's folder, if it has any."""
    if not (path := folder / HEARING_FILE).is_file():
        return None
    try:
        return msgspec.json.decode(read_bytes(path), type=Weights)
    except msgspec.DecodeError as error:
        raise InputError(path, f"is damaged ({error})", "Copy the whole model folder again.") from None


def save_hearing(weights: Weights, folder: Path) -> None:
    content = {"cues": weights.cues, "rates": weights.rates, "biases": weights.biases}
    write_text(folder / HEARING_FILE, json.dumps(content, ensure_ascii=False, sort_keys=True) + "\n")
