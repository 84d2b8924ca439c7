"""A network with its backbone picked out, by Plotly."""

from __future__ import annotations

import cmath
import math
from typing import Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._extras import need_extra
from polars_backbone._frames import Table
from polars_backbone.plot._labels import Box, LabelSize, arrange, shortened
from polars_backbone.plot._marking import marked
from polars_backbone.plot._positions import Positions
from polars_backbone.plot._scene import LOOP_RADIUS, MAX_EDGES, OUTSIDE, Layer, Scene
from polars_backbone.plot._style import INK, MUTED, heading

Trace = dict[str, Any]

#: Plotly reads tags and entities in text, and in a notebook MathJax reads what stands between dollars.
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;"})
_PIXELS_PER_POINT = 1.6

# These lengths are in pixels. Labels are arranged for a drawing of this width and height, or larger.
_WIDTH = 660
_HEIGHT = 640
_CAPTION_AND_LEGEND_HEIGHT = 120
_BUTTONS_HEIGHT = 50
_CAPTION_LINE_HEIGHT = 18
#: The size of an arrowhead whose `Scene.mark_size` were the whole picture.
_ARROW_SCALE = 1500

# Only the browser can measure text, so the size of a label is estimated from these, in pixels.
_LABEL_HEIGHT = 15.0
_LABEL_PADDING = 6
_LETTER_WIDTH = 6.2
_CAPITAL_WIDTH = 8.0
_WIDE_LETTER_WIDTH = 11.5
#: Korean, Chinese and Japanese letters come at or after this one.
_FIRST_WIDE_LETTER = "\u1100"

#: All lines of one trace are equally thick, so widths go in steps of this many points.
_LINE_WIDTH_STEP = 0.3
#: The lines of one trace do not darken each other where they cross, so they can be stronger than in Matplotlib.
_MIN_LINE_OPACITY = 0.16
#: A self-loop is drawn as a polygon with this many sides.
_LOOP_SIDES = 12
#: An edge's hover text stands this far along it. It is off the middle, so that it misses that of the edge back.
_HOVER_POSITION = 0.45


def interactive(
    edges: Table,
    backbone: Table | None = None,
    *,
    positions: Positions | None = None,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    max_edges: int = MAX_EDGES,
    title: str | None = None,
    seed: int = 0,
) -> Any:
    """Draw what `network` draws as a Plotly figure, for a notebook or a web page.

    Drag to zoom, and hover over a node or the middle of an edge for its names and weight. Two
    buttons switch between the whole network and the backbone. It names as many nodes as suit the
    network's size. The parameters mean what they do in `network`.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> pb.plot.interactive(edges).write_html("backbone.html")
    """
    need_extra("plotly", "interactive")
    rows = marked(edges, backbone, Columns.of(source, target, weight), directed=directed)
    return live_figure(Scene.of(rows, positions, directed=directed, max_edges=max_edges, seed=seed), title)


def live_figure(scene: Scene, title: str | None = None) -> Any:
    """Draws a scene as a Plotly figure."""
    backbone_nodes = scene.nodes.filter(pl.col("kept_degree") > 0)
    other_nodes = scene.nodes.filter(pl.col("kept_degree") == 0)
    dropped, positive, negative = scene.layers()

    # A button hides the background. It comes first, so that it is drawn underneath.
    background = [
        *_edge_traces(scene, dropped),
        *_node_traces(other_nodes, OUTSIDE, MUTED, in_legend=True),
    ]
    backbone = [
        *_edge_traces(scene, positive),
        *_edge_traces(scene, negative),
        *_arrow_traces(scene),
        *_node_traces(backbone_nodes, "node", INK, in_legend=False),
    ]
    labels = _label_annotations(scene, min(len(backbone_nodes), scene.label_count))
    layout = _plotly_layout(scene, title, labels, len(background))
    return need_extra("plotly.graph_objects", "interactive").Figure(background + backbone, layout)


