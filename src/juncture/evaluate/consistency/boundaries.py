"""The boundaries that several aligners have in common, although their phones may differ."""

import dataclasses
import difflib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from juncture.arrays import Bools, Floats, Ints
from juncture.intervals import Interval
from juncture.phonetics import timit
from juncture.phonetics.arpabet import VOWELS, base, to_arpabet
from juncture.phonetics.ipa import nearest_phone
from juncture.phonetics.symbols import is_pause

SILENCE, OTHER = "silence", "other"
_MEMBERS = {
    SILENCE: "",
    "vowel": " ".join(VOWELS),
    "glide": "W Y",
    "liquid": "L R",
    "nasal": "M N NG",
    "voiced stop": "B D G DX",
    "unvoiced stop": "P T K",
    "voiced fricative": "V DH Z ZH",
    "unvoiced fricative": "F TH S SH HH",
    "affricate": "CH JH",
    OTHER: "",
}
CLASSES = tuple(_MEMBERS)
_CLASS_OF = {phone: index for index, phones in enumerate(_MEMBERS.values()) for phone in phones.split()}
_SHORTEST_GAP = 0.005  # seconds; a shorter one comes from rounding
_MATCHED_AT_ONCE = 400  # phones

Recordings = Mapping[str, Sequence[Interval]]


@dataclass(frozen=True)
class Boundaries:
    """The boundaries that every aligner has, with one row for each."""

    aligners: tuple[str, ...]
    times: Floats  # (boundaries, aligners), in milliseconds
    left: Ints  # positions in CLASSES
    right: Ints
    reference: Floats  # NaN where no reference has the boundary
    candidates: int  # the boundaries in the same recordings, whether all have them or not

    def of(self, aligners: Sequence[str]) -> "Boundaries":
        columns = [self.aligners.index(name) for name in aligners]
        return dataclasses.replace(self, aligners=tuple(aligners), times=self.times[:, columns])


class _Phone(NamedTuple):
    name: str
    kind: int
    start: float
    end: float


def common_boundaries(aligners: Mapping[str, Recordings], reference: Recordings | None = None) -> Boundaries:
    """The boundaries in the recordings that all aligners have.

    Each recording is matched to the phones and pauses that most aligners chose for it.
    """
    rows, candidates = [np.zeros((0, len(aligners) + 3))], 0
    for key in sorted(set.intersection(*map(set, aligners.values()))):
        versions = [_speech(recordings[key]) for recordings in aligners.values()]
        pivot = _most_typical(versions)
        marked = _speech(reference.get(key, ())) if reference else []
        times = np.column_stack([_edge_times(pivot, phones) for phones in (*versions, marked)])
        paused = _pauses(pivot)
        kinds = np.array([phone.kind for phone in pivot], dtype=int)
        # A row for the start of each phone, then one for the end of each that comes before a pause.
        left = np.concatenate([np.where(paused[:-1], 0, np.roll(kinds, 1)), kinds])
        right = np.concatenate([kinds, np.zeros_like(kinds)])
        wanted = np.concatenate([np.ones(len(pivot), dtype=bool), paused[1:]])
        if pivot:
            wanted[0] = any(phones and phones[0].start > 0 for phones in versions)
        candidates += int(wanted.sum())
        rows.append(np.column_stack([left, right, times])[wanted & ~np.isnan(times[:, :-1]).any(axis=1)])
    table = np.concatenate(rows)
    left, right = table[:, :2].astype(int).T
    return Boundaries(tuple(aligners), 1000 * table[:, 2:-1], left, right, 1000 * table[:, -1], candidates)


@cache
def _name_and_class(label: str) -> tuple[str, int]:
    """A label's name and broad class, alike for ARPAbet, TIMIT and IPA, without Kaldi's or HTK's affixes."""
    if label[-2:] in ("_B", "_E", "_I", "_S"):
        label = label[:-2]
    if "-" in label and "+" in label:
        label = label.partition("-")[2].partition("+")[0]
    if is_pause(label):
        return "", CLASSES.index(SILENCE)
    try:
        names = [base(phone) for phone in to_arpabet([label])]
    except ValueError:
        names = [label]
    known = [name for name in names if name in _CLASS_OF]
    if not known and (nearest := nearest_phone(label, timit.PHONES)):
        known = [base(to_arpabet([nearest])[-1])]
    return "".join(names), _CLASS_OF.get(known[-1] if known else "", CLASSES.index(OTHER))


