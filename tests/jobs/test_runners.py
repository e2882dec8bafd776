import operator
import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.recipes import ROOT, is_alive, run, start, wait_until

from juncture.errors import InputError, JunctureError, UsageError
from juncture.jobs.command import CommandRunner, protect
from juncture.jobs.kaldi_call import job_limit, parse_call
from juncture.jobs.local import LocalRunner
from juncture.jobs.pool import run_tasks
from juncture.textfile import read_text

RUN = (sys.executable, ROOT / "utils" / "run.py")
RUN_CMD = f"'{RUN[0]}' '{RUN[1]}'"
# A runner that owes nothing to this project: it knows Kaldi's convention and no more.
PLAIN_RUNNER = """#!/usr/bin/env bash
range=${1#JOB=} log=$2
shift 2
line="$*"
for job in $(seq "${range%:*}" "${range#*:}"); do bash -c "${line//JOB/$job}" >"${log//JOB/$job}" 2>&1 || exit 1; done
"""


def test_every_runner_keeps_the_order_of_the_tasks(tmp_path):
    plain = tmp_path / "plain.sh"
    plain.write_text(PLAIN_RUNNER)
    plain.chmod(0o755)
    logs = tmp_path / "a $b 'c'"
    for runner in (LocalRunner(3), CommandRunner(RUN_CMD, 3, logs), CommandRunner(str(plain), 2, logs)):
        with runner:
            assert runner.map("negate", operator.neg, range(7)) == [0, -1, -2, -3, -4, -5, -6]
            assert runner.map("nothing", operator.neg, []) == []
    assert sorted(path.name for path in logs.iterdir()) == ["negate.1.log", "negate.2.log", "negate.3.log"]


def test_a_tasks_error_reaches_the_caller(tmp_path):
    (tmp_path / "there").write_text("text")
    paths = [tmp_path / "there", tmp_path / "absent"]
    with LocalRunner(2) as runner:
        with pytest.raises(InputError, match="absent"):
            runner.map("read", read_text, paths)
        assert runner.map("read", read_text, paths[:1] * 2) == ["text", "text"]
    with pytest.raises(JunctureError, match=r"job 2 failed. See .*read.2.log, which ends:\n  error: .*absent"):
        CommandRunner(RUN_CMD, 2, tmp_path).map("read", read_text, paths)


def test_a_failure_does_not_wait_for_the_other_tasks():
    with LocalRunner(2) as runner, pytest.raises(ValueError, match="non-negative"):
        runner.map("sleep", time.sleep, [3600, -1])


class Alarm:
    """Pickling it has the process killed a moment later."""

    def __reduce__(self):
        signal.setitimer(signal.ITIMER_REAL, 0.001)
        return int, ()


def die_while_answering(number):
    return (bytes(50_000_000), Alarm()) if number == 0 else number


def test_a_worker_that_is_killed_while_it_answers_stalls_no_other():
    results = run_tasks(die_while_answering, range(4), 2, lambda task, status: status)
    assert sorted(results) == [-signal.SIGALRM, 1, 2, 3]


def test_a_killed_worker_is_reported():
    with LocalRunner(2) as runner, pytest.raises(JunctureError, match="a worker was killed"):
        runner.map("die", signal.raise_signal, [signal.SIGKILL] * 2)


SCRIPT = """
import os, pathlib, sys, time
from juncture.jobs.command import CommandRunner
from juncture.jobs.local import LocalRunner

def report_and_sleep(path):
    path.write_text(str(os.getpid()))
    time.sleep(600)

if __name__ == "__main__":
    runner = LocalRunner(2) if sys.argv[1] == "local" else CommandRunner(sys.argv[1], 2, pathlib.Path("log"))
    runner.map("sleep", report_and_sleep, [pathlib.Path("1.pid"), pathlib.Path("2.pid")])
"""


@pytest.mark.parametrize(("cmd", "kill"), [("local", os.kill), (f"{RUN_CMD} --max-jobs-run 2", os.killpg)])
def test_workers_do_not_outlive_a_killed_run(tmp_path, cmd, kill):
    (tmp_path / "script.py").write_text(SCRIPT)
    with start(sys.executable, "script.py", cmd, cwd=tmp_path) as process:
        wait_until(lambda: sum(bool(path.read_text()) for path in tmp_path.glob("*.pid")) == 2)
        pids = [path.read_text() for path in tmp_path.glob("*.pid")]
        assert all(map(is_alive, pids))
        kill(process.pid, signal.SIGKILL)
    wait_until(lambda: not any(map(is_alive, pids)), 30)


