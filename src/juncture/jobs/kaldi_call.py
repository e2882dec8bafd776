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

USAGE = "[--option value]... [JOB=1:N] LOG COMMAND..."
_RANGE = re.compile(r"([A-Za-z_]\w*)=(\d{1,9})(?::(\d{1,9}))?")


@dataclass(frozen=True)
class Call:
    options: dict[str, str]
    variable: str | None
    jobs: range
    log_pattern: str
    command: str

    def _for(self, job: int, text: str) -> str:
        return text.replace(self.variable, str(job)) if self.variable else text

    def log(self, job: int) -> Path:
        return Path(self._for(job, self.log_pattern))

    def count_option(self, name: str) -> int | None:
        value = self.options.get(name)
        if value is not None and not re.fullmatch(r"[1-9][0-9]{0,8}", value):
            raise UsageError(f"{name} takes a number from 1 up, not '{value}'.")
        return int(value) if value else None

    def script(self, job: int) -> str:
        """Bash that runs the job and writes its log as Kaldi's runners do."""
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


def parse_call(words: Sequence[str]) -> Call:
    """Options come before or after the range. Each takes a value, unless it is written --name=value."""
    rest = list(words)
    options: dict[str, str] = {}
    variable, jobs = None, range(1, 2)
    while rest:
        if rest[0].startswith("-") and len(rest) > 1:
            name, equals, value = rest.pop(0).partition("=")
            options[name] = value if equals else rest.pop(0)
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
    return Call(options, variable, jobs, rest[0], " ".join(map(_requoted, rest[1:])))


def _requoted(word: str) -> str:
    """Bash reads the joined words, so that pipes work. Only a word with spaces is kept together."""
    if word and not re.search(r"\s", word):
        return word
    return f"'{word}'" if '"' in word else f'"{word}"'


def run_runner(run: Callable[[Call], list[int]], description: str | None) -> None:
    """The whole of a runner's script. `run` returns the jobs that failed."""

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