def _plotly_layout(
    scene: Scene, title: str | None, labels: list[dict[str, Any]], background_count: int
) -> dict[str, Any]:
    bounds = scene.bounds
    lines = [line.translate(_ESCAPES) for line in heading(title) + scene.caption]
    return {
        "template": "none",
        "title": {
            "text": "<br>".join(lines),
            "font": {"size": 14},
            "y": 1,
            "yref": "container",
            "yanchor": "top",
            "pad": {"t": 10},
        },
        "font": {"color": INK, "family": "Helvetica, Arial, sans-serif"},
        "height": _HEIGHT + _CAPTION_AND_LEGEND_HEIGHT,
        "margin": {"l": 8, "r": 8, "t": _BUTTONS_HEIGHT + _CAPTION_LINE_HEIGHT * len(lines), "b": 40},
        "xaxis": {"visible": False, "range": [bounds.left, bounds.right]},
        "yaxis": {"visible": False, "range": [bounds.bottom, bounds.top], "scaleanchor": "x"},
        "annotations": labels,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white"},
        "legend": {
            "orientation": "h",
            "itemsizing": "constant",
            "y": 0,
            "yanchor": "top",
            "x": 0.5,
            "xanchor": "center",
        },
        "updatemenus": [_background_switch(background_count)] if background_count else [],
    }


def _background_switch(trace_count: int) -> dict[str, Any]:
    """Two buttons, which show and hide the first `trace_count` traces."""
    traces = list(range(trace_count))
    return {
        "type": "buttons",
        "direction": "right",
        "buttons": [
            {"label": "Whole network", "method": "restyle", "args": [{"visible": True}, traces]},
            {"label": "Backbone only", "method": "restyle", "args": [{"visible": False}, traces]},
        ],
        "y": 1,
        "yanchor": "bottom",
        "x": 0.5,
        "xanchor": "center",
    }


def _trace(mode: str, name: str, x: list[Any], y: list[Any], **style: Any) -> Trace:
    return {
        "type": "scatter",
        "mode": mode,
        "name": name,
        "legendgroup": name,
        "showlegend": False,
        "x": x,
        "y": y,
        "hoverinfo": "text" if "hovertext" in style else "skip",
        **style,
    }


def _edge_traces(scene: Scene, layer: Layer) -> list[Trace]:
    """One trace of lines for each width, and one for the hover texts."""
    if layer.edges.is_empty():
        return []
    ring = _ring(scene.mark_size)
    opacity = max(layer.opacity, _MIN_LINE_OPACITY)
    rounded_up = layer.edges.with_columns((pl.col("width") / _LINE_WIDTH_STEP).ceil() * _LINE_WIDTH_STEP)

    traces: list[Trace] = []
    for (width,), edges in rounded_up.sort("width").group_by("width", maintain_order=True):
        x, y = _line_points(edges, ring)
        middle_of_step = width - _LINE_WIDTH_STEP / 2
        line = {"color": layer.colour, "width": _PIXELS_PER_POINT * middle_of_step}
        is_first = not traces
        traces.append(_trace("lines", layer.name, x, y, line=line, opacity=opacity, showlegend=is_first))
    traces.append(_edge_hover_trace(layer, scene.directed))
    return traces


def _ring(mark_size: float) -> list[complex]:
    """The points of a self-loop, each as x + yj from its node. The node is at the bottom of the ring."""
    points = []
    for step in range(_LOOP_SIDES + 1):
        angle = math.tau * (step / _LOOP_SIDES - 1 / 4)
        points.append((1j + cmath.rect(1, angle)) * LOOP_RADIUS * mark_size)
    return points


def _line_points(edges: pl.DataFrame, ring: list[complex]) -> tuple[list[float | None], list[float | None]]:
    """The x and the y of one line through all the edges. Plotly breaks a line at None."""
    x: list[float | None] = []
    y: list[float | None] = []
    for x0, y0, x1, y1 in edges.select("x0", "y0", "x1", "y1").rows():
        if (x0, y0) == (x1, y1):
            x += [x0 + point.real for point in ring]
            y += [y0 + point.imag for point in ring]
        else:
            x += [x0, x1]
            y += [y0, y1]
        x.append(None)
        y.append(None)
    return x, y


