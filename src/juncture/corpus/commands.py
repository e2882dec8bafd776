"""Running the commands of a wav.scp, where the user has allowed that."""

import filecmp
import shutil
import subprocess
import tempfile
from pathlib import Path

from juncture.errors import InputError
from juncture.files import PARTIAL_SUFFIX
from juncture.stamps import digest
from juncture.textfile import excerpt


def run_into(path: Path, command: str, name: str) -> None:
    """Save what `command` prints. `name` is what messages call the recording."""
    if not shutil.which("bash"):
        remedy = "Install bash, or name files in wav.scp."
        raise InputError(name, f"comes from the command {excerpt(command)}, which needs bash", remedy)
    with path.open("wb") as stream:
        arguments = ["bash", "-o", "pipefail", "-c", command]
        ended = subprocess.run(arguments, stdin=subprocess.DEVNULL, stdout=stream, stderr=subprocess.PIPE)
    if ended.returncode:
        last_line = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        cause = f"the command {excerpt(command)} ended with status {ended.returncode} ({last_line or 'no message'})"
        raise InputError(name, cause, "Correct it in wav.scp.")


def saved_output(command: str, name: str, folder: Path) -> Path:
    """A file in `folder` with what `command` prints now. If that is as before, so is its date, and training resumes."""
    readable = "".join(letter if letter.isascii() and letter.isalnum() else "_" for letter in name[:80])
    path = folder / f"{readable}.{digest(command)[:16]}.wav"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(PARTIAL_SUFFIX, ".", folder) as scratch:
        run_into(new := Path(scratch, "audio"), command, name)
        if not path.is_file() or not filecmp.cmp(new, path, shallow=False):
            new.replace(path)
    return path
