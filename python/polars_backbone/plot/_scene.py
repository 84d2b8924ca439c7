"""What a picture of a network shows, whichever library draws it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import polars as pl

from polars_backbone._frames import numbered
from polars_backbone._graph.matching import ENDS
from polars_backbone._messages import counted
from polars_backbone._options import boolean, whole
from polars_backbone.plot._labels import shortened
from polars_backbone.plot._positions import Positions, among, ends_of, laid_out, looked_up
from polars_backbone.plot._style import ACCENT, MUTED, NEGATIVE, clamped

MAX_EDGES = 20_000
#: The legend's words for a node that no edge of the backbone reaches.
OUTSIDE = "node outside the backbone"
#: The radius of a self-loop's ring, as a multiple of `Scene.mark_size`.
LOOP_RADIUS = 1.3

#: With more edges in the backbone, arrowheads would hide them.
_MAX_ARROWS = 600
#: An arrowhead stands this far along its edge. It is off the middle, so that it misses that of the edge back.
_ARROW_POSITION = 0.45

# These lengths are shares of the picture's longer side.
_MIN_LENGTH_FOR_ARROW = 0.03
_VERTICAL_MARGIN = 0.04
_MIN_SIDE_MARGIN = 0.05
_SIDE_MARGIN_PER_LETTER = 0.006

#: Every node is named in a network, or else in a backbone, of at most this many nodes.
_SMALL_NETWORK_NODES = 40
_SMALL_BACKBONE_NODES = 80
#: A backbone with more edges for each node is dense, and has room for fewer labels.
_DENSE_EDGES_PER_NODE = 4
_LABELS_IF_DENSE = 10
_LABELS_IF_LARGE = 20

#: The thickest line and the largest node stand for at least this many times the typical value.
_MIN_FULL_SCALE = 4


class Bounds(NamedTuple):
    """A rectangle, in the coordinates of the nodes."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom


class Layer(NamedTuple):
    """Edges that are drawn alike."""

    name: str
    edges: pl.DataFrame
    colour: str
    opacity: float


class Layers(NamedTuple):
    """The edges outside the backbone, and those in it by the sign of their weight."""

    dropped: Layer
    positive: Layer
    negative: Layer


