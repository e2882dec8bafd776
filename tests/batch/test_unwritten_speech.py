"""An output that shows speech which was passed over is read back as one that does not."""

import pytest
from support.recordings import record, run, write_grid

from juncture.corpus.training_set import read_training_set
from juncture.evaluate.label_sets import read_label_set
from juncture.formats.labels import read_labels

PHONES = [("S", 0.1, 0.3), ("IY1", 0.3, 0.5), ("spn", 0.6, 0.9), ("M", 1.0, 1.1), ("IY1", 1.1, 1.3)]
WORDS = [("see", 0.1, 0.5), ("me", 1.0, 1.3)]


def labels(intervals):
    return [each.label for each in intervals if each.label]


@pytest.mark.parametrize("words", [WORDS, []])
def test_it_is_no_phone_to_align_to_score_or_to_train_on(tmp_path, words):
    record(tmp_path / "in/a.wav")
    write_grid(tmp_path / "in/a.TextGrid", 1.5, [("words", words), ("phones", PHONES)])
    said = ["S", "IY1", "M", "IY1"]
    assert labels(read_label_set(tmp_path / "in", [])["a"][0]) == said
    assert labels(read_training_set(tmp_path / "in")[0][0].phones) == said
    result = run("align", tmp_path / "in", tmp_path / "out", "--phones", "--nj", 1)
    assert result.exit_code == 0, result.stderr
    assert [label for label in labels(read_labels(tmp_path / "out/a.TextGrid")[0]) if label != "spn"] == said


def test_a_noise_that_was_written_keeps_its_phone(tmp_path):
    words = sorted([*WORDS, ("[laughs]", 0.6, 0.9)], key=lambda word: word[1])
    write_grid(tmp_path / "a.TextGrid", 1.5, [("words", words), ("phones", PHONES)])
    assert "spn" in labels(read_label_set(tmp_path, [])["a"][0])
