from dataclasses import dataclass
from typing import Literal

import pytest

from juncture.errors import UsageError
from juncture.settings import parse_settings


@dataclass(frozen=True)
class Inner:
    rate: float = 1.0


@dataclass(frozen=True)
class Outer:
    count: int = 1
    quiet: bool = False
    name: str | None = None
    kinds: tuple[Literal["mean", "none"], ...] = ()
    moves: int | tuple[tuple[int, int], ...] = 1
    shares: dict[str, float] | None = None
    inner: Inner | None = None


def test_values_become_their_types():
    values = {"kinds": ["mean"], "moves": [[0, 1]], "name": "3", "shares": {"a": 1}, "inner": {"rate": "1e-3"}}
    parsed = parse_settings(Outer, values, "x")
    assert parsed == Outer(1, False, "3", ("mean",), ((0, 1),), {"a": 1.0}, Inner(0.001))
    assert parse_settings(Outer, {"inner": None}, "x") == Outer()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"count": 1.5}, "x.count: expected a whole number, found 1.5."),
        ({"count": True}, "x.count: expected a whole number, found True."),
        ({"quiet": "maybe"}, "x.quiet: expected true or false, found 'maybe'."),
        ({"name": 3}, "x.name: expected text or nothing, found 3."),
        ({"kinds": "mean"}, "x.kinds: expected a list, found 'mean'."),
        ({"kinds": ["meen"]}, "x.kinds: unknown value 'meen'. Did you mean 'mean'?"),
        ({"moves": [[0, 1, 2]]}, "x.moves: expected a list of length 2, found [[0, 1, 2]]."),
        ({"shares": {"a": "half"}}, "x.shares: expected a number, found {'a': 'half'}."),
        ({"inner": {"rat": 1}}, "x.inner: unknown key 'rat'. Did you mean 'rate'?"),
        ({"inner": {"rate": "fast"}}, "x.inner.rate: expected a number, found 'fast'."),
    ],
)
def test_a_wrong_value_is_named_in_plain_words(values, message):
    with pytest.raises(UsageError) as raised:
        parse_settings(Outer, values, "x")
    assert str(raised.value) == message
