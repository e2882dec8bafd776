"""The one path from audio to boundaries, which the recipe and `juncture align` share.

The search runs twice: `route` chooses among the pronunciations, pauses, garbage and skip arcs, then
`timing` finds the posterior of each boundary on that route.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.confidence.estimator import estimate
from juncture.confidence.features import ConfidenceFeatures, confidence_features
from juncture.confidence.troubles import find_troubles
from juncture.confidence.verdict import estimated_verdict, judge
from juncture.constants import SAMPLE_RATE
from juncture.engine.given_phones import given_phone_graph, given_words
from juncture.engine.inventory import in_model_phones
from juncture.engine.long_route import find_route
from juncture.engine.masking import block_powers, unmasked
from juncture.engine.readings import (
    fit_with_unread,
    implausible_sounds,
    name_readings,
    with_heard_phones,
    with_unread,
    without_any_sound,
)
from juncture.engine.route import Route
from juncture.engine.route_rewards import with_route_rewards
from juncture.engine.timing import time_route
from juncture.engine.unspoken import close_gaps, with_unspoken
from juncture.engine.words import words_on_route
from juncture.intervals import Interval
from juncture.models.store import StoredModel
from juncture.refine.calibration import calibrate
from juncture.refine.correction import correct
from juncture.refine.glottal_stop import with_glottal_stops
from juncture.refine.held_closures import with_late_releases
from juncture.refine.ordering import times_of, with_times
from juncture.search.phone_graph import NO_WORD, PhoneGraph
from juncture.segments import Fit, Segment
from juncture.tiers import lay_out


@dataclass
class Sound:
    """A stretch of audio as one model hears it."""

    model: StoredModel
    features: Floats
    duration: float
    from_samples: Floats | None = None  # the emissions of a model that needs more than the features
    powers: Floats | None = None

    @classmethod
    def of(cls, model: StoredModel, samples: Floats) -> "Sound":
        features = model.acoustic.front_end.compute(samples)
        emissions = model.acoustic.emissions_from_samples(samples, features)
        return cls(model, features, len(samples) / SAMPLE_RATE, emissions, block_powers(samples))

    @cached_property
    def emissions(self) -> Floats:
        """Computed late, so that the caller can let go of the samples first."""
        return self.model.acoustic.emissions(self.features) if self.from_samples is None else self.from_samples


def align_phones(model: StoredModel, samples: Floats, tokens: Sequence[str], corrected: bool = True) -> Alignment:
    """Align phones with optional word marks. Each given phone gets one interval."""
    graph = given_phone_graph(tokens, model.acoustic.phones)
    return align_graph(model, samples, graph, given_words(tokens), corrected)


def align_graph(
    model: StoredModel, samples: Floats, graph: PhoneGraph, words: Sequence[str] = (), corrected: bool = True
) -> Alignment:
    """Align a graph of phones. `words` label the words tier, in the order in which the graph's nodes count them."""
    return _as_tiers(align_words(Sound.of(model, samples), graph, words, corrected))


def align_features(
    model: StoredModel,
    features: Floats,
    duration: float,
    graph: PhoneGraph,
    words: Sequence[str] = (),
    corrected: bool = True,
) -> Alignment:
    """Align a graph of phones with the features of a recording of `duration` seconds."""
    return _as_tiers(align_words(Sound(model, features, duration), graph, words, corrected))


def _as_tiers(segment: Segment) -> Alignment:
    return Alignment.of(lay_out([segment]), segment.heard_seconds, segment.mismatch)


def align_words(sound: Sound, graph: PhoneGraph, labels: Sequence[str] = (), corrected: bool = True) -> Segment:
    """The whole sound as one segment. Each of its words knows its position among `labels`."""
    return _align(sound, graph, labels, corrected, with_confidence_features=sound.model.confidence is not None)[0]


def align_with_confidence_features(
    sound: Sound, graph: PhoneGraph, labels: Sequence[str]
) -> tuple[Segment, ConfidenceFeatures | None]:
    """The segment, and the features on which an estimator of confidence is trained."""
    return _align(sound, graph, labels, corrected=True, with_confidence_features=True)


