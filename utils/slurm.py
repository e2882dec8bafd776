#!/usr/bin/env python3
"""Run jobs as one Slurm array, and wait for them. An interrupt cancels them.

Kaldi's --num-threads, --gpu and --max-jobs-run are translated. Any other option goes to sbatch, so --mem 4G,
--time 2:00:00 and --partition NAME work.
"""

import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from juncture.kit import STOP_SIGNALS, Call, JunctureError, UsageError, run_runner

SECONDS_BETWEEN_LOOKS = 0.2
# The controller is asked only to find jobs that died without a word, and ever more rarely.
FIRST_QUERY_SECONDS, LONGEST_QUERY_SECONDS = 2.0, 60.0
# A shared file system can be this late in showing what a node wrote.
LATE_FILE_SECONDS = 10.0


def sbatch_options(call: Call) -> list[str]:
    limit = call.count_option("--max-jobs-run")
    # Counted from 0 whatever the range, because a site limits the highest index.
    options = [f"--array=0-{len(call.jobs) - 1}{f'%{limit}' if limit else ''}"]
    for name, value in call.options.items():
        if name == "--num-threads":
            options.append(f"--cpus-per-task={value}")
        elif name == "--gpu":
            options += [] if value == "0" else [f"--gres=gpu:{value}"]
        elif name != "--max-jobs-run":
            options += [f"{name}={value}"] if name.startswith("--") else [name, value]
    return options


def submit(call: Call, folder: Path) -> str:
    for index, job in enumerate(call.jobs):
        call.log(job).unlink(missing_ok=True)
        (folder / f"{index}.sh").write_text(call.script(job))
    script = f"""#!/usr/bin/env bash
job={shlex.quote(str(folder))}/$SLURM_ARRAY_TASK_ID
bash "$job.sh"
echo $? >"$job.partial" && mv "$job.partial" "$job.status"
"""
    name = Path(call.log_pattern).name.partition(".")[0]
    output = f"--output={str(folder).replace('%', '%%')}/%a.out"
    command = ["sbatch", "--parsable", "--export=ALL", f"--job-name={name}", output, *sbatch_options(call)]
    answer = subprocess.run(command, input=script, capture_output=True, text=True)
    if answer.returncode:
        raise JunctureError(f"sbatch refused the jobs: {answer.stderr.strip()}\nCheck the options of --cmd.")
    return answer.stdout.strip().partition(";")[0]


def is_queued(array: str) -> bool:
    answer = subprocess.run(["squeue", "--noheader", "--jobs", array], capture_output=True, text=True)
    # A controller that does not answer says nothing about the jobs.
    return "Invalid job id" not in answer.stderr if answer.returncode else bool(answer.stdout.strip())


def wait(array: str, folder: Path, count: int) -> None:
    interval = FIRST_QUERY_SECONDS
    next_query, give_up = time.monotonic() + interval, float("inf")
    while len(list(folder.glob("*.status"))) < count and time.monotonic() < give_up:
        time.sleep(SECONDS_BETWEEN_LOOKS)
        if time.monotonic() > next_query:
            if not is_queued(array):
                give_up = min(give_up, time.monotonic() + LATE_FILE_SECONDS)
            interval = min(interval * 1.5, LONGEST_QUERY_SECONDS)
            next_query = time.monotonic() + interval


def run_on_slurm(call: Call) -> list[int]:
    if not shutil.which("sbatch"):
        raise UsageError("there is no sbatch here. Run this on a node that can submit jobs, or use --cmd local.")
    scripts = call.log(call.jobs[0]).absolute().parent / "q"
    scripts.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=scripts, ignore_cleanup_errors=True) as name:
        folder = Path(name)
        # Held back until the array's number is known, for without it nothing could be cancelled.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
        array = submit(call, folder)
        try:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            wait(array, folder, len(call.jobs))
        except BaseException:
            subprocess.run(["scancel", array])
            raise
        failed = []
        for index, job in enumerate(call.jobs):
            status, said = folder / f"{index}.status", folder / f"{index}.out"
            if not status.exists() or status.read_text().strip() != "0":
                failed.append(job)
                with call.log(job).open("a") as log:
                    log.write("" if status.exists() else f"Slurm ended job {array}_{index} before it was done.\n")
                    log.write(said.read_text(errors="replace") if said.exists() else "")
    return failed


if __name__ == "__main__":
    run_runner(run_on_slurm, __doc__)
