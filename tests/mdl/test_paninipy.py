"""Parity with the paper's own package."""

import numpy as np
import polars as pl
import pytest
from paninipy.mdl_backboning import MDL_backboning
from samples import random_edges

import polars_backbone as pb

CASES = [
    ({}, {}),
    ({"directed": False}, {"directed": False}),
    ({"out_edges": False}, {"direction": "in"}),
    ({"allow_empty": False}, {"if_empty": "keep"}),
]


def pairs(rows, directed=True):
    return {(source, target) if directed else tuple(sorted((source, target))) for source, target, _ in rows}


@pytest.mark.parametrize(("theirs", "ours"), CASES, ids=str)
@pytest.mark.parametrize("seed", range(8))
def test_ratios_agree_and_so_do_edges_without_ties(theirs, ours, seed):
    directed = ours.get("directed", True)
    tied = pb.merge_edges(random_edges(seed, 500, 30), directed=directed)
    # The running total of gaps makes every weight different.
    gaps = np.random.default_rng(seed).pareto(0.9, len(tied))
    distinct = tied.with_columns(weight=pl.Series(np.cumsum(np.sort(gaps).astype(int) + 1)).shuffle(seed))
    for edges in (tied, distinct):
        global_rows, local_rows, global_ratio, local_ratio = MDL_backboning(edges.rows(), **theirs)
        summary = pb.summarize(
            edges, models="microcanonical", max_fraction=1.0, **{k: v for k, v in ours.items() if k != "if_empty"}
        )
        ratios = dict(summary.select("method", "compression_ratio").rows())
        assert ratios == pytest.approx({"global": global_ratio, "local": local_ratio}, rel=1e-9)

    if ours.get("direction") == "in":
        # PANINIpy hands the global edges back reversed.
        global_rows = [(target, source, weight) for source, target, weight in global_rows]
    for method, rows in (("global", global_rows), ("local", local_rows)):
        assert pairs(pb.backbone(distinct, method, max_fraction=1.0, **ours).rows(), directed) == pairs(rows, directed)
