"""A graph with two kinds of node, as a table of who is in which group."""

from __future__ import annotations

from polars_backbone._read.graphs.parsed import GraphEdge, ParsedGraph

#: NetworkX and igraph mark the first kind of node with a 0 or a false here, and the second with a 1 or a true.
_MARKS = ("bipartite", "type")
_IS_FIRST = {"0": True, "0.0": True, "false": True, "1": False, "1.0": False, "true": False}


def _first_mode(graph: ParsedGraph) -> set[str]:
    for mark in () if graph.first_mode else _MARKS:
        are_first = {node: _IS_FIRST.get(str(found.get(mark)).lower()) for node, found in graph.every_node().items()}
        if set(are_first.values()) == {True, False}:
            return {node for node, is_first in are_first.items() if is_first}
    return graph.first_mode


def memberships(graph: ParsedGraph) -> list[GraphEdge]:
    """The links, each from a node of the first kind to one of the second, if the file tells them apart."""
    links, first = graph.arcs + graph.edges, _first_mode(graph)
    if not first:
        if both := {source for source, *_ in links} & {target for _, target, _ in links}:
            graph.warnings.append(
                f"does not mark two kinds of node, so each edge puts its source in its target, and {min(both)[:60]!r} "
                "is both a node and a group; give the nodes an attribute 'bipartite' of 0, and the groups one of 1"
            )
        return links
    across = [(u, v, found) if u in first else (v, u, found) for u, v, found in links if (u in first) != (v in first)]
    if len(across) < len(links):
        graph.warnings.append(f"has {len(links) - len(across):,} edges within one kind of node, which were left out")
    labels = {node: str(found.get("label", node)) for node, found in graph.every_node().items()}
    if not graph.repeated_labels or len({(node in first, label) for node, label in labels.items()}) < len(labels):
        return across
    # Only a node and a group had a label in common.
    graph.repeated_labels = []
    graph.nodes = {labels[node]: graph.nodes[node] for node in sorted(graph.nodes, key=first.__contains__)}
    return [(labels[node], labels[group], found) for node, group, found in across]
