"""Lines that may not have been spoken: titles, dates, notices and footers. They are only marked, and never dropped."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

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
    ends_sentence = [is_sentence(lines[own[-1]]) for own in paragraphs]
    if not any(ends_sentence):
        return set()
    first, last = ends_sentence.index(True), len(paragraphs) - ends_sentence[::-1].index(True)
    found: set[int] = set()
    for side in (paragraphs[:first], paragraphs[last:]):
        numbers = [number for own in side for number in own]
        if all(_may_be_title(lines[number]) for number in numbers) and len(numbers) <= _MOST_EDGE_LINES:
            found.update(numbers)
    return found


def _may_be_title(line: str) -> bool:
    return len(line) <= _LONGEST_TITLE and not is_sentence(line) and not line.rstrip().endswith((",", ";"))


def _heads(line: str, following: str) -> bool:
    """Whether a line has a title's capitals, and stops so far short of the next that it was not wrapped."""
    has_capitals = 2 * sum(not word.islower() for word in line.split()[1:]) > len(line.split()) - 1
    return has_capitals and _may_be_title(line) and following[0].isupper() and len(line) < 0.7 * len(following)


def notice_lines(turns: Sequence[Sequence[str]], names: Collection[str]) -> list[set[int]]:
    """The lines of each turn that may be notices: about a speaker, the same in every turn, or after the last."""
    filled = [[number for number, line in enumerate(lines) if line.strip()] for lines in turns]
    shapes = Counter(
        shape for lines, own in zip(turns, filled, strict=True) if len(own) > 1 for shape in set(map(_shape, lines))
    )
    recurring = {shape for shape, count in shapes.items() if count >= max(3, 0.8 * len(turns))}
    starts = tuple(f"{name} " for name in names if len(name) > 1)

    def is_notice(line: str) -> bool:
        is_about_a_speaker = line.strip(" *_[(-").startswith(starts) and not is_sentence(line)
        return len(line) <= _LONGEST_TITLE and is_about_a_speaker

    found = []
    for lines, own in zip(turns, filled, strict=True):
        # In text that is wrapped, any word may start a line.
        apart = [at for at in own[1:] if not lines[at - 1].strip() or is_sentence(lines[at - 1])]
        found.append({at for at in apart if is_notice(lines[at])})
        if len(marked := {at for at in own if _shape(lines[at]) in recurring}) < len(own):
            found[-1] |= marked
    if turns:
        found[-1] |= _footer(turns[-1], is_punctuated(["\n".join(lines) for lines in turns]))
    return found


def _shape(line: str) -> str:
    return re.sub(r"\d+", "0", line.strip()[:_LONGEST_TITLE])


def _paragraphs(lines: Sequence[str]) -> list[list[int]]:
    paragraphs: list[list[int]] = []
    for number, line in enumerate(lines):
        if line.strip():
            if not paragraphs or paragraphs[-1][-1] != number - 1:
                paragraphs.append([])
            paragraphs[-1].append(number)
    return paragraphs


def _footer(lines: Sequence[str], expects_sentences: bool) -> set[int]:
    """The last few lines of the last turn, if an empty line parts them from its first, or they end no sentence."""
    if not (paragraphs := _paragraphs(lines)):
        return set()
    first, *later = paragraphs
    ends = [number for number in first if is_sentence(lines[number])]
    loose = [at for at in first[1:] if has_address(lines[at]) or (expects_sentences and ends and at > ends[-1])]
    found: list[int] = []
    for own in reversed([loose, *later]):
        if len(found) + len(own) > _MOST_EDGE_LINES or not all(may_be_notice(lines[number]) for number in own):
            break
        found += own
    return set(found)
