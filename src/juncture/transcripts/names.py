"""Telling the names of speakers and of tiers from other text."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby

# Names that only a speaker has.
_ROLE = re.compile(
    r"(?i:(?:speaker|spk|sp|interviewer|interviewee|participant|respondent|moderator|narrator|inv|par|int|chi)"
    r"[ _]?[\w?]?\d{0,2})|[A-Z]\d{0,3}"
)
_NAME = re.compile(r"[^\W\d_][\w.'’#@+\u0300-\u0dff-]{0,40}(?:,? [\w.'’#\u0300-\u0dff-]{1,24}){0,3}")
_YEAR = re.compile(r"\d,? \d{4}$")  # after a day
_PARTICLES = ("de", "van", "von", "der", "da", "di", "la", "le", "al", "bin", "speaker", "voice")
_OFTEN_LENGTHENED = "so no yeah yes well oh ah uh um er erm mm and but okay right now like we you the".split()
_HEADINGS = "date time place location title topic duration file transcriber transcript recording".split()
_NOT_NAMES = {*_OFTEN_LENGTHENED, *_HEADINGS, "http", "https"}
_NOT_SPEECH = re.compile(
    r"(?:.*[\W_])?(?:translations?|gloss(?:es)?|notes|comments?)(?:[\W_].*)?|note|ft(?:@.*)?"
    r"|.*[a-z]-(?:gls|lit|note|title|comment)-[\w-]+",  # as FLEx names them
    re.I | re.S,
)


def name_key(name: str) -> str:
    """The form in which two spellings of one name are equal."""
    return unicodedata.normalize("NFKC", " ".join(name.split()).casefold()).rstrip(".:")


def is_role(name: str) -> bool:
    """Whether only a speaker is called so, as with "Interviewer", "Speaker 2" and "A"."""
    return bool(_ROLE.fullmatch(name))


def is_name(text: str) -> bool:
    """Whether it could be a speaker's name: one word, or a few that each have a capital."""
    if is_role(text):
        return True
    if not _NAME.fullmatch(text) or text.lower() in _NOT_NAMES or _YEAR.search(text):
        return False
    words = text.split()
    if text.endswith((".", "-")) and len(words[-1]) > 3:
        return False
    return len(words) == 1 or all(not word.islower() or word[0].isdigit() or word in _PARTICLES for word in words)


def may_be_name(text: str) -> bool:
    """Whether it could be a name that somebody typed into a meeting program, such as "jane doe"."""
    is_plain = len(text.split()) <= 4 and not re.search(r"[.?!,](?: |$)", text) and text.lower() not in _NOT_NAMES
    return is_plain or is_name(text)


def come_back(names: Sequence[str]) -> bool:
    """Whether one comes back after another. Headings and ids do not."""
    runs = [key for key, _ in groupby(map(name_key, names))]
    return len(runs) > len(set(runs))


def take_turns(names: Sequence[str]) -> bool:
    """Whether all are proper names, and they come back."""
    return come_back(names) and all(is_role(name) or (is_name(name) and not name.islower()) for name in names)


def is_side_tier(name: str) -> bool:
    """Whether a tier's name says that it holds notes, glosses or a translation."""
    return bool(_NOT_SPEECH.fullmatch(name.strip()[:200]))
