"""Lines that may not have been spoken: titles, dates, notices and footers. They are only marked, and never dropped."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from juncture.transcripts.sentences import has_address, is_punctuated, is_sentence

_LONGEST_TITLE, _LONGEST_NOTICE = 100, 300  # characters
_MOST_EDGE_LINES = 8


def may_be_notice(line: str) -> bool:
    return len(line) <= _LONGEST_NOTICE


def edge_lines(lines: Sequence[str]) -> set[int]:
    """The lines of prose that may be its title or its footer: short paragraphs at its ends that end no sentence."""
    paragraphs = _paragraphs(lines)
    if paragraphs and len(top := paragraphs[0]) > 1 and _heads(lines[top[0]].strip(), lines[top[1]].strip()):
        paragraphs[:1] = top[:1], top[1:]
    if not (ends := [at for at, own in enumerate(paragraphs) if is_sentence(lines[own[-1]])]):
        return set()
    sides = ([at for own in side for at in own] for side in (paragraphs[: ends[0]], paragraphs[ends[-1] + 1 :]))
    short = (side for side in sides if len(side) <= _MOST_EDGE_LINES and all(_may_be_title(lines[at]) for at in side))
    return {at for side in short for at in side}


def _may_be_title(line: str) -> bool:
    return len(line) <= _LONGEST_TITLE and not is_sentence(line) and not line.rstrip().endswith((",", ";"))


def _heads(line: str, following: str) -> bool:
    """Whether a line has a title's capitals, and stops so far short of the next that it was not wrapped."""
    has_capitals = 2 * sum(not word.islower() for word in line.split()[1:]) > len(line.split()) - 1
    return has_capitals and _may_be_title(line) and following[0].isupper() and len(line) < 0.7 * len(following)


def notice_lines(turns: Sequence[Sequence[str]]) -> list[set[int]]:
    """The lines of each turn that may be notices: after its last sentence, alike in most turns, or at the end."""
    shapes = Counter(shape for lines in turns for shape in set(map(_shape, lines)) if len(lines) > 1)
    recurring = {shape for shape, count in shapes.items() if count >= max(2, 0.6 * len(turns))}
    expects_sentences = is_punctuated(["\n".join(lines) for lines in turns])
    found = []
    for lines in turns:
        filled = [at for at, line in enumerate(lines) if line.strip()]
        end = max((at for at in filled if expects_sentences and is_sentence(lines[at])), default=len(lines))
        loose = {
            at
            for at in filled
            if at > end or _shape(lines[at]) in recurring or (at > filled[0] and has_address(lines[at]))
        }
        found.append({at for at in loose if len(lines[at]) <= _LONGEST_TITLE} if len(loose) < len(filled) else set())
    for own in reversed(_paragraphs(turns[-1])[1:]) if turns else ():
        if len(found[-1]) + len(own) > _MOST_EDGE_LINES or not all(may_be_notice(turns[-1][at]) for at in own):
            break
        found[-1].update(own)
    return found


def _shape(line: str) -> str:
    return re.sub(r"\d+", "0", line.strip()[:_LONGEST_TITLE])


def _paragraphs(lines: Sequence[str]) -> list[list[int]]:
    runs = groupby(range(len(lines)), key=lambda at: bool(lines[at].strip()))
    return [list(run) for is_filled, run in runs if is_filled]