def _speech(intervals: Sequence[Interval]) -> list[_Phone]:
    """The phones without silences, and with a closure and its release as one stop."""
    phones: list[_Phone] = []
    closure = ""
    for interval in intervals:
        label, start = interval.label.strip(), interval.start
        name, kind = _name_and_class(label)
        if (closure and name == closure[0].upper()) or (closure, name) in (("tcl", "CH"), ("dcl", "JH")):
            start = phones.pop().start
        if name:
            phones.append(_Phone(name, kind, start, interval.end))
        closure = label.lower() if label.lower() in timit.CLOSURES else ""
    return phones


def _pauses(phones: Sequence[_Phone]) -> Bools:
    """Whether there is a pause before each phone, and after the last."""
    inner = [later.start - earlier.end > _SHORTEST_GAP for earlier, later in pairwise(phones)]
    return np.array([True, *inner, True][: len(phones) + 1])


def _most_typical(versions: Sequence[list[_Phone]]) -> list[_Phone]:
    """The version that differs least from the others in which sounds follow each other."""
    counts = [
        Counter(zip((p.name for p in phones), (p.name for p in phones[1:]), _pauses(phones)[1:].tolist(), strict=False))
        for phones in versions
    ]
    total: Counter[tuple[str, str, bool]] = Counter()
    for count in counts:
        total.update(count)
    distances = [sum(abs(len(counts) * count[pair] - every) for pair, every in total.items()) for count in counts]
    return versions[int(np.argmin(distances))]


def _edge_times(pivot: Sequence[_Phone], phones: Sequence[_Phone]) -> Floats:
    """When each of the pivot's phones starts in `phones`, then when each ends; NaN where the two cannot be matched.

    A start counts only if the phone before it matches too, or the pivot has a pause there.
    """
    match = _match(pivot, phones)
    times = np.array([(phone.start, phone.end) for phone in phones] + [(np.nan, np.nan)])[match]
    follows = (np.roll(match, 1) == match - 1) & (match > 0)
    times[~follows & ~_pauses(pivot)[:-1], 0] = np.nan
    return times.T.ravel()


def _match(pivot: Sequence[_Phone], phones: Sequence[_Phone]) -> Ints:
    """The position in `phones` of each phone of `pivot`, or -1. Phones match by name, or else by broad class."""
    match = np.full(len(pivot), -1)
    first = second = 0
    while first < len(pivot) and second < len(phones):
        # A long recording is matched piece by piece, and only the first half of each piece is trusted.
        ours, theirs = pivot[first:][:_MATCHED_AT_ONCE], phones[second:][:_MATCHED_AT_ONCE]
        is_last = max(len(ours), len(theirs)) < _MATCHED_AT_ONCE
        pairs = [pair for pair in _pairs(ours, theirs, "name") if is_last or max(pair) < _MATCHED_AT_ONCE // 2]
        for one, other in pairs:
            match[first + one] = second + other
        if is_last:
            break
        if pairs:
            first, second = first + pairs[-1][0] + 1, second + pairs[-1][1] + 1
        elif ours[0].start < theirs[0].start:
            first += _MATCHED_AT_ONCE // 8
        else:
            second += _MATCHED_AT_ONCE // 8
    return match


def _pairs(ours: Sequence[_Phone], theirs: Sequence[_Phone], by: str) -> list[tuple[int, int]]:
    one, other = ([getattr(phone, by) for phone in phones] for phones in (ours, theirs))
    if one == other:
        return [(index, index) for index in range(len(one))]
    pairs: list[tuple[int, int]] = []
    for change, low, high, other_low, other_high in difflib.SequenceMatcher(None, one, other, False).get_opcodes():
        if change == "equal":
            pairs += zip(range(low, high), range(other_low, other_high), strict=True)
        elif change == "replace" and by == "name":
            inner = _pairs(ours[low:high], theirs[other_low:other_high], "kind")
            pairs += [(low + first, other_low + second) for first, second in inner]
    return pairs
