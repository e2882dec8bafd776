"""Learning a language's corrections from words with a G2P's pronunciation and with Wiktionary's."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from juncture.arrays import Floats, Ints
from juncture.compiling import kernel
from juncture.languages.phones.corrections import (
    SCALE,
    Context,
    Corrections,
    PhoneModel,
    history_feature,
    letters_in,
)
from juncture.languages.phones.learning.matching import Costs, learn_costs, match
from juncture.languages.phones.learning.wiktionary import edit_distance, plain
from juncture.phonetics.marks import bare, is_nucleus
from juncture.phonetics.segments import is_vowel, letters_of
from juncture.phonetics.symbols import Phones

_WORDS_FOR_COSTS = 1500
_WORST_SHARE = 0.02  # of the words, those that match worst are abbreviations, slips and parts of words
_RAREST_REPLACEMENT, _RAREST_SHARE = 3, 0.01
_RAREST_FEATURE, _RAREST_LETTER = 2, 2
_EPOCHS, _STEP, _L1, _L2 = 12, 0.3, 0.1, 0.1


class Example(NamedTuple):
    spelling: str
    guess: Phones  # the G2P's, with its marks
    entries: Sequence[Phones]


class _Case(NamedTuple):
    """One phone of an example."""

    features: list[str]
    replacement: str


def learn_corrections(examples: Sequence[Example]) -> Corrections:
    examples = [each for each in examples if each.guess and each.entries]
    sample = examples[:: 1 + len(examples) // _WORDS_FOR_COSTS]
    phone_costs = learn_costs([(bare(each.guess), _nearest_entry(each)) for each in sample], _likeness)

    matched = sorted((_replacements(each, phone_costs), each) for each in examples)
    cases = defaultdict(list)
    for (_, replacements), example in matched[: len(matched) - int(_WORST_SHARE * len(matched))]:
        context = Context(example.guess)
        for place, phone in enumerate(context.phones):
            features = [*context.features(place), history_feature(replacements[:place])]
            cases[phone].append(_Case(features, replacements[place]))
    models = {phone: model for phone, own in sorted(cases.items()) if (model := _learn_phone(own))}
    letters = Counter(letter for each in examples for letter in letters_in(each.spelling))
    return Corrections(models, "".join(sorted(letter for letter, count in letters.items() if count >= _RAREST_LETTER)))


def _nearest_entry(example: Example) -> Phones:
    return min(example.entries, key=lambda entry: edit_distance(plain(example.guess), plain(entry)))


@cache
def _likeness(phone: str, other: str) -> float:
    if letters_of(phone)[:1] == letters_of(other)[:1]:
        return 3.0
    return 1.0 if is_vowel(phone) == is_vowel(other) else 0.05


def _replacements(example: Example, costs: Costs) -> tuple[float, list[str]]:
    """The mean cost of the entry that matches best, and the part of it which each phone of the guess becomes."""
    phones = bare(example.guess)
    matches = [(*match(phones, entry, costs), entry) for entry in example.entries]
    cost, partners, entry = min(matches, key=lambda each: each[0])
    # A phone of the entry that has no partner goes with the one before it, or at the start with the first.
    owners = {partner: place for place, partner in enumerate(partners) if partner is not None}
    parts: list[list[str]] = [[] for _ in phones]
    owner = 0
    for place, phone in enumerate(entry):
        owner = owners.get(place, owner)
        parts[owner].append(phone)
    return cost / len(phones), [_joined(phone, own) for phone, own in zip(phones, parts, strict=True)]


def _joined(phone: str, parts: Sequence[str]) -> str:
    """The parts as a replacement. A diphthong stays one phone, though Wiktionary may write its vowels apart."""
    is_diphthong = is_vowel(phone) and len(letters_of(phone)) == 2
    if is_diphthong and len(parts) == 2 and all(map(is_nucleus, parts)) and letters_of(parts[1]) in tuple("iɪuʊə"):
        return "".join(parts)
    return " ".join(parts)


def _learn_phone(cases: Sequence[_Case]) -> PhoneModel | None:
    counts = Counter(case.replacement for case in cases)
    least = max(_RAREST_REPLACEMENT, _RAREST_SHARE * len(cases))
    replacements = [each for each, count in counts.most_common() if count >= least]
    if len(replacements) < 2:
        return PhoneModel(replacements, {}) if replacements else None
    cases = [case for case in cases if case.replacement in replacements]
    seen = Counter(feature for case in cases for feature in case.features)
    features = sorted(feature for feature, count in seen.items() if count >= _RAREST_FEATURE)
    number = {feature: index for index, feature in enumerate(features)}
    rows = np.array([[number.get(feature, -1) for feature in case.features] for case in cases])
    answers = np.array([replacements.index(case.replacement) for case in cases])

    random = np.random.default_rng(0)
    order = np.concatenate([random.permutation(len(cases)) for _ in range(_EPOCHS)])
    weights, sums, squares = np.zeros((3, len(features), len(replacements)))
    _fit(rows, answers, order, weights, sums, squares, np.zeros(len(replacements)))

    stored = {}
    for feature, own in zip(features, np.rint(SCALE * weights).astype(int).tolist(), strict=True):
        if any(own):
            stored[feature] = [(index, weight) for index, weight in enumerate(own) if weight]
    return PhoneModel(replacements, stored)


@kernel
def _fit(rows: Ints, answers: Ints, order: Ints, weights: Floats, sums: Floats, squares: Floats, odds: Floats) -> None:
    """Multinomial logistic regression by FTRL-Proximal, whose L1 penalty leaves most weights at zero."""
    for step in range(len(order)):
        case, total = order[step], 0.0
        for choice in range(len(odds)):
            score = 0.0
            for column in range(rows.shape[1]):
                if rows[case, column] >= 0:
                    score += weights[rows[case, column], choice]
            odds[choice] = np.exp(score)
            total += odds[choice]
        for choice in range(len(odds)):
            gradient = odds[choice] / total - (1.0 if choice == answers[case] else 0.0)
            for column in range(rows.shape[1]):
                feature = rows[case, column]
                if feature < 0:
                    continue
                before = np.sqrt(squares[feature, choice])
                squares[feature, choice] += gradient * gradient
                after = np.sqrt(squares[feature, choice])
                sums[feature, choice] += gradient - (after - before) / _STEP * weights[feature, choice]
                excess = max(abs(sums[feature, choice]) - _L1 * _EPOCHS, 0.0)
                weights[feature, choice] = -np.sign(sums[feature, choice]) * excess / ((0.1 + after) / _STEP + _L2)
