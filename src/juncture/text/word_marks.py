"""Marks inside and beside a word, which neither split it nor are read out: bro:ther, repaint(ed), door=, +word."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from juncture.text.language import Language
from juncture.text.lexicon import fold

# Takes the place of a mark. It has no width, and spellings are compared without it.
HIDDEN = "\u2060"

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LETTER = rf"[^\W\d_ːˑˈˌ{_SUPERSCRIPTS}]"
_BODY = rf"{_LETTER}(?:{_LETTER}|[\u0300-\u036f{HIDDEN}]|['’-](?={_LETTER}))*+"
_INSIDE = r"[:ːˑˈˌ^~*+=<>\[\]()°↑↓⌈⌉⌊⌋·]"
_BEFORE = r"(?:&(?!=)[-+~]?|[+=°£$#@%ˈˌ↑↓])"
# CHAT says what kind of word it is after an @.
_AFTER = rf"(?:@(?:s(?::[a-z&+]{{2,9}})?|[a-z]|fp|fs|sas|si|sl|wp)(?![\w@]|\.\w)|[+=°£$#@%ːˑ{_SUPERSCRIPTS}])"
_WORD = re.compile(
    rf"(?<![\w@&'’{HIDDEN}])(?<!&=)(?P<before>{_BEFORE}{{0,3}}+\(?)(?P<body>{_BODY}(?:{_INSIDE}{{1,9}}+{_BODY})*+)"
    rf"(?P<after>\)?:{{0,9}}+{_AFTER}{{0,3}}+)(?!\d|{_LETTER})"
)
_BROKEN_AT_LINE_END = re.compile(rf"(?<![\w'’-])({_LETTER}{{1,40}}+)([-\u00ad‐][^\S\n]{{0,9}}\n\s{{0,40}})({_BODY})")
_LATCH_AT_NUMBER = re.compile(r"(?<!\S)=\d\w{0,20}|(?<!\S)\d\w{0,20}=(?!\S)")
_OPTIONAL_LETTERS = re.compile(r"\([^()]*\)")
_PARTS_WORDS = re.compile(r"[:=<>\[\]()]+")
_LONGEST = 200


class MarkedWord(NamedTuple):
    start: int
    covered: str  # as long as what was written
    shortened: str = ""  # what may have been said instead, such as the word without its letters in round brackets


def is_word(spelling: str, language: Language) -> bool:
    """Whether a lexicon has it, or each of its parts between hyphens."""
    return language.knows(spelling) or all(
        language.knows(part.removesuffix("'s")) for part in fold(spelling).split("-")
    )


def without_marks(text: str, language: Language) -> Iterator[MarkedWord]:
    for match in _WORD.finditer(text):
        has_marks = match["before"] or match["after"] or re.search(_INSIDE, match["body"])
        is_spelling = has_marks and (language.look_up(match[0]) or language.is_own_spelling(match["body"]))
        if has_marks and len(match[0]) <= _LONGEST and not is_spelling:
            word = _covered(match, language)
            if word.covered != match[0]:
                yield word
    for match in _BROKEN_AT_LINE_END.finditer(text):
        head, hyphen, tail = match.groups()
        if tail[0].islower() and (is_word(head + tail, language) or not is_word(tail, language)):
            yield MarkedWord(match.start(), head + HIDDEN * len(hyphen) + tail)
    for match in _LATCH_AT_NUMBER.finditer(text):
        yield MarkedWord(match.start(), match[0].replace("=", " "))


def _hidden(marks: re.Match[str]) -> str:
    return HIDDEN * len(marks[0])


def _covered(match: re.Match[str], language: Language) -> MarkedWord:
    before, body, after = match["before"], match["body"], match["after"]
    # A round bracket at an edge belongs to the word if its partner is inside it.
    if before.endswith("(") and re.match(r"[^(]*\)", body):
        before, body = before[:-1], "(" + body
    if after.startswith(")") and re.search(r"\([^)]*$", body):
        body, after = body + ")", after[1:]
    inner, shortened = _inner(body, language)
    if _is_a_symbol_to_read(before, body, after):
        return MarkedWord(match.start(), before + inner + after, shortened)
    if before == "&+":  # CHAT's word that was broken off
        shortened = f"{inner}-"
    head = re.sub(r"[^(]+", _hidden, before)
    tail = re.sub(r"[^)]+", _hidden, after) if after.strip("):") else after
    return MarkedWord(match.start(), head + inner + tail, shortened)


def _is_a_symbol_to_read(before: str, body: str, after: str) -> bool:
    """Whether the mark is read out, as in °C, n°, C++, m², US$, Disney+ and @home."""
    before, after = before.rstrip("("), after.strip("):")
    if before and after:
        return False
    return (
        (before == "°" and body in ("C", "F"))
        or before == "@"
        or (after == "°" and re.fullmatch("[Nn]|[IVX]+", body) is not None)
        or (after in ("+", "++", "#") and body[0].isupper())
        or (after in ("$", "£") and body.isupper())
        or (after in ("²", "³") and len(body) < 3 and not _is_short_word(body))
    )


def _is_short_word(letters: str) -> bool:
    return letters.lower() in "a i am an as at be by do go he if is it me my no of oh on or so to up us we".split()


def _inner(body: str, language: Language) -> tuple[str, str]:
    """The word with the marks inside it covered, and its shortened form if it has one."""
    whole = re.sub(f"{_INSIDE}+", _hidden, body)
    if whole == body:
        return body, ""
    short = re.sub(_INSIDE, "", _OPTIONAL_LETTERS.sub("", body)) if _OPTIONAL_LETTERS.search(body) else ""
    parts = [part for part in re.split(f"{_INSIDE}+", body) if part]
    if re.search("[+=]", body) and all(len(part) == 1 for part in parts):
        return body, ""  # a formula
    if is_word(whole, language):
        return whole, short
    if short and re.search(r"\(h+\)", body):  # laughter inside a word
        return re.sub(f"{_INSIDE}+", _hidden, re.sub(r"\(h+\)", _hidden, body)), ""
    if all(is_word(part, language) and (len(part) > 1 or _is_short_word(part)) for part in parts):
        # Words that lack a space between them, or the parts of a compound.
        pieces = re.split(f"({_PARTS_WORDS.pattern})", re.sub(r"(?<=\w)\+(?=\w)", "-", body))
        covered = (
            piece.replace("=", " ") if index % 2 else re.sub(f"{_INSIDE}+", _hidden, piece)
            for index, piece in enumerate(pieces)
        )
        return "".join(covered), ""
    return whole, short
