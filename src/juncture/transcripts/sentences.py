"""Telling sentences from titles, addresses and the names of noises."""

import re
from collections.abc import Sequence

NOISE_STEMS = r"(?:laugh|cough|sigh|breath|sniff|chuckl|clears throat|noise|inaudible|unintelligible|applause|pause)"

_SENTENCE_END = re.compile(r"[.!?…。！？؟।][\"'”’»)\]]{0,3}$")
_ADDRESS = re.compile(r"https?://|www\.|\w\.(?:com|org|net|ai|io|wav|mp[34]|m4a|mov|docx?|txt)\b", re.I)


def has_address(line: str) -> bool:
    """Whether it names a web address or a file."""
    return bool(_ADDRESS.search(line))


def is_sentence(line: str) -> bool:
    """Whether it ends as a sentence does, and so is more likely speech than a title."""
    return bool(_SENTENCE_END.search(line.rstrip()[-8:])) and not has_address(line)


def is_punctuated(texts: Sequence[str]) -> bool:
    """Whether most of the texts have a line that ends a sentence."""
    return 2 * sum(any(map(is_sentence, text.split("\n"))) for text in texts) > len(texts)


def sentence_lines(text: str) -> list[str]:
    """The lines that end a sentence, and those that lead up to one where it is wrapped."""
    kept: list[str] = []
    goes_on = False
    for line in reversed(text.split("\n")):
        is_kept = is_sentence(line) or (goes_on and bool(line.strip()))
        goes_on = is_kept and line.lstrip()[:1].islower()
        if is_kept:
            kept.append(line)
    return kept[::-1]
