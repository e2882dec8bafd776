"""Lines that may not have been spoken: titles, dates, notices and footers."""

import re

_SENTENCE_END = re.compile(r"[.!?…。！？؟।][\"'”’»)\]]{0,3}$")
_ADDRESS = re.compile(r"https?://|www\.|\w\.(?:com|org|net|ai|io|wav|mp[34]|m4a|mov|docx?|txt)\b", re.I)


def has_address(line: str) -> bool:
    """Whether it names a web address or a file."""
    return bool(_ADDRESS.search(line))


def is_sentence(line: str) -> bool:
    """Whether it ends as a sentence does, and so is more likely speech than a title."""
    return bool(_SENTENCE_END.search(line.rstrip()[-8:])) and not has_address(line)
