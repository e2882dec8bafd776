"""The forms that a phone of the dictionary may have taken: its usual ones, its variants, and any other phone."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.engine.inventory import in_model_phones
from juncture.errors import AlignmentError
from juncture.hearing.rescoring import MOST_SOUNDS
from juncture.hearing.slots import Spelling
from juncture.hearing.variables import GLOTTAL_STOP, Variant
from juncture.models.store import StoredModel
from juncture.phonetics import allophones, timit, units
from juncture.phonetics.arpabet import VOWELS, base, to_arpabet
from juncture.phonetics.ipa import distance
from juncture.phonetics.notation import RELEASED, as_ipa
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.segments import UNRELEASED, is_vowel
from juncture.phonetics.symbols import NOT_TIMIT, PAUSE, Phones
from juncture.search.phone_graph import PhoneNode, chain

# The share of a variant before anything is known of the speaker, unless it is a likelier allophone.
VARIANT_SHARE = 0.2
_MOST_SHARE = 0.9
KINDS = ("nothing", "glottal stop", "closure", "vowel", "release", "consonant")
_RELEASES = (*timit.PLOSIVES, "ɡ", "ɾ", "ts", "tʃ", "dʒ")
_ALL_OF_TIMIT: list[Phones] = [*((phone,) for phone in timit.PHONES if phone != PAUSE), *RELEASED]


class Context(NamedTuple):
    """All that the forms of a slot depend on."""

    before: str
    labels: Phones
    after: str
    is_first: bool
    is_last: bool
    is_weak: bool
    variants: tuple[Variant, ...]


class Form(NamedTuple):
    sounds: Phones
    label: str  # as it is shown
    broad: str  # without the detail that only some styles of labels show
    kind: str
    share: float  # its prior probability; 0 unless it is usual or a variant
    rules: tuple[str, ...]

    @property
    def names(self) -> tuple[str, str, str, str]:
        """The names by which it has biases: its sounds, its broad label, its kind and its rules."""
        broad = self.broad.rstrip("012") + (" closure" if self.kind == "closure" else "")
        return " ".join(self.sounds), broad, self.kind, " ".join(self.rules)


class Forms(NamedTuple):
    """The forms of a slot, and the same as arrays."""

    each: list[Form]
    columns: Ints  # the model's phones of each, and then -1
    shares: Floats
    distances: Floats  # from the dictionary's phone
    expected: Ints  # the model's phones of the usual forms and the variants
    priors: dict[str, float]  # the share of each rule
    kinds: Ints  # places among KINDS
    # For each way of naming a form, the places of the forms that have each name.
    named: tuple[dict[str, list[int]], ...]
    unheard: tuple[str, ...]  # rules whose result is to the model just what they change


@dataclass(eq=False)
class Inventory:
    """Gives the forms of phones in one spelling, for one model."""

    model: StoredModel
    spelling: Spelling
    in_arpabet: bool

    def __post_init__(self) -> None:
        kind = phone_set(self.model.acoustic.phones)
        self.has_allophones = self.in_arpabet and kind in (PhoneSet.TIMIT, PhoneSet.UNITS)
        self.has_units = not self.spelling.english and (kind is PhoneSet.UNITS or kind.has_timit_spelling)
        self._respelled: dict[str, str] = {}
        if self.has_units and kind is not PhoneSet.UNITS:
            self._respelled = units.UNIT_AS_TIMIT | {units.GLOTTAL_STOP: "q"}
        elif self.has_allophones and kind is PhoneSet.UNITS:
            self._respelled = units.TIMIT_AS_UNIT | {"q": units.GLOTTAL_STOP}
        self._columns = lru_cache(maxsize=4096)(self._find_columns)
        self._form = lru_cache(maxsize=20_000)(self._make_form)
        self._others = list(self._other_sounds())
        self._completed = lru_cache(maxsize=1024)(self._complete)
        self.forms = lru_cache(maxsize=4096)(self._find_forms)

    def _find_forms(self, context: Context) -> Forms:
        usual = self._realisations(context, context.labels)
        varied: dict[str, dict[Phones, float]] = {}
        made_as: dict[Phones, Phones] = {}
        unheard = []
        for rule, labels in context.variants:
            found = self._realisations(context, labels)
            first = max(found, key=lambda sounds: (bool(sounds), found[sounds]))
            if self._columns(first) is None or self._is_alike(context.labels, labels):
                unheard.append(rule.name)
                continue
            own = {
                sounds: share for sounds, share in found.items() if sounds == first or (sounds and sounds not in usual)
            }
            varied.setdefault(rule.name, {}).update(own)
            made_as |= dict.fromkeys(own, labels)

        shares = {sounds: share for sounds, share in usual.items() if sounds not in made_as}
        priors = {}
        for name, own in varied.items():
            priors[name] = max(VARIANT_SHARE, sum(usual.get(sounds, 0.0) for sounds in own))
        scale = _MOST_SHARE / max(sum(priors.values()), _MOST_SHARE)
        priors = {name: scale * prior for name, prior in priors.items()}
        shares = _scaled(shares, 1 - sum(priors.values()))
        for name, own in varied.items():
            for sounds, share in _scaled(own, priors[name]).items():
                shares[sounds] = shares.get(sounds, 0.0) + share

        expected = tuple(
            self._form(sounds, made_as.get(sounds, context.labels), round(share, 6), _rules_of(sounds, varied))
            for sounds, share in shares.items()
            if self._columns(sounds) is not None
        )
        return self._completed(context.labels, expected)._replace(priors=priors, unheard=tuple(unheard))

    def _complete(self, labels: Phones, expected: tuple[Form, ...]) -> Forms:
        """The expected forms and all others. Many contexts share them."""
        forms, taken = {form.sounds: form for form in expected}, {self._columns(form.sounds) for form in expected}
        for sounds in self._others if len(labels) == 1 else ():
            # Through an English model, several units are heard as one phone.
            if sounds not in forms and (not sounds or self._columns(sounds) not in taken):
                forms[sounds] = self._form(sounds, labels, 0.0, ())
                taken.add(self._columns(sounds))
        return self._as_arrays(list(forms.values()), labels[0])

    def _is_alike(self, labels: Phones, others: Phones) -> bool:
        """Whether the model hears the two as the same phones, where nothing around them has a say."""
        before, after = ("F", "AA1") if self.has_allophones else ("f", "a")
        neutral = Context(before, (), after, False, False, False, ())
        first, second = self._realisations(neutral, labels), self._realisations(neutral, others)
        return self._columns(max(first, key=first.__getitem__)) == self._columns(max(second, key=second.__getitem__))

    def _as_arrays(self, forms: list[Form], label: str) -> Forms:
        columns = np.full((len(forms), MOST_SOUNDS), -1, np.int64)
        for row, form in zip(columns, forms, strict=True):
            own = self._columns(form.sounds) or ()
            row[: len(own)] = own
        shares, phone = np.array([form.share for form in forms]), as_ipa(label, self.spelling.english)
        distances = [distance(phone, self._in_ipa(form.sounds[-1])) if form.sounds else 0.0 for form in forms]
        expected = np.setdiff1d(columns[shares > 0], [-1])
        kinds = np.array([KINDS.index(form.kind) for form in forms])
        named: tuple[dict[str, list[int]], ...] = ({}, {}, {}, {})
        for place, form in enumerate(forms):
            for places, name in zip(named, form.names, strict=True):
                places.setdefault(name, []).append(place)
        return Forms(forms, columns, shares, np.array(distances), expected, {}, kinds, named, ())

    def _realisations(self, context: Context, labels: Phones) -> dict[Phones, float]:
        """The usual sounds of these labels in the slot's place, with probabilities that add up to one."""
        padded, parts = (context.before, *labels, context.after), []
        for place, label in enumerate(labels):
            before, after = padded[place], padded[place + 2]
            is_first, is_last = context.is_first and not place, context.is_last and place + 1 == len(labels)
            if self.has_allophones and label in (GLOTTAL_STOP, "DX"):
                found: dict[Phones, float] = {(label.lower(),): 1.0}
            elif self.has_allophones:
                found = allophones.realisations(before, label, after, is_first, is_last, context.is_weak)
            elif self.has_units:
                found = units.realisations(before, label, after, is_first)
            else:
                found = {(label,): 1.0}
            parts.append([each for each in found.items() if each[0] or len(labels) == 1])
        joined: dict[Phones, float] = {}
        for chosen in product(*parts):
            sounds = tuple(sound for own, _ in chosen for sound in own if sound != PAUSE)[:MOST_SOUNDS]
            joined[sounds] = joined.get(sounds, 0.0) + prod(share for _, share in chosen)
        return _scaled(joined, 1.0)

    def _other_sounds(self) -> Iterator[Phones]:
        yield ()
        if self.has_allophones:
            yield from _ALL_OF_TIMIT
        elif self.has_units:
            for unit in units.UNITS if not self._respelled else units.TIMIT_AS_UNIT.values():
                if unit != PAUSE and unit not in units.CLOSURES and unit != units.GLOTTAL_STOP:
                    yield next(iter(units.realisations("a", unit, "a")))
        else:
            yield from ((phone,) for phone in self.model.acoustic.phones if phone != PAUSE)

    def _find_columns(self, sounds: Phones) -> tuple[int, ...] | None:
        """The model's phones for the sounds. None if one of them is like none."""
        names = [self._respelled.get(sound, sound) for sound in sounds]
        if self.has_allophones or "q" in self._respelled.values():
            names = [name for name in names if name != "q"]  # the 54 phones count it with its neighbours
        if not names:
            return ()
        try:
            graph, _ = in_model_phones(chain([PhoneNode(name, name) for name in names]), self.model)
        except AlignmentError:
            return None
        return tuple(self.model.acoustic.phones.index(node.phone) for node in graph.nodes)

    def _in_ipa(self, sound: str) -> str:
        return as_ipa(sound, self.spelling.english)

    def _make_form(self, sounds: Phones, labels: Phones, share: float, rules: tuple[str, ...]) -> Form:
        """The form with its names. It is one of `labels`, unless it has no share."""
        if not sounds:
            return Form(sounds, "", "", "nothing", share, rules)
        last = sounds[-1]
        if not self.has_allophones:
            label = broad = " ".join(labels) if share else last
        else:
            is_one_of_timit = len(labels) == 1 and (last in timit.PHONES or last == "q")
            names = (_in_arpabet(last, labels[0]),) if is_one_of_timit else labels
            broad = " ".join(names).replace(NOT_TIMIT, "")
            if self.spelling.style == "timit":
                label = " ".join(sounds)
            elif self.spelling.style == "ipa":
                label = " ".join(map(self._in_ipa, names if len(labels) > 1 else [last]))
            else:
                label = broad
        return Form(sounds, label, broad, self._kind(last), share, rules)

    def _kind(self, sound: str) -> str:
        if sound == "q" and self.has_allophones:
            return "glottal stop"
        if sound in timit.CLOSURES or sound.endswith(UNRELEASED):
            return "closure"
        if is_vowel(self._in_ipa(sound)):
            return "vowel"
        return "release" if sound in _RELEASES else "consonant"


def _in_arpabet(sound: str, label: str) -> str:
    """One of TIMIT's phones in ARPAbet. A vowel keeps the stress of the dictionary's."""
    if sound == "q":
        return GLOTTAL_STOP
    name = base(to_arpabet([sound])[0])
    if name not in VOWELS:
        return name
    return name + (label.removeprefix(base(label)) if base(label) in VOWELS else "0")


def _rules_of(sounds: Phones, varied: dict[str, dict[Phones, float]]) -> tuple[str, ...]:
    return tuple(name for name, own in varied.items() if sounds in own)


def _scaled(shares: dict[Phones, float], total: float) -> dict[Phones, float]:
    return {sounds: total * share / sum(shares.values()) for sounds, share in shares.items()}
