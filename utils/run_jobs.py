#!/usr/bin/env python3
import re
from pathlib import Path

import click

from juncture.kit import (
    LOCAL,
    job_failure,
    job_limit,
    protect,
    run_command,
    split_command,
    stop_cleanly_on_signals,
    submit,
    usable_cores,
)

# The last line of a log, as run.pl writes it and as queue.pl and slurm.pl do.
SUCCEEDED = re.compile(rb"^# (Ended \(code 0\)|Finished at .* with status 0$)", re.MULTILINE)


@click.command(context_settings={"allow_interspersed_args": False})
@click.option("--nj", type=click.IntRange(1), default=usable_cores, help="Jobs at once [default: one a core].")
@click.option("--cmd", default=LOCAL, show_default=True, help="A runner that takes Kaldi's call, such as slurm.py.")
@click.argument("count", type=click.IntRange(1))
@click.argument("log_stem", type=Path)
@click.argument("command", nargs=-1, required=True)
def run_jobs(nj: int, cmd: str, count: int, log_stem: Path, command: tuple[str, ...]) -> None:
    """Run COMMAND for jobs 1 to COUNT, with the job's number for each {job}. Logs are LOG_STEM.1.log and so on.

    Unlike a direct call of a runner, this passes every word as it is, whatever characters it holds.
    """
    stop_cleanly_on_signals()
    words = ["JOB".join(protect(part) for part in word.split("{job}")) for word in command]
    runner = "run.py" if cmd == LOCAL else cmd
    limit = job_limit(split_command(runner), nj)  # of several limits, queue.pl and slurm.pl heed only the last
    limited = f"{runner} --max-jobs-run {limit}" if cmd == LOCAL or nj < count else runner
    logs = {job: Path(f"{log_stem}.{job}.log") for job in range(1, count + 1)}
    for log in logs.values():
        log.unlink(missing_ok=True)
    if not submit(limited, count, log_stem, words):
        failed = [job for job, log in logs.items() if not log.is_file() or not SUCCEEDED.search(log.read_bytes())]
        raise job_failure(log_stem, failed or [1])


if __name__ == "__main__":
    run_command(run_jobs)
