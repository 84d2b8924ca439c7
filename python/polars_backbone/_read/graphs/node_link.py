"""Node-link JSON, as NetworkX, D3, Cytoscape, graphology and vis.js write it, and the JSON Graph Format."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from polars_backbone._io.attributes import Attributes, as_text
from polars_backbone._read.graphs.parsed import GraphError, ParsedGraph

_EDGE_LISTS = ("links", "edges")


class _NodesAndLinks(NamedTuple):
    """The objects of any dialect, in the form that NetworkX writes."""

    nodes: list[Attributes]
    links: list[Attributes]
    #: One for each link.
    are_directed: list[bool]


def _load(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        near = text[error.pos : error.pos + 30].strip()
        if not near:
            raise GraphError("it ends before its last bracket is closed", "download or copy it again") from error
        remedy = "mend the commas, quotes and brackets there, and remove any comments"
        raise GraphError(f"line {error.lineno} breaks the rules of JSON, at {near!r}", remedy) from error
    except ValueError as error:
        raise GraphError("it has a number with thousands of digits", "put that in quotes") from error


def _flattened(item: Attributes, key: str) -> Attributes:
    """The item with the attributes that it nests under `key` moved up. Its outer attributes win."""
    nested = item.pop(key) if isinstance(item.get(key), dict) else {}
    return item | {name: value for name, value in nested.items() if name not in item}


def _from_cytoscape(element: Attributes) -> Attributes:
    """An element's data and position. Its other fields are only the state of Cytoscape's window."""
    data = element.get("data")
    if not isinstance(data, dict):
        return element
    position = element.get("position")
    return data | (position if isinstance(position, dict) else {})


def _objects(listed: Any) -> list[Attributes]:
    """The objects in a list, or in a dict by their ids. A bare value in a list is an id."""
    if isinstance(listed, dict):
        return [{"id": name} | (item if isinstance(item, dict) else {}) for name, item in listed.items()]
    if isinstance(listed, list):
        return [item if isinstance(item, dict) else {"id": item} for item in listed]
    return []


def _sort_elements(elements: list[Any]) -> dict[str, list[Attributes]]:
    """Cytoscape may put its nodes and edges in one list."""
    nodes = []
    edges = []
    for element in map(_from_cytoscape, _objects(elements)):
        if "source" in element and "target" in element:
            edges.append(element)
        else:
            nodes.append(element)
    if not edges:
        raise GraphError('none of its elements has a "source" and a "target"', "check that it is the right file")
    return {"nodes": nodes, "edges": edges}


def _listed(holder: Any, graph: ParsedGraph) -> tuple[list[Attributes], list[Attributes]]:
    """The nodes and the links that an object lists. Any warning is added to `graph`."""
    lists = []
    if isinstance(holder, dict):
        lists = [holder[name] for name in _EDGE_LISTS if isinstance(holder.get(name), list)]
    if not lists:
        raise GraphError('it has no list of "links" or "edges"', "save it as node-link JSON, or its edges as CSV")
    if len(lists) == 2:
        links, edges = lists
        if links and edges and links != edges:
            graph.warnings.append(f'has both "links" and "edges", and the {len(edges):,} "edges" were left out')
    first_filled = lists[0] or lists[-1]
    return _objects(holder.get("nodes")), _objects(first_filled)


def _is_directed(holder: Attributes) -> bool:
    return holder.get("directed") is not False


def _read_cytoscape(document: Attributes, graph: ParsedGraph) -> _NodesAndLinks:
    elements = document["elements"]
    if isinstance(elements, list):
        elements = _sort_elements(elements)
    nodes, links = _listed(elements, graph)
    nodes = [_from_cytoscape(node) for node in nodes]
    links = [_from_cytoscape(link) for link in links]
    return _NodesAndLinks(nodes, links, [_is_directed(document)] * len(links))


def _read_json_graph_format(holder: Attributes, graph: ParsedGraph) -> _NodesAndLinks:
    nodes, links = _listed(holder, graph)
    nodes = [_flattened(node, "metadata") for node in nodes]
    links = [_flattened(link, "metadata") for link in links]
    return _NodesAndLinks(nodes, links, [_is_directed(holder)] * len(links))


def _from_graphology(document: Attributes, nodes: list[Attributes], links: list[Attributes]) -> _NodesAndLinks:
    options = document.get("options")
    has_undirected_type = isinstance(options, dict) and options.get("type") == "undirected"
    is_undirected_by_default = has_undirected_type or not _is_directed(document)
    are_directed = [not link.pop("undirected", is_undirected_by_default) for link in links]
    nodes = [_flattened({"id": node.pop("key")} | node, "attributes") for node in nodes]
    links = [_flattened(link, "attributes") for link in links]
    return _NodesAndLinks(nodes, links, are_directed)


def _read_any_dialect(document: Any, graph: ParsedGraph) -> _NodesAndLinks:
    if not isinstance(document, dict):
        document = {"elements": document}
    if "elements" in document:
        return _read_cytoscape(document, graph)
    if document.keys().isdisjoint(_EDGE_LISTS) and isinstance(document.get("graph"), dict):
        return _read_json_graph_format(document["graph"], graph)
    nodes, links = _listed(document, graph)
    if nodes and all("key" in node and node.keys() <= {"key", "attributes"} for node in nodes):
        return _from_graphology(document, nodes, links)
    return _NodesAndLinks(nodes, links, [_is_directed(document)] * len(links))


def _pop_end(link: Attributes, key: str, vis_js_key: str) -> Any:
    end = link.pop(key if key in link else vis_js_key, None)
    # Once D3 has laid a graph out, its links hold the nodes themselves.
    if isinstance(end, dict):
        for id_key in ("id", "index", "name"):
            if id_key in end:
                return end[id_key]
    return end


def _are_positions(numbers: list[int], ids: list[str]) -> bool:
    """D3's links may count the nodes from 0. They do if every number is in range and some are not ids."""
    return all(0 <= number < len(ids) for number in numbers) and not set(map(str, numbers)) <= set(ids)


def node_link(text: str) -> ParsedGraph:
    graph = ParsedGraph()
    nodes, links, are_directed = _read_any_dialect(_load(text), graph)
    pairs = [(_pop_end(link, "source", "from"), _pop_end(link, "target", "to")) for link in links]
    ends = [end for pair in pairs for end in pair]
    ends_are_numbers = all(type(end) is int for end in ends)
    has_ids = any("id" in node for node in nodes)

    # A node without an id goes by its position, or by its name if that is what the links use.
    fallback_key = "id" if has_ids or ends_are_numbers else "name"
    ids = [as_text(node.pop("id", node.get(fallback_key, position))) for position, node in enumerate(nodes)]
    graph.nodes = dict(zip(ids, nodes, strict=True))
    ends_are_positions = ends_are_numbers and _are_positions(ends, ids)
    if len(graph.nodes) < len(ids):
        if ends_are_positions:
            raise GraphError("two nodes have the same id", "give each node an id of its own")
        graph.notices.append("lists some nodes twice, and the last attributes of each were kept")

    def id_of(end: Any) -> str | None:
        if end is None:
            return None
        return ids[end] if ends_are_positions else as_text(end)

    for (source, target), link, is_directed in zip(pairs, links, are_directed, strict=True):
        graph.add(id_of(source), id_of(target), link, is_directed=is_directed)
    if ends_are_numbers and not has_ids:
        for node in nodes:
            if "name" in node:
                node.setdefault("label", node["name"])
        graph.name_nodes_by_label()
    return graph
