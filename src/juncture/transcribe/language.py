"""Chooses a recording's language from Whisper's probabilities, with the rest of its corpus as the prior."""

from collections.abc import Mapping, Sequence

Probabilities = Mapping[str, float]  # by language code; empty for a recording without speech

SURVEYED = 12  # recordings
_PRIOR_OF_ANY = 0.001  # of a language that the survey did not hear


def likeliest(own: Probabilities, surveyed: Sequence[Probabilities]) -> str:
    """The language of a recording. One sentence alone often sounds like a related language to Whisper."""

    def prior(code: str) -> float:
        return _PRIOR_OF_ANY + sum(each.get(code, 0.0) for each in surveyed) / max(len(surveyed), 1)

    return max(own, key=lambda code: own[code] * prior(code), default="en")
