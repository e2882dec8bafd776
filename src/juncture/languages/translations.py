"""Subtitles in two languages, in which each cue has a translation above or below what is said."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from juncture.languages.names import LanguageName
from juncture.languages.recognition import script_of

_SHARE_OF_CUES = 0.6
_FEWEST_CUES = 2


class Half(NamedTuple):
    """The lines of one of the two languages."""

    language: LanguageName
    lines: frozenset[str]


def bilingual_halves(cues: Sequence[str], recognise: Callable[[str], LanguageName]) -> tuple[Half, Half] | None:
    """The upper and the lower lines, if they are in different languages. None for ordinary subtitles."""
    lines = [[line.strip() for line in cue.split("\n") if any(map(str.isalpha, line))] for cue in cues]
    double = [own for own in lines if len(own) > 1]
    if len(double) < max(_FEWEST_CUES, _SHARE_OF_CUES * len(cues)):
        return None
    upper, lower = ("\n".join(own[place] for own in double) for place in (0, -1))
    languages, scripts = (recognise(upper), recognise(lower)), (script_of(upper), script_of(lower))
    if languages[0] == languages[1] and scripts[0] == scripts[1]:
        return None
    halves: tuple[set[str], set[str]] = (set(), set())
    for own in lines:
        for place, line in enumerate(own):
            if scripts[0] != scripts[1] and (script := script_of(line)) in scripts:
                halves[scripts.index(script)].add(line)
            elif len(own) > 1:
                halves[2 * place >= len(own)].add(line)
    # A line that is the same in both, such as a name, was spoken whichever is the translation.
    return Half(languages[0], frozenset(halves[0] - halves[1])), Half(languages[1], frozenset(halves[1] - halves[0]))
