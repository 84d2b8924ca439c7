"""A network with its backbone picked out, by Matplotlib."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._extras import need_extra
from polars_backbone._frames import Table
from polars_backbone._options import whole, wrong_type
from polars_backbone.plot._marking import marked
from polars_backbone.plot._positions import Positions
from polars_backbone.plot._scene import MAX_EDGES, OUTSIDE, Layer, Scene
from polars_backbone.plot._style import INK, LITERAL_TEXT, MUTED, heading, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: In narrower axes, everything is drawn smaller.
_USUAL_INCHES = 6.5
_LETTERS_PER_INCH = 15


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
    max_edges: int = MAX_EDGES,
    title: str | None = None,
    seed: int = 0,
    ax: Axes | None = None,
) -> Figure:
    """Draw a network in grey with its backbone in red, or blue where a weight is negative.

    Heavier edges are thicker, and stronger nodes larger. A directed backbone of up to 600 edges has arrowheads.

    Parameters
    ----------
    backbone
        Rows of `edges`, all of which count: filter a table that has a `flag` column first. The default
        is the local MDL backbone, under a model that takes the weights.
    positions
        `(x, y)` by node; nodes without one are left out. The default is a stress layout of the
        backbone and the heaviest edges that join its pieces, which depends on `seed`.
    labels
        How many of the backbone's strongest nodes to name. A name that has no room is left out.
    max_edges
        The most edges to draw: the backbone's first, and the heaviest first. The caption says
        when some were left out.
    ax
        Matplotlib axes to draw in. The default is a new figure.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> figure = pb.plot.network(edges)
    >>> figure.axes[0].get_title()
    'Backbone: 1 of 4 edges, reaching 2 of 5 nodes'
    >>> figure.savefig("backbone.png")
    """
    need_extra("matplotlib", "plot")
    rows = marked(edges, backbone, Columns.of(source, target, weight), directed=directed)
    scene = Scene.of(rows, positions, directed=directed, max_edges=max_edges, seed=seed)
    return still_figure(scene, whole("labels", labels, 0), title, ax)


def still_figure(scene: Scene, labels: int, title: str | None = None, axes: Any = None) -> Figure:
    from matplotlib.collections import LineCollection

    from polars_backbone.plot._artists import Labels, marks

    left, right, bottom, top = scene.bounds
    if axes is None:
        axes = new_figure(8.5, 0.8 + min(7.5, max(2.5, 8.5 * (top - bottom) / (right - left)))).subplots()
    elif not hasattr(axes, "add_collection"):
        raise wrong_type("ax", type(axes), "one Matplotlib Axes")
    inches = axes.bbox.width / axes.figure.dpi
    zoom = min(1.0, (inches / _USUAL_INCHES) ** 0.5)
    dropped, positive, negative = scene.layers()
    for layers in ([dropped], [positive, negative]):
        edges = pl.concat(layer.edges for layer in layers)
        segments = [(row[:2], row[2:]) for row in edges.select("x0", "y0", "x1", "y1").rows()]
        colours, widths = edges["colour"].to_list() or INK, (zoom * edges["width"]).to_list() or 1
        axes.add_collection(LineCollection(segments, colors=colours, linewidths=widths, alpha=layers[0].opacity))
    for patch in marks(scene):
        axes.add_patch(patch)
    nodes = scene.nodes.reverse().with_columns(pl.col("diameter") * zoom)
    colours = [INK if degree else MUTED for degree in nodes["kept_degree"]]
    axes.scatter(
        nodes["x"],
        nodes["y"],
        nodes["diameter"] ** 2,
        colours,
        edgecolors="white",
        linewidths=0.05 * nodes["diameter"],
        zorder=3,
    )
    axes.add_artist(Labels(axes, scene, labels, zoom))
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    caption = [textwrap.fill(line, max(20, int(_LETTERS_PER_INCH * inches / zoom))) for line in scene.caption]
    axes.set_title("\n".join(heading(title) + caption), fontsize=10 * zoom, color=INK, **LITERAL_TEXT)
    _add_legend(axes, scene, columns=4 if inches > 6 else 2 if inches > 3.5 else 1)
    figure: Figure = axes.figure.figure
    return figure


def _add_legend(axes: Any, scene: Scene, columns: int) -> None:
    from matplotlib.lines import Line2D

    dropped, positive, negative = scene.layers()
    arrow = {"marker": ">" if len(scene.arrows()) else "", "markersize": 5, "linewidth": 2}
    styles: list[tuple[Layer, dict[str, Any]]] = [(positive, arrow), (negative, arrow), (dropped, {"linewidth": 0.8})]
    keys = [Line2D([], [], color=each.colour, label=each.name, **style) for each, style in styles if len(each.edges)]
    if (scene.nodes["kept_degree"] == 0).any():
        keys.append(Line2D([], [], color=MUTED, linewidth=0, marker="o", markersize=4, label=OUTSIDE))
    if len(keys) > 1 or arrow["marker"] or len(negative.edges):
        axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, frameon=False, fontsize=8)
