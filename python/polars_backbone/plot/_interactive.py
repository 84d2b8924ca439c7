"""A network with its backbone picked out, by Plotly."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import Any

import polars as pl

from polars_backbone._columns import Columns
from polars_backbone._extras import need_extra
from polars_backbone._frames import Table
from polars_backbone.plot._labels import Box, LabelSize, arrange, shortened
from polars_backbone.plot._marking import marked
from polars_backbone.plot._positions import Positions
from polars_backbone.plot._scene import MAX_EDGES, OUTSIDE, Layer, Scene
from polars_backbone.plot._style import INK, MUTED, heading

Trace = dict[str, Any]

#: Plotly reads tags and entities in text, and in a notebook MathJax reads what stands between dollars.
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;"})
_PIXELS_PER_POINT = 1.6
#: In pixels. Labels are arranged for a picture of this size, or larger.
_WIDTH, _HEIGHT = 660, 640
#: All lines of one trace are equally thick, so widths go in steps of this many points.
_WIDTH_STEP = 0.3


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
    outside, reached = (scene.nodes.filter((pl.col("kept_degree") > 0) == is_in) for is_in in (False, True))
    dropped, positive, negative = scene.layers()
    rest = [*_edges(scene, dropped), *_nodes(outside, OUTSIDE, MUTED)]
    traces = [*rest, *_edges(scene, positive), *_edges(scene, negative), *_arrows(scene), *_nodes(reached, "node", INK)]
    buttons = [
        {"label": label, "method": "restyle", "args": [{"visible": shows_rest}, list(range(len(rest)))]}
        for label, shows_rest in [("Whole network", True), ("Backbone only", False)]
    ]
    left, right, bottom, top = scene.bounds
    lines = [line.translate(_ESCAPES) for line in heading(title) + scene.caption]
    centred = {"x": 0.5, "xanchor": "center"}
    switch = {"type": "buttons", "direction": "right", "buttons": buttons, "y": 1, "yanchor": "bottom", **centred}
    layout = {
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
        "height": _HEIGHT + 120,
        "margin": {"l": 8, "r": 8, "t": 50 + 18 * len(lines), "b": 40},
        "xaxis": {"visible": False, "range": [left, right]},
        "yaxis": {"visible": False, "range": [bottom, top], "scaleanchor": "x"},
        "annotations": _labels(scene, len(reached)),
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white"},
        "legend": {"orientation": "h", "itemsizing": "constant", "y": 0, "yanchor": "top", **centred},
        "updatemenus": [switch] if rest else [],
    }
    return need_extra("plotly.graph_objects", "interactive").Figure(traces, layout)


def _trace(mode: str, name: str, x: list[Any], y: list[Any], **style: Any) -> Trace:
    plain = {"type": "scatter", "mode": mode, "name": name, "legendgroup": name, "showlegend": False}
    return plain | {"x": x, "y": y, "hoverinfo": "text" if "hovertext" in style else "skip"} | style


def _edges(scene: Scene, layer: Layer) -> Iterator[Trace]:
    name, edges, colour, opacity = layer
    ring = [(1j + cmath.rect(1, math.tau * (step / 12 - 0.25))) * 1.3 * scene.mark_size for step in range(13)]
    grades = edges.with_columns((pl.col("width") / _WIDTH_STEP).ceil() * _WIDTH_STEP)
    for place, ((width,), some) in enumerate(grades.sort("width").group_by("width", maintain_order=True)):
        points: list[tuple[float | None, float | None]] = []
        for x0, y0, x1, y1 in some.select("x0", "y0", "x1", "y1").rows():
            is_loop = (x0, y0) == (x1, y1)
            points += [(x0 + at.real, y0 + at.imag) for at in ring] if is_loop else [(x0, y0), (x1, y1)]
            points.append((None, None))
        line = {"color": colour, "width": _PIXELS_PER_POINT * (width - _WIDTH_STEP / 2)}
        # One trace's lines do not darken each other, so they can be stronger.
        style = {"line": line, "opacity": max(opacity, 0.16), "showlegend": place == 0}
        yield _trace("lines", name, [x for x, _ in points], [y for _, y in points], **style)
    if len(edges):
        link, form = "→" if scene.directed else "\u2013", ",.8g" if edges["weight"].dtype.is_float() else ","
        texts = [
            f"{source} {link} {target}".translate(_ESCAPES) + f"<br>weight {weight:{form}}"
            for source, target, weight in edges.select("source", "target", "weight").rows()
        ]
        # Off the middle, so that the edge back has a place of its own.
        x, y = ((0.55 * edges[f"{axis}0"] + 0.45 * edges[f"{axis}1"]).to_list() for axis in "xy")
        yield _trace("markers", name, x, y, hovertext=texts, marker={"color": colour, "size": 2, "opacity": 0})


def _arrows(scene: Scene) -> Iterator[Trace]:
    if len(heads := scene.arrows()):
        marker = {
            "symbol": "triangle-up",
            "size": 1500 * scene.mark_size / scene.span,
            "angle": [90 - math.degrees(angle) for angle in heads["angle"]],
            "color": heads["colour"].to_list(),
        }
        yield _trace("markers", "direction", heads["x"].to_list(), heads["y"].to_list(), marker=marker)


def _nodes(nodes: pl.DataFrame, name: str, colour: str) -> Iterator[Trace]:
    if len(nodes := nodes.reverse()):
        texts = [
            f"{node.translate(_ESCAPES)}<br>{kept:,} of its {degree:,} edges are in the backbone"
            for node, kept, degree in nodes.select("name", "kept_degree", "degree").rows()
        ]
        marker = {"color": colour, "opacity": 1, "size": (nodes["diameter"] * _PIXELS_PER_POINT).to_list()}
        yield _trace(
            "markers",
            name,
            nodes["x"].to_list(),
            nodes["y"].to_list(),
            hovertext=texts,
            marker=marker,
            showlegend=colour == MUTED,
        )


def _labels(scene: Scene, reached: int) -> list[dict[str, Any]]:
    left, right, bottom, top = scene.bounds
    scale = min(_WIDTH / (right - left), _HEIGHT / (top - bottom))
    diameters = scene.nodes["diameter"] * _PIXELS_PER_POINT
    nodes = [
        Box(x * scale, y * scale, size, size)
        for x, y, size in zip(scene.nodes["x"], scene.nodes["y"], diameters, strict=True)
    ]
    names = [shortened(name) for name in scene.nodes["name"].head(min(reached, scene.label_count))]
    sizes = [
        LabelSize(6 + sum(8.0 if letter.isupper() else 6.2 if letter < "\u1100" else 11.5 for letter in name), 15.0)
        for name in names
    ]
    frame = Box((left + right) / 2 * scale, (bottom + top) / 2 * scale, _WIDTH, _HEIGHT)
    boxes = arrange(nodes, sizes, scene.edge_angles(len(names)), frame)
    style = {"showarrow": False, "font": {"size": 11}, "bgcolor": "rgba(255, 255, 255, 0.8)", "borderpad": 0}
    return [
        {"x": x, "y": y, "xshift": box.x - node.x, "yshift": box.y - node.y, "text": name.translate(_ESCAPES), **style}
        for name, box, node, x, y in zip(names, boxes, nodes, scene.nodes["x"], scene.nodes["y"], strict=False)
        if box
    ]
