"""To and from NetworkX."""

from __future__ import annotations

from numbers import Integral, Real
from typing import Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError
from polars_backbone._extras import need_extra
from polars_backbone._frames import EdgeTable, Table
from polars_backbone._messages import Message
from polars_backbone._options import boolean
from polars_backbone._warnings import warn

#: Two nodes, a key in a multigraph, and attributes.
_Link = tuple[Any, Any, Any, dict[str, Any]]


def _check_graph(option: str, graph: Any) -> None:
    if not isinstance(graph, need_extra("networkx", "networkx").Graph):
        raise TypeError(f"{option} must be a NetworkX graph, not {type(graph).__name__}")


def _ids(graph: Any) -> tuple[dict[Any, int | str], type[pl.DataType]]:
    """What stands for each node in a table."""
    are_integers = all(isinstance(node, Integral) and -(2**63) <= int(node) < 2**63 for node in graph)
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
    if edges and all(found is None for *_, found in edges):
        warn([Message(f"no edge has the attribute {weight!r}, so each weighs 1")])
    weights = [1 if found is None else found for *_, found in edges]
    for found in weights:
        if not isinstance(found, Real):
            raise BackboneError(f"the attribute {weight!r} has the value {found!r}; weights must be numbers")

    ids, dtype = _ids(graph)
    are_whole = all(isinstance(found, Integral) and abs(int(found)) < 2**63 for found in weights)
    return pl.DataFrame(
        [
            pl.Series("source", [ids[edge[0]] for edge in edges], dtype),
            pl.Series("target", [ids[edge[1]] for edge in edges], dtype),
            pl.Series("weight", list(map(int if are_whole else float, weights)), pl.Int64 if are_whole else pl.Float64),
        ]
    )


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
    networkx = need_extra("networkx", "networkx")
    rows = EdgeTable.of(edges, Columns.of(source, target, weight)).only_edges().iter_rows(named=True)
    links: list[_Link] = [(row.pop(source), row.pop(target), None, {"weight": row[weight], **row}) for row in rows]
    directed = boolean("directed", directed)
    if like is not None:
        _check_graph("like", like)
        directed, links = like.is_directed(), _as_in(like, links, weight)
    pairs = {link[:2] if directed else frozenset(link[:2]) for link in links}
    is_multi = len(pairs) < len(links) or (like is not None and like.is_multigraph())
    graph = getattr(networkx, "Multi" * is_multi + "Di" * directed + "Graph")()
    if like is not None:
        graph.graph.update(like.graph)
        graph.add_nodes_from(like.nodes(data=True))
    # Those with keys go first, so that no new key takes the place of one.
    for start, end, key, attributes in sorted(links, key=lambda link: link[2] is None):
        graph.add_edges_from([(start, end, attributes) if key is None else (start, end, key, attributes)])
    return graph


def _as_in(like: Any, links: list[_Link], weight: str) -> list[_Link]:
    """With the nodes of `like`, and the key and attributes of the edge that each is."""
    nodes = {str(id_): node for node, id_ in _ids(like)[0].items()}
    unused: dict[object, dict[Any, Any]] = {}
    found = []
    for *ends, _, row in links:
        for stranger in (end for end in ends if str(end) not in nodes):
            raise BackboneError(f"like has no node {stranger!r}; pass the graph that the edges came from")
        start, end = (nodes[str(end)] for end in ends)
        known = like.get_edge_data(start, end, default={})
        pair = (start, end) if like.is_directed() else frozenset((start, end))
        parallel = unused.setdefault(pair, dict(known) if like.is_multigraph() else {None: known})
        # The table's weight may have come from an attribute of any name.
        key = max(
            parallel,
            key=lambda key: [
                name == "weight"
                for name, value in parallel[key].items()
                if isinstance(value, Real) and value == row[weight]
            ],
            default=None,
        )
        own = parallel.pop(key, {})
        is_unchanged = any(isinstance(value, Real) and value == row[weight] for value in own.values())
        found.append((start, end, key, {**row, **own} if is_unchanged else {**own, **row}))
    return found
