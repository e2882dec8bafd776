"""On a real one-node Slurm, which needs root and `utils/loopback_slurm.sh install`."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile

import pytest
from support.recipes import ROOT, results, run, start, wait_until, write_times

from juncture.corpus.data_dir import read_data_dir

SLURM = (sys.executable, ROOT / "utils" / "slurm.py")


@pytest.fixture(scope="module")
def slurm():
    if os.geteuid() != 0 or not shutil.which("slurmctld", path=f"{os.environ['PATH']}:/usr/sbin"):
        pytest.skip("needs root and Slurm")
    script = ROOT / "utils" / "loopback_slurm.sh"
    # Not under pytest's own folder: the path of a socket must be short.
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLURM_CONF", f"{folder}/slurm.conf")
        subprocess.run([script, "start", folder], check=True)
        yield
        subprocess.run([script, "stop", folder], check=True)


def queued(*options):
    return run("squeue", "--noheader", "--array", "--format=%i", *options).split()


def test_results_equal_the_local_runs(slurm, work, pair, undisturbed):
    options = ("--config", pair, "--work-dir", work, "--stage", 1, "--stop-stage", 4)
    run(ROOT / "run.sh", *options, "--nj", 2, "--cmd", "slurm.py --time 10")
    assert results(work) == undisturbed
    for name in ("features", "train", "align"):
        assert "# Ended (code 0)" in (work / "exp" / "log" / f"{name}.2.log").read_text()


def test_a_failed_job_fails_the_stage_and_names_its_log(slurm, work, pair, tmp_path):
    table, last = work / "data" / "train" / "wav.scp", read_data_dir(work / "data" / "train")[-1]
    (tmp_path / "damaged.wav").write_bytes(b"not audio")
    table.write_text(table.read_text().replace(str(last.audio), str(tmp_path / "damaged.wav")))
    options = ("--config", pair.with_stem("one"), "--work-dir", work, "--stage", 1, "--nj", 2, "--cmd", "slurm.py")
    output = run(ROOT / "run.sh", *options, status=1)
    assert f"job 2 failed. See {work}/exp/log/features.2.log" in output
    assert "damaged.wav" in output
    assert "Stage 2" not in output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_cancels_the_jobs(slurm, work, pair, number):
    # Jobs that wait an hour in the queue can leave it only by being cancelled.
    options = ("--config", pair, "--work-dir", work, "--stage", 1, "--cmd", "slurm.py --begin now+1hour")
    with start(ROOT / "run.sh", *options, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        wait_until(queued)
        os.killpg(process.pid, number)
        assert process.wait() != 0
        wait_until(lambda: not queued(), 30)


def test_a_job_that_slurm_ends_is_a_failure(slurm, tmp_path):
    with start(*SLURM, "JOB=7:7", tmp_path / "sleep.JOB.log", "sleep", "600") as process:
        wait_until((tmp_path / "sleep.7.log").exists)
        run("scancel", "--signal=KILL", "--full", *queued())
        assert "sleep.7.log" in process.communicate()[0]
    assert process.returncode == 1
    assert "before it was done" in (tmp_path / "sleep.7.log").read_text()


def test_a_job_that_was_ended_before_its_shell_is_reported_alike(slurm, tmp_path):
    (tmp_path / "job.sh").write_text("kill -TERM $$\n")
    run(*SLURM, tmp_path / "ended.log", "bash", tmp_path / "job.sh", status=1)
    assert "before it was done" in (tmp_path / "ended.log").read_text()


def test_options_that_sbatch_refuses_are_reported(slurm, tmp_path):
    assert "sbatch refused" in run(*SLURM, "--partition", "none", tmp_path / "x.log", "true", status=1)


def test_a_large_corpus_is_aligned_as_by_one_command_and_reruns_only_what_is_missing(slurm, finished, tmp_path):
    corpus, out, model = tmp_path / "corpus", tmp_path / "out", finished / "exp" / "one" / "model"
    corpus.mkdir()
    for number, utterance in enumerate(read_data_dir(finished / "data" / "dev")):
        shutil.copy(utterance.audio, corpus / f"{number}.wav")
        (corpus / f"{number}.txt").write_text(" ".join(utterance.phone_tokens()))
    options = ("--corpus", corpus, "--out", out, "--model", model, "--phones", "--shards", 3, "--cmd", "slurm.py")
    command = (ROOT / "recipes/large_corpus/run.sh", *options, "--nj", 2, "--work-dir", tmp_path / "work")
    assert "3 of 3 shards" in run(*command)
    run("juncture", "align", "--phones", "--model", model, "--nj", 1, corpus, tmp_path / "whole")
    expected = {path.name: path.read_text() for path in (tmp_path / "whole").glob("*.TextGrid")}
    assert len(expected) == 6
    assert {path.name: path.read_text() for path in out.glob("*.TextGrid")} == expected

    untouched = write_times(out, "summary.3-of-3.tsv")
    (out / "0.TextGrid").unlink()
    (corpus / "1.txt").write_text("")
    assert "2 of 3 shards" in run(*command, status=1)
    assert (out / "0.TextGrid").read_text() == expected["0.TextGrid"]
    assert write_times(out, "summary.3-of-3.tsv") == untouched
    statuses = [line.split("\t")[1] for line in (out / "summary.tsv").read_text().splitlines()]
    assert (len(statuses), statuses.count("failed")) == (7, 1)
    assert "0 of 3 shards" in run(*command, status=1)
