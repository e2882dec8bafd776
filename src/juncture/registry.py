"""Names in configs and model folders stand for classes that are imported only when they are used."""

import importlib
from collections.abc import Mapping
from typing import Any

from juncture.errors import UsageError
from juncture.settings import suggestion

# A table from which a config or a model chooses one entry. Stamps follow the code of that entry, and not the table.
Kinds = dict[str, str]


def look_up(registry: Mapping[str, str], kind: object, where: str) -> Any:
    """Import what `registry` lists for `kind`, written "module" or "module:name"."""
    if not isinstance(kind, str) or kind not in registry:
        raise UsageError(f"{where}: unknown kind '{kind}'. {suggestion(kind, registry)}")
    module_name, _, attribute = registry[kind].partition(":")
    module = importlib.import_module(module_name)
    return getattr(module, attribute) if attribute else module
