import errno
import os
import resource
import signal
import sys

import pytest
from support.recipes import ROOT, results, run, run_stages, start, wait_until, write_times

from juncture.jobs.runner import JobRunner


def test_a_disk_that_fills_at_any_step_leaves_no_trace_in_the_result(work, pair, undisturbed, monkeypatch):
    """Each run can put three more outputs in place, so the runs stop all the way through the four stages."""
    replace, allowed, stops = os.replace, 0, 0

    def replace_until_full(source, target):
        nonlocal allowed
        # What is put inside a folder that is itself still partial is no step forward.
        if not any(part.endswith(".partial") for part in target.parts) and target.name not in rewritten:
            allowed -= 1
            if allowed == -1:
                raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    rewritten = ("feats.scp", "front_end.json")
    monkeypatch.setattr(os, "replace", replace_until_full)
    for stage in (1, 2, 3, 4):
        for _ in range(30):
            allowed = 3
            try:
                run_stages(work, pair, [stage])
                break
            except OSError:
                stops += 1
    assert stops >= 6
    assert results(work) == undisturbed


@pytest.mark.parametrize(("stage", "pattern"), [(1, "features/*/split/*.ark"), (3, "cache/shards/*/*.jsonl")])
def test_a_rerun_does_only_the_missing_shards(work, pair, stage, pattern):
    class FirstOnly(JobRunner):
        def map(self, name, function, tasks):
            counts.append(len(tasks))
            function(tasks[0])
            raise KeyboardInterrupt

    counts = []
    run_stages(work, pair, range(1, stage))
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            run_stages(work, pair, [stage], FirstOnly())
    assert counts[1] == counts[0] - 1
    assert len(write_times(work, pattern)) == 2


def test_a_killed_run_and_a_cut_file_do_not_change_the_result(work, pair, undisturbed):
    command = (ROOT / "run.sh", "--config", pair, "--work-dir", work, "--stage", 1, "--stop-stage", 4, "--nj", 2)
    output = run(*command, status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)))
    assert "feats.1.ark" in output or "feats.2.ark" in output
    assert "Go on from there with --stage 1" in output
    with start(*command) as process:
        wait_until(lambda: any(work.glob("cache/training/*/*")))
        os.killpg(process.pid, signal.SIGKILL)
    leftover = work / "exp" / "one" / ".model.1234.partial"
    leftover.mkdir(parents=True)
    (next(work.glob("features/*/split")) / ".feats.1.ark.1234.partial").touch()
    run(*command)
    assert results(work) == undisturbed
    assert not list(work.rglob("*.partial"))


def test_a_second_run_is_refused_until_the_first_has_ended(work, pair):
    with start(sys.executable, ROOT / "utils" / "locked.py", work, "sh", "-c", "echo locked; exec sleep 600") as first:
        try:
            assert first.stdout.readline() == "locked\n"
            assert "another run is using" in run(ROOT / "run.sh", "--config", pair, "--work-dir", work, status=1)
            assert "another run is using" in run(sys.executable, ROOT / "steps/make_features.py", pair, work, status=1)
            assert not (work / "features").exists()
        finally:
            first.kill()
    run(sys.executable, ROOT / "steps" / "make_features.py", pair, work)
