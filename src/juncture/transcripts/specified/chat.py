"""Reading TalkBank's CHAT: a line for each turn, with headers and dependent tiers between them."""

import re
import unicodedata
from pathlib import Path

from juncture.errors import InputError
from juncture.segments import Segment
from juncture.textfile import excerpt
from juncture.transcripts.turns import Transcript

_START = re.compile(r"^\s*(?:@(?:UTF8|Begin)\s*$|@Participants:|\*\w{1,20}:\t)", re.M)
_TURN = re.compile(r"\*([^\s:]{1,40})\s?:(.*)", re.S)
# Milliseconds between two control characters, which CLAN shows as a bullet.
_BULLET = re.compile(r"[\x15•·][^\x15•·]{0,200}?(?<!\d)(\d{1,9})_(\d{1,9})-?[\x15•·]")
_TOKEN = re.compile(r"\[[^\[\]]*\]|\x15[^\x15]{0,300}\x15|(?<!\S)\+[^\w\s\[]+|[<>]|[^\s<>\[]+|\[")
_REPEATED = re.compile(r"\[x ?([0-9]{1,2})\]")
# A word that was left unsaid, a turn without words, a stretch left untranscribed, and a word that was only signed.
_UNSAID = re.compile(r"0(?:[^\d\W]\S*|\*\S*)?|www|\S*@sl")
# Other transcripts borrow these codes, so they stay in the text and are known there as markup.
_COMMON_CODE = re.compile(r"&[=*{}]|\+\W|\([\d.:]+\)")
_WORD_MARKS = re.compile(
    "|".join(
        (
            r"↫[^↫]*↫",  # sounds that a stutter repeats
            r"(?<=\S)(?:@[a-z]+(?::[\w&+]+)?(?:\$[a-z:]+)?|\$[a-z][a-z:]*)",  # the kind of word, its language and class
            r"[⌈⌉⌊⌋][2-9]?",  # overlaps
            r"[↑↓⇗↗→↘⇘∞≈≋≡∙∆∇⁎⁇°◉▁▔☺♋∬∮§∾↻≠⁑⤇⤆↫‡„‹›\u02c8\u02cc\ufe0f]",  # pitch, voice and tempo
            r"(?<![\u0370-\u03ff\u1f00-\u1fff])[ΫἩ](?![\u0370-\u03ff\u1f00-\u1fff])",  # a yawn, a laugh; or Greek
            r"\^|(?<=\w)#(?!\w)|(?<=\w)~(?=\w)",  # a pause inside a word, a prefix, a clitic
        )
    )
)
_MOST_REPEATED_WORDS = 200


def is_chat(text: str) -> bool:
    return bool(_START.search(text[:400]))


def read_chat(text: str, path: Path) -> Transcript:
    """The main lines as they were said, with rough times from their bullets."""
    entries: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if re.match(r"[*%@]|\s+(?:[*%]\w{1,20}:\s|@[A-Z])", line):
            entries.append((number, [line.strip()]))
        elif entries:
            entries[-1][1].append(line.strip())
    turns, markup = [], []
    for number, lines in entries:
        if not lines[0].startswith("*"):
            continue
        if not (match := _TURN.fullmatch(" ".join(lines))):
            remedy = "Write an asterisk, the speaker's code, a colon and a tab."
            raise InputError(path, f"{excerpt(lines[0])} does not start as a CHAT turn does", remedy, number)
        times = [int(time) / 1000 for bullet in _BULLET.findall(match[2]) for time in bullet]
        words, codes = _said(unicodedata.normalize("NFC", _BULLET.sub(" ", match[2])))
        markup += codes
        start, end = min(times, default=0.0), max(times, default=0.0) or None
        turns.append(Segment(" ".join(words), start, end, timing="rough", speaker=match[1]))
    if not turns:
        raise InputError(path, "has no CHAT turns", "Start each as in '*CHI:', or give plain text the suffix .txt.")
    return Transcript.of(path, turns, markup=tuple(markup))


def _said(line: str) -> tuple[list[str], list[str]]:
    """The words of a main line, and its codes. A code applies to the word or the <group of words> before it."""
    words: list[str] = []
    codes: list[str] = []
    groups: list[int] = []  # where those start that are still open
    scope = 0
    for token in _TOKEN.findall(line):
        if token == "<":
            groups.append(len(words))
        elif token == ">":
            scope = groups.pop() if groups else scope
        elif token[0] in "[\x15":
            codes.append(token.strip("\x15"))
            if count := _REPEATED.fullmatch(token):
                words += (words[scope : scope + _MOST_REPEATED_WORDS] * (int(count[1]) - 1))[:_MOST_REPEATED_WORDS]
        elif _UNSAID.fullmatch(token):
            codes.append(token)
            scope = len(words)
        else:
            scope = len(words)
            word = token if _COMMON_CODE.match(token) else _word(token)
            if word != token:
                codes.append(token)
            if word:
                words.append(word)
    return words, codes


def _word(token: str) -> str:
    """A word without its marks. One that is marked as letters is spelled out, and a compound is parted."""
    word = _WORD_MARKS.sub("", token)
    if re.search(r"@(?:k|l)\b", token) and word.isalpha():
        return " ".join(f"{letter.upper()}." if len(word) > 1 else letter for letter in word)
    return re.sub(r"(?<=\w)_(?=\w)", " ", word)
