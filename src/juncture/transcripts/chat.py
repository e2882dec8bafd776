"""TalkBank's CHAT: a line for each turn, with headers and dependent tiers between them."""

import re
from pathlib import Path

from juncture.errors import InputError
from juncture.textfile import excerpt
from juncture.transcripts.turns import Transcript, Turn

_START = re.compile(r"^\s*(?:@(?:UTF8|Begin)\s*$|@Participants:|\*\w{1,20}:\t)", re.M)
_TURN = re.compile(r"\*([^\s:]{1,40})\s?:(.*)", re.S)
# Milliseconds between two control characters, which CLAN shows as a bullet.
_BULLET = re.compile(r"[\x15•][^\x15•]{0,200}?(?<!\d)(\d{1,9})_(\d{1,9})-?[\x15•]")
# Elsewhere these could be speech: a word that was left unsaid, a turn without words, a stretch left untranscribed.
_UNSAID = re.compile(r"(?<![^\s<])(?:0[^\s\d>\]]*|www)(?![^\s>])(?![^\[\]]{0,100}\])")


def is_chat(text: str) -> bool:
    return bool(_START.search(text[:400]))


def read_chat(text: str, path: Path) -> Transcript:
    """The codes inside a turn stay in its text, where they are known as markup."""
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
        said = _BULLET.sub(" ", match[2])
        markup += _UNSAID.findall(said)
        start, end = min(times, default=0.0), max(times, default=0.0) or None
        turns.append(Turn(" ".join(_UNSAID.sub("", said).split()), start, end, timing="rough", speaker=match[1]))
    if not turns:
        raise InputError(path, "has no CHAT turns", "Start each as in '*CHI:', or give plain text the suffix .txt.")
    return Transcript.of(path, turns, markup=tuple(markup))
