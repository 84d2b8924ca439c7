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
from polars_backbone.plot._scene import MAX_EDGES, OUTSIDE, Bounds, Scene
from polars_backbone.plot._style import INK, LITERAL_TEXT, MUTED, clamped, heading, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The size of a new figure, in inches. Its height follows the shape of the network.
_FIGURE_WIDTH = 8.5
_MIN_DRAWING_HEIGHT = 2.5
_MAX_DRAWING_HEIGHT = 7.5
_CAPTION_AND_LEGEND_HEIGHT = 0.8

#: In axes that are narrower than this many inches, everything is drawn smaller.
_FULL_SIZE_WIDTH = 6.5
_CAPTION_LETTERS_PER_INCH = 15
_MIN_CAPTION_LETTERS = 20
#: The white rim of a node, as a share of its diameter.
_NODE_RIM = 0.05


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
    """Draws a scene in `axes`, or else in a new figure, and names its first `labels` nodes."""
    from polars_backbone.plot._artists import NodeLabels, arrows_and_loops

    bounds = scene.bounds
    if axes is None:
        axes = _new_axes(bounds)
    elif not hasattr(axes, "add_collection"):
        raise wrong_type("ax", type(axes), "one Matplotlib Axes")
    width_in_inches = axes.bbox.width / axes.figure.dpi
    zoom = min(1.0, (width_in_inches / _FULL_SIZE_WIDTH) ** 0.5)

    dropped, positive, negative = scene.layers()
    _add_edges(axes, dropped.edges, dropped.opacity, zoom)
    _add_edges(axes, pl.concat([positive.edges, negative.edges]), positive.opacity, zoom)
    for patch in arrows_and_loops(scene):
        axes.add_patch(patch)
    _add_nodes(axes, scene.nodes, zoom)
    axes.add_artist(NodeLabels(axes, scene, labels, zoom))

    axes.set(xlim=(bounds.left, bounds.right), ylim=(bounds.bottom, bounds.top), aspect="equal")
    axes.set_axis_off()
    letters_per_line = max(_MIN_CAPTION_LETTERS, int(_CAPTION_LETTERS_PER_INCH * width_in_inches / zoom))
    caption = [textwrap.fill(line, letters_per_line) for line in scene.caption]
    axes.set_title("\n".join(heading(title) + caption), fontsize=10 * zoom, color=INK, **LITERAL_TEXT)
    _add_legend(axes, scene, _legend_columns(width_in_inches))

    # The axes may lie in a subfigure, whose `figure` is the whole one.
    figure: Figure = axes.figure.figure
    return figure


def _new_axes(bounds: Bounds) -> Axes:
    height_to_scale = _FIGURE_WIDTH * bounds.height / bounds.width
    drawing_height = clamped(height_to_scale, least=_MIN_DRAWING_HEIGHT, most=_MAX_DRAWING_HEIGHT)
    return new_figure(_FIGURE_WIDTH, _CAPTION_AND_LEGEND_HEIGHT + drawing_height).subplots()


def _add_edges(axes: Any, edges: pl.DataFrame, opacity: float, zoom: float) -> None:
    from matplotlib.collections import LineCollection

    segments = [((x0, y0), (x1, y1)) for x0, y0, x1, y1 in edges.select("x0", "y0", "x1", "y1").rows()]
    # A collection with no edges still gets a colour and a width.
    colours = edges["colour"].to_list() or INK
    widths = (zoom * edges["width"]).to_list() or 1
    axes.add_collection(LineCollection(segments, colors=colours, linewidths=widths, alpha=opacity))


def _add_nodes(axes: Any, nodes: pl.DataFrame, zoom: float) -> None:
    # The most important node is drawn last, on top.
    nodes = nodes.reverse().with_columns(pl.col("diameter") * zoom)
    axes.scatter(
        nodes["x"],
        nodes["y"],
        s=nodes["diameter"] ** 2,
        c=[INK if kept_degree else MUTED for kept_degree in nodes["kept_degree"]],
        edgecolors="white",
        linewidths=_NODE_RIM * nodes["diameter"],
        zorder=3,
    )


def _legend_columns(width_in_inches: float) -> int:
    if width_in_inches > 6:
        return 4
    if width_in_inches > 3.5:
        return 2
    return 1


def _add_legend(axes: Any, scene: Scene, columns: int) -> None:
    from matplotlib.lines import Line2D

    dropped, positive, negative = scene.layers()
    has_arrows = len(scene.arrows()) > 0
    kept_style: dict[str, Any] = {"marker": ">" if has_arrows else "", "markersize": 5, "linewidth": 2}
    dropped_style: dict[str, Any] = {"linewidth": 0.8}

    entries = []
    for layer, style in [(positive, kept_style), (negative, kept_style), (dropped, dropped_style)]:
        if len(layer.edges):
            entries.append(Line2D([], [], color=layer.colour, label=layer.name, **style))
    if (scene.nodes["kept_degree"] == 0).any():
        entries.append(Line2D([], [], color=MUTED, linewidth=0, marker="o", markersize=4, label=OUTSIDE))

    # A picture with one kind of plain line needs no legend.
    if len(entries) > 1 or has_arrows or len(negative.edges):
        axes.legend(
            handles=entries, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, frameon=False, fontsize=8
        )
