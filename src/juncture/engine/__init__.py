"""The one path from audio to boundaries, which the recipe and `juncture align` share.

The search runs twice: `route` chooses among the pronunciations and pauses, then `timing` finds the posterior of
each boundary on that route.
"""

from collections.abc import Sequence
from dataclasses import replace

from juncture.alignment import Alignment
from juncture.arrays import Floats
from juncture.constants import SAMPLE_RATE
from juncture.engine.given_phones import given_phone_graph, given_words
from juncture.engine.inventory import in_model_phones
from juncture.engine.long_route import find_long_route
from juncture.engine.route import LONGEST_PIECE_SECONDS, find_route
from juncture.engine.tiers import phone_tier, word_tier
from juncture.engine.timing import time_route
from juncture.intervals import Interval
from juncture.models.store import StoredModel
from juncture.refine.calibration import apply_calibration
from juncture.refine.confidence import judge
from juncture.refine.correction import apply_correction
from juncture.search.phone_graph import PhoneGraph


def align_phones(model: StoredModel, samples: Floats, tokens: Sequence[str], corrected: bool = True) -> Alignment:
    """Align phones with optional word marks. Each given phone gets one interval."""
    graph = given_phone_graph(tokens, model.acoustic.phones)
    return align_graph(model, samples, graph, given_words(tokens), corrected)


def align_graph(
    model: StoredModel, samples: Floats, graph: PhoneGraph, words: Sequence[str] = (), corrected: bool = True
) -> Alignment:
    """`words` are the labels for the words tier, in the order in which the graph's nodes count them."""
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
    acoustic = model.acoustic
    graph, warnings = in_model_phones(graph, model)
    heard = acoustic.listen(features)
    route = (find_long_route if duration > LONGEST_PIECE_SECONDS else find_route)(acoustic, graph, heard)
    verdict = judge(acoustic, route.nodes, route.lengths(len(heard)), heard)
    timed = time_route(acoustic, route, heard, duration)
    timed = [
        replace(phone, confidence=round((phone.confidence or 0.0) * fit, 4))
        for phone, fit in zip(timed, verdict.phones, strict=True)
    ]
    if corrected:
        timed = refine_phones(model, timed)
    return Alignment(
        phones=phone_tier(route.nodes, timed),
        words=word_tier(route.nodes, timed, words, verdict.words),
        duration=duration,
        confidence=verdict.overall,
        mismatch=verdict.mismatch,
        warnings=(*warnings, *verdict.warnings),
    )


def refine_phones(model: StoredModel, phones: list[Interval]) -> list[Interval]:
    """Apply the correction and the calibration that are stored with the model."""
    return apply_calibration(model.calibration, apply_correction(model.correction, phones))
