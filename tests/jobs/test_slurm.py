"""slurm.py against stand-ins for Slurm's commands, for what a one-node Slurm cannot show: several clusters."""

import importlib.util
import os

import pytest
from support.recipes import ROOT

from juncture.errors import JunctureError, UsageError
from juncture.jobs.kaldi_call import parse_call

# The jobs live on the cluster "far". They run at the third time that squeue is asked about them, and not before.
STAND_IN = r"""#!/usr/bin/env bash
cd "$(dirname "$0")"
name=${0##*/}
echo "$name $*" >>calls
[[ $* == *--clusters=far* ]] || { echo "error: Invalid job id specified" >&2; exit 1; }
case $name in
scontrol) cat config ;;
sbatch)
  id=$(grep -c ^sbatch calls)
  [[ ! -e refuse$id ]] || { echo "error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1; }
  [[ $* =~ --array=0-([0-9]+) ]] && echo "${BASH_REMATCH[1]}" >"$id.last"
  cat >"$id.sh"
  echo "$id;far"
  ;;
squeue)
  id=${*: -1} && id=${id#--jobs=}
  echo "CLUSTER: far"
  [[ -e $id.sh && -z ${SQUEUE_PARTITION:-} ]] || exit 0
  echo "$id"
  (($(grep -c -- "--jobs=$id$" calls) == 3)) || exit 0
  [[ -e lose ]] || for index in $(seq 0 "$(<"$id.last")"); do SLURM_ARRAY_TASK_ID=$index bash "$id.sh"; done
  rm "$id.sh"
  ;;
scancel) [[ -n ${SCANCEL_PARTITION:-} ]] || rm -f "${*: -1}.sh" ;;
esac
"""


@pytest.fixture
def site(tmp_path, monkeypatch):
    folder = tmp_path / "site"
    folder.mkdir()
    for name in ("sbatch", "squeue", "scancel", "scontrol"):
        (folder / name).write_text(STAND_IN)
        (folder / name).chmod(0o755)
    (folder / "config").write_text("MaxArraySize            = 3\n")
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("SQUEUE_PARTITION", "another")
    monkeypatch.setenv("SCANCEL_PARTITION", "another")
    return folder


@pytest.fixture
def slurm(site):
    spec = importlib.util.spec_from_file_location("slurm", ROOT / "utils/slurm.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.SECONDS_BETWEEN_LOOKS = module.FIRST_QUERY_SECONDS = module.LATE_FILE_SECONDS = 0.0
    return module


def call(site, options, command="echo JOB"):
    return parse_call(["--clusters", "far", *options.split(), f"{site}/log/JOB.log", *command.split()])


def calls(site, name=""):
    return [line.split() for line in (site / "calls").read_text().splitlines() if line.startswith(name)]


def test_jobs_are_followed_on_their_own_cluster_in_arrays_that_it_allows(slurm, site):
    assert slurm.run_on_slurm(call(site, "JOB=5:11", "echo JOB ; [ JOB != 9 ]")) == [9]
    assert [words[3] for words in calls(site, "sbatch")] == ["--array=0-2", "--array=0-2", "--array=0-0"]
    assert [(site / f"log/{job}.log").read_text().splitlines()[3] for job in range(5, 12)] == "5 6 7 8 9 10 11".split()
    assert not calls(site, "scancel")


def test_a_limit_holds_over_all_arrays(slurm, site):
    assert slurm.run_on_slurm(call(site, "--max-jobs-run 2 JOB=1:6")) == []
    assert [words[0] for words in calls(site)[1:]] == ["sbatch", "squeue", "squeue", "squeue"] * 2
    assert [words[3] for words in calls(site, "sbatch")] == ["--array=0-2%2"] * 2


@pytest.mark.parametrize(
    ("config", "size"),
    [("", 1001), ("MaxArraySize = 100001\nSchedulerParameters = bf_continue,max_array_tasks=500\n", 500)],
)
def test_the_size_of_an_array_is_the_sites_or_the_default(slurm, site, config, size):
    (site / "config").write_text(config)
    assert slurm.largest_array(call(site, "JOB=1:2")) == size


def test_a_refused_array_cancels_those_before_it(slurm, site):
    (site / "refuse2").touch()
    with pytest.raises(JunctureError, match="QOSMaxSubmit"):
        slurm.run_on_slurm(call(site, "JOB=1:6"))
    assert calls(site, "scancel") == [["scancel", "--clusters=far", "1"]]
    assert not (site / "1.sh").exists()


def test_jobs_that_vanish_have_failed_although_squeue_prints_a_heading(slurm, site):
    (site / "lose").touch()
    assert slurm.run_on_slurm(call(site, "JOB=1:2")) == [1, 2]
    assert "before it was done" in (site / "log/2.log").read_text()


def test_options_are_translated_for_sbatch(slurm, site):
    options = slurm.sbatch_options(call(site, "-V --exclusive --wait -pe smp 5 --mem 0 --gpu 2 -p short JOB=1:2"))
    assert options == ["--exclusive", "--clusters=far", "--cpus-per-task=5", "--gres=gpu:2", "-p", "short"]
    with pytest.raises(UsageError, match="--array"):
        slurm.sbatch_options(call(site, "--array 1-3"))
