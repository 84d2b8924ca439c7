"""A network with its backbone picked out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import polars as pl

from polars_backbone import _native, _tables
from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError, need_extra
from polars_backbone._frames import Table
from polars_backbone._graph.matching import ENDS, mask_of, sizes, standard_edges
from polars_backbone._graph.measures import fitting_model
from polars_backbone._options import Model, whole
from polars_backbone.plot._style import ACCENT, INK, LITERAL_TEXT, MUTED, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Positions = Mapping[Any, Sequence[float]]

#: A force layout takes the square of this in time, and more nodes would be a blur.
_LAYOUT_NODES = 400


def _strengths(edges: pl.DataFrame) -> pl.DataFrame:
    """Each node with its strength, strongest first."""
    ends = pl.concat([edges.select(node=end, strength="weight") for end in ENDS], how="vertical_relaxed")
    return ends.group_by("node").sum().sort("strength", "node", descending=[True, False])


def _layout(edges: pl.DataFrame, seed: int) -> Positions:
    networkx = need_extra("networkx", "plot")
    graph = networkx.Graph()
    # The backbone shapes the picture. The other edges only keep its pieces together.
    pull = pl.when("kept").then(1.0).otherwise(0.02)
    graph.add_weighted_edges_from(edges.sort("kept", *ENDS).select(*ENDS, pull).iter_rows())
    positions: Positions = networkx.spring_layout(graph, k=2 / max(len(graph), 1) ** 0.5, iterations=150, seed=seed)
    return positions


def network(
    edges: Table,
    backbone: Table | None = None,
    *,
    positions: Positions | None = None,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    labels: int = 12,
    max_edges: int = 20_000,
    title: str | None = None,
    seed: int = 0,
) -> Figure:
    """Draw a network in grey with its backbone in colour. Heavier edges are thicker, whatever their sign.

    Parameters
    ----------
    backbone
        Rows of `edges`. The default is the local MDL backbone.
    positions
        `(x, y)` by node; nodes without one are left out. The default is a force layout of the
        400 strongest nodes, which depends on `seed`.
    labels
        How many of the strongest nodes to name.
    max_edges
        The most edges to draw: the backbone's first, and the heaviest first. The caption says
        when some were left out.
    """
    figure, columns = new_figure(9, 6), Columns.of(source, target, weight)
    rows = standard_edges(edges, columns)
    weights = sizes(rows["weight"])
    if backbone is None:
        are_correlations = not weights.equals(rows["weight"]) and (weights <= _native.GREATEST_SCORE).all()
        rows = rows.with_columns(weights)
        model: Model = "similarity" if are_correlations else fitting_model(rows, None)
        kept = _tables.backbone(rows, directed=directed, model=model, flag="kept")["kept"]
    else:
        kept = mask_of("backbone", standard_edges(backbone, columns, needs_weight=False), rows, directed=directed)
    rows = rows.with_columns(weights.cast(pl.Float64), kept=kept)
    if rows["source"].dtype.is_numeric() != rows["target"].dtype.is_numeric():
        rows = rows.cast(dict.fromkeys(ENDS, pl.String))

    nodes = _strengths(rows)["node"]
    placed = nodes.head(_LAYOUT_NODES) if positions is None else nodes.filter([node in positions for node in nodes])
    if len(nodes) and not len(placed):
        raise BackboneError(f"positions has none of the nodes, such as {nodes[0]!r}; key it by the ids in the table")
    drawn = rows.filter(pl.col(end).is_in(placed.implode()) for end in ENDS)
    drawn = drawn.top_k(whole("max_edges", max_edges, 1), by=["kept", "weight"]).sort("kept", "weight", *ENDS)
    axes = figure.subplots()
    _draw(axes, drawn, _layout(drawn, seed) if positions is None else positions, whole("labels", labels, 0))
    caption = f"Backbone: {kept.sum():,} of {len(rows):,} edges" + (
        f" ({len(drawn):,} drawn)" if len(drawn) < len(rows) else ""
    )
    axes.set_title(caption if title is None else f"{title}\n{caption}", color=INK, **LITERAL_TEXT)
    return figure


def _draw(axes: Any, edges: pl.DataFrame, positions: Positions, labels: int) -> None:
    lines = need_extra("matplotlib.collections", "plot").LineCollection
    edges = edges.with_columns(size=(pl.col("weight") / pl.col("weight").max()).sqrt())
    for is_kept, colour, alpha, least in [(False, MUTED, 0.25, 0.2), (True, ACCENT, 0.75, 0.4)]:
        some = edges.filter(pl.col("kept") == is_kept)
        segments = [(positions[source], positions[target]) for source, target in some.select(ENDS).iter_rows()]
        axes.add_collection(
            lines(segments, colors=colour, alpha=alpha, linewidths=(least + 2 * some["size"]).to_list() or 1)
        )
    nodes = _strengths(edges).with_columns(area=3 + 45 * pl.col("strength") / pl.col("strength").max())
    xs, ys = ([positions[node][axis] for node in nodes["node"]] for axis in (0, 1))
    axes.scatter(xs, ys, s=nodes["area"].to_list(), color=INK, linewidths=0, zorder=3)
    box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
    for node in nodes["node"].head(labels):
        axes.annotate(
            str(node)[:30], positions[node], (4, 4), textcoords="offset points", fontsize=8, bbox=box, **LITERAL_TEXT
        )
    axes.margins(0.03)
    axes.set_aspect("equal")
    axes.set_axis_off()
