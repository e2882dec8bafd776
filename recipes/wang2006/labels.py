"""TIMIT's own 61 labels, the 48 and 39 phones of Lee and Hon (1989), and the attributes of Table 1."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from juncture.kit import GLOTTAL_STOP, PAUSE, TIMIT_LABELS, InputError, Interval, Ints, Utterance, read_phn


def _by_member(groups: dict[str, str]) -> dict[str, str]:
    return {member: name for name, members in groups.items() for member in members.split()}


LABELS = tuple(sorted(TIMIT_LABELS - {"axh"}))
TO_48 = _by_member(
    {"ax": "ax-h", "er": "axr", "m": "em", "ng": "eng", "hh": "hv", "n": "nx", "uw": "ux"}
    | {"vcl": "bcl dcl gcl", "cl": "pcl tcl kcl", PAUSE: "h#"}
)
TO_39 = _by_member({"aa": "ao", "ah": "ax", "l": "el", "n": "en", "ih": "ix", "sh": "zh", PAUSE: "cl vcl epi"})
PHONES_48 = tuple(sorted({TO_48.get(label, label) for label in LABELS if label != GLOTTAL_STOP}))

_VOICED_VOWELS = "iy ih ix ey eh ae aa ao ah ax ow uh uw ux ay oy aw"
_SONORANTS, _SYLLABICS = "m n ng nx l r w y", "el em en eng er axr"
_VOICED_STOPS, _VOICELESS_STOPS = "b d g jh bcl dcl gcl", "p t k ch q pcl tcl kcl"
# A label that an attribute does not list has one more value: "N/A", or for sonority "silence".
# As section 2.1 requires, no two phones have the same eight values.
_VALUES = {
    "sonority": {
        "vowel": f"{_VOICED_VOWELS} ax-h",
        "obstruent": "b d g jh p t k ch q dx f v th dh s z sh zh hh hv",
        "sonorant": _SONORANTS,
        "syllabic": _SYLLABICS,
    },
    "voicing": {
        "voiced": f"{_VOICED_VOWELS} {_SONORANTS} {_SYLLABICS} {_VOICED_STOPS} dx v dh z zh hv",
        "voiceless": f"{_VOICELESS_STOPS} f th s sh hh ax-h",
    },
    "manner": {
        "fricative": "f v th dh s z sh zh hh hv",
        "stop": f"{_VOICED_STOPS} {_VOICELESS_STOPS}",
        "flap": "dx",
        "nasal": "m n ng em en eng",
        "approximant": "l r w y el er axr",
        "nasal flap": "nx",
    },
    "place": {
        "labial": "p b pcl bcl f v m em w",
        "dental": "th dh",
        "alveolar": "t d tcl dcl dx s z n nx en",
        "palatal": "ch jh sh zh y",
        "velar": "k g kcl gcl ng eng",
        "glottal": "q hh hv",
        "lateral": "l el",
        "rhotic": "r er axr",
    },
    "height": {
        "high": "iy ih ix uh uw ux",
        "mid": "eh ao ah ax ax-h er axr",
        "low": "ae aa",
        "low-high": "ay aw",
        "mid-high": "ey ow oy",
    },
    "frontness": {
        "front": "iy ih ey eh ae",
        "back": "aa ah ao ow uh uw aw",
        "central": "ix ux ax ax-h er axr",
        "back-front": "ay oy",
    },
    "roundness": {
        "round": "ao ow uh uw ux",
        "non-round": "iy ih ix ey eh ae aa ah ax ax-h ay er axr",
        "round, non-round": "oy",
        "non-round, round": "aw",
    },
    "tense": {"tense": "iy ey aa ao ow uw ux ay oy aw er", "lax": "ih ix eh ae ah ax ax-h uh axr"},
}


def _classes(values: dict[str, str]) -> Ints:
    value_of, names = _by_member(values), list(values)
    return np.array([names.index(value_of[label]) if label in value_of else len(names) for label in LABELS])


# What each frame classifier learns: the class of each of the 61 labels.
ATTRIBUTES = {name: _classes(values) for name, values in _VALUES.items()}
CLASSES = {"phone": np.arange(len(LABELS)), **ATTRIBUTES}


def read_61(utterance: Utterance) -> list[Interval]:
    """An utterance's 61 labels, from the .phn file beside its audio. A data directory has only the 54 phones."""
    name = f"{utterance.audio.name.partition('.')[0]}.phn".lower()
    for path in sorted(utterance.audio.parent.iterdir()):
        if path.name.lower() == name:
            labels = [dataclasses.replace(label, label=label.label.lower()) for label in read_phn(path)]
            labels = [dataclasses.replace(each, label="ax-h") if each.label == "axh" else each for each in labels]
            if not labels or not {label.label for label in labels} <= set(LABELS):
                raise InputError(path, "does not hold TIMIT's labels", "Run stage 0 to find the fault.")
            return labels
    raise InputError(utterance.audio, f"has no {name} beside it", "Give a corpus that is laid out as TIMIT is.")


def to_48(labels: Sequence[Interval]) -> tuple[Interval, ...]:
    """The labels mapped to the 48 phones. A glottal stop's time goes to the phone after it."""
    phones, start = [], labels[0].start
    for label in labels:
        if label.label != GLOTTAL_STOP:
            phones.append(Interval(TO_48.get(label.label, label.label), start, label.end))
            start = label.end
    return tuple(phones)


def to_39(phones: Sequence[str]) -> list[str]:
    return [TO_39.get(phone, phone) for phone in phones]


def interval_of_frames(intervals: Sequence[Interval], frame_count: int, hop_ms: float) -> Ints:
    """The position of the interval that holds each frame's centre."""
    starts = np.round([1000 * interval.start / hop_ms for interval in intervals[1:]], 6)
    return np.searchsorted(starts, np.arange(frame_count) + 0.5, side="right")
