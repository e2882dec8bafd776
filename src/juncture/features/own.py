"""A user's own front ends, which a config names as FILE.py:CLASS or MODULE:CLASS.

Only a config, a program or JUNCTURE_FRONT_ENDS brings their code in. A model folder names the class that it needs and
never imports it, since a model may come from anyone.
"""

import importlib
import importlib.util
import inspect
import json
import os
import sys
import traceback
from pathlib import Path
from types import ModuleType

import numpy as np

from juncture.constants import SAMPLE_RATE
from juncture.errors import FrontEndError, JunctureError, UsageError
from juncture.features import OWN_FRONT_ENDS, FrontEnd
from juncture.features.framing import frame_count, to_samples
from juncture.settings import suggestion

VARIABLE = "JUNCTURE_FRONT_ENDS"  # files or modules, parted as in PATH


def import_front_end(name: str, config: Path) -> str:
    """Import the class that a config names, and return its kind. Jobs that this process starts will find it too."""
    source, _, class_name = name.rpartition(":")
    if source.endswith(".py"):
        places = [folder / source for folder in Path(os.path.abspath(config)).parents]  # noqa: PTH100 (keeps links)
        file = next((place for place in places if place.is_file()), None)
        if file is None:
            raise UsageError(f"{config}: there is no {source} beside it or above it. Correct the front end's 'kind'.")
        source = str(file.resolve())
    module = _import(source, str(config))
    found = inspect.getmembers(module, inspect.isclass)
    classes = {key: each for key, each in found if issubclass(each, FrontEnd) and hasattr(each, "kind")}
    if class_name not in classes:
        cause = f"{source} has no subclass of FrontEnd called '{class_name}'"
        raise UsageError(f"{config}: {cause}. {suggestion(class_name, classes)}")
    if inspect.isabstract(classes[class_name]):
        raise UsageError(f"{config}: {name} cannot compute features. Give it a method 'compute(self, samples)'.")
    os.environ[VARIABLE] = os.pathsep.join(dict.fromkeys([*_trusted(), source]))
    return classes[class_name].kind


def find_front_end(kind: str, where: str) -> type[FrontEnd]:
    """The class of this kind, if the user has brought its code in."""
    if kind not in OWN_FRONT_ENDS:
        for source in _trusted():
            try:
                _import(source, VARIABLE)
            except UsageError as error:
                raise FrontEndError(where, f"needs the front end '{kind}'", str(error)) from None
    if kind not in OWN_FRONT_ENDS:
        cause = f"needs the front end '{kind}', which is not part of Juncture. A model never runs code by itself"
        raise FrontEndError(where, cause, f"If you have that Python file and trust it, set {VARIABLE} to its path.")
    return OWN_FRONT_ENDS[kind]


def check_front_end(front_end: FrontEnd, where: str) -> None:
    """Refuse a front end that does not do what `FrontEnd` promises, by trying it on a second of noise."""
    samples = np.random.default_rng(0).uniform(-0.1, 0.1, SAMPLE_RATE).astype(np.float32)
    try:
        front_end.check_installed()
        json.dumps(front_end.describe())
        features = front_end.compute(samples)
    except JunctureError:
        raise
    except Exception as error:
        raise UsageError(f"{where}: {front_end.kind} failed: {_told(error)}. Correct its code.") from None
    rows = frame_count(len(samples), to_samples(front_end.hop_ms))
    if not isinstance(features, np.ndarray) or features.ndim != 2 or features.dtype != np.float32:
        fault = "no float32 matrix"
    elif len(features) != rows:
        fault = f"{len(features)} frames"
    elif not np.isfinite(features).all():
        fault = "values that are not finite"
    else:
        return
    remedy = f"Return finite float32 values, with a row for each of the {rows} hops of {front_end.hop_ms:g} ms."
    raise UsageError(f"{where}: {front_end.kind} gave {fault} for a second of noise. {remedy}")


def _trusted() -> list[str]:
    return [source for source in os.environ.get(VARIABLE, "").split(os.pathsep) if source]


def _import(source: str, where: str) -> ModuleType:
    """Import a module or a file. A file's folder joins `sys.path`, which is how a job finds what was pickled for it."""
    name = source
    if source.endswith(".py"):
        file = Path(source).resolve()
        if not file.is_file():
            raise UsageError(f"{where}: there is no file {source}. Correct the path.")
        name = file.stem
        if str(file.parent) not in sys.path:
            sys.path.append(str(file.parent))
        importlib.invalidate_caches()
        spec = None if "." in name else importlib.util.find_spec(name)
        if spec is None or spec.origin is None or Path(spec.origin).resolve() != file:
            raise UsageError(f"{where}: Python takes '{name}' for another module than {file}. Rename the file.")
    try:
        return importlib.import_module(name)
    except Exception as error:
        raise UsageError(f"{where}: {source} cannot be imported: {_told(error)}. Correct that.") from None


def _told(error: Exception) -> str:
    """An error in the user's code, with the last line of theirs that ran."""
    libraries = (sys.prefix, sys.base_prefix, str(Path(__file__).parents[1]), "<")
    lines = [line for line in traceback.extract_tb(error.__traceback__) if not line.filename.startswith(libraries)]
    place = f" ({lines[-1].filename}, line {lines[-1].lineno})" if lines else ""
    return f"{type(error).__name__}: {error}{place}"
