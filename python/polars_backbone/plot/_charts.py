"""The description length against k, and methods side by side."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError, MissingColumnError
from polars_backbone._expressions import mdl_fit
from polars_backbone._frames import Table, as_frame
from polars_backbone._graph.matching import standard_edges
from polars_backbone._options import IDENTICAL, Direction, Model, mdl_options
from polars_backbone._plugin import call
from polars_backbone.plot._style import ACCENT, INK, LITERAL_TEXT, MUTED, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CURVE_POINTS = 1000

_PANELS = {
    "edge_share": "Share of edges",
    "weight_share": "Share of weight",
    "node_share": "Share of nodes",
    "largest_component_share": "Nodes in the largest component",
    "reachability": "Reachability",
    "hellinger": "Hellinger distance of strengths",
    "global_compression_ratio": "Compression ratio, global",
    "local_compression_ratio": "Compression ratio, local",
}


def description_length(
    edges: Table,
    *,
    node: Any = None,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    direction: Direction = "out",
    model: Model = "microcanonical",
    max_fraction: float = 0.5,
    prior_rate: float | None = None,
    identical: float = IDENTICAL,
) -> Figure:
    """Plot the description length against the number of edges kept, with its minimum marked.

    The curve is that of the whole network or, given `node`, of the edges at that node. Sizes past
    `max_fraction` are shaded. The other parameters are those of `backbone`.
    """
    fitting: dict[str, Any] = {"model": model, "max_fraction": max_fraction, "prior_rate": prior_rate}
    fitting["identical"] = identical
    options = mdl_options(use="summary", directed=directed, direction=direction, **fitting)
    columns = Columns.of(source, target, weight)
    figure, arcs = new_figure(7, 4.2), standard_edges(edges, columns, model=model)
    if not directed:
        back = arcs.filter(pl.col("source") != pl.col("target")).with_columns(source="target", target="source")
        arcs = pl.concat([arcs, back], how="vertical_relaxed")
    if node is not None:
        arcs = arcs.filter(pl.col("target" if direction == "in" else "source") == pl.lit(node))
        if arcs.is_empty():
            raise BackboneError(f"node {node!r} has no {direction}-edges; name another, or change direction")

    fit = arcs.select(mdl_fit(**fitting)).item()
    count, best = fit["edges"], fit["backbone_edges"]
    # Evenly spaced, and closer together near 0, where the curve is steepest.
    steps = [step / _CURVE_POINTS for step in range(_CURVE_POINTS + 1)]
    sizes = sorted({0, best, *(round(count * step) for step in steps), *(int(count**step) for step in steps if count)})
    curve = call("mdl_curve", [pl.col("weight")], {"options": options, "sizes": sizes}, changes_length=True)

    axes = figure.subplots()
    axes.plot(sizes, arcs.select(curve).to_series().to_list(), color=INK)
    axes.plot([best], [fit["description_length"]], "o", color=ACCENT, label=f"shortest: {best:,} of {count:,}")
    if max_fraction < 1:
        axes.axvspan(count * max_fraction, count, color=MUTED, alpha=0.2, linewidth=0, label="past max_fraction")
    axes.set_title(f"The {model} model, " + ("whole network" if node is None else f"node {node}"), **LITERAL_TEXT)
    axes.set(xlabel=f"Heaviest {'edges' if directed else 'arcs'} kept, k", ylabel="Description length (bits)")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def comparison(results: Table) -> Figure:
    """Draw the table that `compare` or `evaluate` returns, with one panel for each measure."""
    table = as_frame(results).lazy().collect()
    panels = {name: title for name, title in _PANELS.items() if name in table.columns and table[name].count()}
    if "name" not in table.columns or not panels:
        raise MissingColumnError("results must have a name column and a measure; pass what compare or evaluate returns")
    rows = -(-len(panels) // 4)
    figure = new_figure(12, rows * (1 + 0.3 * len(table)))
    names, places = [str(name)[:40] for name in table["name"]], range(len(table))
    for index, (name, title) in enumerate(panels.items()):
        axes = figure.add_subplot(rows, min(4, len(panels)), index + 1)
        colours = [ACCENT if name.startswith("mdl") else MUTED for name in names]
        bars = axes.barh(places, table[name].fill_null(0).to_list(), color=colours)
        axes.bar_label(
            bars, ["n/a" if value is None else f"{value:.2f}" for value in table[name]], padding=2, fontsize=8
        )
        axes.set_yticks(places, names if index % 4 == 0 else [""] * len(names), **LITERAL_TEXT)
        axes.set(xlim=(0, 1.15 * max(1, *table[name].drop_nulls())), ylim=(len(table) - 0.4, -0.6))
        axes.set_title(title, fontsize=10)
        axes.tick_params(axis="y", length=0)
        axes.spines[["top", "right"]].set_visible(False)
    return figure