@dataclass(frozen=True)
class Scene:
    #: `source` and `target` as text, `weight`, `kept`, `colour`, a `width` in points, and `x0`, `y0`, `x1`, `y1`.
    #: The dropped edges come first, and the lightest first, so that they are drawn underneath.
    edges: pl.DataFrame
    #: `name`, `x`, `y`, `degree`, `kept_degree`, and a `diameter` in points.
    #: The backbone's nodes come first, and the strongest first, so that they get the labels.
    nodes: pl.DataFrame
    caption: list[str]
    directed: bool

    @classmethod
    def of(
        cls,
        rows: pl.DataFrame,
        positions: Positions | None,
        *,
        directed: bool,
        max_edges: int = MAX_EDGES,
        seed: int = 0,
    ) -> Scene:
        """`rows` has `source`, `target`, the `weight` to show, the `size` by which it counts, and `kept`."""
        max_edges = whole("max_edges", max_edges, 1)
        seed = whole("seed", seed, 0)
        rows, ids = _with_numbered_ends(rows)

        if positions is None:
            drawable = rows
            drawn = _most_important(drawable, max_edges)
            places = laid_out(drawn, rows, seed)
        else:
            places = looked_up(ids, positions)
            drawable = among(rows, places["node"])
            drawn = _most_important(drawable, max_edges)

        drawn_places = places.filter(pl.col("node").is_in(ends_of(drawn).implode()))
        nodes = _styled_nodes(rows, drawn_places, ids)
        edges = _with_end_points(_styled_edges(drawn), nodes)
        caption = _caption(rows, drawn, len(ids), lacks_positions=len(drawable) < len(rows))
        return cls(edges, nodes, caption, boolean("directed", directed))

    @cached_property
    def bounds(self) -> Bounds:
        """What the picture covers: the nodes, and a margin for their labels."""
        tight = Bounds(
            left=min(self.nodes["x"], default=0),
            right=max(self.nodes["x"], default=0),
            bottom=min(self.nodes["y"], default=0),
            top=max(self.nodes["y"], default=0),
        )
        span = max(tight.width, tight.height) or 1
        labelled = self.nodes["name"].head(self.label_count)
        longest_label = max((len(shortened(name)) for name in labelled), default=0)
        side = max(_MIN_SIDE_MARGIN, _SIDE_MARGIN_PER_LETTER * longest_label) * span
        vertical = _VERTICAL_MARGIN * span
        return Bounds(tight.left - side, tight.right + side, tight.bottom - vertical, tight.top + vertical)

    @property
    def span(self) -> float:
        """The length of the picture's longer side."""
        return max(self.bounds.width, self.bounds.height)

    @property
    def kept(self) -> pl.DataFrame:
        return self.edges.filter("kept")

    @property
    def mark_size(self) -> float:
        """The size of an arrowhead or a self-loop, in the coordinates of the nodes. It grows with the lines."""
        share_of_span = 0.002 + 0.0015 * _thickest_line(self.edges)
        return self.span * share_of_span

    @property
    def label_count(self) -> int:
        """How many nodes to name, where the user does not say."""
        if len(self.nodes) <= _SMALL_NETWORK_NODES:
            return len(self.nodes)
        backbone_nodes = int((self.nodes["kept_degree"] > 0).sum())
        if len(self.kept) > _DENSE_EDGES_PER_NODE * backbone_nodes:
            return _LABELS_IF_DENSE
        if 0 < backbone_nodes <= _SMALL_BACKBONE_NODES:
            return backbone_nodes
        return _LABELS_IF_LARGE

    def layers(self) -> Layers:
        dropped = self.edges.filter(~pl.col("kept"))
        positive = self.edges.filter(colour=ACCENT)
        negative = self.edges.filter(colour=NEGATIVE)

        # The more edges there are, the fainter each is.
        kept_per_node = (len(self.kept) + 1) / (len(self.nodes) + 1)
        kept_opacity = clamped(1.2 / math.sqrt(kept_per_node), least=0.35, most=0.85)
        dropped_opacity = clamped(5.5 / (len(dropped) + 1) ** 0.5, least=0.04, most=0.45)

        positive_name = "backbone, positive" if len(negative) else "backbone"
        return Layers(
            dropped=Layer("dropped edge", dropped, MUTED, dropped_opacity),
            positive=Layer(positive_name, positive, ACCENT, kept_opacity),
            negative=Layer("backbone, negative", negative, NEGATIVE, kept_opacity),
        )

    def arrows(self) -> pl.DataFrame:
        """The `colour`, `x`, `y` and `angle` of an arrowhead on each backbone edge that has room for one."""
        edges = self.kept
        if not self.directed or len(edges) > _MAX_ARROWS:
            edges = edges.clear()
        dx = pl.col("x1") - pl.col("x0")
        dy = pl.col("y1") - pl.col("y0")
        has_room = (dx**2 + dy**2).sqrt() > _MIN_LENGTH_FOR_ARROW * self.span
        return edges.filter(has_room).select(
            "colour",
            x=pl.col("x0") + _ARROW_POSITION * dx,
            y=pl.col("y0") + _ARROW_POSITION * dy,
            angle=pl.arctan2(dy, dx),
        )

    def edge_angles(self, node_count: int) -> list[list[float]]:
        """For each of the first `node_count` nodes, the angles at which the backbone's edges leave it."""
        points = self.nodes.head(node_count).select("x", "y").rows()
        angles: dict[tuple[float, float], list[float]] = {point: [] for point in points}
        for x0, y0, x1, y1 in self.kept.select("x0", "y0", "x1", "y1").rows():
            if (x0, y0) in angles:
                angles[x0, y0].append(math.atan2(y1 - y0, x1 - x0))
            if (x1, y1) in angles:
                angles[x1, y1].append(math.atan2(y0 - y1, x0 - x1))
        return [angles[point] for point in points]

    def loops(self) -> pl.DataFrame:
        """The backbone's self-loops."""
        return self.kept.filter(pl.col("source") == pl.col("target"))


