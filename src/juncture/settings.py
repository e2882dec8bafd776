"""Settings are frozen dataclasses. This fills them from YAML or JSON, and refuses what does not fit."""

import dataclasses
import difflib
import re
import typing
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeVar

import msgspec

from juncture.errors import UsageError

T = TypeVar("T")

# msgspec's words, for someone who writes YAML.
_PLAIN = {
    "Expected": "expected",
    "bool": "true or false",
    "int": "a whole number",
    "float": "a number",
    "str": "text",
    "array": "a list",
    "object": "'key: value' lines",
    "null": "nothing",
    "|": "or",
    "`": "",
}


def suggestion(unknown: object, known: Iterable[object]) -> str:
    """A sentence that names the nearest known choice, or all of them."""
    choices = sorted(str(choice) for choice in known)
    nearest = difflib.get_close_matches(str(unknown), choices, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(choices) or 'nothing'}."


def parse_settings(settings_class: type[T], values: object, where: str) -> T:
    """Build `settings_class` from a mapping. `where` starts each message, as in "conf/x.yaml: train".

    A class checks ranges in `__post_init__`, by raising ValueError.
    """
    if values is None:
        values = {}
    if not isinstance(values, Mapping):
        raise UsageError(f"{where}: expected 'key: value' lines, found {values!r}.")
    hints = typing.get_type_hints(settings_class)
    fields = {field.name: field for field in dataclasses.fields(settings_class)}  # type: ignore[arg-type]
    for key in values:
        if key not in fields:
            raise UsageError(f"{where}: unknown key '{key}'. {suggestion(key, fields)}")
    for name, field in fields.items():
        if name not in values and field.default is field.default_factory is dataclasses.MISSING:
            raise UsageError(f"{where}: the key '{name}' is missing. Add it.")
    arguments = {key: _convert(hints[key], value, f"{where}.{key}") for key, value in values.items()}
    try:
        return settings_class(**arguments)
    except ValueError as error:
        raise UsageError(f"{where}: {error}") from None


def require_positive(settings: object, *names: str) -> None:
    """For `__post_init__`: refuse zero and negative values of these fields."""
    for name in names:
        if not getattr(settings, name) > 0:
            raise ValueError(f"'{name}' is {getattr(settings, name)}. Give a value above 0.")


def _convert(hint: Any, value: Any, where: str) -> Any:
    members = (hint, *typing.get_args(hint))
    # msgspec would pass over a misspelt key of a dataclass.
    section: Any = next((each for each in members if dataclasses.is_dataclass(each)), None)
    if section is not None and hint in (section, section | None):
        if value is None and hint is not section:
            return None
        return parse_settings(section, value, where)
    try:
        return msgspec.convert(value, hint, strict=False)  # YAML 1.1 reads 1e-3 as text
    except msgspec.ValidationError as error:
        fault = str(error).partition(" - at ")[0]
    if fault.startswith("Invalid enum value"):
        choices = [choice for each in members if typing.get_origin(each) is Literal for choice in typing.get_args(each)]
        unknown = fault.removeprefix("Invalid enum value ").strip("'")
        raise UsageError(f"{where}: unknown value '{unknown}'. {suggestion(unknown, choices)}")
    expected = re.sub(r"\w+|[|`]", lambda word: _PLAIN.get(word[0], word[0]), fault.partition(", got")[0])
    raise UsageError(f"{where}: {expected}, found {value!r}.")
