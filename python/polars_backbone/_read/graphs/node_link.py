"""Node-link JSON, as NetworkX, D3, Cytoscape, graphology and vis.js write it, and the JSON Graph Format."""

from __future__ import annotations

import json
from typing import Any

from polars_backbone._io.attributes import Attributes, as_text
from polars_backbone._read.graphs.parsed import GraphError, ParsedGraph

_LISTS = ("links", "edges")


def _load(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if not (near := text[error.pos : error.pos + 30].strip()):
            raise GraphError("it ends before its last bracket is closed", "download or copy it again") from error
        remedy = "mend the commas, quotes and brackets there, and remove any comments"
        raise GraphError(f"line {error.lineno} breaks the rules of JSON, at {near!r}", remedy) from error
    except ValueError as error:
        raise GraphError("it has a number with thousands of digits", "put that in quotes") from error


def _lifted(item: Attributes, bag: str) -> Attributes:
    """With the attributes that it keeps under one name."""
    inner = item.pop(bag) if isinstance(item.get(bag), dict) else {}
    return item | {name: value for name, value in inner.items() if name not in item}


def _element(item: Attributes) -> Attributes:
    """One of Cytoscape's, whose other fields are the state of its window."""
    data, place = item.get("data"), item.get("position")
    return (data | (place if isinstance(place, dict) else {})) if isinstance(data, dict) else item


def _items(listed: Any) -> list[Attributes]:
    """Objects, from a list or by their ids. A bare value is an id."""
    if isinstance(listed, dict):
        return [{"id": name} | (item if isinstance(item, dict) else {}) for name, item in listed.items()]
    return [item if isinstance(item, dict) else {"id": item} for item in listed] if isinstance(listed, list) else []


def _parts(document: Any, graph: ParsedGraph) -> tuple[list[Attributes], list[Attributes], list[bool]]:
    """The nodes and the links in NetworkX's form, and whether each link has a direction."""
    top = document if isinstance(document, dict) else {"elements": document}
    parts = top.get("elements", top)
    if isinstance(parts, list):
        parts = {"nodes": [], "edges": []}
        for item in map(_element, _items(top["elements"])):
            parts["edges" if "source" in item and "target" in item else "nodes"].append(item)
        if not parts["edges"]:
            raise GraphError('none of its elements has a "source" and a "target"', "check that it is the right file")
    elif parts is top and not top.keys() & _LISTS and isinstance(top.get("graph"), dict):
        parts = top = top["graph"]
    lists = [parts[name] for name in _LISTS if isinstance(parts, dict) and isinstance(parts.get(name), list)]
    if not lists:
        raise GraphError('it has no list of "links" or "edges"', "save it as node-link JSON, or its edges as CSV")
    if len(lists) > 1 and all(lists) and lists[0] != lists[1]:
        graph.warnings.append(f'has both "links" and "edges", and the {len(lists[1]):,} "edges" were left out')
    nodes, links = _items(parts.get("nodes")), _items(lists[0] or lists[-1])
    directed = [top.get("directed") is not False] * len(links)
    if parts is not top:
        return list(map(_element, nodes)), list(map(_element, links)), directed
    if top is not document:
        return [_lifted(node, "metadata") for node in nodes], [_lifted(link, "metadata") for link in links], directed
    if nodes and all("key" in node and node.keys() <= {"key", "attributes"} for node in nodes):
        is_undirected = isinstance(options := top.get("options"), dict) and options.get("type") == "undirected"
        directed = [not link.pop("undirected", is_undirected or not directed[0]) for link in links]
        nodes = [_lifted({"id": node.pop("key")} | node, "attributes") for node in nodes]
        links = [_lifted(link, "attributes") for link in links]
    return nodes, links, directed


def _end(link: Attributes, name: str, other: str) -> Any:
    end = link.pop(name if name in link else other, None)
    # Once D3 has laid a graph out, its links hold the nodes themselves.
    return end.get("id", end.get("index", end.get("name", end))) if isinstance(end, dict) else end


def node_link(text: str) -> ParsedGraph:
    graph = ParsedGraph()
    nodes, links, directed = _parts(_load(text), graph)
    ends = [(_end(link, "source", "from"), _end(link, "target", "to")) for link in links]
    named = [end for pair in ends for end in pair]
    has_ids, are_numbers = any("id" in node for node in nodes), all(type(end) is int for end in named)
    key = "id" if has_ids or are_numbers else "name"
    ids = [as_text(node.pop("id", node.get(key, place))) for place, node in enumerate(nodes)]
    graph.nodes = dict(zip(ids, nodes, strict=True))
    # D3's links may count the nodes from 0.
    are_positions = are_numbers and all(0 <= end < len(ids) for end in named) and set(map(str, named)) - set(ids)
    if len(graph.nodes) < len(ids):
        if are_positions:
            raise GraphError("two nodes have the same id", "give each node an id of its own")
        graph.notices.append("lists some nodes twice, and the last attributes of each were kept")
    for pair, link, is_directed in zip(ends, links, directed, strict=True):
        source, target = (None if end is None else ids[end] if are_positions else as_text(end) for end in pair)
        graph.add(source, target, link, is_directed=is_directed)
    if has_ids or not are_numbers:
        return graph
    for node in nodes:
        if "name" in node:
            node.setdefault("label", node["name"])
    graph.name_nodes_by_label()
    return graph
