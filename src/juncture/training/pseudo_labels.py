"""Giving times to speech that has only a transcript, so that it can be trained on. The times are model-labelled."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from juncture.corpus.utterance import Utterance
from juncture.engine import align_graph
from juncture.errors import AlignmentError, InputError, JunctureError
from juncture.features.mfcc import Mfcc
from juncture.intervals import Interval
from juncture.jobs.runner import with_progress
from juncture.languages import read_words
from juncture.languages.spoken import SpokenLanguages
from juncture.models.gmm.topology import Topology
from juncture.models.store import StoredModel
from juncture.phonetics import units
from juncture.phonetics.phone_sets import PhoneSet, phone_set
from juncture.phonetics.symbols import ANY_SOUND, PAUSE_LABELS
from juncture.phonetics.timit import CLOSURES, PAUSE, PHONES
from juncture.refine.conventions import with_fades
from juncture.refine.landmarks import move_to_landmarks
from juncture.search.phone_graph import PhoneGraph, respelled
from juncture.segments import Trouble
from juncture.text.graph import word_graph
from juncture.text.lexicon import Lexicon, read_lexicon
from juncture.text.words import Word
from juncture.training import TrainingSetup, gmm

logger = logging.getLogger(__name__)

_LONGEST_FLAT_START_SECONDS = 60.0
# Far under the limit for a mismatch: the speech that a teacher hears worst is what its pupil most needs.
_LEAST_CONFIDENCE = 0.1
_HARMLESS_SECONDS = 0.7  # of speech without words, which is mostly a breath or a filler
_FLAT_START_SECONDS = 2400.0  # monophones gain nothing from more
# The number of states, each of 10 ms at least, of phones that are often shorter than the usual three.
_BRIEF_PHONES: dict[str, Topology] = dict.fromkeys(("b", "d", "g", "dx", "nx", "ɡ", "ɾ"), 1)
_BRIEF_PHONES |= dict.fromkeys(("p", "t", "k", *CLOSURES, *units.CLOSURES), 2)
_NOTHING_ALIGNED = "no transcript could be aligned. Check the transcripts, and that the lexicon has their words."

# One lexicon, which is trained in its own phones, or any languages, which are trained in the multilingual units.
Pronouncer = Lexicon | SpokenLanguages


def mark_corpus(
    utterances: Sequence[Utterance], lexicon_file: Path | None, start: StoredModel | None, cache: Path
) -> list[Utterance]:
    """The utterances that have times. If none has, their transcripts are aligned: by `start` if it knows the
    lexicon's phones, and otherwise by a flat start."""
    if marked := [utterance for utterance in utterances if utterance.phones]:
        if len(marked) < len(utterances):
            logger.warning("%d utterances have no marked phones, and are not used", len(utterances) - len(marked))
        return marked
    lexicon = training_lexicon(lexicon_file)
    if start and reads_lexicon(start, lexicon):
        return mark_with_model(start, utterances, lexicon)
    return mark_by_flat_start(utterances, lexicon, cache)


def words_of(utterance: Utterance, lexicon: Pronouncer) -> list[Word]:
    """The words of its transcript, in its own language."""
    language = lexicon[utterance.language] if isinstance(lexicon, SpokenLanguages) else lexicon
    return read_words(utterance.text, language, utterance.markup)


def reads_lexicon(model: StoredModel, lexicon: Pronouncer) -> bool:
    """Whether the model has the phones that the lexicon's words are trained in."""
    if isinstance(lexicon, SpokenLanguages):
        return phone_set(model.acoustic.phones) is PhoneSet.UNITS
    return lexicon.english == phone_set(model.acoustic.phones).takes_english


def training_lexicon(path: Path | None) -> Lexicon:
    """The lexicon to train with. CMUdict stands behind one in ARPAbet, and takes the place of a missing one."""
    if path is None:
        logger.info("no lexicon was given, so the transcripts are read as English")
        return Lexicon()
    lexicon = read_lexicon(path, english=False)
    return read_lexicon(path) if phone_set(lexicon.phones() - {ANY_SOUND} - PAUSE_LABELS).takes_english else lexicon


