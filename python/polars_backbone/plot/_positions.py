"""Where each node goes. Nodes are numbers here, and edges run from `source` to `target`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from polars_backbone._columns import DEFAULT_COLUMNS
from polars_backbone._errors import BackboneError
from polars_backbone._frames import EdgeTable
from polars_backbone._graph.matching import ENDS
from polars_backbone._io.attributes import Attributes, is_finite_number
from polars_backbone._methods.skeletons import spanning_forest

Positions = Mapping[Any, Sequence[float]]

#: A spoke of the backbone has the length 1. Its pieces are set apart, and a node outside it stays close.
_BETWEEN_PIECES = 1.3
_OUTSIDE = 0.6


def ends_of(edges: pl.DataFrame) -> pl.Series:
    return pl.concat([edges[end] for end in ENDS]).unique().sort().alias("node")


def among(edges: pl.DataFrame, nodes: pl.Series) -> pl.DataFrame:
    return edges.filter(pl.col(end).is_in(nodes.implode()) for end in ENDS)


def positions_in(nodes: dict[str, Attributes], edges: pl.DataFrame) -> Positions | None:
    """Those of a graph file, if every end of `edges` has one. Some programs write 0, 0 for want of any."""
    if not nodes:
        return None
    positions: dict[Any, tuple[Any, Any]] = {}
    for node in {end for name in ENDS for end in edges[name].unique()}:
        attributes = nodes.get(str(node), {})
        position = (attributes.get("x"), attributes.get("y"))
        if not all(map(is_finite_number, position)):
            return None
        positions[node] = position
    return positions if len(set(positions.values())) > 1 else None


def looked_up(ids: pl.Series, positions: Positions) -> pl.DataFrame:
    """The `node`, `x` and `y` of those that have a position."""
    places = ((node, *map(float, positions[id_][:2])) for node, id_ in enumerate(ids) if id_ in positions)
    found = [place for place in places if all(map(math.isfinite, place))]
    if any(len(place) < 3 for place in found):
        raise ValueError("positions must give each node both an x and a y")
    if len(ids) and not found:
        raise BackboneError(f"positions has none of the nodes, such as {ids[0]!r}; key it by the ids in the table")
    return pl.DataFrame(found, {"node": pl.UInt32, "x": pl.Float64, "y": pl.Float64}, orient="row")


def laid_out(drawn: pl.DataFrame, edges: pl.DataFrame, seed: int) -> pl.DataFrame:
    """The same for the ends of `drawn`. They follow its backbone, and the heaviest `edges` that join its pieces."""
    nodes = ends_of(drawn)
    kept = drawn.filter("kept")
    others = among(edges, nodes).select(*ENDS, weight=pl.col("size").rank("dense").cast(pl.Int64))
    spine = kept.select(*ENDS, weight=pl.lit(len(others) + 1, pl.Int64))
    joins = spanning_forest(pl.concat([spine, others]), directed=False).filter(pl.col("weight") <= len(others))
    is_between = pl.all_horizontal(pl.col(end).is_in(ends_of(kept).implode()) for end in ENDS)
    counts = pl.concat([kept[end] for end in ENDS]).value_counts()
    node_count = 0 if nodes.is_empty() else nodes[-1] + 1
    degrees = pl.zeros(node_count, eager=True).scatter(counts["source"], counts["count"])
    lengths = [
        # Two hubs need room between them for their spokes.
        spine.with_columns(
            weight=0.5 + 0.5 * pl.min_horizontal(pl.lit(degrees).gather(pl.col(end)) for end in ENDS).sqrt()
        ),
        joins.with_columns(weight=pl.when(is_between).then(_BETWEEN_PIECES).otherwise(_OUTSIDE)),
        # So that a node with only a self-loop is there too.
        pl.DataFrame({"source": nodes, "target": nodes}).with_columns(weight=1.0),
    ]
    table = EdgeTable.of(pl.concat(lengths).sort(pl.all()), DEFAULT_COLUMNS)
    points = table.compute("positions", extra=seed)
    return pl.DataFrame({"node": nodes, "x": points.gather_every(2), "y": points.gather_every(2, 1)})
