"""To and from NetworkX."""

from __future__ import annotations

import warnings
from numbers import Integral, Real
from typing import Any

import polars as pl

from polars_backbone._errors import BackboneError, need_extra
from polars_backbone._frames import EdgeTable, Table
from polars_backbone._options import Columns, boolean


def from_networkx(graph: Any, weight: str = "weight") -> pl.DataFrame:
    """The edges of a NetworkX graph, as the columns `source`, `target` and `weight`.

    An edge without the attribute `weight` weighs 1, as in NetworkX. Nodes that are all integers
    stay integers, and others become text. Pass `directed=False` to later calls if the graph is
    undirected.
    """
    if not isinstance(graph, need_extra("networkx", "networkx").Graph):
        raise TypeError(f"graph must be a NetworkX graph, not {type(graph).__name__}")
    edges = list(graph.edges(data=weight))
    if edges and all(found is None for *_, found in edges):
        warnings.warn(f"no edge has the attribute {weight!r}, so each weighs 1", stacklevel=2)
    weights = [1 if found is None else found for *_, found in edges]
    for found in weights:
        if not isinstance(found, Real):
            raise BackboneError(f"the attribute {weight!r} has the value {found!r}; weights must be numbers")

    are_integers = all(isinstance(node, Integral) and -(2**63) <= int(node) < 2**63 for node in graph)
    ids = {node: int(node) if are_integers else str(node) for node in graph}
    if len(set(ids.values())) < len(ids):
        raise BackboneError("two nodes are written alike, as 1 and '1' are; relabel the graph's nodes")
    dtype = pl.Int64 if are_integers else pl.String
    are_whole = all(isinstance(found, Integral) and abs(int(found)) < 2**63 for found in weights)
    return pl.DataFrame(
        [
            pl.Series("source", [ids[edge[0]] for edge in edges], dtype),
            pl.Series("target", [ids[edge[1]] for edge in edges], dtype),
            pl.Series("weight", list(map(int if are_whole else float, weights)), pl.Int64 if are_whole else pl.Float64),
        ]
    )


def to_networkx(
    edges: Table, *, source: str = "source", target: str = "target", weight: str = "weight", directed: bool = True
) -> Any:
    """A NetworkX graph of the rows that are edges, with the other columns as edge attributes.

    The weight is also stored as `"weight"`, where NetworkX looks for it, unless a column has that
    name. If a pair has several rows, the graph is a multigraph, so that none is lost.
    """
    networkx = need_extra("networkx", "networkx")
    rows = EdgeTable.of(edges, Columns.of(source, target, weight)).only_edges().iter_rows(named=True)
    triples = [(row.pop(source), row.pop(target), {"weight": row[weight], **row}) for row in rows]
    graph = networkx.DiGraph() if boolean("directed", directed) else networkx.Graph()
    graph.add_edges_from(triples)
    if graph.number_of_edges() < len(triples):
        graph = networkx.MultiDiGraph() if directed else networkx.MultiGraph()
        graph.add_edges_from(triples)
    return graph
