"""What `normal` and `connected` cost."""

from __future__ import annotations

import numpy as np
import polars as pl
from harness import edge_table, heading, race, report

import polars_backbone as pb

ROWS = 20_000_000


def run() -> None:
    heading("The normal model, and connecting a backbone")
    edges = edge_table(ROWS, ROWS // 20)
    real = edges.with_columns(weight=np.random.default_rng(0).lognormal(0, 1, ROWS))
    for method in ("global", "local"):
        contenders = (
            lambda m=method, name=name: pb.backbone(real, m, model=name) for name in ("normal", "exponential")
        )
        report(f"{method}, `normal` / `exponential`", *race(*contenders, rounds=3), at_most=1.5)

    def nodes(table: pl.DataFrame) -> int:
        return pl.concat([table["source"], table["target"]]).n_unique()

    assert nodes(pb.backbone(edges, connected=True)) == nodes(edges)
    times = race(lambda: pb.backbone(edges, connected=True), lambda: pb.backbone(edges), rounds=3)
    report("`connected=True` / the plain local backbone", *times, at_most=8)
