"""Measuring a newly trained model, and the one before it, on marked speech that training left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from juncture.corpus.utterance import Utterance
from juncture.engine import align_phones
from juncture.errors import AlignmentError
from juncture.intervals import Interval
from juncture.languages.spoken import is_ipa
from juncture.models.store import StoredModel, find_model, load_model
from juncture.phonetics.notation import is_english
from juncture.phonetics.symbols import ANY_SOUND, PAUSE, UNWRITTEN_SPEECH, is_pause
from juncture.training.from_marks import held_out_ids

_ONE_IN = 5
_FEWEST_PARTS = 3
_LARGEST_SHARE = 0.4  # of the speech; files may be of very different lengths
_MOST_SECONDS = 900.0
_SHORTEST_GAP = 0.001  # seconds; a shorter one comes from rounding


def split_off(utterances: Sequence[Utterance]) -> tuple[list[Utterance], list[Utterance]]:
    """The utterances to give to training, and those to measure on.

    A large corpus is measured on what training itself holds out for calibration. A small one gives up every fifth
    recording or, if it has too few recordings, every fifth stretch between long pauses.
    """
    if for_calibration := held_out_ids(utterances):
        return list(utterances), _thinned([each for each in utterances if each.id in for_calibration])
    by_recording: dict[object, list[Utterance]] = {}
    for utterance in utterances:
        by_recording.setdefault(utterance.audio, []).append(utterance)
    for parts in (list(by_recording.values()), [[each] for each in utterances]):
        tested = _thinned([each for part in parts[_ONE_IN // 2 :: _ONE_IN] for each in part])
        if len(parts) >= _FEWEST_PARTS and _seconds(tested) <= _LARGEST_SHARE * _seconds(utterances):
            ids = {each.id for each in tested}
            return [each for each in utterances if each.id not in ids], tested
    return list(utterances), []


def _seconds(utterances: Sequence[Utterance]) -> float:
    return sum(utterance.duration for utterance in utterances)


def _thinned(utterances: list[Utterance]) -> list[Utterance]:
    return utterances[:: 1 + int(_seconds(utterances) // _MOST_SECONDS)]


@dataclass
class Trial:
    """A comparison of two models: how late each puts every held-out boundary, in seconds, and infinity for a failure.

    `old` is empty if there is no model to compare with. `bundled` names it if training did not start from it.
    """

    has_run: bool = False
    recordings: int = 0
    bundled: str = ""
    old: list[float] = field(default_factory=list)
    new: list[float] = field(default_factory=list)

    def run(self, tested: Sequence[Utterance], start: StoredModel | None, model: StoredModel) -> None:
        """Align `tested` with both models. Without `start`, the old one is the bundled model for these phones."""
        if not start and tested:
            self.bundled = bundled_model_for([phone.label for each in tested for phone in each.phones])
            start = load_model(find_model(self.bundled)) if self.bundled else None
        self.has_run, self.recordings = True, len({each.audio for each in tested})
        self.new = [error for each in tested for error in boundary_lateness(model, each)]
        self.old = [error for each in tested for error in boundary_lateness(start, each)] if start else []


def bundled_model_for(labels: Sequence[str]) -> str:
    """The name of the bundled model that aligns these phones. Empty if they are neither English nor IPA."""
    return "english" if is_english(labels) else "multilingual" if is_ipa(set(labels) - {UNWRITTEN_SPEECH}) else ""


def boundary_lateness(model: StoredModel, utterance: Utterance) -> list[float]:
    """The model's errors, given the marked phones: at each phone's start, and at its end before a pause."""
    marked = [phone for phone in utterance.phones if phone.label != PAUSE]
    next_starts = [*(phone.start for phone in marked[1:]), np.inf]
    before_pause = [start - phone.end > _SHORTEST_GAP for phone, start in zip(marked, next_starts, strict=False)]
    tokens = []
    for phone, pauses in zip(marked, before_pause, strict=True):
        is_unknown = phone.label == UNWRITTEN_SPEECH and phone.label not in model.acoustic.phones
        tokens += [ANY_SOUND if is_unknown else phone.label, *[PAUSE] * pauses]

    def edges(phones: Sequence[Interval]) -> list[float]:
        pairs = zip(phones, before_pause, strict=True)
        return [time for phone, pauses in pairs for time in (phone.start, phone.end)[: 1 + pauses]]

    try:
        # The last pause is left to the aligner: the recording may end with its last phone.
        aligned = align_phones(model, utterance.samples(), tokens[:-1]).phones
    except AlignmentError:
        return [np.inf] * len(edges(marked))
    found = [phone for phone in aligned if not is_pause(phone.label)]
    return [ours - theirs for ours, theirs in zip(edges(found), edges(marked), strict=True)]
