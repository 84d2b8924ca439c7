"""The backbones that the paper compares its own with."""

from __future__ import annotations

from polars_backbone._frames import EdgeTable, Frame, Table, keeps_laziness
from polars_backbone._graph.arguments import graph_arguments
from polars_backbone._options import Columns, Direction, mdl_options, whole, within


@keeps_laziness
def disparity_filter(
    edges: Table,
    *,
    alpha: float = 0.05,
    n_edges: int | None = None,
    direction: Direction = "out",
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    flag: str | None = None,
) -> Frame:
    """Keep the edges that hold an improbably large share of a node's strength.

    Parameters
    ----------
    alpha
        Edges with a p-value below this stay: see `disparity_pvalue`. An undirected edge, or any
        under `direction="both"`, takes the smaller p-value of its two ends.
    n_edges
        If given, this many edges with the smallest p-values stay instead. Ties go by id.
        The other parameters and the result are those of `backbone`.
    """
    own = {"alpha": within("alpha", alpha, 0, 1), "n_edges": None if n_edges is None else whole("n_edges", n_edges, 0)}
    arguments = graph_arguments(mdl_options(directed=directed, direction=direction), **own)
    table = EdgeTable.of(edges, Columns.of(source, target, weight))
    return table.keep(table.call("disparity_filter", arguments), flag)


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
    own = {
        "cutoff": within("cutoff", cutoff, 0, 1),
        "max_roots": whole("max_roots", max_roots, 1),
        "seed": whole("seed", seed, 0),
    }
    arguments = graph_arguments(mdl_options(directed=directed), **own)
    table = EdgeTable.of(edges, Columns.of(source, target, weight))
    return table.keep(table.call("high_salience_skeleton", arguments), flag)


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
    arguments = graph_arguments(mdl_options(directed=directed))
    table = EdgeTable.of(edges, Columns.of(source, target, weight))
    return table.keep(table.call("percolation_backbone", arguments), flag)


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
    arguments = {"options": mdl_options(directed=directed)}
    table = EdgeTable.of(edges, Columns.of(source, target, weight))
    return table.keep(table.call("spanning_forest", arguments), flag)
