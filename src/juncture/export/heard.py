"""What was heard, and syllables, as the outputs show them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from juncture.export.aligned import Aligned
from juncture.intervals import Interval, relabelled
from juncture.phonetics.notation import is_english
from juncture.phonetics.syllables import syllables_of
from juncture.phonetics.symbols import UNWRITTEN_SPEECH, is_pause
from juncture.segments import Heard, InSyllable, Phone, Status, Word

_STRESS_MARKS = {1: "ˈ", 2: "ˌ"}


@dataclass(frozen=True)
class HeardPhone:
    """A phone of the dictionary, and what was heard in its place. One that takes no time starts where it ends."""

    word: str
    dictionary: str
    heard: str | None  # empty if it was dropped; None if the model cannot tell
    probability: float | None
    dropped: bool
    start: float
    end: float
    as_expected: float | None
    variables: tuple[str, ...]  # the rules that may apply to it
    variant: str  # the one that did
    syllable: int | None
    syllable_part: str
    stress: int | None


def heard_cells(heard: Heard) -> dict[str, Any]:
    """What the table and the JSON say of a phone that was listened to."""
    chosen = heard.chosen
    return {
        "dictionary": heard.dictionary,
        "heard": chosen.label if chosen else "",
        "heard_probability": chosen.probability if chosen else None,
        "dropped": heard.is_dropped,
        "as_expected": heard.as_expected,
        "variables": " ".join(heard.priors),
        "variant": " ".join(chosen.rules) if chosen else "",
    }


def phone_cells(phone: Phone, place: InSyllable | None) -> dict[str, Any]:
    """What the table and the JSON say of any phone, beside its label and times."""
    heard = heard_cells(phone.heard) if phone.heard else {"dropped": phone.status is Status.DROPPED}
    return {"overlapped": phone.overlapped, **heard, **syllable_cells(place)}


def syllable_cells(place: InSyllable | None) -> dict[str, Any]:
    number, part, stress = place or (None, "", None)
    return {"syllable": number, "syllable_part": part, "syllable_stress": stress}


def with_phones(word: Word) -> Iterator[tuple[Heard, list[Phone], float]]:
    """What was heard in a word, each with its phones and the time at which it starts."""
    reached = word.start
    for heard in word.heard:
        own = [phone for phone in word.phones if phone.heard is heard]
        yield heard, own, own[0].start if own else reached
        reached = own[-1].end if own else reached


def heard_phones(alignment: Aligned) -> list[HeardPhone]:
    result = []
    for word in (word for segment in alignment.segments for word in segment.words):
        for heard, phones, start in with_phones(word):
            chosen, place = heard.chosen, heard.syllable
            end = phones[-1].end if phones and heard.has_time and not heard.is_dropped else start
            result.append(
                HeardPhone(
                    word.label,
                    heard.dictionary,
                    chosen.label if chosen else None,
                    chosen.probability if chosen else None,
                    heard.is_dropped,
                    start,
                    end,
                    heard.as_expected,
                    tuple(heard.priors),
                    " ".join(chosen.rules) if chosen else "",
                    *(place or (None, "", None)),
                )
            )
    return result


def syllable_places(alignment: Aligned) -> dict[Phone, InSyllable]:
    """The place of each phone of a word. Where the aligner was not asked for them, the labels alone tell."""
    english = is_english(phone.label for phone in alignment.phones)
    places: dict[Phone, InSyllable | None] = {}
    for word in alignment.shown_words:
        if word.heard:
            places |= {phone: phone.syllable for phone in word.phones}
        elif word.status is not Status.UNSPOKEN:
            said = [phone for phone in word.phones if not is_pause(phone.label) and phone.label != UNWRITTEN_SPEECH]
            labels = tuple(phone.label for phone in said)
            places.update(zip(said, syllables_of(labels, english, alignment.language), strict=True))
    return {phone: place for phone, place in places.items() if place}


def syllable_intervals(alignment: Aligned) -> list[Interval]:
    """An interval for each syllable, which is labelled with its phones."""
    places, result = syllable_places(alignment), []
    english = is_english(phone.label for phone in alignment.phones)
    for word in alignment.shown_words:
        for _, group in groupby((phone for phone in word.phones if phone in places), lambda each: places[each].number):
            phones = list(group)
            shown = [alignment.shown_phones[phone] for phone in phones]
            label = _label([each.label for each in shown], places[phones[0]].stress, english)
            result.append(relabelled(shown[0], label, shown[-1].end, shown[0].confidence))
    return result


def _label(phones: Sequence[str], stress: int | None, english: bool) -> str:
    """ARPAbet and TIMIT's labels need spaces between them. The IPA has a mark for stress."""
    if english:
        return " ".join(phones)
    return _STRESS_MARKS.get(stress or 0, "") + "".join(phone.lstrip("ˈˌ.") for phone in phones)


def phone_fields(alignment: Aligned) -> dict[Interval, dict[str, object]]:
    """What the JSON adds to the row of each phone."""
    places = syllable_places(alignment)
    return {shown: phone_cells(phone, places.get(phone)) for phone, shown in alignment.shown_phones.items()}


def left_out(word: Word) -> list[dict[str, object]]:
    """What the JSON says of the dictionary's phones that a word's labels leave out."""
    return [heard_cells(heard) for heard, phones, _ in with_phones(word) if not phones]
