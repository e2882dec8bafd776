"""Each trainer on Kaldi's front ends, swapped in by YAML alone."""

import pytest
from support.recipes import ROOT, run_stages, write_config

from juncture.evaluate.agreement import agreement
from juncture.evaluate.results import read_results


@pytest.mark.usefixtures("torchaudio")
@pytest.mark.parametrize(
    ("base", "changes"),
    [
        ("front_ends/yuan_boundary_kaldi_mfcc", {"train": {"gaussians": 1}}),
        ("boundary_net", {"features": {"kind": "kaldi_fbank"}, "train": {"steps": 60}}),
        ("front_ends/hosom_baseline_kaldi_fbank", {"train": {"energy_streams": ["burst"]}}),
    ],
)
def test_a_system_trains_and_aligns_on_kaldis_features(work, tmp_path, base, changes):
    values = {"extends": str(ROOT / "conf" / base), "correction": {"method": "none"}, **changes}
    run_stages(work, write_config(tmp_path / "swapped.yaml", values), (1, 2, 3))
    assert "kaldi_" in (work / "exp/swapped/model/model.json").read_text()
    assert agreement(read_results([work], ["swapped"]).errors("swapped", False), 50) > 80
