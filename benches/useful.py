"""What `normal` costs."""

from __future__ import annotations

import numpy as np
from harness import edge_table, heading, race, report

import polars_backbone as pb

ROWS = 20_000_000


def run() -> None:
    heading("The normal model")
    edges = edge_table(ROWS, ROWS // 20)
    real = edges.with_columns(weight=np.random.default_rng(0).lognormal(0, 1, ROWS))
    for method in ("global", "local"):
        contenders = (
            lambda m=method, name=name: pb.backbone(real, m, model=name) for name in ("normal", "exponential")
        )
        report(f"{method}, `normal` / `exponential`", *race(*contenders, rounds=3), at_most=1.5)
