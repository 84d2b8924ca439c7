"""GraphML, with the labels, positions and colours that yEd keeps in markup of its own."""

from __future__ import annotations

from collections import Counter
from xml.etree.ElementTree import Element

from polars_backbone._io.attributes import Attributes
from polars_backbone._read.graphs.markup import AttributeDeclarations, typed, walk
from polars_backbone._read.graphs.parsed import GraphError, ParsedGraph


def _drawn(data: Element) -> Attributes:
    found: Attributes = {}
    for part in data.iter():
        if part.tag == "Geometry":
            found = {axis: typed(part.get(axis), "double") for axis in "xy"} | found
        elif part.tag in ("NodeLabel", "EdgeLabel"):
            found.setdefault("label", part.text)
        elif part.tag in ("Shape", "GenericNode"):
            found.setdefault("shape_type", part.get("type", part.get("configuration")))
        # An edge that nobody coloured is black.
        elif part.tag == "Fill" or (part.tag == "LineStyle" and part.get("color", "#000000") != "#000000"):
            found.setdefault("color", part.get("color"))
    return found


def _is_directed(edge: Element, around: list[Element]) -> bool:
    if isinstance(stated := typed(edge.get("directed"), "boolean"), bool):
        return stated
    defaults = [default for outer in around if (default := outer.get("edgedefault"))]
    return bool(defaults) and defaults[-1].strip().lower() == "directed"


def graphml(text: str) -> ParsedGraph:
    graph, keys, seen = (
        ParsedGraph(is_by_node=True),
        {"node": AttributeDeclarations(), "edge": AttributeDeclarations()},
        Counter[str](),
    )
    # A key may be declared after its use, so values are read last.
    waiting: list[tuple[AttributeDeclarations, Attributes, list[tuple[str, str]]]] = []

    def visit(element: Element, around: list[Element]) -> None:
        seen[tag := element.tag] += 1
        if tag == "key":
            name, kind = element.get("attr.name", element.get("yfiles.type")), element.get("attr.type", "")
            for owner in keys if element.get("for", "all") == "all" else keys.keys() & {element.get("for")}:
                keys[owner].declare(element.get("id", ""), name, kind, element.findtext("default"))
        elif tag == "graph" and len(around) == 1 and seen["graph"] == 1:
            graph.check_edge_count(element.get("parse.edges"), seen["edge"])
        elif tag in keys:
            found: Attributes = {}
            if tag == "edge":
                graph.add(
                    element.get("source"), element.get("target"), found, is_directed=_is_directed(element, around)
                )
            # A group comes before its members.
            for node in (*around, element):
                if tag == node.tag == "node" and "id" in node.attrib:
                    found = graph.nodes.setdefault(node.attrib["id"], {})
            values = element.findall("data")
            for data in filter(len, values):
                seen["markup"] += 1
                found |= _drawn(data)
            waiting.append(
                (keys[tag], found, [(data.get("key", ""), data.text or "") for data in values if not len(data)])
            )

    walk(text, ("key", "graph", "node", "edge", "hyperedge", "locator"), visit)
    for declared, found, texts in waiting:
        whole = declared.gather([*(declared.read(*pair) for pair in texts), *found.items()])
        found.clear()
        found |= whole
    if seen["hyperedge"] and not seen["edge"]:
        raise GraphError("it has only hyperedges, which join any number of nodes", "write an edge for each pair")
    if seen["hyperedge"]:
        graph.warnings.append(f"has {seen['hyperedge']:,} hyperedges, which were left out")
    if seen["locator"]:
        graph.warnings.append("points to parts in other files, which were left out")
    if seen["graph"] > 1:
        graph.notices.append("has graphs inside its nodes, which were read as one network")
    if seen["markup"]:
        graph.notices.append("has markup in its data, of which only yEd's labels, positions and colours were kept")
    graph.notices += keys["node"].notices("node") + keys["edge"].notices("edge")
    return graph
