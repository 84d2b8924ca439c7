"""The parts of a network's picture that Matplotlib lacks. Import this only once Matplotlib is known to be there."""

from __future__ import annotations

import cmath
from typing import Any

import polars as pl
from matplotlib.artist import Artist
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from polars_backbone.plot._labels import Box, LabelSize, arrange, shortened
from polars_backbone.plot._scene import LOOP_RADIUS, Scene
from polars_backbone.plot._style import ACCENT, INK, LITERAL_TEXT, NEGATIVE

# These lengths are in points.
_FONT_SIZE = 8
_MIN_FONT_SIZE = 6
_LABEL_PADDING = LabelSize(width=3, height=1)
_LOOP_LINE_WIDTH = 0.8

#: The closed outline of an arrowhead that points right. Each corner is x + yj, so that a product turns and scales it.
_ARROWHEAD = (1, -0.8 + 0.6j, -0.8 - 0.6j, 1)


class NodeLabels(Artist):
    """The names of nodes. They are arranged each time that the figure is drawn, since only then is its size known."""

    def __init__(self, axes: Any, scene: Scene, count: int, zoom: float) -> None:
        super().__init__()
        self._axes = axes
        self._positions = scene.nodes.select("x", "y").rows()
        self._diameters = scene.nodes.select(zoom * pl.col("diameter")).to_series().to_list()
        self._edge_angles = scene.edge_angles(count)
        style = {
            "fontsize": max(_MIN_FONT_SIZE, _FONT_SIZE * zoom),
            "color": INK,
            "ha": "center",
            "va": "center",
            "in_layout": False,
            "zorder": 5,
            "textcoords": "offset points",
            "bbox": {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5},
            **LITERAL_TEXT,
        }
        self._texts = [
            axes.annotate(shortened(name), xy=(x, y), xytext=(0, 0), **style)
            for name, x, y in scene.nodes.head(count).select("name", "x", "y").rows()
        ]
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        """Only moves or hides the texts. The axes draw them afterwards."""
        pixels_per_point = renderer.points_to_pixels(1)
        nodes = self._node_boxes(pixels_per_point)
        sizes = [_measured(text, renderer, pixels_per_point) for text in self._texts]
        area = self._axes.bbox
        frame = Box((area.x0 + area.x1) / 2, (area.y0 + area.y1) / 2, area.width, area.height)

        boxes = arrange(nodes, sizes, self._edge_angles, frame)
        for text, node, box in zip(self._texts, nodes, boxes, strict=False):
            text.set_visible(box is not None)
            if box is None:
                text.xyann = (0, 0)
            else:
                text.xyann = ((box.x - node.x) / pixels_per_point, (box.y - node.y) / pixels_per_point)

    def _node_boxes(self, pixels_per_point: float) -> list[Box]:
        """Where the nodes are, in pixels."""
        if not self._positions:
            return []
        centres = self._axes.transData.transform(self._positions)
        return [
            Box(x, y, diameter * pixels_per_point, diameter * pixels_per_point)
            for (x, y), diameter in zip(centres, self._diameters, strict=True)
        ]


def _measured(text: Any, renderer: Any, pixels_per_point: float) -> LabelSize:
    """The size of a label with its padding, in pixels."""
    # Matplotlib does not measure a hidden text.
    text.set_visible(True)
    extent = text.get_window_extent(renderer)
    return LabelSize(
        extent.width + _LABEL_PADDING.width * pixels_per_point,
        extent.height + _LABEL_PADDING.height * pixels_per_point,
    )


def arrows_and_loops(scene: Scene) -> list[PathPatch]:
    """Arrowheads, and a ring for each self-loop of the backbone."""
    size = scene.mark_size
    radius = LOOP_RADIUS * size
    patches = []
    for colour in (ACCENT, NEGATIVE):
        arrows = scene.arrows().filter(colour=colour).select("x", "y", "angle")
        heads = [_arrowhead(x, y, angle, size) for x, y, angle in arrows.rows()]
        if heads:
            path = Path.make_compound_path(*heads)
            patches.append(PathPatch(path, color=colour, fill=True, linewidth=0, zorder=2))

        loops = scene.loops().filter(colour=colour).select("x0", "y0")
        rings = [Path.circle((x, y + radius), radius) for x, y in loops.rows()]
        if rings:
            path = Path.make_compound_path(*rings)
            patches.append(PathPatch(path, color=colour, fill=False, linewidth=_LOOP_LINE_WIDTH, zorder=2))
    return patches


def _arrowhead(x: float, y: float, angle: float, size: float) -> Path:
    turn_and_scale = cmath.rect(size, angle)
    corners = [complex(x, y) + corner * turn_and_scale for corner in _ARROWHEAD]
    return Path([(corner.real, corner.imag) for corner in corners], closed=True)
