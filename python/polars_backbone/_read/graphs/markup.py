"""What GraphML and GEXF share: XML as a stream of records, and attributes that are declared with a type."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from polars_backbone._io.attributes import Attributes
from polars_backbone._read.graphs.parsed import MAX_DEPTH, GraphError

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_INTEGERS = ("int", "integer", "long", "short", "byte", "biginteger")
_FLOATS = ("float", "double", "bigdecimal")
_PARSED_TYPES = ("boolean", *_INTEGERS, *_FLOATS)
_CHUNK = 1 << 20


def walk(text: str, records: Collection[str], visit: Callable[[Element, list[Element]], None]) -> None:
    """Calls `visit` as each element named in `records` ends, with its ancestors from the root down.

    The element is then dropped, so that the whole tree is never in memory. Namespaces are ignored.
    """
    builder = TreeBuilder()
    ancestors: list[Element] = []
    graph_count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        _namespace, _, tag = name.rpartition(":")
        ancestors.append(builder.start(tag, attributes))
        if len(ancestors) > MAX_DEPTH:
            raise RecursionError

    def end(_: str) -> None:
        nonlocal graph_count
        element = builder.end(ancestors.pop().tag)
        if element.tag == "graph" and len(ancestors) == 1:
            graph_count += 1
        # A <data> value may hold any markup, whose names mean something else.
        if element.tag in records and ancestors and all(outer.tag != "data" for outer in ancestors):
            visit(element, ancestors)
            parent = ancestors[-1]
            del parent[-1]

    def refuse(*_: object) -> None:
        raise GraphError("it uses XML entities, which are not expanded", "save it again without its DOCTYPE")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse
    parser.SkippedEntityHandler = refuse
    _feed(parser, text)
    if graph_count != 1:
        raise GraphError(f"it holds {graph_count} graphs, not one", "save each graph in a file of its own")


def _feed(parser: expat.XMLParserType, text: str) -> None:
    """Parses the whole text, and says where any fault is."""
    # XML allows nothing before its declaration.
    xml = text.lstrip()
    try:
        for offset in range(0, len(xml), _CHUNK):
            parser.Parse(xml[offset : offset + _CHUNK])
    except expat.ExpatError as error:
        stripped_lines = text.count("\n", 0, len(text) - len(xml))
        line = error.lineno + stripped_lines
        faulty_line = xml.split("\n", error.lineno)[error.lineno - 1]
        near = faulty_line[max(error.offset - 20, 0) : error.offset + 20]
        remedy = "mend the tags there, and write & as &amp; and < as &lt; in text"
        raise GraphError(f"line {line} breaks the rules of XML, near {near.strip()!r}", remedy) from error
    try:
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise GraphError("it ends before its last tag is closed", "download or copy it again") from error


def typed(text: str | None, type_name: str) -> Any:
    """A value in its declared type. One that does not fit stays text, since it may never be used."""
    if text is None or type_name not in _PARSED_TYPES:
        return text
    word = text.strip().lower()
    if not word:
        return None
    if type_name == "boolean":
        return _BOOLEANS.get(word, text)
    if type_name in _INTEGERS:
        with suppress(ValueError):
            return int(word)
    with suppress(ValueError, OverflowError):
        # graph-tool writes floats in hexadecimal.
        return float.fromhex(word) if "0x" in word else float(word)
    return text


class AttributeDeclarations:
    """The attributes that a file declares for its nodes, or for its edges. Values refer to them by a key."""

    def __init__(self) -> None:
        self._names_and_types: dict[str, tuple[str, str]] = {}
        self._defaults: Attributes = {}
        #: The attributes of which some node or edge has differing values. The dict serves as an ordered set.
        self._conflicting: dict[str, None] = {}

    def declare(self, key: str, name: str | None, type_name: str, default: str | None) -> None:
        name = name or key
        type_name = type_name.lower()
        self._names_and_types[key] = (name, type_name)
        if default is not None:
            self._defaults[name] = typed(default, type_name)

    def read(self, key: str, text: str | None) -> tuple[str, Any]:
        """The attribute's name and its typed value. An undeclared key is its own name."""
        name, type_name = self._names_and_types.get(key, (key, "string"))
        return name, typed(text, type_name)

    def with_defaults(self, values: Iterable[tuple[str, Any]]) -> Attributes:
        """The attributes of one node or edge. Of several values with one name, the last wins."""
        attributes: Attributes = {}
        for name, value in values:
            if name in attributes and attributes[name] != value:
                self._conflicting[name] = None
            attributes[name] = value
        return self._defaults | attributes

    def notices(self, owner: str) -> list[str]:
        return [f"gives one {owner} several values of {name!r}, and the last was kept" for name in self._conflicting]
