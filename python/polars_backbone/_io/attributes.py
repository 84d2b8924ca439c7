"""The named values of nodes and edges, as columns."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

Attributes = dict[str, Any]
#: How a node or an edge is drawn: GEXF's elements and their fields, each with the plain name that it has here.
LOOKS = {
    "color": {"r": "r", "g": "g", "b": "b", "a": "alpha"},
    "position": {"x": "x", "y": "y", "z": "z"},
    "size": {"value": "size"},
    "thickness": {"value": "thickness"},
    "shape": {"value": "shape", "uri": "shape_uri"},
}
#: Where igraph, Gephi and Cytoscape keep the name of a node, the best first.
_NAME_KEYS = ("name", "label", "sharedname", "displayname", "nodename", "nodelabel", "title")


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


def folded(key: str) -> str:
    """Cytoscape's `shared name` is `shared_name` in its JSON, and Gephi's `label` is `Label` in its tables."""
    return re.sub(r"[\s_]", "", key.casefold())


def name_keys(keys: Iterable[str]) -> list[str]:
    """Those that usually hold names, the best first."""
    return sorted((key for key in keys if folded(key) in _NAME_KEYS), key=lambda key: _NAME_KEYS.index(folded(key)))


def as_name(value: Any) -> str | None:
    """None if it is missing or blank."""
    if isinstance(value, float):
        # igraph has no integers, and writes NaN for a missing number.
        value = None if math.isnan(value) else int(value) if value.is_integer() else value
    return None if value is None or not (text := as_text(value)).strip() else text


def of_one_type(values: Sequence[Any]) -> list[Any]:
    """An attribute's values as integers, floats, Booleans or text, whichever loses nothing."""
    given = [value for value in values if value is not None]
    kinds, largest = set(map(type, given)), max((abs(value) for value in given if type(value) is int), default=0)
    if kinds in ({bool}, {float}) or (kinds == {int} and largest < 2**63):
        return list(values)
    convert = float if kinds == {int, float} and largest <= 2**53 else as_text
    return [None if value is None else convert(value) for value in values]


def channels(colour: object) -> Attributes:
    """The `r`, `g` and `b` of a colour that is written as #rrggbb, #rgb or rgb(r, g, b)."""
    text = colour.strip().lower() if isinstance(colour, str) else ""
    values: Sequence[int] = ()
    if re.fullmatch(r"#([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})", text):
        values = bytes.fromhex(text[1:] if len(text) > 4 else "".join(digit * 2 for digit in text[1:]))
    elif match := re.match(r"rgba?\( *(\d{1,3}), *(\d{1,3}), *(\d{1,3}) *[,)]", text):
        values = list(map(int, match.groups()))
    return dict(zip("rgb", values, strict=False))


def with_looks(found: Attributes) -> Attributes:
    """With the position, colour and size under their plain names, wherever a program has put them."""
    drawn = found.get("graphics")
    if isinstance(drawn, str):
        # In a column, a nested attribute is JSON.
        with suppress(ValueError, RecursionError):
            drawn = json.loads(drawn)
    drawn = drawn if isinstance(drawn, dict) else {}
    looks = {name: drawn[field] for field, name in zip("xyzw", ("x", "y", "z", "size"), strict=True) if field in drawn}
    place = found.get("pos", found.get("_pos"))
    place = place.strip("()[]!").replace(",", " ").split() if isinstance(place, str) else place
    if isinstance(place, list) and len(place) in (2, 3) and not found.keys() & {"x", "y"}:
        with suppress(ValueError, TypeError, OverflowError):
            looks |= dict(zip("xyz", map(float, place), strict=False))
    if not found.keys() & {"r", "g", "b"}:
        looks |= channels(drawn.get("fill", found.get("color")))
    return found | looks | found if looks else found
