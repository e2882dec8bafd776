"""The one path from audio to boundaries, which the recipe and `juncture align` share.

The search runs twice: `route` chooses among the pronunciations, pauses, garbage and skip arcs, then
`timing` finds the posterior of each boundary on that route.
"""

from collections.abc import Sequence

from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.confidence.estimator import estimate
from juncture.confidence.features import ConfidenceFeatures, confidence_features
from juncture.confidence.troubles import find_troubles
from juncture.confidence.verdict import estimated_verdict, judge
from juncture.constants import SAMPLE_RATE
from juncture.engine.elided import with_dropped_phones
from juncture.engine.given_phones import given_phone_graph, given_words
from juncture.engine.inventory import in_model_phones
from juncture.engine.long_route import find_route
from juncture.engine.route_rewards import with_route_rewards
from juncture.engine.tiers import phone_tier, word_spans, word_tier
from juncture.engine.timing import time_route
from juncture.engine.unspoken import close_gaps, with_slivers
from juncture.intervals import Interval, relabelled
from juncture.models.store import StoredModel
from juncture.refine.calibration import apply_calibration
from juncture.refine.correction import apply_correction
from juncture.refine.glottal_stop import with_glottal_stops
from juncture.refine.held_closures import with_late_releases
from juncture.search.phone_graph import NO_WORD, PhoneGraph


def align_phones(model: StoredModel, samples: Floats, tokens: Sequence[str], corrected: bool = True) -> Alignment:
    """Align phones with optional word marks. Each given phone gets one interval."""
    graph = given_phone_graph(tokens, model.acoustic.phones)
    return align_graph(model, samples, graph, given_words(tokens), corrected)


def align_graph(
    model: StoredModel, samples: Floats, graph: PhoneGraph, words: Sequence[str] = (), corrected: bool = True
) -> Alignment:
    """Align a graph of phones. `words` label the words tier, in the order in which the graph's nodes count them."""
    features = model.acoustic.front_end.compute(samples)
    return align_features(model, features, len(samples) / SAMPLE_RATE, graph, words, corrected)


def align_features(
    model: StoredModel,
    features: Floats,
    duration: float,
    graph: PhoneGraph,
    words: Sequence[str] = (),
    corrected: bool = True,
) -> Alignment:
    """Align a graph of phones with the features of a recording of `duration` seconds."""
    emissions = model.acoustic.emissions(features)
    return examine(model, features, emissions, duration, graph, words, corrected, model.confidence is not None)[0]


def examine(
    model: StoredModel,
    features: Floats,
    emissions: Floats,
    duration: float,
    graph: PhoneGraph,
    words: Sequence[str] = (),
    corrected: bool = True,
    gathers: bool = True,
) -> tuple[Alignment, ConfidenceFeatures | None]:
    """The alignment and, if it `gathers`, its confidence features, on which an estimator is trained."""
    acoustic = model.acoustic
    graph, warnings = in_model_phones(graph, model)
    word_edges = (graph.has_allophones and model.word_edges) or {}
    if rewards := word_edges.get("route_rewards"):
        graph = with_route_rewards(graph, rewards)
    route, passed_over = close_gaps(find_route(acoustic, graph, emissions), graph)
    unspoken = {node.word for nodes in passed_over.values() for node in nodes} - {node.word for node in route.nodes}
    unspoken.discard(NO_WORD)
    timed, lengths = time_route(acoustic, route, emissions, duration, graph.fillers), route.lengths(len(emissions))

    found = None
    if gathers:
        found = confidence_features(
            acoustic, emissions, route.nodes, lengths, timed, passed_over, len(unspoken), graph.guessed
        )
    if found and model.confidence:
        probabilities = estimate(model.confidence_arrays, found)
        verdict = estimated_verdict(
            acoustic, route.nodes, lengths, emissions, unspoken, found, probabilities, graph.fillers
        )
    else:
        verdict = judge(acoustic, route.nodes, lengths, emissions, unspoken)

    timed = [
        relabelled(phone, phone.label, phone.end, round(1e4 * (phone.confidence or 0.0) * fit) / 1e4)
        for phone, fit in zip(timed, verdict.phones, strict=True)
    ]
    if corrected:
        timed = refine_phones(model, timed)
    nodes, timed = with_slivers(route.nodes, timed, passed_over)
    if (stop := word_edges.get("glottal_stop")) and corrected and words:
        nodes, timed = with_glottal_stops(stop, acoustic.front_end, features, nodes, timed)
    nodes, timed = with_late_releases(graph, acoustic.front_end, features, nodes, timed)
    nodes, timed = with_dropped_phones(nodes, timed, graph.droppable)
    spans = word_spans(nodes, timed, words) if unspoken or verdict.lost or verdict.hints else {}
    troubles = find_troubles(spans, unspoken, verdict.lost, verdict.warnings, verdict.hints if words else ())
    shown = sorted({node.word for node in nodes} - {NO_WORD}) if verdict.as_written and words else ()
    alignment = Alignment(
        phones=phone_tier(nodes, timed),
        words=word_tier(nodes, timed, words, verdict.words),
        duration=duration,
        confidence=verdict.overall,
        mismatch=verdict.mismatch,
        warnings=(*warnings, *map(str, troubles)),
        troubles=troubles,
        as_written=tuple(verdict.as_written.get(word, 1.0) for word in shown),
    )
    return alignment, found


def refine_phones(model: StoredModel, phones: list[Interval]) -> list[Interval]:
    """Apply the correction and the calibration that are stored with the model."""
    return apply_calibration(model.calibration, apply_correction(model.correction, phones))
