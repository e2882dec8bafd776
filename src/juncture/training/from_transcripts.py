"""A boundary network from transcripts alone: a flat start, then rounds in which a network labels for the next."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from juncture.corpus.utterance import Utterance
from juncture.languages.names import ENGLISH
from juncture.languages.spoken import SpokenLanguages, is_ipa
from juncture.models.boundary_net import SearchSettings
from juncture.models.store import StoredModel
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.refine import conventions
from juncture.refine.landmarks import move_to_landmarks
from juncture.training.faults import transcribed_sentences
from juncture.training.from_marks import Plan, calibrated, held_out_ids, train_network
from juncture.training.pseudo_labels import (
    Pronouncer,
    mark_by_flat_start,
    mark_with_model,
    reads_lexicon,
    training_lexicon,
    unknown_words,
    words_of,
)

logger = logging.getLogger(__name__)

# The shares of all the steps after which the speech is labelled anew. Labels improve most at first.
_ROUNDS, _ROUNDS_IN_UNITS = (0.075, 0.175), (3 / 30, 7 / 30)
_SHOUTED_SHARE, _SLOW_SHARE = 0.15, 0.4
_MOST_SENTENCES = 600
# People's marks lie this much further from the boundaries than landmarks do, on three speakers of TIMIT.
_MARKS_BEYOND_LANDMARKS = 1.6
# Landmarks are sharp events, so the boundary output can be trusted more than by default.
_FOR_LANDMARKS = SearchSettings(boundary_weight=1.2, phone_reward=2.5)
_FOR_UNITS = replace(_FOR_LANDMARKS, timing_state_share=0.35)


def train_from_transcripts(
    utterances: Sequence[Utterance],
    lexicon_file: Path | None,
    start: StoredModel | None,
    plan: Plan,
    letters: Path | None = None,
) -> StoredModel:
    """A model trained on its own alignments of the transcripts.

    `start` labels the speech if it knows the lexicon's phones, and an English one gives the first labels of other
    languages. Otherwise it only lends its weights. `letters` is the user's table from letters to IPA.
    """
    lexicon, held_out = _pronouncer(utterances, lexicon_file, letters, start), held_out_ids(utterances)
    plan = replace(plan, steps=plan.steps_for(utterances, start))
    # The earlier rounds only label the corpus as it is, so they need neither shouts nor slow speech.
    in_units = isinstance(lexicon, SpokenLanguages)
    last = replace(plan, shout=_SHOUTED_SHARE, slow_speech=_SLOW_SHARE) if in_units else plan
    if start and reads_lexicon(start, lexicon):
        model, marked = train_network(mark_with_model(start, utterances, lexicon), held_out, start, last)
    else:
        teacher, marked = mark_in_rounds(utterances, held_out, lexicon, start, plan)
        model, marked = train_network(marked, held_out, teacher, _round(last, 1 - sum(_rounds(lexicon)), "last"), 1.0)
        model.acoustic.search = _FOR_UNITS if in_units else _FOR_LANDMARKS
        model.training_data.update(steps=plan.steps, started_from=start and start.training_data)
    unseen = [each for each in utterances if each.id in held_out] or utterances
    sentences = transcribed_sentences(model, unseen[:: 1 + len(unseen) // _MOST_SENTENCES], lexicon)
    # A model agrees with its teacher too well for that to set its intervals.
    references = [
        replace(each, phones=tuple(move_to_landmarks(each.samples(), each.phones)))
        for each in marked
        if each.id in held_out
    ]
    model = calibrated(model, references, sentences, start, plan)
    if phone_set(model.acoustic.phones) is PhoneSet.UNITS:
        model = replace(model, correction=conventions.CORRECTION)
    if not references or not model.calibration:
        return model
    scale = round(_MARKS_BEYOND_LANDMARKS * model.calibration["scale"], 4)
    return replace(model, calibration={**model.calibration, "scale": scale})


def _pronouncer(
    utterances: Sequence[Utterance], lexicon_file: Path | None, letters: Path | None, start: StoredModel | None
) -> Pronouncer:
    """What pronounces the words: their languages, if they are trained in the multilingual units, or a lexicon."""
    languages = SpokenLanguages([lexicon_file] if lexicon_file else [], letters)
    has_others = bool(letters) or any(each.language not in ("", ENGLISH.code) for each in utterances)
    has_units = start is not None and phone_set(start.acoustic.phones) is PhoneSet.UNITS
    if (has_others or has_units) and (languages.is_arpabet or is_ipa(languages.as_written.phones())):
        return languages
    return training_lexicon(lexicon_file)


def mark_in_rounds(
    utterances: Sequence[Utterance],
    held_out: Collection[str],
    lexicon: Pronouncer,
    start: StoredModel | None,
    plan: Plan,
) -> tuple[StoredModel, Sequence[Utterance]]:
    """The last teacher, and the utterances with its labels. One that a round leaves out may return in the next."""
    teacher = start
    is_english = start is not None and phone_set(start.acoustic.phones) is PhoneSet.TIMIT
    is_taught = is_english and isinstance(lexicon, SpokenLanguages)
    if start and is_taught:
        marked = mark_with_model(start, utterances, lexicon, quiet=True)
    else:
        marked = mark_by_flat_start(utterances, lexicon, plan.cache)
    # The first labelling has named those with a word that the lexicon lacks.
    utterances = [each for each in utterances if not unknown_words(words_of(each, lexicon))]
    for number, share in enumerate(_rounds(lexicon), 1):
        logger.info("round %d of %d", number, len(_ROUNDS))
        shorter = _round(plan, share, str(number))
        teacher, _ = train_network(marked, held_out, teacher, shorter, None if teacher is start else 1.0)
        # A teacher that has learned the landmarks finds them more steadily than the plain measure does.
        is_early = number < len(_ROUNDS)
        marked = mark_with_model(teacher, utterances, lexicon, landmarks=is_early and not is_taught, quiet=is_early)
    assert teacher is not None
    return teacher, marked


def _rounds(lexicon: Pronouncer) -> tuple[float, float]:
    return _ROUNDS_IN_UNITS if isinstance(lexicon, SpokenLanguages) else _ROUNDS


def _round(plan: Plan, share: float, name: str) -> Plan:
    return replace(
        plan, cache=plan.cache / f"round-{name}-of-{plan.steps}", steps=max(1, round(share * (plan.steps or 0)))
    )
