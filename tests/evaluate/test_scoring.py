import csv
import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.recordings import record

from juncture.alignment import Alignment
from juncture.corpus.alignment_folder import save_outcomes
from juncture.corpus.data_dir_writer import write_data_dir
from juncture.corpus.utterance import Utterance
from juncture.errors import JunctureError
from juncture.evaluate.agreement import agreement, boundary_errors
from juncture.evaluate.differences import difference_table
from juncture.evaluate.results import CorpusDescription, Results, read_results
from juncture.evaluate.scoring import score_work_folders
from juncture.evaluate.sections import all_sections, boundary_types
from juncture.evaluate.statistics import interval_by_speaker, mcnemar, misses_in_least_confident_tenth
from juncture.evaluate.tables import beside_published, markdown_frame
from juncture.intervals import Interval

LABELS = ("pau", "tcl", "t", "iy", "n", "pau")


def phones(late_ms=(0, 0, 0, 0, 0), sure=False):
    edges = [0.0, *(0.2 * step + late / 1000 for step, late in enumerate(late_ms, 1)), 1.2]
    return [
        Interval(label, start, end, *((0.9, start - 0.01, start + 0.01) if sure else ()))
        for label, start, end in zip(LABELS, edges, edges[1:], strict=False)
    ]


def work_folder(root, fold, kind="small"):
    """Two utterances with four scored boundaries each. The system fails on one; correction mends the other."""
    folder, text = root / f"fold{fold}", "<script>alert(1)</script>"
    ids = [f"s{fold}_{name}" for name in "ab"]
    audio = record(folder / "a.wav")
    write_data_dir(folder / "data/test", [Utterance(key, f"s{fold}", audio, 1.2, text, tuple(phones())) for key in ids])
    (folder / "data/corpus.json").write_text(json.dumps({"name": "a corpus", "kind": kind, "fold": fold}))
    for name, late in (("ali_test", (90, 0, -20, 21, 59)), ("ali_test_corrected", (0, 0, 0, 0, 12))):
        outcomes = {ids[0]: Alignment(phones(late, sure=True), [], 1.2), ids[1]: "too short"}
        save_outcomes(folder / "exp/mine" / name, outcomes, {})
    return folder


def test_the_limit_is_included_to_the_sample():
    for start in range(1000, 60000, 997):
        reference = [Interval("s", 0, start / 16000), Interval("iy", start / 16000, 9)]
        for late, expected in ((320, 100), (-320, 100), (321, 0)):
            time = (start + late) / 16000
            assert agreement(boundary_errors(reference, [Interval("s", 0, time), Interval("iy", time, 9)])) == expected


def test_other_phones_cannot_be_scored_by_position():
    with pytest.raises(ValueError, match="different phones"):
        boundary_errors(phones(), phones()[1:])


def test_pooled_results_count_a_failure_as_all_wrong(tmp_path):
    folders = [work_folder(tmp_path, fold) for fold in (1, 2)]
    printed = score_work_folders(tmp_path / "exp", folders, ["mine"])
    raw, corrected = csv.DictReader((tmp_path / "exp/results.csv").read_text().splitlines())
    assert list(raw) == ["system", "corrected", "boundaries", *(f"within_{ms}ms" for ms in range(5, 101, 5)), "mean_ms"]
    shown = ("corrected", "boundaries", "within_15ms", "within_20ms", "within_25ms", "within_100ms", "mean_ms")
    assert [raw[name] for name in shown] == ["false", "16", "12.50", "25.00", "37.50", "50.00", "25.00"]
    assert [corrected[name] for name in shown] == ["true", "16", "50.00", "50.00", "50.00", "50.00", "3.00"]
    assert "folds 1, 2 pooled" in printed
    assert "SYNTHETIC" not in printed

    sections = {section.title: section.rows for section in all_sections(read_results(folders, ["mine"]))}
    assert sections["Agreement"][0][-1] == 2
    assert sections["McNemar's test"] == [["mine", "mine, corrected", 0, 4, "0.125"]]
    assert sections["Confidence"][1][:3] == ["mine, corrected", 75.0, 20.0]
    assert ["nasal - closure", 4, 50.0] in sections["By type of boundary"]

    page = (tmp_path / "exp/report.html").read_text()
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert "12 ms late" in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}


