"""How an algorithm declares a setting: its default, the values that it takes, and the help for its flag."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, get_args

from polars_backbone._options import bad_value, number, one_of, whole, within

Default = TypeVar("Default")


@dataclass(frozen=True)
class Values:
    """Those that a setting takes."""

    #: Given the setting's name and a value, returns that as a plain `type`, or raises.
    check: Callable[[str, object], object]
    type: type
    words: tuple[str, ...] = ()


def words(literal: Any) -> Values:
    return Values(lambda name, value: one_of(name, value, literal), str, get_args(literal))


def whole_numbers(least: int) -> Values:
    return Values(lambda name, value: whole(name, value, least), int)


def numbers(above: float, at_most: float) -> Values:
    return Values(lambda name, value: within(name, value, above, at_most), float)


def _finite(name: str, value: object) -> float:
    checked = number(name, value)
    if not math.isfinite(checked):
        raise bad_value(name, value, "finite")
    return checked


FINITE_NUMBERS = Values(_finite, float)
#: For a setting that Rust callers have too, so that `Options::check` holds its range.
NUMBERS_THAT_THE_CORE_CHECKS = Values(number, float)


@dataclass(frozen=True)
class Declaration:
    values: Values
    may_be_none: bool
    #: For its flag. Without it, the setting has none.
    help: str | None
    metavar: str | None
    #: What the help gives as the default, where the value alone would not tell.
    default_help: str | None

    def checked(self, name: str, value: object) -> object:
        if value is None and self.may_be_none:
            return None
        return self.values.check(name, value)


def setting(
    default: Default,
    values: Values,
    help: str | None = None,
    *,
    may_be_none: bool = False,
    metavar: str | None = None,
    default_help: str | None = None,
) -> Default:
    """A field of an `Algorithm`."""
    declaration = Declaration(values, may_be_none or default is None, help, metavar, default_help)
    return field(default=default, metadata={"declaration": declaration})
