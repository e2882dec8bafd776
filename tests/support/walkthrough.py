"""Runs the commands of a page in docs/, and checks that they print what the page shows.

Commands stand in ```bash blocks. A ```text block straight after one shows lines that its commands print. There,
any number stands for any other, and ... for any text. Blocks of other kinds are not looked at.
"""

import re
import shlex
from contextlib import chdir
from pathlib import Path

from support.recordings import run

DOCS = Path(__file__).resolve().parents[2] / "docs"
_BLOCK = re.compile(r"^```bash\n(.*?)^```\n(?:\s*^```text\n(.*?)^```$)?", re.M | re.S)
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")


class Walkthrough:
    """The `juncture` commands of a page, to be run in `folder`. Lines that install something are passed over.

    `extra` has arguments to add, by subcommand, such as those that make training short.
    """

    def __init__(self, page, folder, extra=None):
        self._folder, self._extra = folder, extra or {}
        blocks = [(_commands(lines), shown) for lines, shown in _BLOCK.findall((DOCS / page).read_text("utf-8"))]
        self.blocks = [(commands, shown) for commands, shown in blocks if commands]
        assert self.blocks, f"{page} has no commands"

    def run_next(self, exit_code=0):
        """Run the next block, and return all that it printed. Between two calls, a test does what the reader would."""
        commands, shown = self.blocks.pop(0)
        printed = ""
        for arguments in commands:
            with chdir(self._folder):
                result = run(*arguments, *self._extra.get(arguments[0], ()))
            assert result.exit_code == exit_code, f"juncture {shlex.join(arguments)}\n{result.stderr}"
            printed += result.stderr + result.stdout
        for line in filter(str.strip, shown.splitlines()):
            assert re.search(_pattern(line), printed, re.M), f"the page shows\n{line}\nbut the output is\n{printed}"
        return printed

    def run_rest(self):
        return [self.run_next() for _ in range(len(self.blocks))]


def _commands(lines):
    commands = [words for line in lines.replace("\\\n", " ").splitlines() if (words := shlex.split(line, True))]
    commands = [words for words in commands if words[:2] != ["pip", "install"]]
    assert all(words[0] == "juncture" for words in commands), "put other programs' commands in a ```sh block"
    return [words[1:] for words in commands]


def _pattern(line):
    pieces = (_NUMBER.pattern.join(map(re.escape, _NUMBER.split(piece))) for piece in line.strip().split("..."))
    return rf"^\s*{'.*'.join(pieces)}\s*$"
