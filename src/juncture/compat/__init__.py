"""Keeps the names in `moved.py` working, so that no other module need know what it was once called."""

import functools
import importlib
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from juncture.compat.moved import ARGUMENTS, METHODS, MODULES, NAMES

_PREFIX = "juncture."
_WITH_OLD_NAMES = {place.partition(":")[0] for place in (*NAMES, *METHODS, *ARGUMENTS)}


class _Finder:
    """An import hook for the old module names in the table."""

    @staticmethod
    def find_spec(fullname: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        name = fullname.removeprefix(_PREFIX)
        if name == fullname or (name not in MODULES and name not in _WITH_OLD_NAMES):
            return None
        if name in MODULES:
            return ModuleSpec(fullname, _MovedModuleLoader(fullname, __file__))
        spec = PathFinder.find_spec(fullname, path)
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _OldNamesLoader(fullname, spec.loader.path)
        return spec


class _MovedModuleLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[self.name] = importlib.import_module(_PREFIX + MODULES[self.name.removeprefix(_PREFIX)])


class _OldNamesLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        name = self.name.removeprefix(_PREFIX)
        if name in NAMES:
            vars(module)["__getattr__"] = functools.partial(_find_name, name)
        for place, renamed in (*ARGUMENTS.items(), *METHODS.items()):
            if place.startswith(f"{name}:"):
                *owners, last = place.partition(":")[2].split(".")
                owner = functools.reduce(getattr, owners, module)
                adapt = _with_old_methods if place in METHODS else _with_old_arguments
                setattr(owner, last, adapt(getattr(owner, last), renamed))


def _find_name(module: str, old: str) -> Any:
    if old not in NAMES[module]:
        raise AttributeError(f"module '{_PREFIX}{module}' has no attribute '{old}'")
    home, _, name = NAMES[module][old].rpartition(":")
    return getattr(importlib.import_module(_PREFIX + (home or module)), name or old)


def _with_old_arguments(function: Callable[..., Any], renamed: Mapping[str, str]) -> Any:
    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **{renamed.get(key, key): value for key, value in keywords.items()})

    return call


def _with_old_methods(base: Any, renamed: Mapping[str, str]) -> Any:
    def give_both_names(cls: type) -> None:
        for names in renamed.items():
            for defined, other in (names, names[::-1]):
                if defined in vars(cls) and other not in vars(cls):
                    setattr(cls, other, vars(cls)[defined])

    give_both_names(base)
    base.__init_subclass__ = classmethod(give_both_names)
    return base


sys.meta_path.insert(0, _Finder)
