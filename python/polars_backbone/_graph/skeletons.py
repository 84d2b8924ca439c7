"""The rivals that keep what paths and components need."""

from __future__ import annotations

from polars_backbone._columns import Columns
from polars_backbone._frames import Frame, Table, keeps_laziness
from polars_backbone._graph.rivals import keep, rival


@keeps_laziness
def high_salience_skeleton(
    edges: Table,
    *,
    cutoff: float = 0.5,
    max_roots: int = 10_000,
    seed: int = 0,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the edges that lie on shortest paths from most nodes, with `1 / weight` as length.

    Where paths are equally short, the edges of all of them count.

    Parameters
    ----------
    cutoff
        The least share of the roots from which an edge must be on a shortest path.
    max_roots, seed
        With more nodes than `max_roots`, that many are sampled as roots.
        The other parameters and the result are those of `backbone`.
    """
    method = rival("high-salience", cutoff=cutoff, max_roots=max_roots, seed=seed)
    return keep(method, edges, Columns.of(source, target, weight), flag, directed=directed)


@keeps_laziness
def metric_backbone(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the edges with no strictly shorter path between their ends, with `1 / weight` as length.

    Every shortest path survives, and no self-loop. The parameters and the result are those of `backbone`.
    """
    method = rival("metric")
    return keep(method, edges, Columns.of(source, target, weight), flag, directed=directed)


@keeps_laziness
def percolation_backbone(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the edges at or above the highest weight that leaves each weak component whole.

    The parameters and the result are those of `backbone`.
    """
    method = rival("percolation")
    return keep(method, edges, Columns.of(source, target, weight), flag, directed=directed)


@keeps_laziness
def spanning_forest(
    edges: Table,
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the maximum spanning forest: the fewest and heaviest edges that leave each weak component whole.

    Equal weights go by id, as under `connected`. The parameters and the result are those of `backbone`.
    """
    method = rival("spanning-forest")
    return keep(method, edges, Columns.of(source, target, weight), flag, directed=directed)
