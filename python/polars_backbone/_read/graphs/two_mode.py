"""A graph with two kinds of node, as a table of who is in which group."""

from __future__ import annotations

from polars_backbone._read.graphs.parsed import GraphEdge, ParsedGraph

#: NetworkX and igraph mark the first kind of node with a 0 or a false here, and the second with a 1 or a true.
_MODE_ATTRIBUTES = ("bipartite", "type")
_IS_FIRST_MODE = {"0": True, "0.0": True, "false": True, "1": False, "1.0": False, "true": False}


def _first_mode(graph: ParsedGraph) -> set[str]:
    """The nodes of the first kind, or none if the file does not tell the kinds apart."""
    if graph.first_mode:
        return graph.first_mode
    nodes = graph.every_node()
    for key in _MODE_ATTRIBUTES:
        are_first = {node: _IS_FIRST_MODE.get(str(attributes.get(key)).lower()) for node, attributes in nodes.items()}
        if set(are_first.values()) == {True, False}:
            return {node for node, is_first in are_first.items() if is_first}
    return set()


def memberships(graph: ParsedGraph) -> list[GraphEdge]:
    """The edges, each from a node of the first kind to one of the second, if the file tells them apart."""
    edges = graph.arcs + graph.edges
    first_mode = _first_mode(graph)
    if not first_mode:
        _warn_of_nodes_at_both_ends(graph, edges)
        return edges
    across = []
    for source, target, attributes in edges:
        if source in first_mode and target not in first_mode:
            across.append((source, target, attributes))
        elif target in first_mode and source not in first_mode:
            across.append((target, source, attributes))
    if len(across) < len(edges):
        graph.warnings.append(f"has {len(edges) - len(across):,} edges within one kind of node, which were left out")
    if graph.repeated_labels:
        return _by_label_within_modes(graph, across, first_mode)
    return across


def _warn_of_nodes_at_both_ends(graph: ParsedGraph, edges: list[GraphEdge]) -> None:
    both = {source for source, _, _ in edges} & {target for _, target, _ in edges}
    if both:
        graph.warnings.append(
            f"does not mark two kinds of node, so each edge puts its source in its target, and {min(both)[:60]!r} "
            "is both a node and a group; give the nodes an attribute 'bipartite' of 0, and the groups one of 1"
        )


def _by_label_within_modes(graph: ParsedGraph, edges: list[GraphEdge], first_mode: set[str]) -> list[GraphEdge]:
    """Labels can name the nodes after all, if the only repeats are between a node and a group."""
    labels = {node: str(attributes.get("label", node)) for node, attributes in graph.every_node().items()}
    distinct = {(node in first_mode, label) for node, label in labels.items()}
    if len(distinct) < len(labels):
        return edges
    graph.repeated_labels = []
    # The groups go first, so that a node's attributes replace those of a group with the same label.
    groups_first = sorted(graph.nodes, key=lambda node: node in first_mode)
    graph.nodes = {labels[node]: graph.nodes[node] for node in groups_first}
    return [(labels[node], labels[group], attributes) for node, group, attributes in edges]
