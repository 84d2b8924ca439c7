"""The named values of nodes and edges, as columns."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

Attributes = dict[str, Any]


def unique_names(wanted: Sequence[str]) -> list[str]:
    """The names in order, with a number added to any that came before."""
    names: dict[str, None] = {}
    for name in wanted:
        candidate, copy = name, 1
        while candidate in names:
            copy += 1
            candidate = f"{name}_{copy}"
        names[candidate] = None
    return list(names)


def as_text(value: Any) -> str:
    return json.dumps(value, default=str, ensure_ascii=False) if isinstance(value, dict | list | tuple) else str(value)


def of_one_type(values: Sequence[Any]) -> list[Any]:
    """An attribute's values as integers, floats, Booleans or text, whichever loses nothing."""
    given = [value for value in values if value is not None]
    kinds, largest = set(map(type, given)), max((abs(value) for value in given if type(value) is int), default=0)
    if kinds in ({bool}, {float}) or (kinds == {int} and largest < 2**63):
        return list(values)
    convert = float if kinds == {int, float} and largest <= 2**53 else as_text
    return [None if value is None else convert(value) for value in values]
