"""What GraphML and GEXF share: XML as a stream of records, and attributes that are declared with a type."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from polars_backbone._io.attributes import Attributes
from polars_backbone._read.graphs.limits import (
    MAX_EDGE_COPIES,
    MAX_NODE_DEFAULTS,
    check_doctype_attributes,
    check_filled_cells,
    check_repeated_text,
)
from polars_backbone._read.graphs.parsed import MAX_DEPTH, GraphError

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_INTEGERS = ("int", "integer", "long", "short", "byte", "biginteger")
_FLOATS = ("float", "double", "bigdecimal")
_PARSED_TYPES = ("boolean", *_INTEGERS, *_FLOATS)
_CHUNK = 1 << 20
#: A DOCTYPE's defaults may add this many characters to the tags, and as many again as the file has.
MAX_DOCTYPE_TEXT = 1_000_000
#: No setting of a graph, such as "undirected", is as long as this, even with spaces around it.
_MAX_SETTING_LENGTH = 100


class _DoctypeDefaults:
    """Limits the attributes that a DOCTYPE declares, since the parser copies their defaults into every tag."""

    def __init__(self, file_length: int) -> None:
        self.has_any = False
        self._declared = 0
        # The attributes that the tags state are counted too, and they take at most the file's length.
        self._characters_left = MAX_DOCTYPE_TEXT + 2 * file_length

    def declare(self, _tag: str, _name: str, _type: str, default: str | None, _is_required: bool) -> None:
        if default is not None:
            self.has_any = True
        self._declared += 1
        check_doctype_attributes(self._declared)

    def count(self, attributes: dict[str, str]) -> None:
        for name, value in attributes.items():
            self._characters_left -= len(f' {name}="{value}"')
        if self._characters_left < 0:
            cause = "the defaults in its DOCTYPE would more than double its size"
            raise GraphError(cause, "save it again without its DOCTYPE")


def walk(text: str, records: Collection[str], visit: Callable[[Element, list[Element]], None]) -> None:
    """Calls `visit` as each element named in `records` ends, with its ancestors from the root down.

    The element is then dropped, so that the whole tree is never in memory. Namespaces are ignored.
    """
    builder = TreeBuilder()
    ancestors: list[Element] = []
    graph_count = 0
    doctype_defaults = _DoctypeDefaults(len(text))

    def start(name: str, attributes: dict[str, str]) -> None:
        if doctype_defaults.has_any:
            doctype_defaults.count(attributes)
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
    parser.AttlistDeclHandler = doctype_defaults.declare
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


def setting(outer: Element, name: str, default: str = "") -> str:
    """A setting in lower case. It is read for each element inside `outer`, so a long one is cut short."""
    return outer.get(name, default)[:_MAX_SETTING_LENGTH].lower()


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

    def check_defaults(self, count: int, stated: int, owner: str) -> None:
        """Refuses defaults that are too many or too long for `count` nodes or edges, which state `stated` values."""
        allowance = MAX_NODE_DEFAULTS if owner == "node" else MAX_EDGE_COPIES
        check_filled_cells(len(self._defaults) * count - stated, count, owner, allowance)
        characters = sum(len(str(default)) for default in self._defaults.values())
        check_repeated_text(characters * count, count, owner)

    def with_defaults(self, values: Iterable[tuple[str, Any]]) -> Attributes:
        """The attributes of one node or edge. Of several values with one name, the last wins."""
        attributes: Attributes = {}
        for name, value in values:
            earlier = attributes.get(name, value)
            # The list of an attribute's timed values comes once for each of them, and is slow to compare.
            if earlier is not value and earlier != value:
                self._conflicting[name] = None
            attributes[name] = value
        return self._defaults | attributes

    def notices(self, owner: str) -> list[str]:
        return [f"gives one {owner} several values of {name!r}, and the last was kept" for name in self._conflicting]
