"""Floors under the multilingual model, on development speech that it never heard."""

import csv
import itertools

import numpy as np
import pytest

from juncture import Aligner
from juncture.formats.textgrid import read_textgrid
from juncture.phonetics.symbols import is_pause


def edges(words):
    return np.array([(word.start, word.end) for word in words if not is_pause(word.label)])


def test_german_word_edges_agree_with_peoples(shared_data):
    aligner, errors = Aligner(language="de"), []
    for audio in sorted((shared_data / "emodb" / "03").glob("*.flac"))[::3]:
        marks = read_textgrid(shared_data / "emodb" / "marks" / f"{audio.stem}.TextGrid").all_tiers[0].intervals
        found = aligner.align(audio, audio.with_suffix(".txt").read_text("utf-8"))
        errors += np.abs(edges(found.words) - edges(marks)).ravel().tolist()
    assert len(errors) > 200
    assert np.mean(np.array(errors) <= 0.02) > 0.77
    assert np.mean(np.array(errors) > 0.1) < 0.015


@pytest.mark.parametrize("locale", ["lv", "tt", "zh-CN", "th", "ar", "ja"])
def test_right_transcripts_fit_and_wrong_ones_do_not(shared_data, needs, locale):
    needs(locale)
    folder, aligner = shared_data / "common-voice" / locale, Aligner(language=locale)
    with (folder / "validated.tsv").open(encoding="utf-8") as stream:
        rows = list(itertools.islice(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE), 7))

    def mismatches(pairs):
        return sum(aligner.align(folder / "clips" / clip["path"], text["sentence"]).mismatch for clip, text in pairs)

    assert mismatches(zip(rows, rows, strict=True)) <= 1
    assert mismatches(itertools.pairwise(rows)) >= 5
