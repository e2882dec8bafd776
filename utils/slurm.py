#!/usr/bin/env python3
"""Run jobs as Slurm arrays, and wait for them. An interrupt cancels them.

Kaldi's --num-threads, --gpu and --max-jobs-run are translated. Any other option goes to sbatch, so --mem 4G,
--time 2:00:00, --exclusive, --partition NAME and --clusters NAME work.
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from juncture.kit import STOP_SIGNALS, Call, JunctureError, UsageError, run_runner

SECONDS_BETWEEN_LOOKS = 0.2
# The controller is asked only to find jobs that died without a word, and ever more rarely.
FIRST_QUERY_SECONDS, LONGEST_QUERY_SECONDS = 2.0, 60.0
# A shared file system can be this late in showing what a node wrote.
LATE_FILE_SECONDS = 10.0
DEFAULT_MAX_ARRAY_SIZE = 1001
TERMINATED = str(128 + signal.SIGTERM)  # a shell's status for that signal
# A user's filters would hide live jobs from squeue and scancel, and an sbatch that waits could not be interrupted.
UNWANTED_VARIABLES = ("SQUEUE_", "SCANCEL_", "SBATCH_WAIT=")


def slurm(*command: str, script: str = "") -> subprocess.CompletedProcess[str]:
    variables = {key: value for key, value in os.environ.items() if not f"{key}=".startswith(UNWANTED_VARIABLES)}
    return subprocess.run(command, input=script, capture_output=True, text=True, errors="replace", env=variables)


@dataclass(frozen=True)
class Array:
    """A submitted Slurm array. Its indices count from 0 whatever its jobs are, because a site limits the highest."""

    id: str
    cluster: str  # empty for the usual one
    jobs: range
    folder: Path

    def ask(self, *command: str) -> subprocess.CompletedProcess[str]:
        return slurm(command[0], *([f"--clusters={self.cluster}"] if self.cluster else []), *command[1:])

    def has_reported(self) -> bool:
        return len(list(self.folder.glob("*.status"))) == len(self.jobs)

    def is_queued(self) -> bool:
        answer = self.ask("squeue", "--noheader", "--all", "--format=%F", f"--jobs={self.id}")
        if answer.returncode:  # a controller that does not answer says nothing about the jobs
            return "Invalid job id" not in answer.stderr
        # With --clusters, some versions print a heading in spite of --noheader.
        return self.id in (line.strip() for line in answer.stdout.splitlines())

    def cancel(self) -> None:
        self.ask("scancel", self.id)


def sbatch_options(call: Call) -> list[str]:
    options = [flag for flag in call.flags if flag not in ("--wait", "-W")]
    for name, value in call.options.items():
        if name in ("--array", "-a"):
            raise UsageError(f"{name} would change which jobs run. Give the range as JOB=1:N.")
        if name == "--num-threads":
            options.append(f"--cpus-per-task={value}")
        elif name in ("--gpu", "--mem") and value == "0":
            continue  # Kaldi's way to ask for nothing. To sbatch, --mem 0 is all of a node's memory.
        elif name == "--gpu":
            options.append(f"--gres=gpu:{value}")
        elif name != "--max-jobs-run":
            options += [f"{name}={value}"] if name.startswith("--") else [name, value]
    return options


def largest_array(call: Call) -> int:
    """The number of jobs that an array may hold, on every cluster that sbatch might choose."""
    inherited = os.environ.get("SBATCH_CLUSTERS") or os.environ.get("SLURM_CLUSTERS", "")
    limits = []
    for cluster in (call.options.get("--clusters") or call.options.get("-M") or inherited).split(","):
        where = [f"--clusters={cluster}"] if cluster else []
        config = slurm("scontrol", *where, "show", "config").stdout if shutil.which("scontrol") else ""
        limits += re.findall(r"\b(?:MaxArraySize|max_array_tasks) *= *(\d+)", config) or [DEFAULT_MAX_ARRAY_SIZE]
    return max(1, min(map(int, limits)))


def submit(call: Call, jobs: range, folder: Path) -> Array:
    folder.mkdir()
    for index, job in enumerate(jobs):
        (folder / f"{index}.sh").write_text(call.script(job))
    script = f"""#!/usr/bin/env bash
