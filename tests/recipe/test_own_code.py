"""A researcher's own code in a recipe folder: it is found, checked and followed."""

import json
import shutil
import sys

import pytest
from support.recipes import QUICK, ROOT, run, write_config
from support.recordings import record

SOURCE = '''
from dataclasses import dataclass

import numpy as np

from juncture.kit import Mfcc


@dataclass(frozen=True)
class MyFeatures(Mfcc):
    """Cepstra of a compressed signal."""

    power: float = 0.9

    def compute(self, samples):
        return super().compute(np.sign(samples) * np.abs(samples) ** self.power)
'''
KIND = "local/my_features.py:MyFeatures"


def lay_out(folder, source=SOURCE, kind=KIND):
    (folder / "local").mkdir(parents=True)
    (folder / "local/my_features.py").write_text(source)
    return write_config(folder / "conf/mine.yaml", QUICK | {"features": {"kind": kind, "power": 0.8}})


def step(name, *words, **options):
    return run(sys.executable, ROOT / f"steps/{name}.py", *words, **options)


@pytest.fixture(scope="module")
def trained(prepared, tmp_path_factory):
    """A recipe folder whose own front end has been through stages 1 to 3, in jobs that inherit nothing."""
    folder = tmp_path_factory.mktemp("own")
    shutil.copytree(prepared / "data", folder / "data")
    config = lay_out(folder)
    for name in ("make_features", "train", "align"):
        step(name, "--nj", 1, "--cmd", ROOT / "utils/run.py", config, folder)
    return folder


def test_its_model_names_the_class_and_runs_it_only_when_the_user_does_too(trained, tmp_path):
    model = shutil.copytree(trained / "exp/mine/model", tmp_path / "model")
    front_end = json.loads((model / "model.json").read_text())["front_end"]
    assert (front_end["kind"], front_end["power"]) == ("my_features:MyFeatures", 0.8)
    record(tmp_path / "in/a.wav", "see me")
    call = (sys.executable, "-m", "juncture", "align", tmp_path / "in", tmp_path / "out", "--model", model)

    for folder in (model, tmp_path):  # the second is on the module path
        (folder / "my_features.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert "set JUNCTURE_FRONT_ENDS" in run(*call, status=1, cwd=tmp_path)
    assert not (tmp_path / "ran").exists()

    run(*call, environment={"JUNCTURE_FRONT_ENDS": trained / "local/my_features.py"})
    assert (tmp_path / "out/a.TextGrid").is_file()


def test_an_edit_has_its_features_and_model_made_again_and_a_comment_does_not(trained):
    config, file = trained / "conf/mine.yaml", trained / "local/my_features.py"
    file.write_text(SOURCE.replace("Cepstra of", "MFCCs of") + "# a note\n")
    assert "exp/mine/ali_test: up to date" in step("align", "--nj", 1, config, trained)

    before = (trained / "exp/mine/model/weights.npz").read_bytes()
    file.write_text(SOURCE.replace("** self.power", "** (self.power / 2)"))
    assert "Run stage 1 first" in step("align", "--nj", 1, config, trained, status=1)
    step("make_features", "--nj", 1, config, trained)
    assert "or by other code" in step("train", "--nj", 1, config, trained)
    assert (trained / "exp/mine/model/weights.npz").read_bytes() != before


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("local/my", "local/no", "there is no local/no_features.py"),
        (":MyFeatures", ":MyFeature", "Did you mean 'MyFeatures'?"),
        ("(Mfcc)", "", "no subclass of FrontEnd called 'MyFeatures'"),
        ("import numpy", "import nompy", "No module named 'nompy' ("),
        ("class MyFeatures", "klass MyFeatures", "SyntaxError"),
        ("np.sign", "np.sine", "my_features.py, line 16"),
        ("self.power)", "self.power)[1:]", "gave 99 frames"),
        ("self.power)", "self.power).astype(float)", "gave no float32 matrix"),
        ("power: float", "powers: float", "unknown key 'power'"),
    ],
)
def test_a_fault_is_named_before_any_work(tmp_path, old, new, message):
    config = lay_out(tmp_path, SOURCE.replace(old, new), KIND.replace(old, new))
    assert message in step("check_config", config, status=2)


def test_a_module_can_be_named_and_a_file_cannot_hide_another_module(tmp_path):
    config = lay_out(tmp_path, kind="my_features:MyFeatures")
    step("check_config", config, environment={"PYTHONPATH": f"{ROOT / 'src'}:{tmp_path / 'local'}"})
    (tmp_path / "local/my_features.py").rename(tmp_path / "local/signal.py")
    write_config(config, QUICK | {"features": {"kind": "local/signal.py:MyFeatures"}})
    assert "Rename the file" in step("check_config", config, status=2)
