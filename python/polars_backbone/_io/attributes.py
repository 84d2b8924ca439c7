"""The named values of nodes and edges, as columns."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

Attributes = dict[str, Any]
#: GEXF's `viz` elements say how to draw a node or an edge. Here is our attribute for each field of each element.
LOOKS = {
    "color": {"r": "r", "g": "g", "b": "b", "a": "alpha"},
    "position": {"x": "x", "y": "y", "z": "z"},
    "size": {"value": "size"},
    "thickness": {"value": "thickness"},
    "shape": {"value": "shape", "uri": "shape_uri"},
}
#: Where igraph, Gephi and Cytoscape keep the name of a node, the best first.
_NAME_KEYS = ("name", "label", "sharedname", "displayname", "nodename", "nodelabel", "title")

#: `#f80`, `#ff8800`, or `#ff8800cc` with an opacity.
_HEX_COLOUR = re.compile(r"#([0-9a-f]{3}|[0-9a-f]{6}|[0-9a-f]{8})")
#: The start of `rgb(255, 136, 0)` or of `rgba(255, 136, 0, 0.8)`.
_RGB_COLOUR = re.compile(r"rgba?\( *(\d{1,3}), *(\d{1,3}), *(\d{1,3}) *[,)]")
#: Our attribute for each field of GML's `graphics`.
_GRAPHICS_FIELDS = {"x": "x", "y": "y", "z": "z", "w": "size"}
#: The attributes that `with_looks` reads.
_KEYS_WITH_LOOKS = ("graphics", "pos", "_pos", "color")

_INT64_MAX = 2**63 - 1
#: A float holds every integer up to this one exactly.
_MAX_EXACT_IN_FLOAT = 2**53


def unique_names(wanted: Sequence[str]) -> list[str]:
    """The names in order, with a number added to each repeat: `a`, `a` become `a`, `a_2`."""
    # A dictionary serves as a set that keeps its order.
    names: dict[str, None] = {}
    # Each name's search goes on where its last one ended, so that many repeats take linear time.
    last_numbers: dict[str, int] = {}
    for name in wanted:
        candidate = name
        number = last_numbers.get(name, 1)
        while candidate in names:
            number += 1
            candidate = f"{name}_{number}"
        names[candidate] = None
        last_numbers[name] = number
    return list(names)


def as_text(value: Any) -> str:
    """A nested value as JSON, and any other as Python prints it."""
    if isinstance(value, dict | list | tuple):
        return json.dumps(value, default=str, ensure_ascii=False)
    return str(value)


def folded(key: str) -> str:
    """A key in lower case, without spaces or underscores.

    Cytoscape's `shared name` is `shared_name` in its JSON, and Gephi's `label` is `Label` in its tables.
    """
    return re.sub(r"[\s_]", "", key.casefold())


def name_keys(keys: Iterable[str]) -> list[str]:
    """The keys that usually hold a node's name, the best first."""
    candidates = [key for key in keys if folded(key) in _NAME_KEYS]
    return sorted(candidates, key=lambda key: _NAME_KEYS.index(folded(key)))


def as_name(value: Any) -> str | None:
    """An attribute's value as the name of a node, or None if it is missing or blank."""
    if value is None:
        return None
    if isinstance(value, float):
        # igraph has no integers, and writes NaN for a missing number.
        if math.isnan(value):
            return None
        if value.is_integer():
            value = int(value)
    text = as_text(value)
    return text if text.strip() else None


def is_finite_number(value: object) -> bool:
    # `isinstance` would take a Boolean for an integer.
    return (type(value) is int or type(value) is float) and math.isfinite(value)


class SeenTypes:
    """Finds the type of an attribute from its values, without holding them."""

    def __init__(self) -> None:
        self._types: set[type] = set()
        self._largest_integer = 0

    def add(self, value: Any) -> None:
        self._types.add(type(value))
        if type(value) is int and abs(value) > self._largest_integer:
            self._largest_integer = abs(value)

    def common_type(self) -> type:
        """Integers, floats, Booleans or text, whichever loses nothing."""
        if self._types == {bool}:
            return bool
        if self._types == {int} and self._largest_integer <= _INT64_MAX:
            return int
        if self._types in ({float}, {int, float}) and self._largest_integer <= _MAX_EXACT_IN_FLOAT:
            return float
        return str


def as_type(value: Any, common_type: type) -> Any:
    """A value in the type that `SeenTypes` found."""
    if type(value) is common_type:
        return value
    return float(value) if common_type is float else as_text(value)


def of_one_type(values: Sequence[Any]) -> list[Any]:
    """An attribute's values in their common type. None stays None."""
    types = set(map(type, values)) - {type(None)}
    # Most attributes need no change, and this is the quick way to see it.
    if types in ({str}, {float}, {bool}):
        return list(values)
    seen = SeenTypes()
    for value in values:
        if value is not None:
            seen.add(value)
    common_type = seen.common_type()
    return [None if value is None else as_type(value, common_type) for value in values]


def channels(colour: object) -> Attributes:
    """The `r`, `g` and `b` of a colour that is written as #rrggbb, #rgb or rgb(r, g, b). Anything else has none."""
    if not isinstance(colour, str):
        return {}
    text = colour.strip().lower()
    if match := _HEX_COLOUR.fullmatch(text):
        digits = match[1]
        if len(digits) == 3:
            digits = "".join(digit * 2 for digit in digits)
        red, green, blue, *_opacity = bytes.fromhex(digits)
    elif match := _RGB_COLOUR.match(text):
        red, green, blue = map(int, match.groups())
    else:
        return {}
    return {"r": red, "g": green, "b": blue}


def with_looks(attributes: Attributes) -> Attributes:
    """Adds the position, colour and size under the names of `LOOKS`, wherever a program has put them."""
    if attributes.keys().isdisjoint(_KEYS_WITH_LOOKS):
        return attributes
    graphics = _graphics(attributes.get("graphics"))
    looks = {name: graphics[field] for field, name in _GRAPHICS_FIELDS.items() if field in graphics}
    if attributes.keys().isdisjoint(("x", "y")):
        looks |= _coordinates(attributes.get("pos", attributes.get("_pos")))
    if attributes.keys().isdisjoint(("r", "g", "b")):
        looks |= channels(graphics.get("fill", attributes.get("color")))
    if not looks:
        return attributes
    return attributes | {name: value for name, value in looks.items() if name not in attributes}


def _graphics(value: object) -> Attributes:
    """The fields of a `graphics` attribute. One that comes from a table's column is JSON text."""
    if isinstance(value, str):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
    return value if isinstance(value, dict) else {}


def _coordinates(position: object) -> Attributes:
    """The `x`, `y` and perhaps `z` of a list, or of text such as `(1.5, 2)` or Graphviz's `1.5,2!`."""
    if isinstance(position, str):
        position = position.strip("()[]!").replace(",", " ").split()
    if not isinstance(position, list) or len(position) not in (2, 3):
        return {}
    try:
        return dict(zip("xyz", map(float, position), strict=False))
    except (ValueError, TypeError, OverflowError):
        return {}
