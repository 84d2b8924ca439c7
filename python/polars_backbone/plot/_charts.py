"""The description length against k, and methods side by side."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import polars as pl
import polars.selectors as cs

from polars_backbone._columns import Columns
from polars_backbone._errors import BackboneError, MissingColumnError
from polars_backbone._expressions import mdl_fit
from polars_backbone._frames import Table, as_frame
from polars_backbone._graph.matching import standard_edges
from polars_backbone._options import IDENTICAL, Direction, Model
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Plan
from polars_backbone._plugin import call
from polars_backbone.plot._style import ACCENT, INK, LITERAL_TEXT, MUTED, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CURVE_POINTS = 1000

_PANELS_IN_A_ROW = 4
_HIGHER = "higher is better"
_LOWER = "lower is better"
_PANELS = {
    "edge_share": ("Share of edges", "lower is sparser"),
    "weight_share": ("Share of weight", _HIGHER),
    "node_share": ("Share of nodes", _HIGHER),
    "largest_component_share": ("Nodes in the largest component", _HIGHER),
    "reachability": ("Reachability", _HIGHER),
    "hellinger": ("Hellinger distance of strengths", _LOWER),
    "global_compression_ratio": ("Compression ratio, global", _LOWER),
    "local_compression_ratio": ("Compression ratio, local", _LOWER),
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

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.plot.description_length(edges, node="a").savefig("lengths.png")
    """
    mdl = Mdl(model=model, max_fraction=max_fraction, prior_rate=prior_rate, identical=identical)
    plan = Plan(mdl, Columns.of(source, target, weight), directed=directed, direction=direction, models=(model,))
    figure = new_figure(7, 4.2)
    arcs = standard_edges(edges, plan.columns, model=model)
    if not directed:
        back = arcs.filter(pl.col("source") != pl.col("target")).with_columns(source="target", target="source")
        arcs = pl.concat([arcs, back], how="vertical_relaxed")
    if node is not None:
        arcs = arcs.filter(pl.col("target" if direction == "in" else "source") == pl.lit(node))
        if arcs.is_empty():
            raise BackboneError(f"node {node!r} has no {direction}-edges; name another, or change direction")

    fit = arcs.select(
        mdl_fit(model=model, max_fraction=max_fraction, prior_rate=prior_rate, identical=identical)
    ).item()
    count = fit["edges"]
    best = fit["backbone_edges"]
    sizes = sorted({best, *_sizes_to_draw(count)})
    curve = call("mdl_curve", [pl.col("weight")], {"plan": plan.for_core(), "sizes": sizes}, changes_length=True)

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


def _sizes_to_draw(edges: int) -> set[int]:
    """Evenly spaced, and closer together near 0, where the curve is steepest."""
    if edges == 0:
        return {0}
    steps = [step / _CURVE_POINTS for step in range(_CURVE_POINTS + 1)]
    return {round(edges * step) for step in steps} | {int(edges**step) for step in steps}


def comparison(results: Table) -> Figure:
    """Draw the table that `compare` or `evaluate` returns, with one panel for each measure.

    Each panel says which way is better, and has a scale that spans its own values.

    Examples
    --------
    >>> pb.plot.comparison(pb.compare(pb.synthetic.planted())).savefig("methods.png")
    """
    table = as_frame(results).lazy().with_columns(pl.when(cs.float().is_finite()).then(cs.float())).collect()
    panels = {name: words for name, words in _PANELS.items() if name in table.columns and table[name].count()}
    if "name" not in table.columns or not panels:
        raise MissingColumnError("results must have a name column and a measure; pass what compare or evaluate returns")
    rows = math.ceil(len(panels) / _PANELS_IN_A_ROW)
    columns = math.ceil(len(panels) / rows)
    figure = new_figure(1.5 + 2.6 * columns, rows * (1.2 + 0.27 * len(table)))
    figure.set_layout_engine("constrained", hspace=0.08, wspace=0.04)
    names = [str(name)[:40] for name in table["name"]]
    for index, (name, (title, better)) in enumerate(panels.items()):
        axes = figure.add_subplot(rows, columns, index + 1)
        _draw_dots(axes, table[name].to_list(), [ACCENT if name.startswith("mdl") else INK for name in names])
        axes.set_yticks(range(len(names)), names if index % columns == 0 else [""] * len(names), **LITERAL_TEXT)
        axes.set_title(title, fontsize=10)
        axes.set_xlabel(f"{better} →" if better == _HIGHER else f"← {better}", fontsize=9, style="italic")
    return figure


def _draw_dots(axes: Any, values: list[float | None], colours: list[str]) -> None:
    """Bars would have to start at 0, which hides the differences among values near 1."""
    known = [value for value in values if value is not None]
    least = min(known)
    spread = max(known) - least or 0.1
    digits = min(6, max(2, 1 - math.floor(math.log10(spread))))
    axes.scatter([math.nan if value is None else value for value in values], range(len(values)), 30, colours, zorder=3)
    for place, value in enumerate(values):
        label = "n/a" if value is None else f"{value:.{digits}f}"
        x = least if value is None else value
        box = {"facecolor": "white", "linewidth": 0, "pad": 1}
        axes.annotate(label, (x, place), (6, 0), textcoords="offset points", va="center", fontsize=8, bbox=box)
    axes.set(xlim=(least - 0.08 * spread, least + 1.3 * spread), ylim=(len(values) - 0.4, -0.6))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.locator_params(axis="x", nbins=4)
    axes.set_xticks([tick for tick in axes.get_xticks() if least - 0.08 * spread <= tick <= least + 1.08 * spread])
    axes.tick_params(axis="y", length=0)
    axes.tick_params(labelsize=9)
    axes.grid(axis="y", color=MUTED, alpha=0.35, linewidth=0.6)
    axes.spines[["top", "right", "left"]].set_visible(False)