def _edge_hover_trace(layer: Layer, directed: bool) -> Trace:
    """An invisible marker on each edge, since Plotly shows hover text only at points."""
    edges = layer.edges
    connector = "→" if directed else "\N{EN DASH}"
    weight_format = ",.8g" if edges["weight"].dtype.is_float() else ","
    texts = [
        f"{source} {connector} {target}".translate(_ESCAPES) + f"<br>weight {weight:{weight_format}}"
        for source, target, weight in edges.select("source", "target", "weight").rows()
    ]
    x = (1 - _HOVER_POSITION) * edges["x0"] + _HOVER_POSITION * edges["x1"]
    y = (1 - _HOVER_POSITION) * edges["y0"] + _HOVER_POSITION * edges["y1"]
    marker = {"color": layer.colour, "size": 2, "opacity": 0}
    return _trace("markers", layer.name, x.to_list(), y.to_list(), hovertext=texts, marker=marker)


def _arrow_traces(scene: Scene) -> list[Trace]:
    """One trace, or none if there are no arrowheads."""
    arrows = scene.arrows()
    if arrows.is_empty():
        return []
    marker = {
        "symbol": "triangle-up",
        "size": _ARROW_SCALE * scene.mark_size / scene.span,
        # Plotly's angles go clockwise from the top.
        "angle": [90 - math.degrees(angle) for angle in arrows["angle"]],
        "color": arrows["colour"].to_list(),
    }
    return [_trace("markers", "direction", arrows["x"].to_list(), arrows["y"].to_list(), marker=marker)]


def _node_traces(nodes: pl.DataFrame, name: str, colour: str, *, in_legend: bool) -> list[Trace]:
    """One trace, or none if there are no nodes."""
    if nodes.is_empty():
        return []
    # The most important node is drawn last, on top.
    nodes = nodes.reverse()
    texts = [
        f"{node.translate(_ESCAPES)}<br>{kept_degree:,} of its {degree:,} edges are in the backbone"
        for node, kept_degree, degree in nodes.select("name", "kept_degree", "degree").rows()
    ]
    marker = {"color": colour, "opacity": 1, "size": (nodes["diameter"] * _PIXELS_PER_POINT).to_list()}
    x = nodes["x"].to_list()
    y = nodes["y"].to_list()
    return [_trace("markers", name, x, y, hovertext=texts, marker=marker, showlegend=in_legend)]


def _label_annotations(scene: Scene, count: int) -> list[dict[str, Any]]:
    """The labels of those of the first `count` nodes that have room for one."""
    bounds = scene.bounds
    pixels_per_unit = min(_WIDTH / bounds.width, _HEIGHT / bounds.height)
    centre_x = (bounds.left + bounds.right) / 2
    centre_y = (bounds.bottom + bounds.top) / 2
    frame = Box(centre_x * pixels_per_unit, centre_y * pixels_per_unit, _WIDTH, _HEIGHT)

    positions = scene.nodes.select("x", "y").rows()
    diameters = scene.nodes["diameter"] * _PIXELS_PER_POINT
    nodes = [
        Box(x * pixels_per_unit, y * pixels_per_unit, diameter, diameter)
        for (x, y), diameter in zip(positions, diameters, strict=True)
    ]
    names = [shortened(name) for name in scene.nodes["name"].head(count)]
    sizes = [_estimated_size(name) for name in names]
    boxes = arrange(nodes, sizes, scene.edge_angles(count), frame)

    annotations = []
    for name, box, node, (x, y) in zip(names, boxes, nodes, positions, strict=False):
        if box is None:
            continue
        annotation = {
            "x": x,
            "y": y,
            "xshift": box.x - node.x,
            "yshift": box.y - node.y,
            "text": name.translate(_ESCAPES),
            "showarrow": False,
            "font": {"size": 11},
            "bgcolor": "rgba(255, 255, 255, 0.8)",
            "borderpad": 0,
        }
        annotations.append(annotation)
    return annotations


def _estimated_size(label: str) -> LabelSize:
    return LabelSize(_LABEL_PADDING + sum(map(_letter_width, label)), _LABEL_HEIGHT)


def _letter_width(letter: str) -> float:
    if letter.isupper():
        return _CAPITAL_WIDTH
    if letter >= _FIRST_WIDE_LETTER:
        return _WIDE_LETTER_WIDTH
    return _LETTER_WIDTH
