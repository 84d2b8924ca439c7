"""Checks options. The Rust core checks the values of those that it shares with Rust callers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral, Real
from typing import Any, Literal, get_args

from polars_backbone import _native
from polars_backbone._errors import OptionError
from polars_backbone._messages import Message, Option

Method = Literal["local", "global", "auto"]
Model = Literal["microcanonical", "geometric", "poisson", "exponential", "normal", "similarity"]
ModelOrAuto = Literal[Model, "auto"]
Direction = Literal["out", "in", "both"]
Ties = Literal["break", "keep"]
IfEmpty = Literal["drop", "keep", "heaviest"]
Merge = Literal["sum", "max", "count"]
Correction = Literal["bonferroni", "holm", "fdr"]
Names = str | Sequence[str] | None
#: Called with the phase, the rows done in it, and its rows in all (0 if unknown).
OnProgress = Callable[[str, int, int], None]
IDENTICAL = _native.IDENTICAL


def wrong_type(option: str, value: object, expected: str) -> TypeError:
    return TypeError(f"{option} must be {expected}, not {type(value).__name__} {value!r}")


def bad_value(option: str, value: object, expected: str) -> OptionError:
    shown = repr(value) if isinstance(value, str) else str(value)
    return OptionError(Message(Option(option), f" must be {expected}, not {shown}"))


def text(option: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(option, value, "a string")
    return value


def one_of(option: str, value: object, words: Any) -> str:
    """One of the `Literal` type `words`."""
    if (word := text(option, value)) not in get_args(words):
        raise bad_value(option, word, f"one of {', '.join(map(repr, get_args(words)))}")
    return word


def number(option: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise wrong_type(option, value, "a number")
    return float(value)


def within(option: str, value: object, low: float, high: float) -> float:
    """A number above `low` and at most `high`."""
    if not low < (found := number(option, value)) <= high:
        raise bad_value(option, value, f"above {low:g} and at most {high:g}")
    return found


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
        found = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?))?b?\s*", size, re.IGNORECASE)
        if found is None:
            raise bad_value("memory_limit", size, 'a size such as "512MB" or "2GiB"')
        amount, prefix, binary = found.groups("")
        size = int(float(amount) * (1024 if binary else 1000) ** ("kmgt".index(prefix.lower()) + 1 if prefix else 0))
    if isinstance(size, bool) or not isinstance(size, Integral):
        raise wrong_type("memory_limit", size, 'a whole number of bytes or text such as "512MB"')
    if size <= 0:
        raise bad_value("memory_limit", size, "above 0")
    return min(int(size), 2**63)


def mdl_options(
    *,
    method: str = "local",
    model: str = "microcanonical",
    models: Names = None,
    directed: bool = True,
    direction: str = "out",
    max_fraction: float = 0.5,
    ties: str = "break",
    if_empty: str = "drop",
    prior_rate: float | None = None,
    connected: bool = False,
    identical: float = IDENTICAL,
    merge: str | None = None,
    use: Literal["expression", "backbone", "summary"] = "backbone",
) -> dict[str, Any]:
    """The options as the core takes them. Raises at once if one is bad for this `use`."""
    options = {
        "method": text("method", method),
        "model": text("model", model),
        "models": None if models is None else names("models", models),
        "directed": boolean("directed", directed),
        "direction": text("direction", direction),
        "max_fraction": number("max_fraction", max_fraction),
        "ties": text("ties", ties),
        "if_empty": text("if_empty", if_empty),
        "prior_rate": None if prior_rate is None else number("prior_rate", prior_rate),
        "connected": boolean("connected", connected),
        "identical": number("identical", identical),
        "merge": None if merge is None else text("merge", merge),
    }
    _native.check_options(options, use)
    return options
