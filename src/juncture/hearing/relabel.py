"""Showing what was heard on the tiers. Words keep their edges, and no boundary is added."""

from juncture.phonetics.timit import CLOSURES
from juncture.segments import Heard, Phone, Status, Word

_RELEASES = tuple(closure[0] for closure in CLOSURES)


def relabel(word: Word, style: str) -> None:
    """Give a word's phones the labels that were chosen, in the style "timit" or "ipa"."""
    for heard in word.heard:
        own = [phone for phone in word.phones if phone.heard is heard]
        if not own or not heard.chosen:
            continue
        labels = _shown(heard, style)
        if not labels:
            for phone in own:
                _remove(phone, word)
        elif style == "timit" and len(labels) == 1 and own[0].label in CLOSURES and labels[0] in _RELEASES:
            continue  # a release must not take the time of a closure
        elif len(labels) == len(own):
            for phone, label in zip(own, labels, strict=True):
                phone.label = label
        elif len(labels) == 1:
            for phone in own[1:]:
                _remove(phone, word)
            own[0].label = labels[0]


def _shown(heard: Heard, style: str) -> list[str]:
    assert heard.chosen
    if style == "timit":
        return [label for label in heard.chosen.label.split() if label != "q"]  # which is not among the 54
    return heard.chosen.label.split()


def _remove(phone: Phone, word: Word) -> None:
    """Give a phone's time to the one before it in its word, or else to the one after. A word keeps its last phone."""
    place = word.phones.index(phone)
    if place and word.phones[place - 1].status is Status.SAID:
        word.phones[place - 1].end = phone.end
    elif place + 1 < len(word.phones) and word.phones[place + 1].status is Status.SAID:
        later = word.phones[place + 1]
        later.start, later.start_low, later.start_high = phone.start, phone.start_low, phone.start_high
        later.confidence = phone.confidence
    else:
        return
    del word.phones[place]
