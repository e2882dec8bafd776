"""Giving times to speech that has only a transcript, so that it can be trained on. The times are model-labelled."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from juncture.corpus.utterance import Utterance
from juncture.engine import align_graph
from juncture.errors import AlignmentError, InputError, JunctureError
from juncture.features.mfcc import Mfcc
from juncture.models.store import StoredModel
from juncture.phonetics.phone_sets import phone_set
from juncture.phonetics.symbols import ANY_SOUND, PAUSE_LABELS
from juncture.phonetics.timit import PAUSE
from juncture.search.phone_graph import PhoneGraph
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon, read_lexicon
from juncture.text.words import read_words
from juncture.training import TrainingSetup, gmm

logger = logging.getLogger(__name__)

_LONGEST_FLAT_START_SECONDS = 60.0
_NOTHING_ALIGNED = "no transcript could be aligned. Check the transcripts, and that the lexicon has their words."


def mark_corpus(
    utterances: Sequence[Utterance], lexicon_file: Path | None, start: StoredModel | None, cache: Path
) -> list[Utterance]:
    """The utterances that have times. If none has, their transcripts are aligned: by `start` if it knows the
    lexicon's phones, and otherwise by a flat start."""
    if marked := [utterance for utterance in utterances if utterance.phones]:
        if len(marked) < len(utterances):
            logger.warning("%d utterances have no marked phones, and are not used", len(utterances) - len(marked))
        return marked
    lexicon = _training_lexicon(lexicon_file)
    if start and lexicon.english == phone_set(start.acoustic.phones).takes_english:
        return mark_with_model(start, utterances, lexicon)
    return _mark_by_flat_start(utterances, lexicon, cache)


def _training_lexicon(path: Path | None) -> Lexicon:
    """CMUdict stands behind a lexicon in ARPAbet, and takes the place of a missing one."""
    if path is None:
        logger.info("no lexicon was given, so the transcripts are read as English")
        return Lexicon()
    lexicon = read_lexicon(path, english=False)
    return read_lexicon(path) if phone_set(lexicon.phones() - {ANY_SOUND} - PAUSE_LABELS).takes_english else lexicon


def _mark_by_flat_start(utterances: Sequence[Utterance], lexicon: Lexicon, cache: Path) -> list[Utterance]:
    for utterance in utterances:
        if utterance.duration > _LONGEST_FLAT_START_SECONDS:
            cause = (
                f"has a turn of {utterance.duration:.0f} s, and a flat start takes {_LONGEST_FLAT_START_SECONDS:.0f} s"
            )
            raise InputError(utterance.audio, cause, "Give it a TextGrid with an interval for each sentence.")
    graphs = transcript_graphs(utterances, lexicon, ())
    if not graphs:
        raise JunctureError(_NOTHING_ALIGNED)
    # Stress makes no difference to a boundary, and would spread the few examples of a vowel over three models.
    phones = {node.phone for graph in graphs.values() for node in graph.nodes}
    plain = {phone: phone.rstrip("012") if lexicon.english else phone for phone in phones}
    for graph in graphs.values():
        graph.nodes = [node._replace(phone=plain[node.phone]) for node in graph.nodes]
    usable, front_end = [utterance for utterance in utterances if utterance.id in graphs], Mfcc()
    features = {utterance.id: front_end.compute(utterance.samples()) for utterance in usable}
    setup = TrainingSetup(usable, tuple(sorted(set(plain.values()))), front_end, features, 1, cache)
    model = gmm.train_flat_start(gmm.Settings(gaussians=4, frames_per_gaussian=200, variance_prior=300), setup, graphs)
    return mark_graphs(StoredModel(model), usable, graphs)


def mark_with_model(model: StoredModel, utterances: Sequence[Utterance], lexicon: Lexicon) -> list[Utterance]:
    graphs = transcript_graphs(utterances, lexicon, model.acoustic.phones)
    return mark_graphs(model, utterances, graphs)


def transcript_graphs(
    utterances: Sequence[Utterance], lexicon: Lexicon, phones: Sequence[str]
) -> dict[str, PhoneGraph]:
    """By utterance id, labelled with the phones themselves. One with a word that nothing can pronounce is left out."""
    graphs = {}
    for utterance in utterances:
        words = read_words(utterance.text, lexicon)
        if unknown := [word.spelling for word in words if ANY_SOUND in word.pronunciations[0]]:
            logger.warning("%s: left out, because the lexicon lacks '%s'", utterance.audio, "', '".join(unknown[:5]))
        elif words:
            graphs[utterance.id] = word_graph(words, phones, "timit")
    return graphs


def mark_graphs(
    model: StoredModel, utterances: Sequence[Utterance], graphs: Mapping[str, PhoneGraph]
) -> list[Utterance]:
    """The utterances that have a graph and fit it, with their phones."""
    logger.info("aligning %d utterances that have no times", len(graphs))
    marked = []
    for utterance in (each for each in utterances if each.id in graphs):
        try:
            alignment = align_graph(model, utterance.samples(), graphs[utterance.id])
        except AlignmentError as error:
            logger.warning("%s: left out, because %s", utterance.audio, error)
            continue
        if alignment.mismatch:
            logger.warning("%s: left out, because its transcript does not fit the audio", utterance.audio)
        else:
            phones = tuple(replace(phone, label=phone.label or PAUSE) for phone in alignment.phones)
            marked.append(replace(utterance, phones=phones))
    if not marked:
        raise JunctureError(_NOTHING_ALIGNED)
    return marked