def test_the_local_runner_follows_kaldis_convention(tmp_path):
    words = ("echo", "aJOBb", "two  spaces", "--help", "|", "tr", "a", "A", ";", "[", "JOB", "!=", "3", "]")
    output = run(*RUN, "--mem", "4G", "JOB=2:4", "log/x.JOB.log", *words, cwd=tmp_path, status=1)
    assert "1 of 3 jobs failed. See log/x.3.log" in output
    lines = (tmp_path / "log" / "x.2.log").read_text().splitlines()
    assert lines[0].startswith('# echo a2b "two  spaces"')
    assert lines[3] == "A2b two  spAces --help"
    assert lines[4].startswith("# Accounting: time=")
    assert lines[5].startswith("# Ended (code 0) at ")
    assert "# Ended (code 1)" in (tmp_path / "log" / "x.3.log").read_text()


def test_max_jobs_run_is_honoured(tmp_path):
    run(*RUN, "--max-jobs-run", 1, "JOB=1:3", "JOB.log", *"mkdir busy && sleep 0.1 && rmdir busy".split(), cwd=tmp_path)
    assert len(list(tmp_path.glob("*.log"))) == 3


@pytest.mark.parametrize(
    ("words", "options", "flags"),
    [
        ("-V", {}, ()),
        ("-pe smp 5 -sync y -cwd", {"--num-threads": "5"}, ()),
        ("--exclusive", {}, ("--exclusive",)),
        ("--exclusive user --nice 10 -c4", {"--exclusive": "user", "--nice": "10"}, ("-c4",)),
        ("--requeue --mem=4G -l gpu=1", {"--mem": "4G", "-l": "gpu=1"}, ("--requeue",)),
        ("--unheard-of --time 1:30", {"--time": "1:30"}, ("--unheard-of",)),
        ("--max-jobs-run 10 -tc 9 --max-jobs-run 20", {"--max-jobs-run": "9"}, ()),
    ],
)
def test_options_stand_before_or_after_the_range(words, options, flags):
    for line in (f"{words} JOB=1:2 JOB.log echo -V", f"JOB=1:2 {words} JOB.log echo -V"):
        call = parse_call(line.split())
        assert (call.options, call.flags) == (options, flags)
        assert (call.jobs, call.log_pattern, call.command) == (range(1, 3), "JOB.log", "echo -V")


def test_a_limit_never_loosens_the_one_in_cmd():
    assert [job_limit("queue.pl -V --max-jobs-run 3 -pe smp 1".split(), nj) for nj in (2, 4)] == [2, 3]


def test_a_job_gets_its_variables_from_a_runner_that_passes_on_only_path(tmp_path, monkeypatch):
    (tmp_path / "plain.sh").write_text(PLAIN_RUNNER)
    wanted = {"JUNCTURE_EXTRAS": "", "OMP_NUM_THREADS": "1", "PYTHON": "/a b/JOB's python"}
    for name, value in wanted.items():
        monkeypatch.setenv(name, value)
    runner = CommandRunner(f"env -i PATH={os.defpath} bash '{tmp_path}/plain.sh'", 1, tmp_path)
    assert runner.map("variables", os.getenv, list(wanted)) == list(wanted.values())


@pytest.mark.parametrize(
    "call",
    [
        *("", "JOB=1:2 x.log", "JOB=0:2 JOB.log true", "JOB=3:2 JOB.log true", "JOB=1:2 x true", "-pe smp"),
        *("--unheard-of N=1:2 N.log true", "--max-jobs-run JOB=1:2 JOB.log true", "-tc 0 -tc 2 x.log true"),
    ],
)
def test_a_wrong_call_is_refused(call):
    with pytest.raises(UsageError):
        parse_call(call.split())


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([*" \t\n'\"\\$`;*~#é{}J1a", "JOB"])).map("".join))
def test_a_protected_word_reaches_the_job_unchanged(word):
    command = parse_call(["JOB=1:2", "JOB.log", "printf", "%s", protect(word)]).command.replace("JOB", "1")
    assert subprocess.run(["bash", "-c", command], capture_output=True).stdout == word.encode()


def process_id(_):
    return os.getpid()


def test_a_task_that_a_dying_worker_never_read_goes_to_another():
    with LocalRunner(2) as runner:
        dying = runner.map("ids", process_id, range(2))[0]
        os.kill(dying, signal.SIGSTOP)
        os.waitpid(dying, os.WUNTRACED)
        threading.Timer(0.3, os.kill, (dying, signal.SIGKILL)).start()
        assert runner.map("negate", operator.neg, [1, 2]) == [-1, -2]


def test_workers_are_kept_between_maps_and_replaced_if_they_die_meanwhile():
    with LocalRunner(2) as runner:
        first = set(runner.map("ids", process_id, range(2)))
        assert runner.map("negate", operator.neg, [1, 2]) == [-1, -2]
        assert set(runner.map("ids", process_id, range(2))) == first
        os.kill(dead := first.pop(), signal.SIGKILL)
        wait_until(lambda: not is_alive(dead))
        assert runner.map("negate", operator.neg, [1, 2]) == [-1, -2]
