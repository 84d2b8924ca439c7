"""GraphML, with the labels, positions and colours that yEd keeps in markup of its own."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple
from xml.etree.ElementTree import Element

from polars_backbone._io.attributes import Attributes
from polars_backbone._read.graphs.markup import AttributeDeclarations, setting, typed, walk
from polars_backbone._read.graphs.parsed import GraphError, ParsedGraph

#: yEd gives this colour to an edge that nobody coloured.
_DEFAULT_EDGE_COLOR = "#000000"


class _Record(NamedTuple):
    """A node or an edge whose values are not read yet."""

    #: The graph holds this same dict.
    attributes: Attributes
    #: Each value's key and text.
    texts: list[tuple[str, str]]


def _yed_attributes(data: Element) -> Attributes:
    """The position, label, shape and colour in yEd's markup. The first of each wins."""
    attributes: Attributes = {}
    for part in data.iter():
        if part.tag == "Geometry":
            position = {axis: typed(part.get(axis), "double") for axis in "xy"}
            attributes = position | attributes
        elif part.tag in ("NodeLabel", "EdgeLabel"):
            attributes.setdefault("label", part.text)
        elif part.tag in ("Shape", "GenericNode"):
            attributes.setdefault("shape_type", part.get("type", part.get("configuration")))
        elif part.tag == "Fill" or _is_colored_line(part):
            attributes.setdefault("color", part.get("color"))
    return attributes


def _is_colored_line(part: Element) -> bool:
    return part.tag == "LineStyle" and part.get("color", _DEFAULT_EDGE_COLOR) != _DEFAULT_EDGE_COLOR


def _is_directed(edge: Element, ancestors: list[Element]) -> bool:
    """What the edge says, or else the nearest graph around it that has a default."""
    stated = typed(edge.get("directed"), "boolean")
    if isinstance(stated, bool):
        return stated
    for outer in reversed(ancestors):
        if default := setting(outer, "edgedefault"):
            return default.strip() == "directed"
    return False


class _GraphMlParser:
    def __init__(self) -> None:
        self._graph = ParsedGraph(is_by_node=True)
        self._declarations = {"node": AttributeDeclarations(), "edge": AttributeDeclarations()}
        self._tag_counts = Counter[str]()
        self._has_markup = False
        # A key may be declared after its use, so values are read last.
        self._node_records: dict[str, _Record] = {}
        self._edge_records: list[_Record] = []
        self._nodes_without_id = 0

    def parse(self, text: str) -> ParsedGraph:
        walk(text, ("key", "graph", "node", "edge", "hyperedge", "locator"), self._visit)
        self._read_values("node", list(self._node_records.values()))
        self._read_values("edge", self._edge_records)
        self._report_what_was_left_out()
        return self._graph

    def _read_values(self, owner: str, records: list[_Record]) -> None:
        declarations = self._declarations[owner]
        stated = sum(len(record.texts) for record in records)
        declarations.check_defaults(len(records), stated, owner)
        for attributes, texts in records:
            values = [declarations.read(key, text) for key, text in texts]
            complete = declarations.with_defaults([*values, *attributes.items()])
            # The graph already holds this dict, so it is changed in place.
            attributes.clear()
            attributes.update(complete)

    def _visit(self, element: Element, ancestors: list[Element]) -> None:
        tag = element.tag
        self._tag_counts[tag] += 1
        if tag == "edge":
            self._add_edge(element, ancestors)
        elif tag == "node":
            self._add_node(element, ancestors)
        elif tag == "key":
            self._declare(element)
        elif tag == "graph" and len(ancestors) == 1 and self._tag_counts["graph"] == 1:
            self._graph.check_edge_count(element.get("parse.edges"), self._tag_counts["edge"])

    def _declare(self, key: Element) -> None:
        name = key.get("attr.name", key.get("yfiles.type"))
        for owner, declarations in self._declarations.items():
            if key.get("for", "all") in ("all", owner):
                declarations.declare(key.get("id", ""), name, key.get("attr.type", ""), key.findtext("default"))

    def _add_edge(self, edge: Element, ancestors: list[Element]) -> None:
        record = _Record({}, [])
        is_directed = _is_directed(edge, ancestors)
        self._graph.add(edge.get("source"), edge.get("target"), record.attributes, is_directed=is_directed)
        self._edge_records.append(record)
        self._collect_values(edge, record)

    def _add_node(self, node: Element, ancestors: list[Element]) -> None:
        """The groups around it are added first, although their elements end later."""
        for element in (*ancestors, node):
            if element.tag == "node" and "id" in element.attrib:
                self._graph.nodes.setdefault(element.attrib["id"], {})
        node_id = node.get("id")
        if node_id is None:
            self._nodes_without_id += 1
            return
        # A node that is listed again keeps its one record, so that its values are read only once.
        record = self._node_records.setdefault(node_id, _Record(self._graph.nodes[node_id], []))
        self._collect_values(node, record)

    def _collect_values(self, element: Element, record: _Record) -> None:
        for data in element.findall("data"):
            has_children = len(data) > 0
            if has_children:
                self._has_markup = True
                record.attributes.update(_yed_attributes(data))
            else:
                record.texts.append((data.get("key", ""), data.text or ""))

    def _report_what_was_left_out(self) -> None:
        graph = self._graph
        counts = self._tag_counts
        if counts["hyperedge"] and not counts["edge"]:
            raise GraphError("it has only hyperedges, which join any number of nodes", "write an edge for each pair")
        if counts["hyperedge"]:
            graph.warnings.append(f"has {counts['hyperedge']:,} hyperedges, which were left out")
        if counts["locator"]:
            graph.warnings.append("points to parts in other files, which were left out")
        if self._nodes_without_id:
            graph.notices.append("has nodes without an id, which were left out")
        if counts["graph"] > 1:
            graph.notices.append("has graphs inside its nodes, which were read as one network")
        if self._has_markup:
            graph.notices.append("has markup in its data, of which only yEd's labels, positions and colours were kept")
        for owner, declarations in self._declarations.items():
            graph.notices += declarations.notices(owner)


def graphml(text: str) -> ParsedGraph:
    return _GraphMlParser().parse(text)
