"""The log-linear model that turns the cues for each form of a phone into probabilities.

A model's own weights, which are learned from marked speech, lie in its folder. Any other has general ones.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import msgspec
import numpy as np

from juncture.arrays import Floats
from juncture.errors import InputError
from juncture.files import write_text
from juncture.hearing.evidence import CUES
from juncture.hearing.forms import KINDS, Context, Form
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

    @cached_property
    def by_kind(self) -> dict[str, Floats]:
        rows = [self.cues.get(cue, {}) for cue in CUES]
        return {kind: np.array([row.get(ANY_KIND, 0.0) + row.get(kind, 0.0) for row in rows]) for kind in KINDS}

    def probabilities(self, forms: Sequence[Form], cues: Floats, context: Context, word: str) -> Floats:
        scores = (cues * np.array([self.by_kind[form.kind] for form in forms])).sum(axis=1)
        if self.biases:
            names = [names_of(form) for form in forms]
            for setting, place in settings_of(context, word):
                if biases := self.biases.get(setting):
                    scores += [biases.get(each[place], 0.0) for each in names]
        odds: Floats = np.exp(scores - scores.max())
        return odds / odds.sum()


def _general(other: float, other_nothing: float) -> Weights:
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
        }
    )


# English phones have more usual forms than others do, so any further one is less likely.
GENERAL_FOR_ENGLISH, GENERAL = _general(3.4, -1.1), _general(4.3, -0.6)

_SOUNDS, _BROAD, _KIND, _RULES = range(4)


def names_of(form: Form) -> tuple[str, str, str, str]:
    broad = form.broad.rstrip("012") + (" closure" if form.kind == "closure" else "")
    return " ".join(form.sounds), broad, form.kind, " ".join(form.rules)


def settings_of(context: Context, word: str) -> Iterator[tuple[str, int]]:
    """The settings in which an English phone stands, each with the one of `names_of` by which its biases go."""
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
