"""GEXF, in every version that Gephi has written."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from polars_backbone._io.attributes import LOOKS, Attributes, channels, unique_names
from polars_backbone._read.graphs.markup import AttributeDeclarations, setting, typed, walk
from polars_backbone._read.graphs.parsed import ParsedGraph, TimedValues

_TIMES = ("start", "end", "timestamp", "timestamps", "intervals")
#: An <attvalue> before its declaration is known: its key, its text, and the start and end of its time.
_RawValue = tuple[str, str | None, Any, Any]


class _Record(NamedTuple):
    """A node or an edge whose values are not read yet."""

    #: The graph holds this same dict.
    attributes: Attributes
    #: Its colour, size, position and shape.
    looks: Attributes
    raw_values: list[_RawValue]


def _time_span(element: Element, time_format: str) -> tuple[Any, Any]:
    start = element.get("start") or element.get("startopen") or element.get("timestamp")
    end = element.get("end") or element.get("endopen") or element.get("timestamp")
    return typed(start, time_format), typed(end, time_format)


def _looks(element: Element) -> Attributes:
    looks: Attributes = {}
    for part in element:
        looks |= channels(part.get("hex"))
        for field, name in LOOKS.get(part.tag, {}).items():
            if field in part.attrib:
                looks[name] = typed(part.get(field), "int" if field in ("r", "g", "b") else "double")
    return looks


def _enclosing_node(ancestors: list[Element]) -> str | None:
    for outer in reversed(ancestors):
        if outer.tag == "node":
            return outer.get("id")
    return None


def _built_in_attributes(element: Element, ancestors: list[Element], time_format: str) -> Attributes:
    """The attributes that GEXF itself defines, and so need no declaration."""
    attributes = {name: typed(element.get(name), time_format) for name in _TIMES}
    for name in ("spells", "slices"):
        spans = [_time_span(spell, time_format) for spells in element.findall(name) for spell in spells]
        attributes[name] = spans or None
    attributes["weight"] = typed(element.get("weight"), "double")
    for name in ("label", "kind", "pid"):
        attributes[name] = element.get(name)
    if element.tag == "node":
        attributes["pid"] = attributes["pid"] or _enclosing_node(ancestors)
        parent_ids = [parent.get("for") for parents in element.findall("parents") for parent in parents]
        attributes["parents"] = parent_ids or None
    return {name: value for name, value in attributes.items() if value is not None}


def _graph_setting(ancestors: list[Element], name: str, default: str = "") -> str:
    for outer in ancestors:
        if outer.tag == "graph":
            return setting(outer, name, default)
    return default


def _is_directed(edge: Element, ancestors: list[Element]) -> bool:
    direction = edge.get("type", "").lower()
    if direction not in ("directed", "undirected", "mutual"):
        direction = _graph_setting(ancestors, "defaultedgetype")
    return direction == "directed"


def _read_values(declarations: AttributeDeclarations, raw_values: list[_RawValue]) -> Iterator[tuple[str, Any]]:
    """Each name and value. The values of an attribute that changes are gathered in one `TimedValues`."""
    timed: dict[str, TimedValues] = {}
    for key, text, start, end in raw_values:
        name, value = declarations.read(key, text)
        if start is not None or end is not None:
            timed.setdefault(name, TimedValues()).append((value, start, end))
        # NetworkX numbers parallel edges.
        if name != "networkx_key":
            yield name, timed.get(name, value)


def _add_values(record: _Record, declarations: AttributeDeclarations) -> None:
    declared = declarations.with_defaults(_read_values(declarations, record.raw_values))
    # A built-in attribute wins, except over timed values: beside those, Gephi writes one weight for all times.
    timed = {name: value for name, value in declared.items() if isinstance(value, TimedValues)}
    complete = declared | record.attributes | timed
    record.attributes.clear()
    record.attributes.update(complete)


def _names_for_clashes(records: list[_Record]) -> dict[str, str]:
    """A numbered name for each look that shares its name with an attribute of another value."""
    clashes: dict[str, None] = {}
    for record in records:
        for name, look in record.looks.items():
            if record.attributes.get(name, look) != look:
                clashes[name] = None
    if not clashes:
        return {}
    taken = {name: None for record in records for name in [*record.attributes, *record.looks]}
    numbered = unique_names([*taken, *clashes])[len(taken) :]
    return dict(zip(clashes, numbered, strict=True))


def _add_looks(records: list[_Record], *, looks_keep_names: bool) -> None:
    """Makes attributes of the looks. Where a name clashes, either the look or the attribute is renamed."""
    new_names = _names_for_clashes(records)
    for attributes, looks, _ in records:
        to_rename = attributes if looks_keep_names else looks
        for old, new in new_names.items():
            if old in to_rename:
                to_rename[new] = to_rename.pop(old)
        for name, look in looks.items():
            attributes.setdefault(name, look)


class _GexfParser:
    def __init__(self) -> None:
        self._graph = ParsedGraph(is_by_node=True)
        self._declarations = {"node": AttributeDeclarations(), "edge": AttributeDeclarations()}
        self._declarations["edge"].declare("weight", None, "double", None)
        # An attribute may be declared after its use, so values are read last.
        self._records: dict[str, list[_Record]] = {"node": [], "edge": []}
        #: The number of edges in the <edges> elements that have ended.
        self._counted_edges = 0

    def parse(self, text: str) -> ParsedGraph:
        walk(text, ("attribute", "node", "edge", "edges"), self._visit)
        for owner, records in self._records.items():
            declarations = self._declarations[owner]
            stated = sum(len(record.raw_values) for record in records)
            declarations.check_defaults(len(records), stated, owner)
            for record in records:
                _add_values(record, declarations)
            # A node's x is always its position, but an edge's r may be a correlation that the user asks for by name.
            _add_looks(records, looks_keep_names=owner == "node")
            self._graph.notices += declarations.notices(owner)
        return self._graph

    def _visit(self, element: Element, ancestors: list[Element]) -> None:
        if element.tag == "attribute":
            self._declare(element, owner=setting(ancestors[-1], "class", "node"))
        elif element.tag == "edges":
            edge_count = len(self._records["edge"])
            self._graph.check_edge_count(element.get("count"), edge_count - self._counted_edges)
            self._counted_edges = edge_count
        else:
            self._add_node_or_edge(element, ancestors)

    def _declare(self, attribute: Element, owner: str) -> None:
        if owner not in self._declarations:
            return
        key = attribute.get("id", "")
        default = attribute.findtext("default", attribute.get("default"))
        if owner == "edge" and key == "weight":
            self._declarations[owner].declare(key, "weight", "double", default)
        else:
            self._declarations[owner].declare(key, attribute.get("title"), attribute.get("type", ""), default)

    def _add_node_or_edge(self, element: Element, ancestors: list[Element]) -> None:
        time_format = _graph_setting(ancestors, "timeformat", "double")
        attributes = _built_in_attributes(element, ancestors, time_format)
        if element.tag == "edge":
            is_directed = _is_directed(element, ancestors)
            self._graph.add(element.get("source"), element.get("target"), attributes, is_directed=is_directed)
        elif "id" in element.attrib:
            self._graph.nodes[element.attrib["id"]] = attributes
        raw_values = []
        for value in element.iter("attvalue"):
            key = value.get("for", value.get("id", ""))
            start, end = _time_span(value, time_format)
            raw_values.append((key, value.get("value"), start, end))
        self._records[element.tag].append(_Record(attributes, _looks(element), raw_values))


def gexf(text: str) -> ParsedGraph:
    return _GexfParser().parse(text)
