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
_CHUNK = 1 << 20


def walk(text: str, records: Collection[str], visit: Callable[[Element, list[Element]], None]) -> None:
    """Hands over each record as it ends, with the elements around it, and then forgets it. Namespaces are ignored."""
    builder, parser, xml = TreeBuilder(), expat.ParserCreate(), text.lstrip()
    around: list[Element] = []
    graphs = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        around.append(builder.start(name.rpartition(":")[2], attributes))
        if len(around) > MAX_DEPTH:
            raise RecursionError

    def end(_: str) -> None:
        nonlocal graphs
        element = builder.end(around.pop().tag)
        graphs += element.tag == "graph" and len(around) == 1
        # A value may hold any markup, whose names mean something else.
        if element.tag in records and around and all(outer.tag != "data" for outer in around):
            visit(element, around)
            del around[-1][-1]

    def refuse(*_: object) -> None:
        raise GraphError("it uses XML entities, which are not expanded", "save it again without its DOCTYPE")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        for place in range(0, len(xml), _CHUNK):
            parser.Parse(xml[place : place + _CHUNK])
    except expat.ExpatError as error:
        line = error.lineno + text.count("\n", 0, len(text) - len(xml))
        near = xml.split("\n", error.lineno)[error.lineno - 1][max(error.offset - 20, 0) : error.offset + 20]
        remedy = "mend the tags there, and write & as &amp; and < as &lt; in text"
        raise GraphError(f"line {line} breaks the rules of XML, near {near.strip()!r}", remedy) from error
    try:
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise GraphError("it ends before its last tag is closed", "download or copy it again") from error
    if graphs != 1:
        raise GraphError(f"it holds {graphs} graphs, not one", "save each graph in a file of its own")


def typed(text: str | None, kind: str) -> Any:
    """As the type that was declared. What is not of that type stays text, since it may never be used."""
    if text is None or kind not in ("boolean", *_INTEGERS, *_FLOATS):
        return text
    if not (word := text.strip().lower()):
        return None
    if kind == "boolean":
        return _BOOLEANS.get(word, text)
    if kind in _INTEGERS:
        with suppress(ValueError):
            return int(word)
    with suppress(ValueError, OverflowError):
        # graph-tool writes floats in hexadecimal.
        return float.fromhex(word) if "0x" in word else float(word)
    return text


class AttributeDeclarations:
    """The attributes that a file declares for its nodes, or for its edges."""

    def __init__(self) -> None:
        self._declared: dict[str, tuple[str, str]] = {}
        self.defaults: Attributes = {}
        #: Those of which one node or edge has differing values.
        self.repeated: dict[str, None] = {}

    def declare(self, key: str, name: str | None, kind: str, default: str | None) -> None:
        self._declared[key] = name or key, kind.lower()
        if default is not None:
            self.defaults.update([self.read(key, default)])

    def read(self, key: str, text: str | None) -> tuple[str, Any]:
        name, kind = self._declared.get(key, (key, "string"))
        return name, typed(text, kind)

    def gather(self, values: Iterable[tuple[str, Any]]) -> Attributes:
        found: Attributes = {}
        for name, value in values:
            if name in found and found[name] != value:
                self.repeated[name] = None
            found[name] = value
        return self.defaults | found

    def notices(self, owner: str) -> list[str]:
        return [f"gives one {owner} several values of {name!r}, and the last was kept" for name in self.repeated]
