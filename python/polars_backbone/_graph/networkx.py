"""To and from NetworkX."""

from __future__ import annotations

from collections.abc import Hashable
from numbers import Integral, Real
from typing import Any, NamedTuple

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError
from polars_backbone._extras import need_extra
from polars_backbone._frames import EdgeTable, Table
from polars_backbone._messages import Message
from polars_backbone._options import boolean
from polars_backbone._warnings import warn

_INT64_MIN = -(2**63)
_INT64_MAX = 2**63 - 1


class _NetworkxEdge(NamedTuple):
    source: Any
    target: Any
    #: The edge's key in a multigraph. With None, NetworkX chooses one.
    key: Any
    attributes: dict[str, Any]


def _check_graph(option: str, graph: Any) -> None:
    if not isinstance(graph, need_extra("networkx", "networkx").Graph):
        raise TypeError(f"{option} must be a NetworkX graph, not {type(graph).__name__}")


def _node_ids(graph: Any) -> tuple[dict[Any, int | str], type[pl.DataType]]:
    """The id that each node has in a table, and the type of those ids."""
    are_integers = all(isinstance(node, Integral) and _INT64_MIN <= int(node) <= _INT64_MAX for node in graph)
    ids = {node: int(node) if are_integers else str(node) for node in graph}
    if len(set(ids.values())) < len(ids):
        raise BackboneError("two nodes are written alike, as 1 and '1' are; relabel the graph's nodes")
    return ids, pl.Int64 if are_integers else pl.String


def from_networkx(graph: Any, weight: str = "weight") -> pl.DataFrame:
    """The edges of a NetworkX graph, as the columns `source`, `target` and `weight`.

    An edge without the attribute `weight` weighs 1, as in NetworkX. Nodes that are all integers
    stay integers, and others become text. Pass `directed=False` to later calls if the graph is
    undirected.

    Examples
    --------
    >>> import networkx as nx
    >>> pb.from_networkx(nx.karate_club_graph()).head(2).rows()
    [(0, 1, 4), (0, 2, 5)]
    """
    _check_graph("graph", graph)
    edges = list(graph.edges(data=weight))
    weights = _checked_weights([value for _, _, value in edges], weight)
    ids, id_type = _node_ids(graph)
    sources = pl.Series("source", [ids[source] for source, _, _ in edges], id_type)
    targets = pl.Series("target", [ids[target] for _, target, _ in edges], id_type)
    return pl.DataFrame([sources, targets, _weight_column(weights)])


def _checked_weights(values: list[Any], attribute: str) -> list[Any]:
    """The values of `attribute`, with 1 for each edge that lacks it."""
    if values and all(value is None for value in values):
        warn([Message(f"no edge has the attribute {attribute!r}, so each weighs 1")])
    weights = [1 if value is None else value for value in values]
    for weight in weights:
        if not isinstance(weight, Real):
            raise BackboneError(f"the attribute {attribute!r} has the value {weight!r}; weights must be numbers")
    return weights


def _weight_column(weights: list[Any]) -> pl.Series:
    if all(isinstance(weight, Integral) and abs(int(weight)) <= _INT64_MAX for weight in weights):
        return pl.Series("weight", list(map(int, weights)), pl.Int64)
    return pl.Series("weight", list(map(float, weights)), pl.Float64)


