"""The stages on data directories as Kaldi's recipes write them, and on a corpus with a faulty sentence."""

import io
import shutil

import numpy as np
import pytest
import soundfile
from support.recipes import ROOT, results, run, run_stages

from juncture.corpus.data_dir import read_data_dir
from juncture.errors import InputError
from juncture.formats.kaldi.table import write_table
from juncture.recipe.scoring_stage import score_systems
from juncture.recipe.work_folder import WorkFolder


def test_the_second_channel_of_an_archive_gives_what_the_files_gave(work, pair, undisturbed):
    places = {}
    with (work / "wav.ark").open("wb") as archive:
        for name in ("train", "dev", "test"):
            places[name] = {}
            for utterance in read_data_dir(work / "data" / name):
                samples, rate = soundfile.read(utterance.audio, dtype="int16")
                soundfile.write(wave := io.BytesIO(), np.stack([samples[::-1], samples], axis=1), rate, format="WAV")
                archive.write(f"{utterance.id} ".encode())
                places[name][utterance.id] = f"{archive.name}:{archive.tell()}"
                archive.write(wave.getvalue())
            write_table(work / "data" / name / "wav.scp", places[name])
            write_table(work / "data" / name / "reco2file_and_channel", {key: f"{key} B" for key in places[name]})
    run_stages(work, pair)
    assert alignments(results(work)) == alignments(undisturbed) != {}

    write_table(work / "data/test/reco2file_and_channel", {key: f"{key} A" for key in places["test"]})
    with pytest.raises(InputError, match="Run stage 3 first"):
        run_stages(work, pair, [4])


def alignments(files):
    return {place: content for place, content in files.items() if place.endswith("phones.ctm")}


def test_a_test_utterance_that_is_left_out_is_reported_beside_the_score(prepared, pair, tmp_path):
    corpus, config = shutil.copytree(prepared / "corpus", tmp_path / "corpus"), pair.with_stem("one")
    min(corpus.glob("TEST/*/*/SX*.PHN")).write_text("0 1 nonsense\n")
    run(ROOT / "run.sh", "--timit", corpus, "--leave-out-bad", "--config", config, "--stop-stage", 0, cwd=tmp_path)
    run_stages(tmp_path, config)
    (table,) = score_systems([WorkFolder(tmp_path)], config, tmp_path / "exp")
    for text in (table, (tmp_path / "exp/RESULTS.md").read_text(), (tmp_path / "exp/report.html").read_text()):
        assert "1 test utterance left out" in text
