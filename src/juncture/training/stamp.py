"""Stamps for features and trained models, which cost too much to make again after every change to the library."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from juncture.features import FRONT_ENDS, FrontEnd
from juncture.reached_code import reached_digest
from juncture.stamps import stamp_of
from juncture.training import TRAINERS

# A trainer that aligns meets `Alignment`, which can write itself. No model depends on how it does.
_NOT_TRAINING = ("juncture.export",)


def training_stamp(kinds: Iterable[str | FrontEnd], *facts: object) -> str:
    """A stamp of `facts`, and of all the code that `kinds` can reach. Comments and docstrings do not count.

    Each of `kinds` is a front end, the kind of a trainer or a front end, or a function written "module:name".
    """
    names: list[str] = []
    for kind in kinds:
        names += _kinds_in(kind.describe()) if isinstance(kind, FrontEnd) else [kind]
    places = sorted({TRAINERS.get(name) or FRONT_ENDS.get(name) or name for name in names})
    return stamp_of(reached_digest(tuple(places), _NOT_TRAINING), *facts)


def _kinds_in(description: Mapping[str, Any]) -> Iterator[str]:
    """A front end's kind, and those of any others that it is built on."""
    if isinstance(kind := description.get("kind"), str):
        yield kind
    for value in description.values():
        for part in value if isinstance(value, list | tuple) else [value]:
            if isinstance(part, Mapping):
                yield from _kinds_in(part)