def _align(
    sound: Sound, graph: PhoneGraph, labels: Sequence[str], corrected: bool, with_confidence_features: bool
) -> tuple[Segment, ConfidenceFeatures | None]:
    model, acoustic, emissions = sound.model, sound.model.acoustic, sound.emissions
    graph, remarks = in_model_phones(graph, model)
    word_edges = (graph.has_allophones and model.word_edges) or {}
    graph, route = _route(sound, graph, word_edges.get("route_rewards"))
    unheard = set[int]()
    if sound.powers is not None and (again := unmasked(acoustic, graph, emissions, route, sound.powers)):
        # Only their order in the text says where these words are.
        unheard = {node.word for node in again.nodes} - {node.word for node in route.nodes} - {NO_WORD}
        route = again
    if graph.expressions:
        route = with_heard_phones(acoustic, graph, emissions, route)
    route, passed_over = close_gaps(route, graph)
    unspoken = {node.word for nodes in passed_over.values() for node in nodes} - {node.word for node in route.nodes}
    unspoken.discard(NO_WORD)
    timed = time_route(acoustic, route, emissions, sound.duration, graph.fillers)
    lengths = route.lengths(len(emissions))

    found = None
    if with_confidence_features:
        found = confidence_features(
            acoustic, emissions, route.nodes, lengths, timed, passed_over, len(unspoken), graph.guessed, graph.fillers
        )
    if found and model.confidence:
        probabilities = estimate(model.confidence_arrays, found)
        verdict = estimated_verdict(acoustic, route.nodes, lengths, emissions, unspoken, found, probabilities)
    else:
        verdict = judge(acoustic, route.nodes, lengths, emissions, unspoken)

    confidences = [
        round(1e4 * (phone.confidence or 0.0) * fit) / 1e4 for phone, fit in zip(timed, verdict.phones, strict=True)
    ]
    timed = with_times(timed, _refined_times(model, timed) if corrected else times_of(timed), confidences)
    nodes, timed = with_unspoken(route.nodes, timed, passed_over)
    if (stop := word_edges.get("glottal_stop")) and corrected and labels:
        nodes, timed = with_glottal_stops(stop, acoustic.front_end, sound.features, nodes, timed)
    nodes, timed = with_late_releases(graph, acoustic.front_end, sound.features, nodes, timed)

    words = words_on_route(nodes, timed, labels, graph.droppable, verdict)
    troubles = find_troubles(words, unheard.union(verdict.lost), verdict.warnings, verdict.hints if labels else ())
    fit = Fit(verdict.overall, verdict.mismatch, tuple(remarks))
    if graph.spoken_words:
        name_readings(words, route.nodes, graph)
    if graph.expressions:
        troubles = with_unread(words, troubles, graph)
        fit = fit_with_unread(fit, words, troubles)
    return Segment("", words=words, troubles=troubles, fit=fit, heard_seconds=sound.duration), found


def _route(sound: Sound, graph: PhoneGraph, rewards: Mapping[str, float] | None) -> tuple[PhoneGraph, Route]:
    """The graph that was searched, and the best route through it."""
    acoustic, emissions = sound.model.acoustic, sound.emissions
    searched = with_route_rewards(graph, rewards) if rewards else graph
    route = find_route(acoustic, searched, emissions)
    if graph.expressions and (
        words := implausible_sounds(route, graph, len(emissions), acoustic.front_end.hop_ms / 1000)
    ):
        return _route(sound, without_any_sound(graph, words), rewards)
    return searched, route


def refine_phones(model: StoredModel, phones: list[Interval]) -> list[Interval]:
    """Apply the correction and the calibration that are stored with the model."""
    return with_times(phones, _refined_times(model, phones)) if phones else phones


def _refined_times(model: StoredModel, phones: Sequence[Interval]) -> Floats:
    times = times_of(phones)
    if model.correction:
        correct(model.correction, phones, times)
    if model.calibration:
        calibrate(model.calibration, times)
    return times
