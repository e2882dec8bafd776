"""The network's compiled loops, against the same written plainly with numpy."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from juncture import layers
from juncture.confidence.phone_loop import free_phones
from juncture.errors import AlignmentError, InputError
from juncture.features.log_mel import LogMel
from juncture.layers import quantized
from juncture.models.boundary_net import BoundaryNetModel, SearchSettings, convolutions
from juncture.models.store import BUNDLED_MODEL, StoredModel, load_model, save_model
from juncture.phonetics.symbols import ANY_SOUND
from juncture.search.decode import viterbi
from juncture.search.phone_graph import PhoneNode, chain
from juncture.search.state_graph import NO_COLUMN, StateGraph

needs_avx2 = pytest.mark.skipif(not quantized.is_supported(), reason="this processor has no AVX2")
TOLERANCE = 5e-4  # as a share of the largest output
PHONES = ("a", "pau", "b")
SEARCH = SearchSettings()


def singles(random, *shape):
    return random.normal(size=shape).astype(np.float32)


def small_model(outputs=20):
    random = np.random.default_rng(0)
    shapes = {"weight_0": (3, 112, 9), "bias_0": (9,), "weight_1": (3, 9, 9), "bias_1": (9,), "pair_out": (5, 4)}
    shapes |= {
        "output_weight": (9, 2 * outputs),
        "output_bias": (2 * outputs,),
        "pair_left": (3, 5),
        "pair_right": (3, 5),
    }
    arrays = {name: singles(random, *shape) / 4 for name, shape in shapes.items()}
    return BoundaryNetModel(LogMel(), PHONES, SEARCH, (1, 2), arrays), singles(random, 61, 56)


@needs_avx2
@pytest.mark.parametrize("seed", range(12))
def test_a_layer_of_any_shape_is_near_the_exact_one(seed):
    random = np.random.default_rng(seed)
    rows, inputs, outputs = (int(random.choice(sizes)) for sizes in ([1, 5, 48, 101], [1, 7, 130], [3, 64, 77]))
    dilation = [0, 1, 3, 60][seed % 4]
    taps, bias = singles(random, 3 if dilation else 1, inputs, outputs), singles(random, outputs)
    hidden = singles(random, rows, inputs) * (random.random((rows, 1)) > 0.2)
    padded = np.pad(hidden, [(dilation, dilation), (0, 0)])
    exact = bias + sum(padded[tap * dilation :][:rows] @ weights for tap, weights in enumerate(taps))
    found = quantized.QuantizedLayer(taps, bias)(hidden, dilation, -1.0)
    np.testing.assert_allclose(found, np.maximum(exact, -1), atol=TOLERANCE * np.abs(exact).max())


@needs_avx2
def test_the_largest_sums_do_not_overflow():
    layer = quantized.QuantizedLayer(np.ones((1, 2000, 2), np.float32) * [1, -1], np.zeros(2))
    np.testing.assert_allclose(layer(np.ones((1, 2000)), 0, -np.inf), [[2000, -2000]], rtol=5e-3)


@needs_avx2
def test_the_bundled_network_is_near_floats_wherever_its_input_is_cut():
    model = load_model(BUNDLED_MODEL).acoustic
    features = model.front_end.compute(np.random.default_rng(0).normal(size=64000) * np.sin(np.arange(64000) / 900))
    model.layers = convolutions.make_layers(model.arrays, in_floats=True)
    exact = model.run_network(features)
    model.layers = convolutions.make_layers(model.arrays)
    assert isinstance(model.layers[-1], quantized.QuantizedLayer)
    found = model.run_network(features)
    assert np.abs(found - exact).mean() < TOLERANCE * np.abs(exact).mean()
    np.testing.assert_array_equal(model.run_network(features[200:])[200:], found[400:])


@needs_avx2
def test_every_set_of_instructions_gives_the_same_bits(tmp_path):
    script = """
