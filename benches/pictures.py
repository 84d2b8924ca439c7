"""The time to lay out, draw and save a large network."""

from __future__ import annotations

import io

from harness import edge_table, heading, race, report

import polars_backbone as pb


def run(nodes: int = 10_000) -> None:
    heading(f"A picture of {nodes:,} nodes")
    edges = edge_table(10 * nodes, nodes)
    kept = pb.backbone(edges, connected=True)

    def still() -> None:
        figure = pb.plot.network(edges, kept)
        assert len(figure.axes[0].collections[2].get_offsets()) == nodes
        figure.savefig(io.BytesIO())

    times = race(still, lambda: pb.plot.interactive(edges, kept).to_html(), rounds=1)
    for name, seconds in zip(("network", "interactive"), times, strict=True):
        report(f"`plot.{name}` / 30 seconds", seconds, 30, at_most=1)
