"""Node-link JSON and SIF."""

from __future__ import annotations

import json
from typing import Any

from polars_backbone._io.attributes import as_text
from polars_backbone._read.graphs.parsed import Parsed


def node_link(text: str) -> Parsed:
    """As NetworkX, D3 and Cytoscape write it. NetworkX's reader knows nothing of D3's links by position."""
    document = json.loads(text)
    parts = document.get("elements", document)
    links = parts.get("links", parts.get("edges"))
    if not isinstance(links, list):
        raise ValueError('it has no list of "links" or "edges"')
    nodes, links = (
        [_unwrapped(item, parts is not document) for item in items] for items in (parts.get("nodes", []), links)
    )
    ids = [as_text(node.pop("id", place)) for place, node in enumerate(nodes)]
    if len(set(ids)) < len(ids):
        raise ValueError("two nodes have the same id")
    ends = [(link.pop("source"), link.pop("target")) for link in links]
    known = set(ids)
    are_positions = all(type(end) is int and 0 <= end < len(ids) for pair in ends for end in pair) and not all(
        str(end) in known for pair in ends for end in pair
    )
    name = ids.__getitem__ if are_positions else as_text
    edges = [(name(source), name(target), link) for (source, target), link in zip(ends, links, strict=True)]
    graph = Parsed(dict(zip(ids, nodes, strict=True)), edges, document.get("directed") is False)
    if any("id" in node for node in parts.get("nodes", [])) or parts is not document:
        return graph
    for node in nodes:
        if "name" in node:
            node.setdefault("label", node["name"])
    return graph.by_label()


def _unwrapped(item: Any, is_cytoscape: bool) -> dict[str, Any]:
    return dict(item["data"] if is_cytoscape else item)


def sif(text: str) -> Parsed:
    """Each line has a node, a kind of interaction and any number of other nodes. Any tab means that tabs separate."""
    graph, gap = Parsed(), "\t" if "\t" in text else None
    for number, line in enumerate(text.split("\n"), 1):
        fields = [field.strip() for field in line.split(gap) if field.strip()]
        if len(fields) == 2:
            raise ValueError(f"line {number} has an interaction but no target")
        if len(fields) == 1:
            graph.nodes[fields[0]] = {}
        graph.edges += [(fields[0], target, {"interaction": fields[1]}) for target in fields[2:]]
    return graph
