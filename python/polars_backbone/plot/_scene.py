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
from polars_backbone.plot._style import ACCENT, MUTED, NEGATIVE

MAX_EDGES = 20_000
OUTSIDE = "node outside the backbone"
#: With more edges in the backbone, arrowheads would hide them.
_MOST_ARROWS = 600


class Layer(NamedTuple):
    """Edges that are drawn alike."""

    name: str
    edges: pl.DataFrame
    colour: str
    opacity: float


@dataclass(frozen=True)
class Scene:
    #: `source` and `target` as text, `weight`, `kept`, `colour`, a `width` in points, and `x0`, `y0`, `x1`, `y1`.
    #: The lightest first.
    edges: pl.DataFrame
    #: `name`, `x`, `y`, `degree`, `kept_degree`, and a `diameter` in points. The most important first.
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
        max_edges, seed = whole("max_edges", max_edges, 1), whole("seed", seed, 0)
        if rows["source"].dtype != rows["target"].dtype and not all(rows[end].dtype.is_numeric() for end in ENDS):
            rows = rows.cast(dict.fromkeys(ENDS, pl.String))
        numbers, ids = numbered(pl.concat([rows.select(id=end) for end in ENDS], how="vertical_relaxed")["id"])
        rows = rows.with_columns(
            pl.col("size").cast(pl.Float64), source=numbers[: len(rows)], target=numbers[len(rows) :]
        )
        places = None if positions is None else looked_up(ids, positions)
        placed, order = rows if places is None else among(rows, places["node"]), ["kept", "size", *ENDS]
        drawn = placed.top_k(max_edges, by=order).sort(order)
        if places is None:
            places = laid_out(drawn, rows, seed)
        nodes = _nodes(rows, places.filter(pl.col("node").is_in(ends_of(drawn).implode())))
        nodes = nodes.with_columns(name=pl.Series([str(id_) for id_ in ids.gather(nodes["node"])], dtype=pl.String))
        heavy, thickest = _relative(pl.col("size"), pl.col("size").filter("kept").median()), _thickest(drawn)
        width = pl.when("kept").then(thickest * (0.22 + 0.8 * heavy)).otherwise(0.4 + 0.3 * thickest * heavy)
        signed = pl.when(pl.col("weight") < 0).then(pl.lit(NEGATIVE)).otherwise(pl.lit(ACCENT))
        edges = drawn.with_columns(width=width, colour=pl.when("kept").then(signed).otherwise(pl.lit(MUTED)))
        for place, end in enumerate(ENDS):
            at = nodes.select(pl.col("node").alias(end), pl.col("x", "y").name.suffix(str(place)), "name")
            edges = edges.join(at, on=end, maintain_order="left").drop(end).rename({"name": end})
        caption = _caption(rows, drawn, len(ids), has_gaps=len(placed) < len(rows))
        return cls(edges, nodes, caption, boolean("directed", directed))

    @cached_property
    def frame(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top, with a margin for labels."""
        (left, right), (bottom, top) = (
            (min(self.nodes[axis], default=0), max(self.nodes[axis], default=0)) for axis in "xy"
        )
        span = max(right - left, top - bottom) or 1
        letters = max((len(shortened(name)) for name in self.nodes["name"].head(self.label_count)), default=0)
        side = max(0.05, 0.006 * letters) * span
        return left - side, right + side, bottom - 0.04 * span, top + 0.04 * span

    @property
    def span(self) -> float:
        return max(self.frame[1] - self.frame[0], self.frame[3] - self.frame[2])

    @property
    def kept(self) -> pl.DataFrame:
        return self.edges.filter("kept")

    @property
    def mark_size(self) -> float:
        """That of an arrowhead or a self-loop."""
        return self.span * (0.002 + 0.0015 * _thickest(self.edges))

    @property
    def label_count(self) -> int:
        """How many nodes to name, where the user does not say: all of a small network, or of a small backbone."""
        reached = int((self.nodes["kept_degree"] > 0).sum())
        if len(self.nodes) <= 40:
            return len(self.nodes)
        if len(self.kept) > 4 * reached:
            return 10
        return reached if 0 < reached <= 80 else 20

    def layers(self) -> tuple[Layer, Layer, Layer]:
        """The dropped edges, and the backbone's positive and negative ones. The more there are, the fainter."""
        dropped, density = self.edges.filter(~pl.col("kept")), (len(self.kept) + 1) / (len(self.nodes) + 1)
        opacity = min(0.85, max(0.35, 1.2 / math.sqrt(density)))
        negative, positive = self.edges.filter(colour=NEGATIVE), self.edges.filter(colour=ACCENT)
        return (
            Layer("dropped edge", dropped, MUTED, min(0.45, max(0.04, 5.5 / (len(dropped) + 1) ** 0.5))),
            Layer("backbone, positive" if len(negative) else "backbone", positive, ACCENT, opacity),
            Layer("backbone, negative", negative, NEGATIVE, opacity),
        )

    def arrows(self) -> pl.DataFrame:
        """The `x`, `y`, `angle` and `colour` of an arrowhead on each backbone edge that has room for one."""
        dx, dy = pl.col("x1") - pl.col("x0"), pl.col("y1") - pl.col("y0")
        edges = self.kept if self.directed and len(self.kept) <= _MOST_ARROWS else self.kept.clear()
        return edges.filter((dx**2 + dy**2).sqrt() > 0.03 * self.span).select(
            "colour", x=pl.col("x0") + 0.45 * dx, y=pl.col("y0") + 0.45 * dy, angle=pl.arctan2(dy, dx)
        )

    def leaving(self, count: int) -> list[list[float]]:
        """For each of the first nodes, the angles at which the backbone's edges leave it."""
        angles: dict[tuple[float, float], list[float]] = {
            at: [] for at in self.nodes.head(count).select("x", "y").rows()
        }
        for x0, y0, x1, y1 in self.kept.select("x0", "y0", "x1", "y1").rows():
            angles.get((x0, y0), []).append(math.atan2(y1 - y0, x1 - x0))
            angles.get((x1, y1), []).append(math.atan2(y0 - y1, x0 - x1))
        return [angles[at] for at in self.nodes.head(count).select("x", "y").rows()]

    def loops(self) -> pl.DataFrame:
        return self.kept.filter(pl.col("source") == pl.col("target"))


def _thickest(edges: pl.DataFrame) -> float:
    """In points. A crowded picture has finer lines."""
    return min(3.0, max(0.8, 38 / math.sqrt(edges["kept"].sum() + 1)))


def _relative(values: pl.Expr, typical: pl.Expr) -> pl.Expr:
    """From 0 to 1, as the side of a square of that area. Where the values hardly differ, all are middling."""
    return (values / 4 / pl.max_horizontal(values.max() / 4, typical)).sqrt()


def _nodes(rows: pl.DataFrame, places: pl.DataFrame) -> pl.DataFrame:
    back = rows.filter(pl.col("source") != pl.col("target"))
    ends = pl.concat([rows.select("size", "kept", node="source"), back.select("size", "kept", node="target")])
    size = pl.col("size") / pl.col("size").max()
    totals = (
        ends.with_columns(size)
        .group_by("node")
        .agg(degree=pl.len(), kept_degree=pl.col("kept").sum(), strength=pl.col("size").sort().sum())
    )
    is_reached, largest = pl.col("kept_degree") > 0, min(11.0, max(3.0, 170 / (len(places) + 1) ** 0.5))
    diameter = largest * (0.25 + 0.75 * _relative(pl.col("strength"), pl.col("strength").median()))
    nodes = places.join(totals, on="node").with_columns(diameter=diameter)
    return nodes.sort(is_reached, "strength", "node", descending=[True, True, False])


def _caption(rows: pl.DataFrame, drawn: pl.DataFrame, node_count: int, *, has_gaps: bool) -> list[str]:
    kept, nodes = rows.filter("kept"), counted(node_count, "node")
    kept_count = len(ends_of(kept))
    reached = f"all {nodes}" if kept_count == node_count else f"{kept_count:,} of {nodes}"
    lines = [f"Backbone: {len(kept):,} of {counted(len(rows), 'edge')}, reaching {reached}"]
    if len(kept) == len(rows):
        lines = [f"{counted(len(rows), 'edge')} among {nodes}"]
    if len(drawn) < len(rows):
        shown = int(drawn["kept"].sum())
        which = "all" if shown == len(kept) else f"{shown:,}"
        others = f" and {counted(len(drawn) - shown, 'other')}" if len(drawn) > shown else ""
        why = "Nodes without a position are left out." if has_gaps else "Lighter edges are left out."
        lines.append(f"Drawn: {which} of its edges{others}, among {counted(len(ends_of(drawn)), 'node')}. {why}")
    return lines
