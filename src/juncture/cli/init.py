"""`juncture init`: lay out the recipe from an installed package."""

import shlex
import sys
import tomllib
from pathlib import Path

import click

from juncture.constants import VERSION
from juncture.errors import InputError
from juncture.files import atomic_file, write_text

_PACKAGE = Path(__file__).resolve().parent.parent
_PACKED = _PACKAGE / "recipe" / "files"


def _recipe_files() -> dict[Path, Path]:
    """Sources by their place in the recipe. An editable install has them in its checkout, and a wheel inside it."""
    if _PACKED.is_dir():
        root, tops = _PACKED, list(_PACKED.iterdir())
    else:
        root = _PACKAGE.parent.parent
        build = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["tool"]["hatch"]["build"]
        tops = [root / name for name in build["targets"]["wheel"]["force-include"]]
    paths = (path for top in tops for path in (top, *top.rglob("*")) if path.is_file())
    return {path.relative_to(root): path for path in paths if path.parent.name != "__pycache__"}


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path, file_okay=False))
def command(folder: Path) -> None:
    """Lay out the TIMIT recipe in DIR: run.sh, its configs and steps, and the papers' recipes."""
    contents = {folder / place: source.read_bytes() for place, source in sorted(_recipe_files().items())}
    for path, content in contents.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError(path, "is there already and differs, so nothing was written", "Name a new folder.")
    for path, content in contents.items():
        with atomic_file(path) as stream:
            stream.write(content)
        if content.startswith(b"#!"):  # not every installer keeps the mode
            mode = path.stat().st_mode
            path.chmod(mode | (mode & 0o444) >> 2)
    write_text(folder / "RELEASE", VERSION + "\n")
    write_text(folder / ".installed-by", sys.executable + "\n")
    click.echo(f"The recipe is in {folder}. To run it on NLTK's free sample of TIMIT:")
    click.echo(f"  cd {shlex.quote(str(folder))} && ./run.sh --download-sample")
