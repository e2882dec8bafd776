"""Putting readings together: alternatives, sequences and templates."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, product

from juncture.text.expressions import Forms, Phrase, Phrases

NOTHING: Phrases = [()]
_MOST_FORMS, _MOST_PHRASES = 32, 16
_TEMPLATE_WORD = re.compile(r"(?:\([^)]*\)|[^\s(])+")
_TEMPLATE_PART = re.compile(r"\{(\w+)\}|\(([^)]*)\)|([^({]+)")


def _chance(rank: int) -> float:
    """The probability of an alternative, relative to the first."""
    return (rank + 1) ** -1.5


def one_of(forms: Iterable[str]) -> Phrases:
    """One place with these forms, the likeliest first."""
    distinct = {form: _chance(rank) for rank, form in enumerate(islice(dict.fromkeys(forms), _MOST_FORMS))}
    return [(distinct,)] if distinct else []


def in_turn(*parts: Phrases) -> Phrases:
    """The parts one after another."""
    joined = NOTHING
    for part in parts:
        joined = [head + tail for head in joined for tail in part][:_MOST_PHRASES]
    return joined


def scaled(phrases: Phrases, factor: float) -> Phrases:
    """The last place takes the factor, so that phrases can still share their beginnings."""
    return [
        (*phrase[:-1], {form: factor * chance for form, chance in (phrase[-1] if phrase else {"": 1.0}).items()})
        for phrase in phrases
    ]


def either(*choices: Phrases) -> Phrases:
    """Any of the choices, the likeliest first. Phrases that differ only in their last place become one."""
    endings: dict[str, tuple[Phrase, Forms]] = {}
    for rank, phrases in enumerate(choice for choice in choices if choice):
        for phrase in scaled(phrases, _chance(rank)):
            _, last = endings.setdefault(repr(phrase[:-1]), (phrase[:-1], {}))
            for form, chance in phrase[-1].items():
                last[form] = max(chance, last.get(form, 0.0))
    return [(*head, _likeliest(last)) for head, last in endings.values()][:_MOST_PHRASES]


def written_out(phrases: Phrases) -> Forms:
    """The likelier readings, each as one text."""
    found: Forms = {}
    for phrase in phrases:
        found = _joined(phrase, " ") | found
    return _likeliest(found)


def filled(templates: Sequence[str], **values: Phrases) -> Phrases:
    """The readings that templates such as "{n} Uhr (und/) {m}" give. One that needs an empty value gives none."""

    def word(text: str) -> Phrases:
        parts = [
            values.get(name, []) if name else one_of(choices.split("/") if choices else [letters])
            for name, choices, letters in _TEMPLATE_PART.findall(text)
        ]
        if len(parts) == 1:
            return parts[0]
        return [(_joined(map(written_out, parts), ""),)] if all(parts) else []

    return either(*(in_turn(*map(word, _TEMPLATE_WORD.findall(template))) for template in templates))


def _joined(places: Iterable[Forms], joint: str) -> Forms:
    joined: Forms = {"": 1.0}
    for forms in places:
        longer: Forms = {}
        for (head, chance), (tail, other) in product(joined.items(), forms.items()):
            longer.setdefault(f"{head}{joint}{tail}".strip(), chance * other)
        joined = _likeliest(longer)
    return joined


def _likeliest(forms: Forms) -> Forms:
    return dict(sorted(forms.items(), key=lambda item: -item[1])[:_MOST_FORMS])
