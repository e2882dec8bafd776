import importlib
from pathlib import Path

import numpy as np
import pytest
from support.recordings import record

from juncture.corpus.utterance import Utterance
from juncture.evaluate.results import CorpusDescription, Results, Variant
from juncture.intervals import Interval
from juncture.recipe.config import read_experiment


@pytest.fixture
def script(repository, monkeypatch):
    monkeypatch.syspath_prepend(repository / "recipes" / "hosom2009")
    return importlib.import_module


def test_every_published_column_has_a_system_with_the_papers_settings(repository, script):
    systems = read_experiment(repository / "conf/hosom2009/all.yaml", "full").systems
    tested = {(system.name, name) for system in systems for name in system.test_on}
    assert tested - set(script("paper_figures").BY_TOLERANCE) == {("hosom_standard_states", "test")}
    assert len(tested) == 14
    assert len({repr((system.features, system.train, system.search)) for system in systems}) == 12
    assert all(system.train.network.iterations == 45 and "dev" in system.train_on for system in systems)


def test_tables_put_each_figure_beside_its_published_one(script):
    marked = (Interval("iy", 0, 0.1), Interval("n", 0.1, 0.2))
    aligned = {Variant("hosom_proposed", False): {"a": [Interval("iy", 0, 0.118), Interval("n", 0.118, 0.2)]}}
    results = Results(
        CorpusDescription("ours", False, ()), "test", [Utterance("a", "a", Path(), 0.2, "", marked)], aligned
    )
    text = "".join(script("paper_tables").tables({"test": results})).replace(" ", "")
    assert "|15|89.49|0.00|\n|20|93.36|100.00|" in text
    assert "|vowel-nasal|6.79|100.00|96.32|100.00|" in text
    assert "Table4" not in text


def test_the_telephone_copy_is_narrow_and_keeps_its_time(script, tmp_path):
    original = Utterance("a", "a", record(tmp_path / "a.wav"), 1.5)
    clean, copy = original.samples(), script("second_channel").telephone_copy(original, tmp_path / "copy").samples()
    assert len(copy) == len(clean)
    assert np.fft.irfft(np.fft.rfft(copy) * np.fft.rfft(clean).conj()).argmax() == 0
    power, hertz = np.abs(np.fft.rfft(copy)) ** 2, np.fft.rfftfreq(len(copy), 1 / 16000)
    assert power[(hertz < 120) | (hertz > 3500)].sum() < 0.01 * power.sum()
