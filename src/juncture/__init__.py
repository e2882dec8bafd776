"""Juncture finds where each phone starts and ends in recorded speech.

The names in `__all__` are the public Python interface. Everything in the subpackages is internal.
"""

import importlib
from typing import TYPE_CHECKING, Any

from juncture.constants import VERSION
from juncture.errors import JunctureError
from juncture.intervals import Interval
from juncture.segments import Trouble

if TYPE_CHECKING:
    from juncture.aligner import Aligner
    from juncture.alignment import AlignedRecording, Alignment

__version__ = VERSION
__all__ = ["AlignedRecording", "Aligner", "Alignment", "Interval", "JunctureError", "Trouble"]


def __getattr__(name: str) -> Any:
    # On demand, so that a command can limit numpy's threads before numpy is imported, and so that
    # utils/environment.py needs nothing installed.
    if name == "Aligner":
        return importlib.import_module("juncture.aligner").Aligner
    if name in ("AlignedRecording", "Alignment"):
        return getattr(importlib.import_module("juncture.alignment"), name)
    raise AttributeError(f"module 'juncture' has no attribute '{name}'")
