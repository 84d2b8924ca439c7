"""The rivals that go by ranks, paths and components."""

from __future__ import annotations

import polars as pl

from polars_backbone._frames import Frame, Table, keeps_laziness
from polars_backbone._methods.rivals import encoded, keep
from polars_backbone._options import Direction


@keeps_laziness
def top_k_filter(
    edges: Table,
    k: int = 10,
    *,
    direction: Direction = "out",
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
) -> Frame:
    """Keep each node's `k` heaviest edges: the nearest-neighbour baseline.

    Ties go to the smaller id. An undirected edge, or any under `direction="both"`, stays if either
    end keeps it. The other parameters and the result are those of `backbone`.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.top_k_filter(edges, 2).rows()
    [('a', 'c', 90), ('a', 'd', 2)]
    """
    method = encoded("top-k", k=k)
    return keep(
        method, edges, (source, target, weight), flag, directed=directed, direction=direction, connected=connected
    )


@keeps_laziness
def high_salience_skeleton(
    edges: Table,
    *,
    cutoff: float = 0.5,
    max_roots: int = 10_000,
    seed: int = 0,
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
    score: str | None = None,
) -> Frame:
    """Keep the edges that lie on shortest paths from most nodes, with `1 / weight` as length.

    Where paths are equally short, the edges of all of them count. The other parameters and the
    result are those of `backbone`.

    Parameters
    ----------
    cutoff
        The least salience: the share of the roots from which an edge is on a shortest path.
    max_roots, seed
        With more nodes than `max_roots`, that many are sampled as roots.
    score
        If given, the name of a new last column for the salience.

    References
    ----------
    Grady, Thiemann and Brockmann (2012), Robust classification of salient links in complex networks,
    Nature Communications 3, 864.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("abac"), "target": list("bccd"), "weight": [9, 8, 2, 5]})
    >>> pb.high_salience_skeleton(edges, directed=False, score="salience").rows()
    [('a', 'b', 9, 1.0), ('b', 'c', 8, 1.0), ('c', 'd', 5, 1.0)]
    """
    method = encoded("high-salience", cutoff=cutoff, max_roots=max_roots, seed=seed)
    return keep(method, edges, (source, target, weight), flag, score=score, directed=directed, connected=connected)


@keeps_laziness
def metric_backbone(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
) -> Frame:
    """Keep the edges with no strictly shorter path between their ends, with `1 / weight` as length.

    Every shortest path survives, and no self-loop. The parameters and the result are those of `backbone`.

    References
    ----------
    Simas, Correia and Rocha (2021), The distance backbone of complex networks, Journal of Complex
    Networks 9, cnab021.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("abac"), "target": list("bccd"), "weight": [9, 8, 2, 5]})
    >>> pb.metric_backbone(edges).rows()
    [('a', 'b', 9), ('b', 'c', 8), ('c', 'd', 5)]
    """
    method = encoded("metric")
    return keep(method, edges, (source, target, weight), flag, directed=directed, connected=connected)


@keeps_laziness
def percolation_backbone(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
) -> Frame:
    """Keep the edges at or above the highest weight that leaves each weak component whole.

    The parameters and the result are those of `backbone`.

    References
    ----------
    Kirkley (2025), Fast nonparametric inference of network backbones for weighted graph
    sparsification, Physical Review X 15, 031013, where it is a baseline.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("abac"), "target": list("bccd"), "weight": [9, 8, 2, 5]})
    >>> pb.percolation_backbone(edges)["weight"].to_list()
    [9, 8, 5]
    """
    method = encoded("percolation")
    return keep(method, edges, (source, target, weight), flag, directed=directed, connected=connected)


@keeps_laziness
def spanning_forest(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str | pl.Expr = "weight",
    directed: bool = True,
    flag: str | None = None,
    connected: bool = False,
) -> Frame:
    """Keep the maximum spanning forest: the fewest and heaviest edges that leave each weak component whole.

    Equal weights go by id, as under `connected`. The parameters and the result are those of `backbone`.

    References
    ----------
    Kruskal (1956), On the shortest spanning subtree of a graph and the traveling salesman problem,
    Proceedings of the American Mathematical Society 7, 48.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": list("abac"), "target": list("bccd"), "weight": [9, 8, 2, 5]})
    >>> pb.spanning_forest(edges)["weight"].to_list()
    [9, 8, 5]
    """
    method = encoded("spanning-forest")
    return keep(method, edges, (source, target, weight), flag, directed=directed, connected=connected)
