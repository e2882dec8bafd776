#!/usr/bin/env python3
"""Run jobs on this machine, one for each core or as many as --max-jobs-run says. Other options are ignored."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

from juncture.kit import Call, run_runner, usable_cores

# A job's input is a pipe from this process. It closes even if this process is killed, and that ends all the job began.
END_WITH_RUNNER = "exec 3<&0; { read -r _ <&3; kill 0; } &>/dev/null &"


def run_here(call: Call) -> list[int]:
    started: list[subprocess.Popen[bytes]] = []

    def fails(job: int) -> bool:
        command = ["bash", "-c", END_WITH_RUNNER + call.script(job)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as process:
            started.append(process)
            return process.wait() != 0

    pool = ThreadPoolExecutor(call.count_option("--max-jobs-run") or usable_cores())
    try:
        return [job for job, failed in zip(call.jobs, pool.map(fails, call.jobs), strict=True) if failed]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for process in started:
            if process.stdin:
                process.stdin.close()


if __name__ == "__main__":
    run_runner(run_here, __doc__)
