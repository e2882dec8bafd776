import numpy as np
import soundfile

from juncture.corpus.training_set import read_training_set


def test_training_refuses_a_unit_of_time_in_doubt_until_it_is_named(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.random.default_rng(0).normal(0, 0.1, 60 * 16000), 16000)
    rows = "".join(f"{5000 * n}\t{5000 * n + 4500}\tyes\n" for n in range(3))
    (tmp_path / "a.tsv").write_text(f"start\tend\ttext\n{rows}")
    utterances, (failure,) = read_training_set(tmp_path)
    assert not utterances
    assert "a.tsv" in str(failure)
    assert "--time-unit ms" in str(failure)
    utterances, failures = read_training_set(tmp_path, time_unit="ms")
    assert not failures
    assert " ".join(each.text for each in utterances).split() == ["yes"] * 3
    assert utterances[-1].end >= 14.5
