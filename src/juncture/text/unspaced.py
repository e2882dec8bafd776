"""Finding a lexicon's words in scripts that write no spaces between them."""

import re
import unicodedata
from collections.abc import Callable

Span = tuple[int, int]

# Thai, Lao, Burmese, Khmer, kana and Chinese characters.
UNSPACED_RUN = re.compile(
    r"[\u0e01-\u0e4e\u0e81-\u0ecf\u1000-\u103f\u1780-\u17d3\u3005-\u3007\u3041-\u30fa\u30fc-\u30ff\u3400-\u9fff"
    r"\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003ffff]+"
)
_LONGEST_WORD = 24  # characters


def without_spaces(text: str) -> str:
    """The text without the spaces between words of such scripts."""
    return re.sub(rf"({UNSPACED_RUN.pattern}) (?={UNSPACED_RUN.pattern})", r"\1", text)


def split_run(run: str, is_listed: Callable[[str], bool], usual: list[Span]) -> list[Span]:
    """The words of a run: as much of it as possible in listed words, as few as possible, and the rest as `usual`."""
    usual_start = {end: start for start, end in usual}
    best: list[tuple[int, int, int] | None] = [(0, 0, 0)]  # by end: unlisted characters, words, the last one's start
    for end in range(1, len(run) + 1):
        choices = []
        if end == len(run) or unicodedata.category(run[end])[0] != "M":
            for start in {*range(max(0, end - _LONGEST_WORD), end), usual_start.get(end, end - 1)}:
                unlisted = 0 if is_listed(run[start:end]) else end - start
                if (before := best[start]) and (not unlisted or usual_start.get(end) == start):
                    choices.append((before[0] + unlisted, before[1] + 1, start))
        best.append(min(choices, default=None))
    spans, end = [], len(run)
    while end and (last := best[end]):
        spans.append((last[2], end))
        end = last[2]
    return spans[::-1] if not end else usual
