"""The language in which each stretch of a transcript is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from juncture.aligner.retries import attempt, second_try
from juncture.aligner.setups import LanguageChoice, Setups
from juncture.corpus.stretches import Stretch

AlignIn = Callable[[LanguageChoice, Stretch], Stretch]

_TRIED_STRETCHES = 4


@dataclass
class TranscriptLanguages:
    """Chooses each language when it is first needed. One that nothing names is recognised from the whole transcript."""

    setups: Setups
    stretches: Sequence[Stretch]
    phones: bool
    may_be_bilingual: bool
    _chosen: dict[str, LanguageChoice] = field(default_factory=dict)  # by what a table gives as a turn's language

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for choice in self._chosen.values() for note in choice.notes))

    def of(self, stretch: Stretch, align: AlignIn | None = None) -> LanguageChoice:
        """The language of a stretch. With `align`, the sound decides which half of bilingual subtitles was spoken."""
        given = stretch.turns[0].language
        if given not in self._chosen:
            self._chosen[given] = self._choose(given, align)
        return self._chosen[given]

    def _choose(self, given: str, align: AlignIn | None) -> LanguageChoice:
        texts = [turn.text for stretch in self.stretches for turn in stretch.turns if turn.language == given]
        choices = self.setups.choose_among_cues(texts) if self.may_be_bilingual else []
        if not choices:
            return self.setups.choose("\n".join(texts), given, self.phones)
        if len(choices) == 1 or align is None:
            return choices[0]
        likelier, other = choices
        tried = self.stretches[:_TRIED_STRETCHES]
        first = [attempt(partial(align, likelier), stretch) for stretch in tried]
        better = second_try(first, tried, partial(align, other), least_gain=0.0, worth=_total_confidence)
        return likelier if better is first else other


def _total_confidence(stretches: Sequence[Stretch]) -> float:
    return sum(fit.confidence or 0.0 for stretch in stretches if (fit := stretch.turns[0].fit))
