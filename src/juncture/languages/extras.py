"""Importing the libraries that only an extra installs."""

import importlib
import importlib.util
from typing import Any

from juncture.errors import UsageError

_EXTRA_OF = {"pyopenjtalk": "japanese"}


def is_installed(module: str) -> bool:
    return importlib.util.find_spec(module.partition(".")[0]) is not None


def install_command(module: str) -> str:
    return f'pip install ".[{_EXTRA_OF.get(module, "languages")}]"'


def require(module: str, purpose: str = "this language") -> None:
    """Raise an error that names the extra, unless the module is installed."""
    if not is_installed(module):
        raise UsageError(
            f"{purpose} needs {module}, which is not installed. In Juncture's folder, run: {install_command(module)}"
        )


def library(module: str) -> Any:
    """The module, which is imported when it is first needed."""
    require(module)
    return importlib.import_module(module)