def to_networkx(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    like: Any = None,
) -> Any:
    """A NetworkX graph of the rows that are edges, with the other columns as edge attributes.

    The weight is also stored as `"weight"`, where NetworkX looks for it, unless a column has that
    name. If a pair has several rows, the graph is a multigraph, so that none is lost.

    `like` is the graph that the edges came from. The result then has all its nodes, as the same
    objects, and the attributes of the graph, the nodes and these edges. It is directed if `like` is.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> list(pb.to_networkx(pb.backbone(edges)).edges(data=True))
    [('a', 'c', {'weight': 90})]
    """
    need_extra("networkx", "networkx")
    table = EdgeTable.of(edges, Columns.of(source, target, weight))
    graph_edges = []
    for row in table.only_edges().iter_rows(named=True):
        source_id = row.pop(source)
        target_id = row.pop(target)
        graph_edges.append(_NetworkxEdge(source_id, target_id, None, {"weight": row[weight], **row}))
    directed = boolean("directed", directed)

    if like is None:
        graph = _empty_graph(directed=directed, is_multigraph=_has_parallel_edges(graph_edges, directed))
    else:
        _check_graph("like", like)
        directed = like.is_directed()
        graph_edges = _matched_to(like, graph_edges, weight)
        is_multigraph = like.is_multigraph() or _has_parallel_edges(graph_edges, directed)
        graph = _empty_graph(directed=directed, is_multigraph=is_multigraph)
        graph.graph.update(like.graph)
        graph.add_nodes_from(like.nodes(data=True))

    # Edges with keys go first, so that NetworkX does not choose one of their keys for another edge.
    graph.add_edges_from(edge for edge in graph_edges if edge.key is not None)
    graph.add_edges_from((edge.source, edge.target, edge.attributes) for edge in graph_edges if edge.key is None)
    return graph


def _empty_graph(*, directed: bool, is_multigraph: bool) -> Any:
    networkx = need_extra("networkx", "networkx")
    if is_multigraph:
        return networkx.MultiDiGraph() if directed else networkx.MultiGraph()
    return networkx.DiGraph() if directed else networkx.Graph()


def _pair(source: Any, target: Any, directed: bool) -> Hashable:
    """A value that is equal for parallel edges."""
    return (source, target) if directed else frozenset((source, target))


def _has_parallel_edges(edges: list[_NetworkxEdge], directed: bool) -> bool:
    pairs = {_pair(edge.source, edge.target, directed) for edge in edges}
    return len(pairs) < len(edges)


def _matched_to(like: Any, edges: list[_NetworkxEdge], weight_column: str) -> list[_NetworkxEdge]:
    """A table's edges with the nodes of `like`, and each with the key and attributes of the edge that it came from."""
    ids, _ = _node_ids(like)
    nodes = {str(id_): node for node, id_ in ids.items()}
    # For each pair of nodes, the edges of `like` that no row has matched yet: their attributes by their key.
    unmatched: dict[Hashable, dict[Any, dict[str, Any]]] = {}
    matched = []
    for edge in edges:
        source = _node_with_id(edge.source, nodes)
        target = _node_with_id(edge.target, nodes)
        pair = _pair(source, target, like.is_directed())
        if pair not in unmatched:
            data = like.get_edge_data(source, target, default={})
            unmatched[pair] = dict(data) if like.is_multigraph() else {None: data}

        weight = edge.attributes[weight_column]
        key = _best_key(unmatched[pair], weight)
        original = unmatched[pair].pop(key, {})
        # The graph's values win over the table's, unless the weight has been changed.
        is_unchanged = any(_is_weight(value, weight) for value in original.values())
        attributes = {**edge.attributes, **original} if is_unchanged else {**original, **edge.attributes}
        matched.append(_NetworkxEdge(source, target, key, attributes))
    return matched


def _node_with_id(id_: Any, nodes: dict[str, Any]) -> Any:
    if str(id_) not in nodes:
        raise BackboneError(f"like has no node {id_!r}; pass the graph that the edges came from")
    return nodes[str(id_)]


def _is_weight(value: Any, weight: Any) -> bool:
    return isinstance(value, Real) and value == weight


def _best_key(parallel_edges: dict[Any, dict[str, Any]], weight: Any) -> Any:
    """The key of the edge that a row with this weight most likely came from, or None if no edge is left.

    The weight may have come from an attribute of any name, but one that is named "weight" is likelier.
    """

    def evidence(key: Any) -> list[bool]:
        # Lists compare as [] < [False] < [True]: no match, a match under another name, a match under "weight".
        return [name == "weight" for name, value in parallel_edges[key].items() if _is_weight(value, weight)]

    return max(parallel_edges, key=evidence, default=None)