def _with_numbered_ends(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """The rows with a number for each node and a float for each size, and the id that each number stands for."""
    are_numeric = all(rows[end].dtype.is_numeric() for end in ENDS)
    if rows["source"].dtype != rows["target"].dtype and not are_numeric:
        rows = rows.cast(dict.fromkeys(ENDS, pl.String))
    sources_then_targets = pl.concat([rows.select(id=end) for end in ENDS], how="vertical_relaxed")["id"]
    numbers, ids = numbered(sources_then_targets)
    sources = numbers[: len(rows)]
    targets = numbers[len(rows) :]
    return rows.with_columns(pl.col("size").cast(pl.Float64), source=sources, target=targets), ids


def _most_important(edges: pl.DataFrame, count: int) -> pl.DataFrame:
    """Chooses the backbone's edges before others, and heavy before light. The most important comes last."""
    importance = ["kept", "size", *ENDS]
    return edges.top_k(count, by=importance).sort(importance)


def _thickest_line(edges: pl.DataFrame) -> float:
    """The scale of the lines' widths, in points. A crowded picture has finer lines."""
    return clamped(38 / math.sqrt(edges["kept"].sum() + 1), least=0.8, most=3.0)


def _relative_size(values: pl.Expr, typical: pl.Expr) -> pl.Expr:
    """The values from 0 to 1, by their square roots. Where they hardly differ, all are middling and none is 1."""
    scale = pl.max_horizontal(values.max() / _MIN_FULL_SCALE, typical)
    return (values / _MIN_FULL_SCALE / scale).sqrt()


def _styled_edges(edges: pl.DataFrame) -> pl.DataFrame:
    """Adds each edge's `width` and `colour`."""
    thickest = _thickest_line(edges)
    heaviness = _relative_size(pl.col("size"), typical=pl.col("size").filter("kept").median())
    kept_width = thickest * (0.22 + 0.8 * heaviness)
    dropped_width = 0.4 + 0.3 * thickest * heaviness
    kept_colour = pl.when(pl.col("weight") < 0).then(pl.lit(NEGATIVE)).otherwise(pl.lit(ACCENT))
    return edges.with_columns(
        width=pl.when("kept").then(kept_width).otherwise(dropped_width),
        colour=pl.when("kept").then(kept_colour).otherwise(pl.lit(MUTED)),
    )


def _with_end_points(edges: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    """Adds `x0` and `y0` for the source and `x1` and `y1` for the target, and names both in place of their numbers."""
    for end, suffix in [("source", "0"), ("target", "1")]:
        points = nodes.select(pl.col("node").alias(end), pl.col("x", "y").name.suffix(suffix), "name")
        edges = edges.join(points, on=end, maintain_order="left").drop(end).rename({"name": end})
    return edges


def _node_totals(rows: pl.DataFrame) -> pl.DataFrame:
    """Each `node` with its `degree`, `kept_degree` and `strength`. A self-loop counts once."""
    at_sources = rows.select("size", "kept", node="source")
    at_targets = rows.filter(pl.col("source") != pl.col("target")).select("size", "kept", node="target")
    # Sizes are scaled so that no sum overflows, and sorted so that no sum depends on the order of the rows.
    ends = pl.concat([at_sources, at_targets]).with_columns(pl.col("size") / pl.col("size").max())
    return ends.group_by("node").agg(
        degree=pl.len(),
        kept_degree=pl.col("kept").sum(),
        strength=pl.col("size").sort().sum(),
    )


def _styled_nodes(rows: pl.DataFrame, places: pl.DataFrame, ids: pl.Series) -> pl.DataFrame:
    """The nodes of `places`, as `Scene.nodes` has them."""
    # A crowded picture has smaller nodes.
    largest_diameter = clamped(170 / (len(places) + 1) ** 0.5, least=3.0, most=11.0)
    strength = _relative_size(pl.col("strength"), typical=pl.col("strength").median())
    is_in_backbone = pl.col("kept_degree") > 0
    nodes = (
        places.join(_node_totals(rows), on="node")
        .with_columns(diameter=largest_diameter * (0.25 + 0.75 * strength))
        .sort(is_in_backbone, "strength", "node", descending=[True, True, False])
    )
    names = [str(id_) for id_ in ids.gather(nodes["node"])]
    return nodes.with_columns(name=pl.Series(names, dtype=pl.String))


def _caption(rows: pl.DataFrame, drawn: pl.DataFrame, node_count: int, *, lacks_positions: bool) -> list[str]:
    kept = rows.filter("kept")
    lines = [_about_backbone(kept, len(rows), node_count)]
    if len(drawn) < len(rows):
        reason = "Nodes without a position are left out." if lacks_positions else "Lighter edges are left out."
        lines.append(f"{_about_drawn(drawn, len(kept))} {reason}")
    return lines


def _about_backbone(kept: pl.DataFrame, edge_count: int, node_count: int) -> str:
    edges = counted(edge_count, "edge")
    nodes = counted(node_count, "node")
    if len(kept) == edge_count:
        return f"{edges} among {nodes}"
    reached_count = len(ends_of(kept))
    reached = f"all {nodes}" if reached_count == node_count else f"{reached_count:,} of {nodes}"
    return f"Backbone: {len(kept):,} of {edges}, reaching {reached}"


def _about_drawn(drawn: pl.DataFrame, kept_count: int) -> str:
    drawn_kept = int(drawn["kept"].sum())
    drawn_dropped = len(drawn) - drawn_kept
    how_many = "all" if drawn_kept == kept_count else f"{drawn_kept:,}"
    others = f" and {counted(drawn_dropped, 'other')}" if drawn_dropped else ""
    nodes = counted(len(ends_of(drawn)), "node")
    return f"Drawn: {how_many} of its edges{others}, among {nodes}."
