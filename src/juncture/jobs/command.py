"""Running tasks through any runner that takes Kaldi's call: `CMD JOB=1:N dir/log/name.JOB.log command ...`."""

import os
import pickle
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from juncture.errors import JunctureError, UsageError
from juncture.files import PARTIAL_SUFFIX
from juncture.jobs.runner import JobRunner, Result, Task

_SECONDS_TO_CANCEL = 30
# Kaldi's queue.pl and slurm.pl give a job only PATH. These decide what it installs, imports and computes.
_PASSED_ON = re.compile(
    r"JUNCTURE_(EXTRAS|FRONT_ENDS)|NUMBA_CACHE_DIR|PYTHON(PATH|UTF8|UNBUFFERED)?|\w+_(NUM|MAXIMUM)_THREADS"
)


def split_command(cmd: str) -> list[str]:
    """The words of --cmd, whose first must be a program."""
    try:
        words = shlex.split(cmd)
    except ValueError as error:
        raise UsageError(f"--cmd {cmd}: {error}. Check its quotes.") from None
    if not words or not shutil.which(words[0]):
        raise UsageError(f"--cmd '{cmd}': no such program. Give local, run.py, slurm.py, or a runner's path.")
    return words


def protect(word: str) -> str:
    """Spell a word so that it reaches the job as it is, after a runner has replaced JOB and bash has read it."""
    if re.fullmatch(r"[\w./=:-]+", word, re.ASCII) and "JOB" not in word:
        return word
    spelled = re.sub(rb"J(?=OB)|[^\w./=:-]", lambda match: b"\\x%02x" % match[0][0], os.fsencode(word))
    return f"$'{spelled.decode()}'"


def submit(cmd: str, count: int, log_stem: Path, words: Sequence[str]) -> bool:
    """Run jobs 1 to `count`, whose logs are STEM.JOB.log, and tell whether all succeeded."""
    # Kaldi's runners do not quote the log's name, so leave out as much of the path as can be.
    stem = os.path.relpath(log_stem) if log_stem.absolute().is_relative_to(Path.cwd()) else str(log_stem)
    if "JOB" in stem:
        raise UsageError(f"{stem}: a runner would put a number for JOB in this path. Use another work folder.")
    variables = [protect(f"{name}={value}") for name, value in os.environ.items() if _PASSED_ON.fullmatch(name)]
    # By export, because `words` may be any line of bash.
    exports = ["export", *sorted(variables), "&&"] if variables else []
    with subprocess.Popen([*split_command(cmd), f"JOB=1:{count}", f"{stem}.JOB.log", *exports, *words]) as runner:
        try:
            return runner.wait() == 0
        except BaseException:
            runner.terminate()  # its chance to cancel the jobs
            runner.wait(_SECONDS_TO_CANCEL)
            raise


class CommandRunner(JobRunner):
    """A runner that submits jobs with --cmd.

    Tasks and results travel as files beside the logs, so every node must see that folder.
    """

    def __init__(self, cmd: str, width: int, log_folder: Path) -> None:
        split_command(cmd)
        self.cmd, self.width, self.log_folder = cmd, width, log_folder

    def map(self, name: str, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        count = min(self.width, len(tasks))
        if count == 0:
            return []
        stem = self.log_folder / re.sub(r"[^\w.-]+", "_", name)
        self.log_folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(PARTIAL_SUFFIX, ".tasks.", self.log_folder, True) as folder:
            results = {job: Path(folder, f"{job}.results") for job in range(1, count + 1)}
            for job in results:
                with Path(folder, f"{job}.tasks").open("wb") as stream:
                    pickle.dump((sys.path, _defining_script(function)), stream)
                    pickle.dump((function, [tasks[index] for index in range(job - 1, len(tasks), count)]), stream)
            words = [protect(sys.executable), "-m", "juncture.jobs.worker", protect(str(Path(folder).resolve())), "JOB"]
            succeeded = submit(self.cmd, count, stem, words)
            if succeeded:
                os.listdir(folder)  # noqa: PTH208 (makes NFS look again for files that other nodes wrote)
            failed = [job for job, path in results.items() if not path.exists()]
            if failed:
                raise job_failure(stem, failed)
            shares = [pickle.loads(path.read_bytes()) for path in results.values()]
        return [shares[index % count][index // count] for index in range(len(tasks))]


def _defining_script(function: Callable[[Task], Result]) -> str | None:
    """The script that defines the function, if it is a recipe's own. The job must then import that script."""
    return sys.modules["__main__"].__file__ if getattr(function, "__module__", None) == "__main__" else None


def job_failure(log_stem: Path, failed: Sequence[int]) -> JunctureError:
    log = Path(f"{log_stem}.{failed[0]}.log")
    text = log.read_text(errors="replace") if log.is_file() else ""
    lines = [f"  {line}" for line in text.splitlines() if line.strip() and not line.startswith("#")]
    place = f"See {log}, which ends:" if lines else f"See {log}" if text else "The runner never started it."
    return JunctureError("\n".join([f"{log_stem.name}: job {failed[0]} failed. {place}", *lines[-3:]]))
