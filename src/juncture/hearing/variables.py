"""Finding where variable rules apply among the dictionary's phones, and what they make there."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from juncture.hearing.notation import NOTHING, PAUSE_MARK, SYLLABLE_EDGE, WORD_EDGE, Choice, Element, VariableRule
from juncture.hearing.slots import Slot
from juncture.phonetics.arpabet import CONSONANTS, VOWELS, base, to_arpabet
from juncture.phonetics.ipa import distance, features_of
from juncture.phonetics.marks import bare
from juncture.phonetics.notation import as_ipa
from juncture.phonetics.segments import TIE_BAR, decomposed, is_vowel
from juncture.phonetics.symbols import PAUSE, Phones
from juncture.phonetics.units import UNITS

GLOTTAL_STOP = "Q"  # in ARPAbet


class Variant(NamedTuple):
    """What a rule makes of a slot, in the dictionary's own spelling."""

    rule: VariableRule
    labels: Phones


def with_variants(slots: Sequence[Slot], rules: Sequence[VariableRule], english: bool) -> dict[Slot, list[Variant]]:
    """The slots in order, each with its variants. Those that one rule changes together become one."""
    found: dict[Slot, list[Variant]] = {}
    place = 0
    while place < len(slots):
        slot = slots[place]
        fitting = [
            rule for rule in _rules_for(tuple(rules), slot.labels[0], english) if _applies(rule, slots, place, english)
        ]
        own = slots[place : place + max([1, *(len(rule.old) for rule in fitting)])]
        labels = tuple(each.labels[0] for each in own)
        if len(own) > 1:
            phones, last = [phone for each in own for phone in each.phones], own[-1]
            slot = replace(slot, labels=labels, phones=phones, end=last.end, is_last=last.is_last, after=last.after)
        variants = (Variant(rule, result) for rule in fitting for result in _results(rule, labels, english))
        found[slot] = [variant for variant in dict.fromkeys(variants) if variant.labels != labels]
        place += len(own)
    return found


@lru_cache(maxsize=4096)
def _rules_for(rules: tuple[VariableRule, ...], label: str, english: bool) -> list[VariableRule]:
    return [rule for rule in rules if not rule.old or any(_is(choice, label, english) for choice in rule.old[0])]


def _adds_after(rule: VariableRule) -> bool:
    """Whether a phone that the rule adds goes with the one before it. At the start of a word there is none."""
    return bool(rule.left) and all(choice.symbol not in (WORD_EDGE, PAUSE_MARK) for choice in rule.left[-1])


def _applies(rule: VariableRule, slots: Sequence[Slot], place: int, english: bool) -> bool:
    follows = not rule.old and _adds_after(rule)
    gap = place + 1 if follows else place
    if not _matches((*rule.old, *rule.right), slots, gap, 1, english, is_inside=follows):
        return False
    return _matches(rule.left[::-1], slots, gap, -1, english, is_inside=True)


def _matches(
    pattern: Sequence[Element], slots: Sequence[Slot], gap: int, step: int, english: bool, is_inside: bool
) -> bool:
    """Whether the pattern fits from a gap between slots on, forwards or backwards.

    While it `is_inside` a word, it passes into the next only over an edge that it names.
    """
    if not pattern:
        return True
    place = gap if step > 0 else gap - 1
    later = slots[gap] if gap < len(slots) else None
    at_pause = later is None or later.before == PAUSE
    at_word_edge = later is None or later.is_first
    edges = {PAUSE_MARK: at_pause, WORD_EDGE: at_word_edge, SYLLABLE_EDGE: later is None or later.starts_syllable}
    for choice in pattern[0]:
        if choice.symbol in edges or choice.symbol == NOTHING:
            still_inside = is_inside and choice.symbol == NOTHING
            is_there = edges.get(choice.symbol, True)
            # Nothing lies beyond a pause.
            is_cut_off = at_pause and any(map(_needs_phone, pattern[1:]))
            if is_there and not is_cut_off and _matches(pattern[1:], slots, gap, step, english, still_inside):
                return True
            continue
        is_in_reach = 0 <= place < len(slots) and not (is_inside and at_word_edge)
        is_there = is_in_reach and _fits(choice, slots[place], english)
        if is_there and _matches(pattern[1:], slots, gap + step, step, english, is_inside=True):
            return True
    return False