job={shlex.quote(str(folder))}/$SLURM_ARRAY_TASK_ID
bash "$job.sh"
echo $? >"$job.partial" && mv "$job.partial" "$job.status"
"""
    limit = call.count_option("--max-jobs-run")
    options = [
        f"--array=0-{len(jobs) - 1}{f'%{limit}' if limit else ''}",
        f"--job-name={Path(call.log_pattern).name.partition('.')[0]}",
        f"--output={str(folder).replace('%', '%%')}/%a.out",
    ]
    answer = slurm("sbatch", "--parsable", "--export=ALL", *options, *sbatch_options(call), script=script)
    # A site's own filter may print lines before this one.
    submitted = re.search(r"^(\d+)(?:;(\S+))?$", answer.stdout, re.MULTILINE)
    if answer.returncode or not submitted:
        said = answer.stderr.strip() or answer.stdout.strip()
        raise JunctureError(f"sbatch refused the jobs: {said}\nCheck the options of --cmd.")
    return Array(submitted[1], submitted[2] or "", jobs, folder)


def wait(array: Array) -> None:
    interval = FIRST_QUERY_SECONDS
    next_query, give_up = time.monotonic() + interval, float("inf")
    while not array.has_reported() and time.monotonic() < give_up:
        time.sleep(SECONDS_BETWEEN_LOOKS)
        if time.monotonic() > next_query:
            give_up = float("inf") if array.is_queued() else min(give_up, time.monotonic() + LATE_FILE_SECONDS)
            interval = min(interval * 1.5, LONGEST_QUERY_SECONDS)
            next_query = time.monotonic() + interval


def run_together(call: Call, parts: Sequence[range], folder: Path) -> list[Array]:
    """Run an array for each part, and wait. However this ends, none of their jobs is left behind."""
    arrays: list[Array] = []
    try:
        for jobs in parts:
            # Held back until the array's number is known, for without it nothing could be cancelled.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
            try:
                arrays.append(submit(call, jobs, folder / str(jobs.start)))
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for array in arrays:
            wait(array)
    finally:
        for array in arrays:
            if not array.has_reported():
                array.cancel()
    return arrays


def failed_jobs(call: Call, array: Array) -> list[int]:
    """The jobs of an array that failed. What Slurm said of each is added to its log."""
    failed = []
    for index, job in enumerate(array.jobs):
        status, said = array.folder / f"{index}.status", array.folder / f"{index}.out"
        # Slurm signals a job's processes one by one, so the outer shell may live to report that the inner was ended.
        code = status.read_text().strip() if status.exists() else TERMINATED
        if code != "0":
            failed.append(job)
            call.log(job).parent.mkdir(parents=True, exist_ok=True)
            with call.log(job).open("a") as log:
                log.write(f"Slurm ended job {array.id}_{index} before it was done.\n" if code == TERMINATED else "")
                log.write(said.read_text(errors="replace") if said.exists() else "")
    return failed


def run_on_slurm(call: Call) -> list[int]:
    if not shutil.which("sbatch"):
        raise UsageError("there is no sbatch here. Run this on a node that can submit jobs, or use --cmd local.")
    size = largest_array(call)
    parts = [call.jobs[first : first + size] for first in range(0, len(call.jobs), size)]
    # Slurm limits the running jobs of each array by itself, so under a limit the arrays take turns.
    is_limited = (call.count_option("--max-jobs-run") or len(call.jobs)) < len(call.jobs)
    for job in call.jobs:
        call.log(job).unlink(missing_ok=True)
    scripts = call.log(call.jobs[0]).absolute().parent / "q"
    scripts.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=scripts, ignore_cleanup_errors=True) as folder:
        turns = [[part] for part in parts] if is_limited else [parts]
        arrays = [array for turn in turns for array in run_together(call, turn, Path(folder))]
        return [job for array in arrays for job in failed_jobs(call, array)]


if __name__ == "__main__":
    run_runner(run_on_slurm, __doc__)