import numpy as np
from juncture.layers.quantized import QuantizedLayer
random = np.random.default_rng(0)
layer = QuantizedLayer(random.normal(size=(3, 37, 70)), random.normal(size=70))
print(layer(random.normal(size=(55, 37)), 2, 0.0).tobytes().hex())
"""
    features = ["+avx2"]
    if quantized.has_feature("avx512bw"):
        features.append("+avx2,+avx512f,+avx512bw")
    if quantized.has_feature("avx512vnni"):
        features.append("+avx2,+avx512f,+avx512bw,+avx512vnni")
    if len(features) == 1:
        pytest.skip("this processor has only one of the sets")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CPU_NAME": "haswell"}
    results = {
        subprocess.check_output([sys.executable, "-c", script], env=environment | {"NUMBA_CPU_FEATURES": each})
        for each in features
    }
    assert len(results) == 1


@needs_avx2
def test_threads_share_a_layer():
    random = np.random.default_rng(0)
    layer = quantized.QuantizedLayer(random.normal(size=(3, 64, 64)), np.zeros(64))
    inputs = list(random.normal(size=(8, 20_000, 64)).astype(np.float32))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda hidden: layer(hidden, 1, 0.0), inputs))
    np.testing.assert_array_equal(found, [layer(hidden, 1, 0.0) for hidden in inputs])


@pytest.fixture
def new_process(monkeypatch):
    """Whether quantization works is otherwise found out once."""
    monkeypatch.setattr(layers, "_quantization_works", layers._quantization_works.__wrapped__)


@pytest.mark.parametrize("fault", [lambda *arguments: 1 / 0, lambda *arguments: arguments[-1].fill(0)])
def test_floats_take_over_if_whole_numbers_fail_or_are_wrong(monkeypatch, new_process, fault):
    monkeypatch.setattr(quantized, "_convolve", fault)
    model, features = small_model()
    found = model.run_network(features)
    model.layers = convolutions.make_layers(model.arrays, in_floats=True)
    np.testing.assert_array_equal(found, model.run_network(features))


def test_floats_are_used_on_a_processor_without_avx2(monkeypatch, new_process):
    monkeypatch.setattr(quantized, "has_feature", lambda name: False)
    monkeypatch.setattr(quantized, "_convolve", lambda *arguments: pytest.fail("it has not these instructions"))
    model, features = small_model()
    assert np.isfinite(model.emissions(features)).all()


@needs_avx2
@pytest.mark.parametrize(
    ("setting", "works"),
    [
        ({"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2"}, True),
        ({"NUMBA_CPU_NAME": "generic"}, False),
        ({"NUMBA_ENABLE_AVX": "0"}, False),
    ],
)
def test_whole_numbers_follow_the_processor_that_numba_compiles_for(tmp_path, setting, works):
    script = "from juncture.layers import _quantization_works; print(_quantization_works())"
    environment = os.environ | setting | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) == f"{works}\n"


@pytest.mark.parametrize("name", small_model()[0].arrays)
@pytest.mark.parametrize("axis", [0, -1])
def test_a_model_with_an_array_cut_short_is_refused_when_it_is_read(tmp_path, name, axis):
    model, _ = small_model()
    model.arrays[name] = np.delete(model.arrays[name], 0, axis)
    save_model(StoredModel(model), tmp_path / "model")
    with pytest.raises(InputError, match="is damaged"):
        load_model(tmp_path / "model")


@pytest.mark.parametrize("name", ["weight_0", "bias_1", "output_weight"])
def test_a_weight_that_is_no_number_is_not_rounded_away(name):
    model, features = small_model()
    model.arrays[name].flat[-1 if name == "bias_1" else 15] = np.nan
    problem = model.prepare_route(chain([PhoneNode("a", "a"), PhoneNode("b", "b")]), model.emissions(features))
    with pytest.raises(AlignmentError, match="not numbers"):
        viterbi(problem.states, problem.scores)


def test_arrays_that_do_not_fit_never_reach_compiled_code():
    model, features = small_model()
    with pytest.raises(ValueError):
        model.emissions(features[:, :50])
    with pytest.raises(ValueError, match="do not fit its phones"):
        small_model(outputs=12)[0].emissions(features)
    with pytest.raises(ValueError, match="not what this model"):
        model.prepare(chain([PhoneNode("a", "a")]), model.emissions(features)[:, :9])
    with pytest.raises(ValueError, match="do not add up"):
        model.frame_fits(model.emissions(features), ["a"], np.array([60]))


def test_listening_gives_log_posteriors_and_the_expected_one():
    model, features = small_model()
    raw, emissions = model.run_network(features).astype(np.float64), model.emissions(features)
    parts = [part - np.logaddexp.reduce(part, axis=1, keepdims=True) for part in np.split(raw[:, :15], [9, 12], axis=1)]
    expected = np.column_stack([*parts, raw[:, 15:], (np.exp(parts[0]) * parts[0]).sum(axis=1)])
    np.testing.assert_allclose(emissions, expected, atol=1e-4)


def any_sound(emissions):
    return np.maximum(emissions[:, -1] - SEARCH.any_sound_margin, emissions[:, 3:6].max(axis=1) - 0.05)


def between_nodes(problem):
    states = problem.states
    return problem.scores[:, states.arc_column[states.node[states.source] != states.node[states.target]]].T


NODES = [PhoneNode("b", "b", 0), PhoneNode("a", "a", 0), PhoneNode(ANY_SOUND, "spn", 1), PhoneNode("b", "b", 2)]


def test_the_share_of_the_states_counts_for_timing_and_not_for_the_route():
    model, features = small_model()
    emissions, graph = model.emissions(features), chain(NODES)
    timing, route = model.prepare(graph, emissions), model.prepare_route(graph, emissions)
    model.search = replace(model.search, timing_state_share=0.25)
    lighter, states = model.prepare(graph, emissions), timing.states.column
    np.testing.assert_allclose(lighter.scores[:, states], timing.scores[:, states] / 4, atol=1e-5)
    np.testing.assert_array_equal(between_nodes(lighter), between_nodes(timing))
    np.testing.assert_array_equal(model.prepare_route(graph, emissions).scores, route.scores)


def test_the_scores_for_timing():
    model, features = small_model()
    emissions, arrays = model.emissions(features), model.arrays
    problem = model.prepare(chain(NODES), emissions)
    states = np.column_stack([emissions[:, 6:9], emissions[:, :3], *[any_sound(emissions)] * 3, emissions[:, 6:9]])
    np.testing.assert_allclose(problem.scores[:, problem.states.column], SEARCH.state_weight * states, atol=1e-5)
    pair = emissions[:, 16:20] @ (np.maximum(arrays["pair_left"][2] + arrays["pair_right"][0], 0) @ arrays["pair_out"])
    arcs = SEARCH.boundary_weight * emissions[:, 15] + SEARCH.side_weight * np.array(
        [emissions[:, 11] + emissions[:, 12], emissions[:, 9], emissions[:, 14]]
    )
    arcs[0] += SEARCH.pair_weight * pair
    np.testing.assert_allclose(between_nodes(problem), arcs - arcs.max(axis=1, keepdims=True), atol=1e-4)


def test_the_scores_for_the_route():
    model, features = small_model()
    emissions = model.emissions(features)
    problem = model.prepare_route(chain(NODES), emissions)
    by_frame = SEARCH.state_weight * np.column_stack([emissions[:, :9], *[any_sound(emissions)] * 3])
    states = by_frame[0:60:2] + by_frame[1:60:2]
    np.testing.assert_allclose(
        problem.scores[:, :16], np.hstack([states, states.reshape(30, 4, 3).max(axis=2)]), atol=1e-5
    )
    rows = emissions[[max(frame, max(frame - 1, 0), key=lambda each: emissions[each, 15]) for frame in range(0, 60, 2)]]
    quiet = np.convolve(np.pad(np.exp(rows[:, 3:6]).sum(axis=1), 12, constant_values=1), np.ones(12) / 12, "valid")
    arcs = SEARCH.side_weight * np.array([rows[:, 11] + rows[:, 12], rows[:, 9], rows[:, 14]])
    arcs += SEARCH.boundary_weight * rows[:, 15] + SEARCH.phone_reward
    arcs[1:] -= SEARCH.detours.without_pause * (1 - np.array([quiet[12:42], quiet[:30]]))
    np.testing.assert_allclose(between_nodes(problem), arcs, atol=1e-4)


@pytest.mark.parametrize("frames", [1, 7, 403])
def test_the_phone_loop_finds_what_the_search_does(frames):
    scores = 4 * singles(np.random.default_rng(frames), frames, 5)
    phones, ends, (source, target) = np.arange(5), np.zeros(5), np.divmod(np.arange(25), 5)
    loop = StateGraph(phones, phones, ends, ends, source, target, -12.0 * (source != target), np.full(25, NO_COLUMN))
    path = viterbi(loop, np.add.reduceat(scores, np.arange(0, frames, 4))).states
    assert free_phones(scores).tolist() == np.repeat(path, 4)[:frames].tolist()
