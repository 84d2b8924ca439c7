"""The parts of a network's picture that Matplotlib lacks. Import this only once Matplotlib is known to be there."""

from __future__ import annotations

import cmath
from typing import Any

import polars as pl
from matplotlib.artist import Artist
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from polars_backbone.plot._labels import Box, LabelSize, arrange, shortened
from polars_backbone.plot._scene import Scene
from polars_backbone.plot._style import ACCENT, INK, LITERAL_TEXT, NEGATIVE


class Labels(Artist):
    """Arranges them each time that the figure is drawn, since only then is its size known."""

    def __init__(self, axes: Any, scene: Scene, count: int, zoom: float) -> None:
        super().__init__()
        self._axes, self._nodes = axes, scene.nodes.select("x", "y", zoom * pl.col("diameter")).rows()
        style = {
            "fontsize": max(6, 8 * zoom),
            "color": INK,
            "ha": "center",
            "va": "center",
            "in_layout": False,
            "zorder": 5,
        }
        style |= {
            "textcoords": "offset points",
            "bbox": {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5},
        }
        self._texts = [
            axes.annotate(shortened(name), (x, y), (0, 0), **style, **LITERAL_TEXT)
            for name, x, y in scene.nodes.head(count).select("name", "x", "y").rows()
        ]
        self._leaving = scene.edge_angles(count)
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        point, area = renderer.points_to_pixels(1), self._axes.bbox
        places = self._axes.transData.transform([node[:2] for node in self._nodes]) if self._nodes else []
        nodes = [Box(x, y, node[2] * point, node[2] * point) for (x, y), node in zip(places, self._nodes, strict=True)]
        for text in self._texts:
            text.set_visible(True)
        extents = (text.get_window_extent(renderer) for text in self._texts)
        sizes = [LabelSize(extent.width + 3 * point, extent.height + point) for extent in extents]
        frame = Box((area.x0 + area.x1) / 2, (area.y0 + area.y1) / 2, area.width, area.height)
        for text, node, box in zip(self._texts, nodes, arrange(nodes, sizes, self._leaving, frame), strict=False):
            text.set_visible(box is not None)
            text.xyann = ((box.x - node.x) / point, (box.y - node.y) / point) if box else (0, 0)


def marks(scene: Scene) -> list[PathPatch]:
    """Arrowheads, and a ring for each self-loop of the backbone."""
    size, patches = scene.mark_size, []
    for colour in (ACCENT, NEGATIVE):
        heads = [
            [complex(x, y) + corner * cmath.rect(size, angle) for corner in (1, -0.8 + 0.6j, -0.8 - 0.6j, 1)]
            for _, x, y, angle in scene.arrows().filter(colour=colour).rows()
        ]
        arrows = [Path([(at.real, at.imag) for at in head], closed=True) for head in heads]
        loops = scene.loops().filter(colour=colour).select("x0", "y0").rows()
        rings = [Path.circle((x, y + 1.3 * size), 1.3 * size) for x, y in loops]
        for paths, is_filled in [(arrows, True), (rings, False)]:
            if paths:
                path = Path.make_compound_path(*paths)
                patches.append(PathPatch(path, color=colour, fill=is_filled, linewidth=0.8 * (not is_filled), zorder=2))
    return patches
