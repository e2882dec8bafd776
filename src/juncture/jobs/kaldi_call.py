"""The runner's side of Kaldi's convention: `RUNNER [options] [JOB=1:N] LOG COMMAND...`."""

import re
import shlex
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from juncture.console import run_command
from juncture.errors import JunctureError, UsageError
from juncture.jobs.options import stop_cleanly_on_signals

USAGE = "[OPTION]... [JOB=1:N] LOG COMMAND..."
_RANGE = re.compile(r"([A-Za-z_]\w*)=(\d{1,9})(?::(\d{1,9}))?")
# Kaldi's runners give a value to every option but -V, and two to -pe. qsub and sbatch have more that take none.
_GRID_ENGINE_FLAGS = ("-V", "-cwd", "-hard", "-soft", "-notify", "-terse")
_SLURM_FLAG = re.compile(
    r"--(contiguous|exclusive|get-user-env|hold|ignore-pbs|nice|no-kill|no-requeue|overcommit|oversubscribe|parsable"
    r"|propagate|quiet|reboot|requeue|spread-job|test-only|use-min-nodes|verbose|wait)|-[HkOsQW]|-[A-Za-z]\d.*"
)
_OPTIONAL_VALUES = {"--exclusive": "user|mcs|topo", "--nice": r"-?\d+", "--no-kill": "off", "--propagate": "[A-Z,]+"}
_LIMIT = "--max-jobs-run"
_SYNONYMS = {"-tc": _LIMIT, "--max_jobs_run": _LIMIT, "-pe": "--num-threads", "--num_threads": "--num-threads"}


@dataclass(frozen=True)
class Call:
    options: dict[str, str]
    variable: str | None
    jobs: range
    log_pattern: str
    command: str
    flags: tuple[str, ...] = ()  # the options that have no value

    def _for(self, job: int, text: str) -> str:
        return text.replace(self.variable, str(job)) if self.variable else text

    def log(self, job: int) -> Path:
        return Path(self._for(job, self.log_pattern))

    def count_option(self, name: str) -> int | None:
        return _count(name, self.options[name]) if name in self.options else None

    def script(self, job: int) -> str:
        """The bash script that runs the job and writes its log as Kaldi's runners do."""
        command, log = self._for(job, self.command), self.log(job).absolute()
        heading = "\n".join(f"# {line}" for line in command.splitlines())
        return f"""
mkdir -p {shlex.quote(str(log.parent))} && exec >{shlex.quote(str(log))} 2>&1 || exit
printf '%s\\n' {shlex.quote(heading)} "# Started at $(date) on $(uname -n)" "#"
bash -c {shlex.quote(command)} </dev/null
code=$?
echo "# Accounting: time=$SECONDS threads=1"
echo "# Ended (code $code) at $(date)"
exit $code
"""


def _count(name: str, value: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,8}", value):
        raise UsageError(f"{name} takes a number from 1 up, not '{value}'.")
    return int(value)


def _take_option(rest: list[str]) -> tuple[str, str | None]:
    """Remove an option from the head of `rest`, which has at least two words, and give its name and any value."""
    word = rest.pop(0)
    name, equals, value = word.partition("=")
    if equals:
        return name, value
    if name in _OPTIONAL_VALUES and re.fullmatch(_OPTIONAL_VALUES[name], rest[0]):
        return name, rest.pop(0)
    if name in _GRID_ENGINE_FLAGS or _SLURM_FLAG.fullmatch(name) or rest[0].startswith(("--", "JOB=")):
        return name, None
    if name == "-pe" and len(rest) > 1:
        del rest[0]  # the name of the parallel environment, as in -pe smp 5
    return name, rest.pop(0)


def job_limit(words: Sequence[str], limit: int) -> int:
    """The smallest of `limit` and each --max-jobs-run among a runner's options."""
    rest = [*words, "JOB=1"]
    while len(rest) > 1:
        if not rest[0].startswith("-"):
            del rest[0]
            continue
        name, value = _take_option(rest)
        if _SYNONYMS.get(name, name) == _LIMIT:
            limit = min(limit, _count(name, value or ""))
    return limit


def parse_call(words: Sequence[str]) -> Call:
    """The call in a runner's arguments.

    Options come before or after the range; Grid Engine's get Kaldi's names, or are dropped if they change nothing.
    """
    rest = list(words)
    options: dict[str, str] = {}
    flags: list[str] = []
    variable, jobs = None, range(1, 2)
    while rest:
        if rest[0].startswith("-") and len(rest) > 1:
            given, value = _take_option(rest)
            name = _SYNONYMS.get(given, given)
            if name == _LIMIT:
                limit = _count(given, value or "")
                options[name] = str(min(limit, int(options.get(name, limit))))
            elif name in (*_GRID_ENGINE_FLAGS, "-sync"):
                continue  # every job gets the environment and the working directory, and is waited for
            elif value is None:
                flags.append(name)
            else:
                options[name] = value
        elif variable is None and (match := _RANGE.fullmatch(rest[0])):
            variable, jobs = match[1], range(int(match[2]), int(match[3] or match[2]) + 1)
            if not jobs or jobs.start < 1:
                raise UsageError(f"{rest[0]} is no range of jobs. Count upwards from 1 or more.")
            rest.pop(0)
        else:
            break
    if len(rest) < 2:
        raise UsageError(f"give a log and a command: {USAGE}")
    if variable and len(jobs) > 1 and variable not in rest[0]:
        raise UsageError(f"the jobs would share the log {rest[0]}. Put {variable} in its name.")
    for name, value in options.items():
        if variable is None and (match := _RANGE.fullmatch(value)) and match[3] and match[1] in rest[0]:
            raise UsageError(f"{name} would take {value} for its value. Write the range before it.")
    return Call(options, variable, jobs, rest[0], " ".join(map(_requoted, rest[1:])), tuple(flags))


def _requoted(word: str) -> str:
    """A word for bash, quoted only if it is empty or has spaces, so that pipes between words still work."""
    if word and not re.search(r"\s", word):
        return word
    return f"'{word}'" if '"' in word else f'"{word}"'


def run_runner(run: Callable[[Call], list[int]], description: str | None) -> None:
    """Be the main function of a runner's script. `run` returns the jobs that failed."""

    def runner() -> None:
        if sys.argv[1:] in (["-h"], ["--help"]):
            click.echo(f"Usage: {Path(sys.argv[0]).name} {USAGE}\n\n{description}")
            return
        call = parse_call(sys.argv[1:])
        stop_cleanly_on_signals()
        if failed := run(call):
            raise JunctureError(f"{len(failed)} of {len(call.jobs)} jobs failed. See {call.log(min(failed))}")

    # Click must not read the words: they are Kaldi's, and the job's own.
    command = click.Command(None, callback=runner, add_help_option=False)
    command.ignore_unknown_options = command.allow_extra_args = True
    run_command(command)
