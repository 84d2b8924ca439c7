"""What the writers of GraphML and GEXF share: XML tags, and attributes that have one type each."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from polars_backbone._errors import BackboneError
from polars_backbone._io.attributes import Attributes, of_one_type, unique_names, with_looks

#: XML cannot hold these, even escaped: most control characters, such as NUL, lone surrogates and two noncharacters.
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: Tabs and line ends are escaped too, since a parser would turn them into other characters.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)
_XML_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}
#: An error quotes this many characters of a value.
_QUOTED_LENGTH = 60
#: A dictionary that is nested more deeply is written as JSON.
_MAX_FLATTENED_DEPTH = 8


def xml_text(value: Any) -> str:
    """Escaped text, or a number or a Boolean as XML Schema spells it."""
    if not isinstance(value, str):
        return str(value).lower().replace("inf", "INF").replace("nan", "NaN")
    if _NOT_IN_XML.search(value):
        quoted = repr(value[:_QUOTED_LENGTH])
        raise BackboneError(f"{quoted} has a character that XML cannot hold; write CSV or Parquet instead")
    return value.translate(_ESCAPES)


def tag(name: str, fields: Attributes, content: str = "") -> str:
    """`<name field="value">content</name>`, without the fields that are None. `content` is already XML."""
    start = name + "".join(f' {field}="{xml_text(value)}"' for field, value in fields.items() if value is not None)
    return f"<{start}>{content}</{name}>" if content else f"<{start}/>"


class GraphElements:
    """All the nodes or all the edges of a graph. Their attributes are made flat, with one type for each name."""

    def __init__(
        self, tag_name: str, fields: list[Attributes], attributes: Iterable[Attributes], reserved: Collection[str]
    ) -> None:
        """`fields` go into each element's tag, as its `id` does. An attribute with a `reserved` name gets another."""
        #: "node" or "edge".
        self.tag_name = tag_name
        self._fields = fields

        rows = [dict(_flattened(with_looks(row))) for row in attributes]
        names = list(dict.fromkeys(name for row in rows for name in row))
        written_names = unique_names([*reserved, *names])[len(reserved) :]

        self._columns: dict[str, list[Any]] = {}
        #: The XML type of each attribute.
        self.types: dict[str, str] = {}
        for name, written_name in zip(names, written_names, strict=True):
            values = of_one_type([row.get(name) for row in rows])
            first_value = next(value for value in values if value is not None)
            self._columns[written_name] = values
            self.types[written_name] = _XML_TYPES[type(first_value)]

    def __iter__(self) -> Iterator[tuple[Attributes, Attributes]]:
        """For each element, the fields of its tag and the attributes that it has."""
        for index, fields in enumerate(self._fields):
            attributes = {name: values[index] for name, values in self._columns.items() if values[index] is not None}
            yield fields, attributes


def _flattened(attributes: Attributes, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The names and values that are not None, where `{"a": {"b": 1}}` gives `("a_b", 1)`."""
    for name, value in attributes.items():
        if isinstance(value, dict) and depth < _MAX_FLATTENED_DEPTH:
            yield from _flattened(value, f"{prefix}{name}_", depth + 1)
        elif value is not None:
            yield f"{prefix}{name}", value
