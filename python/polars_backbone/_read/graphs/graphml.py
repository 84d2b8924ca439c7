"""GraphML, with the labels, positions and colours that yEd keeps in markup of its own."""

from __future__ import annotations

from collections import Counter
from xml.etree.ElementTree import Element

from polars_backbone._io.attributes import Attributes
from polars_backbone._read.graphs.markup import AttributeDeclarations, typed, walk
from polars_backbone._read.graphs.parsed import GraphError, ParsedGraph

#: yEd gives this colour to an edge that nobody coloured.
_DEFAULT_EDGE_COLOR = "#000000"
#: A node or edge whose values are not read yet: its declarations, its attributes, and each value's key and text.
_Pending = tuple[AttributeDeclarations, Attributes, list[tuple[str, str]]]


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
        if default := outer.get("edgedefault"):
            return default.strip().lower() == "directed"
    return False


class _GraphMlParser:
    def __init__(self) -> None:
        self._graph = ParsedGraph(is_by_node=True)
        self._declarations = {"node": AttributeDeclarations(), "edge": AttributeDeclarations()}
        self._tag_counts = Counter[str]()
        self._has_markup = False
        # A key may be declared after its use, so values are read last.
        self._pending: list[_Pending] = []

    def parse(self, text: str) -> ParsedGraph:
        walk(text, ("key", "graph", "node", "edge", "hyperedge", "locator"), self._visit)
        for declarations, attributes, texts in self._pending:
            values = [declarations.read(key, text) for key, text in texts]
            complete = declarations.with_defaults([*values, *attributes.items()])
            # The graph already holds this dict, so it is changed in place.
            attributes.clear()
            attributes.update(complete)
        self._report_what_was_left_out()
        return self._graph

    def _visit(self, element: Element, ancestors: list[Element]) -> None:
        tag = element.tag
        self._tag_counts[tag] += 1
        if tag == "edge":
            attributes: Attributes = {}
            is_directed = _is_directed(element, ancestors)
            self._graph.add(element.get("source"), element.get("target"), attributes, is_directed=is_directed)
            self._collect_values(element, attributes)
        elif tag == "node":
            self._collect_values(element, self._add_node(element, ancestors))
        elif tag == "key":
            self._declare(element)
        elif tag == "graph" and len(ancestors) == 1 and self._tag_counts["graph"] == 1:
            self._graph.check_edge_count(element.get("parse.edges"), self._tag_counts["edge"])

    def _declare(self, key: Element) -> None:
        name = key.get("attr.name", key.get("yfiles.type"))
        for owner, declarations in self._declarations.items():
            if key.get("for", "all") in ("all", owner):
                declarations.declare(key.get("id", ""), name, key.get("attr.type", ""), key.findtext("default"))

    def _add_node(self, node: Element, ancestors: list[Element]) -> Attributes:
        """Returns its attributes. The groups around it are added first, although their elements end later."""
        attributes: Attributes = {}
        for element in (*ancestors, node):
            if element.tag == "node" and "id" in element.attrib:
                attributes = self._graph.nodes.setdefault(element.attrib["id"], {})
        return attributes

    def _collect_values(self, element: Element, attributes: Attributes) -> None:
        texts = []
        for data in element.findall("data"):
            has_children = len(data) > 0
            if has_children:
                self._has_markup = True
                attributes.update(_yed_attributes(data))
            else:
                texts.append((data.get("key", ""), data.text or ""))
        self._pending.append((self._declarations[element.tag], attributes, texts))

    def _report_what_was_left_out(self) -> None:
        graph = self._graph
        counts = self._tag_counts
        if counts["hyperedge"] and not counts["edge"]:
            raise GraphError("it has only hyperedges, which join any number of nodes", "write an edge for each pair")
        if counts["hyperedge"]:
            graph.warnings.append(f"has {counts['hyperedge']:,} hyperedges, which were left out")
        if counts["locator"]:
            graph.warnings.append("points to parts in other files, which were left out")
        if counts["graph"] > 1:
            graph.notices.append("has graphs inside its nodes, which were read as one network")
        if self._has_markup:
            graph.notices.append("has markup in its data, of which only yEd's labels, positions and colours were kept")
        for owner, declarations in self._declarations.items():
            graph.notices += declarations.notices(owner)


def graphml(text: str) -> ParsedGraph:
    return _GraphMlParser().parse(text)
