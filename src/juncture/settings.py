"""Settings are frozen dataclasses. This fills them from YAML or JSON, and refuses what does not fit."""

import dataclasses
import difflib
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeVar

from juncture.errors import UsageError

T = TypeVar("T")

_TYPE_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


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
    origin, members = typing.get_origin(hint), typing.get_args(hint)
    if hint is Any:
        return value
    if origin in (typing.Union, types.UnionType):
        return _convert_union(members, value, where)
    if origin is Literal:
        if value not in members:
            raise UsageError(f"{where}: unknown value '{value}'. {suggestion(value, members)}")
        return value
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return parse_settings(hint, value, where)
    if origin in (tuple, list):
        if not isinstance(value, list | tuple):
            raise UsageError(f"{where}: expected a list such as [a, b], found {value!r}.")
        any_length = origin is list or members[-1] is Ellipsis
        item_hints = [members[0]] * len(value) if any_length else members
        if len(item_hints) != len(value):
            raise UsageError(f"{where}: expected {len(members)} values, found {len(value)}.")
        return origin(_convert(item_hint, item, where) for item_hint, item in zip(item_hints, value, strict=True))
    if origin is dict:
        if not isinstance(value, Mapping):
            raise UsageError(f"{where}: expected 'key: value' lines, found {value!r}.")
        return {
            _convert(members[0], key, where): _convert(members[1], item, f"{where}.{key}")
            for key, item in value.items()
        }
    if hint is float and type(value) in (int, str):
        try:
            return float(value)  # YAML 1.1 reads 1e-3 as text
        except ValueError:
            pass
    if type(value) is not hint:
        raise UsageError(f"{where}: expected {_TYPE_NAMES.get(hint, hint)}, found {value!r}.")
    return value


def _convert_union(members: tuple[Any, ...], value: Any, where: str) -> Any:
    if value is None and type(None) in members:
        return None
    *others, last = (member for member in members if member is not type(None))
    for member in others:
        try:
            return _convert(member, value, where)
        except UsageError:
            continue
    return _convert(last, value, where)
