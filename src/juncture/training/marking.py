"""Giving times to speech that has only a transcript, so that it can be trained on. The times are model-labelled."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

from juncture.corpus.utterance import Utterance
from juncture.engine import align_graph
from juncture.errors import AlignmentError, JunctureError
from juncture.models.store import StoredModel
from juncture.phonetics.timit import PAUSE
from juncture.search.phone_graph import ANY_SOUND, PhoneGraph
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon
from juncture.text.transcript import read_words

logger = logging.getLogger(__name__)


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
        raise JunctureError(
            "no transcript could be aligned. Check the transcripts, and that the lexicon has their words."
        )
    return marked
