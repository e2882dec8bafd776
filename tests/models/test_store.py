import json
from pathlib import Path

import numpy as np
import pytest
from support.tones import RATE, speak

from juncture import Aligner
from juncture.errors import InputError
from juncture.models.store import BUNDLED_MODEL, FORMAT_VERSION, find_model, load_model, save_model


@pytest.fixture
def folder(tmp_path):
    save_model(load_model(BUNDLED_MODEL), tmp_path / "model")
    return tmp_path / "model"


def edit(folder, **changes):
    path = folder / "model.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_saving_what_was_loaded_gives_the_same_weights(folder):
    assert (folder / "weights.npz").read_bytes() == (BUNDLED_MODEL / "weights.npz").read_bytes()


@pytest.mark.parametrize(("name", "licence"), [("english", "CC BY-NC-SA"), ("english-open", "CC BY 4.0")])
def test_a_bundled_model_is_small_and_calibrated_and_has_its_card(name, licence):
    folder = find_model(name)
    assert sum(path.stat().st_size for path in folder.iterdir()) < 10_000_000
    assert licence in (folder / "README.md").read_text("utf-8")
    assert load_model(folder).confidence


@pytest.mark.parametrize("name", ["english-open", "multilingual", "english-open/large", "multilingual/large"])
def test_no_open_model_goes_back_to_timit(name):
    data = json.loads((BUNDLED_MODEL.parent / name / "model.json").read_bytes())["training_data"]
    while data is not None:
        assert isinstance(data, dict) and "timit" not in data and data["speakers"] > 100
        data = data["started_from"]


def test_a_newer_format_is_refused_by_name(folder):
    edit(folder, format_version=FORMAT_VERSION + 1)
    with pytest.raises(InputError, match=r"model\.json.*Upgrade"):
        load_model(folder)


@pytest.mark.parametrize("name", ["model.json", "weights.npz"])
def test_a_file_cut_short_is_refused_by_name(folder, name):
    (folder / name).write_bytes((folder / name).read_bytes()[:-100])
    with pytest.raises(InputError, match=f"{name}: is damaged"):
        load_model(folder)


def test_a_changed_value_is_refused_but_other_line_ends_are_not(folder):
    (folder / "model.json").write_bytes((folder / "model.json").read_bytes().replace(b"\n", b"\r\n"))
    assert load_model(folder).acoustic.kind == "boundary_net"
    edit(folder, calibration={"scale": "wide"})
    with pytest.raises(InputError, match="checksum"):
        load_model(folder)


@pytest.mark.parametrize("kind", ["boundary_net", "gmm", "hybrid"])
def test_a_model_of_format_1_still_aligns_as_it_did(kind):
    stored = Path(__file__).with_name("format_1")
    aligned = json.loads((stored / "aligned.json").read_text())
    samples = speak(np.random.default_rng(0))[0]
    phones = Aligner(stored / kind).align(samples, aligned["phones"], sample_rate=RATE, phones=True).phones
    assert [phone.start for phone in phones] == pytest.approx(aligned["starts"][kind], abs=0.002)