def _needs_phone(element: Element) -> bool:
    return all(choice.symbol not in (PAUSE_MARK, WORD_EDGE, SYLLABLE_EDGE, NOTHING) for choice in element)


def _fits(choice: Choice, slot: Slot, english: bool) -> bool:
    stress = slot.syllable.stress if slot.syllable else None
    return _is(choice, slot.labels[0], english) and (not choice.stresses or str(stress or 0) in choice.stresses)


@cache
def _is(choice: Choice, label: str, english: bool) -> bool:
    """Whether a label is the choice, whatever its stress."""
    phone = as_ipa(label, english)
    if any(
        features_of(phone)[name] * sign < 0 or (sign > 0 and not features_of(phone)[name])
        for name, sign in choice.features
    ):
        return False
    if choice.symbol in ("", "V", "C"):
        return not choice.symbol or is_vowel(phone) == (choice.symbol == "V")
    if english and label.isupper():
        (wanted, *more) = _spelled(choice.symbol, english)
        # The IPA has letters of their own for the unstressed AH and ER.
        is_reduced = choice.symbol in ("ə", "ɚ")
        is_full = choice.symbol in ("ʌ", "ɝ")
        is_other_stress = (is_reduced and label[-1] in "12") or (is_full and label[-1] == "0")
        return base(wanted) == base(label) and not more and not is_other_stress
    return label == choice.symbol or _plain(phone) == _plain(_spelled(choice.symbol, english=False)[0])


def _plain(phone: str) -> str:
    return decomposed(bare([phone])[0]).replace(TIE_BAR, "").replace("ɹ", "r")


@cache
def _spelled(symbol: str, english: bool) -> Phones:
    """A phone of a rule in ARPAbet, or else in the IPA."""
    if symbol in VOWELS | CONSONANTS | {GLOTTAL_STOP}:
        return (symbol,) if english else (as_ipa(symbol.lower(), english=True),)
    if not english:
        return (symbol,)
    try:
        return (GLOTTAL_STOP,) if symbol == "ʔ" else to_arpabet([symbol], is_ipa=True)
    except ValueError:  # a phone of the model's own
        return (symbol,)


def _results(rule: VariableRule, labels: Phones, english: bool) -> Iterator[Phones]:
    """Each sequence of labels that the rule may make of these, which start with those that it changes."""
    new = list(rule.new)
    if rule.old and new and len(new[0]) == len(rule.old[0]) > 1:
        new[0] = (
            next(result for old, result in zip(rule.old[0], new[0], strict=True) if _is(old, labels[0], english)),
        )
    for chosen in product(*new):
        made = tuple(phone for choice in chosen for phone in _result(choice, labels[0], english))
        if rule.old:
            yield (*made, *labels[len(rule.old) :])
        elif _adds_after(rule):
            yield (labels[0], *made, *labels[1:])
        else:
            yield (*made, *labels)


@cache
def _result(choice: Choice, label: str, english: bool) -> Phones:
    if choice.symbol == NOTHING:
        return ()
    if choice.features:
        wanted = choice._replace(symbol="")
        if _is(wanted, label, english):
            return (label,)
        fitting = [unit for unit in UNITS if unit != PAUSE and _is(wanted, unit, english=False)]
        phone = as_ipa(label, english)
        nearest = min(fitting, key=lambda unit: (distance(phone, unit), len(unit)), default=None)
        return _result(Choice(nearest), label, english) if nearest else (label,)
    stress = choice.stresses[:1] or label.removeprefix(base(label))
    phones = _spelled(choice.symbol, english and label.isupper())
    return tuple(phone + stress if phone in VOWELS and english else phone for phone in phones)
