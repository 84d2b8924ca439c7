"""What the writers of GraphML and GEXF share: XML tags, and attributes that have one type each."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from polars_backbone._errors import BackboneError
from polars_backbone._io.attributes import Attributes, SeenTypes, as_type, unique_names, with_looks

#: XML cannot hold these, even escaped: most control characters, such as NUL, lone surrogates and two noncharacters.
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: Tabs and line ends are escaped too, since a parser would turn them into other characters.
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
)
_TO_ESCAPE = re.compile('[&<>"\t\n\r]')
_XML_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}
#: An error quotes this many characters of a value.
_QUOTED_LENGTH = 60
#: A dictionary that is nested more deeply is written as JSON.
_MAX_FLATTENED_DEPTH = 8
#: So is one with a longer name, since the name of each of its values would repeat that.
_MAX_FLATTENED_NAME = 1_000


def xml_text(value: Any) -> str:
    """Escaped text, or a number or a Boolean as XML Schema spells it."""
    if type(value) is int:
        return str(value)
    if not isinstance(value, str):
        return str(value).lower().replace("inf", "INF").replace("nan", "NaN")
    if _NOT_IN_XML.search(value):
        quoted = repr(value[:_QUOTED_LENGTH])
        raise BackboneError(f"{quoted} has a character that XML cannot hold; write CSV or Parquet instead")
    # Looking is much quicker than translating.
    return value.translate(_ESCAPES) if _TO_ESCAPE.search(value) else value


def tag(name: str, fields: Attributes, content: str = "") -> str:
    """`<name field="value">content</name>`, without the fields that are None. `content` is already XML."""
    start = name
    for field, value in fields.items():
        if value is not None:
            start += f' {field}="{xml_text(value)}"'
    return f"<{start}>{content}</{name}>" if content else f"<{start}/>"


class _Declared(NamedTuple):
    """An attribute as the file declares it. These sort by their places."""

    place: int
    name: str
    common_type: type


class GraphElements:
    """All the nodes or all the edges of a graph. Their attributes are made flat, with one type for each name."""

    def __init__(
        self,
        tag_name: str,
        all_attributes: Iterable[Attributes],
        rows: Iterator[tuple[Attributes, Attributes]],
        reserved: Collection[str],
    ) -> None:
        """`all_attributes` are read now, to settle the names and types. One with a `reserved` name gets another.

        `rows` are read as they are written. Each has the fields of a tag, such as its `id`, and the attributes again.
        """
        #: "node" or "edge".
        self.tag_name = tag_name
        self._rows = rows

        seen: defaultdict[str, SeenTypes] = defaultdict(SeenTypes)
        for attributes in all_attributes:
            for name, value in _flat(attributes).items():
                seen[name].add(value)
        written_names = unique_names([*reserved, *seen])[len(reserved) :]

        self._declared: dict[str, _Declared] = {}
        #: The XML type of each attribute.
        self.types: dict[str, str] = {}
        for place, (name, written_name) in enumerate(zip(seen, written_names, strict=True)):
            common_type = seen[name].common_type()
            self._declared[name] = _Declared(place, written_name, common_type)
            self.types[written_name] = _XML_TYPES[common_type]

    def __iter__(self) -> Iterator[tuple[Attributes, Attributes]]:
        """For each element, the fields of its tag and its attributes, in the order of their declarations."""
        for fields, attributes in self._rows:
            values = _flat(attributes)
            written: Attributes = {}
            for name in sorted(values, key=self._declared.__getitem__):
                declared = self._declared[name]
                written[declared.name] = as_type(values[name], declared.common_type)
            yield fields, written


def _flat(attributes: Attributes) -> Attributes:
    return dict(_flattened(with_looks(attributes)))


def _flattened(attributes: Attributes, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The names and values that are not None, where `{"a": {"b": 1}}` gives `("a_b", 1)`."""
    for name, value in attributes.items():
        if isinstance(value, dict) and depth < _MAX_FLATTENED_DEPTH and len(prefix + name) <= _MAX_FLATTENED_NAME:
            yield from _flattened(value, f"{prefix}{name}_", depth + 1)
        elif value is not None:
            yield f"{prefix}{name}", value
