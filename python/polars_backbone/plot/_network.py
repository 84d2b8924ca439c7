"""A network with its backbone picked out, by Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._errors import need_extra
from polars_backbone._frames import Table
from polars_backbone._options import whole
from polars_backbone.plot._positions import Positions
from polars_backbone.plot._scene import MAX_EDGES, Scene, marked
from polars_backbone.plot._style import ACCENT, INK, LITERAL_TEXT, MUTED, NEGATIVE, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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
        Rows of `edges`. The default is the local MDL backbone, under a model that takes the weights.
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

    left, right, bottom, top = scene.frame
    if axes is None:
        axes = new_figure(8.5, 0.8 + min(7.5, max(2.5, 8.5 * (top - bottom) / (right - left)))).subplots()
    colours = [NEGATIVE if weight < 0 else ACCENT for weight in scene.kept["weight"]]
    layers: list[tuple[pl.DataFrame, dict[str, Any], float, float]] = [
        (scene.dropped, {"colors": MUTED, "alpha": scene.faintness, "zorder": 1}, 0.4, 0.3),
        (scene.kept, {"colors": colours or ACCENT, "alpha": 0.85, "zorder": 2}, 0.22 * scene.thickness, 0.8),
    ]
    for edges, style, least, scale in layers:
        segments = [(row[:2], row[2:]) for row in edges.select("x0", "y0", "x1", "y1").rows()]
        widths = (least + scale * scene.thickness * edges["width"]).to_list()
        axes.add_collection(LineCollection(segments, linewidths=widths or 1, **style))
    for patch in marks(scene):
        axes.add_patch(patch)
    nodes = scene.nodes.reverse()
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
    axes.add_artist(Labels(axes, scene, labels))
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    axes.set_title("\n".join([*filter(None, [title]), *scene.caption]), fontsize=10, color=INK, **LITERAL_TEXT)
    _add_legend(axes, scene)
    figure: Figure = axes.figure.figure
    return figure


def _add_legend(axes: Any, scene: Scene) -> None:
    from matplotlib.lines import Line2D

    arrow = ">" if len(scene.arrows()) else ""
    keys = [
        Line2D([], [], color=colour, linewidth=2, marker=arrow, markersize=5, label=name)
        for (name, edges), colour in zip(scene.kinds(), (ACCENT, NEGATIVE), strict=True)
        if len(edges)
    ]
    keys += [Line2D([], [], color=MUTED, linewidth=0.8, label="dropped edge")] * bool(len(scene.dropped))
    if (scene.nodes["kept_degree"] == 0).any():
        keys.append(
            Line2D([], [], color=MUTED, linewidth=0, marker="o", markersize=4, label="node outside the backbone")
        )
    if len(keys) > 1 or arrow or len(scene.kinds()[1][1]):
        axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False, fontsize=8)
