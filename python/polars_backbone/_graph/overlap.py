"""`weigh_by_overlap`."""

from __future__ import annotations

from polars_backbone._columns import Columns
from polars_backbone._frames import EdgeTable, Frame, Table, keeps_laziness
from polars_backbone._plugin import run


@keeps_laziness
def weigh_by_overlap(edges: Table, *, source: str = "source", target: str = "target", weight: str = "weight") -> Frame:
    """Give a network that has no weights some: how far the neighbourhoods of each edge's ends overlap.

    For an edge whose ends have `t` neighbours in common, that is `(t + 2) / (degree + degree - t)`.
    The network is taken as simple and undirected. Go on with
    `backbone(..., model="similarity", connected=True)`.

    Parameters
    ----------
    weight
        The name of the new column. It replaces any column of that name.

    Returns
    -------
    DataFrame or LazyFrame
        Every row, with a weight above 0 and at most 1. It is null for a self-loop or a null end.

    Examples
    --------
    >>> triangle_with_tail = pl.DataFrame({"source": list("abcc"), "target": list("bcad")})
    >>> pb.weigh_by_overlap(triangle_with_tail)["weight"].to_list()
    [1.0, 0.75, 0.75, 0.5]
    """
    table = EdgeTable.of(edges, Columns.of(source, target, weight), weighted=False)
    overlap = table.call("overlap").alias(weight)
    return run(lambda: table.frame.with_columns(overlap))
