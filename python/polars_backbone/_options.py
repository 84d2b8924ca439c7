"""The types of options, and checks that turn a user's argument into a plain value or a clear error."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral, Real
from typing import Any, Literal, get_args

from polars_backbone import _native
from polars_backbone._errors import OptionError
from polars_backbone._messages import Message, Option

Method = Literal["local", "global", "auto"]
"""Which edges compete with each other, in `backbone`."""
Model = Literal["microcanonical", "geometric", "poisson", "exponential", "normal", "similarity"]
"""How the weights are described."""
ModelOrAuto = Literal[Model, "auto"]
"""A model, or the one with the shortest description."""
Direction = Literal["out", "in", "both"]
"""Which end of a directed edge judges it."""
Ties = Literal["break", "keep"]
"""What to do where the cut falls among equal weights."""
IfEmpty = Literal["drop", "keep", "heaviest"]
"""What a group keeps if no edge stands out."""
Merge = Literal["sum", "max", "count"]
"""How the rows of one pair become one edge."""
Correction = Literal["bonferroni", "holm", "fdr"]
"""How to allow for testing many edges at once."""
Measure = Literal["cosine", "jaccard", "count"]
"""The weight of a pair, in `project`."""
ProjectionMethod = Literal["local", "top_k", "sdsm", "all"]
"""Which pairs `project` keeps."""
Names = str | Sequence[str] | None
#: Called with the phase, the rows done in it, and its rows in all (0 if unknown).
OnProgress = Callable[[str, int, int], None]
IDENTICAL = _native.IDENTICAL

#: As in "512MB" or "1.5 GiB".
_SIZE = re.compile(r"\s*(?P<amount>\d+\.?\d*|\.\d+)\s*(?:(?P<prefix>[kmgt])(?P<binary>i?))?b?\s*", re.IGNORECASE)
_POWERS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}


def wrong_type(option: str, value: object, expected: str) -> TypeError:
    return TypeError(f"{option} must be {expected}, not {type(value).__name__} {value!r}")


def bad_value(option: str, value: object, expected: str) -> OptionError:
    shown = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else str(value)
    return OptionError(Message(Option(option), f" must be {expected}, not {shown}"))


def text(option: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(option, value, "a string")
    # A subclass's instance, such as a StrEnum's, becomes a plain string.
    return str.__str__(value)


def one_of(option: str, value: object, literal: Any) -> Any:
    """One of the words of a `Literal` type."""
    word = text(option, value)
    if word not in get_args(literal):
        allowed = ", ".join(map(json.dumps, get_args(literal)))
        raise bad_value(option, word, f"one of {allowed}")
    return word


def number(option: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise wrong_type(option, value, "a number")
    return float(value)


def within(option: str, value: object, low: float, high: float) -> float:
    """A number above `low` and at most `high`."""
    checked = number(option, value)
    if not low < checked <= high:
        raise bad_value(option, value, f"above {low:g} and at most {high:g}")
    return checked


def whole(option: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise wrong_type(option, value, "an integer")
    if not least <= int(value) < 2**63:
        raise bad_value(option, value, f"at least {least} and below 2**63")
    return int(value)


def boolean(option: str, value: object) -> bool:
    # NumPy's Boolean has this name too, but is no subclass.
    if type(value).__name__ not in ("bool", "bool_"):
        raise wrong_type(option, value, "True or False")
    return bool(value)


def names(option: str, value: object) -> list[str]:
    """One name, several or none, as a list without repeats."""
    if value is None:
        return []
    several = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return list(dict.fromkeys(text(option, name) for name in several))


def parse_size(size: int | str) -> int:
    """Bytes, from a number of them or from text such as `"512MB"` or `"1.5 GiB"`."""
    if isinstance(size, str):
        match = _SIZE.fullmatch(size)
        if match is None:
            raise bad_value("memory_limit", size, 'a size such as "512MB" or "2GiB"')
        base = 1024 if match["binary"] else 1000
        size = int(float(match["amount"]) * base ** _POWERS[(match["prefix"] or "").lower()])
    if isinstance(size, bool) or not isinstance(size, Integral):
        raise wrong_type("memory_limit", size, 'a whole number of bytes or text such as "512MB"')
    if size <= 0:
        raise bad_value("memory_limit", size, "above 0")
    return min(int(size), 2**63)
