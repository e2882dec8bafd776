"""Each speaker's priors for the variable rules over all of their recordings, and the table of their rates."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from juncture.export.outputs import spreadsheet_text
from juncture.formats.delimited import format_csv
from juncture.hearing.priors import SpeakerPriors
from juncture.segments import Heard

COLUMNS = ("speaker", "file", "variable", "tokens", "heard", "rate", "rate_low", "rate_high")


class Speaker(NamedTuple):
    """The cells that name a speaker. A name in a transcript may be "A" or "Interviewer", so it holds for one file."""

    name: str
    file: str


class CorpusPriors:
    """`add` every token of the corpus, and then `choose` for each."""

    def __init__(self) -> None:
        self._priors: dict[Speaker, SpeakerPriors] = defaultdict(SpeakerPriors)
        self._counts: Counter[tuple[Speaker, str]] = Counter()

    def add(self, speaker: Speaker, heard: Heard) -> None:
        self._priors[speaker].add(heard)

    def choose(self, speaker: Speaker, heard: Heard, is_counted: bool) -> None:
        self._priors[speaker].choose(heard)
        if is_counted and heard.chosen:
            self._counts.update((speaker, rule) for rule in heard.chosen.rules)

    def table(self) -> str:
        """A row for each speaker and variable. Empty if there is none."""
        return format_csv([COLUMNS, *self._rows()]) if self._priors else ""

    def _rows(self) -> Iterator[tuple[object, ...]]:
        for speaker, priors in sorted(self._priors.items()):
            for rule, (tokens, *rates) in sorted(priors.rates().items()):
                counts = tokens, self._counts[speaker, rule]
                yield *map(spreadsheet_text, (*speaker, rule)), *counts, *(round(rate, 3) for rate in rates)