def test_synthetic_results_are_marked_everywhere_and_need_no_audio(tmp_path):
    folder = work_folder(tmp_path, 1, "synthetic")
    (folder / "a.wav").unlink()
    assert "--download-sample" in score_work_folders(tmp_path, [folder], ["mine"])
    for name in ("RESULTS.md", "report.html", "results.SYNTHETIC"):
        assert "SYNTHETIC" in (tmp_path / name).read_text()
    table = beside_published("T", "ms", [20], {"a": ([91.48], [None])}, CorpusDescription("voices", True, ()))
    assert "SYNTHETIC" in table
    assert table.splitlines()[-1].replace(" ", "") == "|20|91.48|-|"


def test_utterances_that_stage_0_left_out_are_told_beside_every_score(tmp_path):
    folders = [work_folder(tmp_path, fold) for fold in (1, 2)]
    for folder, left_out in zip(
        folders, ({"test": ["a"], "train": ["b", "c"]}, {"test": ["b"], "dev": ["a"]}), strict=True
    ):
        path = folder / "data/corpus.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | {"left_out": left_out}))
    texts = [score_work_folders(tmp_path, folders, ["mine"])]
    texts += [(tmp_path / name).read_text() for name in ("RESULTS.md", "report.html")]
    texts.append(beside_published("T", "ms", [20], {"a": ([1.0], [2.0])}, read_results(folders, ["mine"]).corpus))
    assert all("2 test utterances and 1 training utterance left out" in text for text in texts)


def test_a_boundarys_type_goes_by_the_units_that_meet():
    marked = tuple(Interval(label, at, at + 1) for at, label in enumerate("er l tcl ch ay jh axr ʔ".split()))
    results = Results(CorpusDescription("", False, ()), "test", [Utterance("a", "a", None, 8, "", marked)], {})
    assert boundary_types(results) == [
        "approximant - approximant",
        "approximant - closure",
        "closure - unvoiced stop",
        "unvoiced fricative - vowel",
        "vowel - voiced stop",
        "voiced fricative - approximant",
        "approximant - other",
    ]


def test_with_equal_speakers_a_difference_has_the_paired_t_interval():
    scores = pd.DataFrame(np.random.default_rng(0).integers(70, 100, (8, 2)), columns=["a", "b"])
    table = difference_table(scores, pd.Series([100] * 8), {"a": "absent", "b": "a"})
    difference, margin = table.loc["b", ["difference", "its ±"]]
    expected = stats.ttest_rel(scores["b"], scores["a"]).confidence_interval()
    assert (difference - margin, difference + margin) == pytest.approx(expected)
    assert markdown_frame(table).splitlines()[2].replace(" ", "").endswith("|-|-|-|")


def test_what_cannot_be_pooled_is_refused(tmp_path):
    folder = work_folder(tmp_path, 1)
    for folders, system, message in (
        ([folder, folder], "mine", "two work folders"),
        ([folder, work_folder(tmp_path, 2, "synthetic")], "mine", "different corpora"),
        ([folder], "other", "stage 3"),
        ([tmp_path], "mine", "stage 0"),
    ):
        with pytest.raises(JunctureError, match=message):
            read_results(folders, [system])


def test_with_equal_speakers_the_interval_is_students_on_their_means():
    hits = np.random.default_rng(0).random((8, 50)) < 0.8
    expected = stats.ttest_1samp(100 * hits.mean(axis=1), 0).confidence_interval()
    assert interval_by_speaker(hits.ravel(), np.repeat(list("abcdefgh"), 50)) == pytest.approx(expected)
    assert interval_by_speaker(hits[0], ["a"] * 50) is None


def test_mcnemar_is_the_exact_binomial_test():
    first, second = np.random.default_rng(0).random((2, 300)) < [[0.9], [0.82]]
    only_first, only_second, p = mcnemar(first, second)
    assert only_first - only_second == first.sum() - second.sum()
    assert p == pytest.approx(stats.binomtest(only_first, only_first + only_second).pvalue)
    assert mcnemar(first, first).p == 1


def test_the_least_confident_tenth():
    hits = np.arange(100) >= 20
    assert misses_in_least_confident_tenth(hits, np.arange(100.0)) == 50
    assert misses_in_least_confident_tenth(hits, -np.arange(100.0)) == 0
    assert misses_in_least_confident_tenth(hits, np.ones(100)) == pytest.approx(10)