def mark_by_flat_start(utterances: Sequence[Utterance], lexicon: Pronouncer, cache: Path) -> list[Utterance]:
    for utterance in utterances:
        if utterance.duration > _LONGEST_FLAT_START_SECONDS:
            cause = (
                f"has a turn of {utterance.duration:.0f} s, and a flat start takes {_LONGEST_FLAT_START_SECONDS:.0f} s"
            )
            raise InputError(utterance.audio, cause, "Give it a TextGrid with an interval for each sentence.")
    # English is heard in TIMIT's 54 phones, which give a stop's closure and its burst a model each.
    fixed = units.UNITS if isinstance(lexicon, SpokenLanguages) else PHONES if lexicon.english else ()
    graphs = transcript_graphs(utterances, lexicon, fixed)
    if not graphs:
        raise JunctureError(_NOTHING_ALIGNED)
    heard = {node.phone for graph in graphs.values() for node in graph.nodes}
    phones = fixed or tuple(sorted(heard))
    usable, front_end = [utterance for utterance in utterances if utterance.id in graphs], Mfcc()
    sample = usable[:: 1 + int(sum(utterance.duration for utterance in usable) // _FLAT_START_SECONDS)]
    features = {utterance.id: front_end.compute(utterance.samples()) for utterance in sample}
    topologies = {phone: states for phone, states in _BRIEF_PHONES.items() if phone in fixed}
    settings = gmm.Settings(gaussians=4, frames_per_gaussian=200, variance_prior=300, topologies=topologies)
    plain = {each.id: word_graph(words_of(each, lexicon), phones, "timit", False) for each in sample}
    model = gmm.train_flat_start(settings, TrainingSetup(sample, phones, front_end, features, 1, cache), graphs, plain)
    return mark_graphs(StoredModel(model), usable, graphs, landmarks=True, quiet=True)


def mark_with_model(
    model: StoredModel,
    utterances: Sequence[Utterance],
    lexicon: Pronouncer,
    landmarks: bool = False,
    quiet: bool = False,
) -> list[Utterance]:
    if isinstance(lexicon, SpokenLanguages) and not reads_lexicon(model, lexicon):
        in_units = transcript_graphs(utterances, lexicon, units.UNITS)  # which an English model hears in its own way
        graphs = {key: respelled(graph, units.UNIT_AS_TIMIT) for key, graph in in_units.items()}
    else:
        graphs = transcript_graphs(utterances, lexicon, model.acoustic.phones)
    return mark_graphs(model, utterances, graphs, landmarks, quiet)


def transcript_graphs(
    utterances: Sequence[Utterance], lexicon: Pronouncer, phones: Sequence[str]
) -> dict[str, PhoneGraph]:
    """Graphs by utterance id, labelled with their phones. One with an unpronounceable word is left out."""
    graphs = {}
    for utterance in utterances:
        words = words_of(utterance, lexicon)
        if unknown := unknown_words(words):
            logger.warning("%s: left out, because the lexicon lacks '%s'", utterance.audio, "', '".join(unknown[:5]))
        elif words:
            graph = graphs[utterance.id] = word_graph(words, phones, "timit")
            if tuple(phones) == units.UNITS:
                graph.nodes = [node._replace(label=node.label and node.phone, unit=-1) for node in graph.nodes]
    return graphs


def unknown_words(words: Sequence[Word]) -> list[str]:
    return [word.spelling for word in words if not word.option and ANY_SOUND in word.pronunciations[0]]


def mark_graphs(
    model: StoredModel,
    utterances: Sequence[Utterance],
    graphs: Mapping[str, PhoneGraph],
    landmarks: bool = False,
    quiet: bool = False,
) -> list[Utterance]:
    """The utterances that have a graph and fit it, with their phones. Unless `quiet`, each of the others is named."""
    logger.info("aligning %d utterances that have no times", len(graphs))
    marked, level = [], logging.DEBUG if quiet else logging.WARNING
    labels = {node.label for graph in graphs.values() for node in graph.nodes}
    in_units = not labels.isdisjoint(units.CLOSURES) and labels <= {"", *units.UNITS}
    for utterance in with_progress("aligning", (each for each in utterances if each.id in graphs), len(graphs)):
        samples = utterance.samples()
        try:
            alignment = align_graph(model, samples, graphs[utterance.id], corrected=not in_units)
        except AlignmentError as error:
            logger.log(level, "%s: left out, because %s", utterance.audio, error)
            continue
        fits_nowhere = alignment.confidence is not None and alignment.confidence < _LEAST_CONFIDENCE
        if fits_nowhere or any(map(_spoils_labels, alignment.troubles)):
            logger.log(level, "%s: left out, because its transcript does not fit the audio", utterance.audio)
            continue
        phones = move_to_landmarks(samples, alignment.phones) if landmarks else alignment.phones
        phones = [Interval(phone.label or PAUSE, phone.start, phone.end) for phone in phones]
        marked.append(replace(utterance, phones=tuple(with_fades(samples, phones) if in_units else phones)))
    if not marked:
        raise JunctureError(_NOTHING_ALIGNED)
    logger.info("%d of them fit their transcripts", len(marked))
    return marked


def _spoils_labels(trouble: Trouble) -> bool:
    is_long = trouble.end - trouble.start >= _HARMLESS_SECONDS
    return trouble.kind == "unspoken" or (trouble.kind == "untranscribed" and is_long)
