"""Graphs of several morsels, on which the work is shared out, sampled and done in rounds."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges, with_ids
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

import polars_backbone as pb

W = pl.col("weight")
EDGES = random_edges(1, 200_000, 30_000, holes=True)
IDS = {
    "dense": lambda ids: ids,
    "sparse": lambda ids: (ids - 99) * 10**12,
    "text": lambda ids: "n" + ids.cast(pl.String),
    "long text": lambda ids: "https://example.org/" + ids.cast(pl.String) + "/profile",
}


def literal_forest(edges):
    ends = pl.col("source", "target")
    rows = edges.with_row_index().drop_nulls().filter(W > 0)
    rows = rows.sort(-W, pl.min_horizontal(ends), pl.max_horizontal(ends), "source", "index")
    parent = {}

    def root(node):
        while (above := parent.get(node, node)) != node:
            parent[node] = node = parent.get(above, above)
        return node

    kept = []
    for row, source, target, _ in rows.iter_rows():
        if (one := root(source)) != (other := root(target)):
            parent[one] = other
            kept.append(row)
    return edges[sorted(kept)]


@pytest.mark.parametrize("ids", IDS.values(), ids=IDS)
@pytest.mark.parametrize("weight", [W, pl.lit(1).alias("weight")], ids=["varied", "equal"])
def test_the_forest_is_kruskals(ids, weight):
    edges = EDGES.select(ids(pl.col("source")).alias("source"), ids(pl.col("target")).alias("target"), weight)
    assert_frame_equal(pb.spanning_forest(edges), literal_forest(edges))


@pytest.mark.parametrize("scale", [1, 0.1, 10.0 ** (pl.col("source") % 200)], ids=["whole", "real", "far apart"])
def test_disparity_from_totals(scale):
    edges = with_ids(EDGES.drop_nulls().filter(W > 0).with_columns(W * scale), pl.String)
    p = (1 - W / W.sum().over("source")) ** (pl.len().over("source") - 1)
    assert_frame_equal(pb.disparity_filter(edges, alpha=0.0501), edges.filter(p < 0.0501))


@pytest.mark.parametrize("rows", [2500, 6000, 70_000])
def test_reachability_with_and_without_a_giant_component(rows):
    edges = random_edges(2, rows, 2500)
    kept = edges.head(rows // 2)

    def pairs(table):
        matrix = csr_array((np.ones(len(table)), (table["source"], table["target"])), shape=(2500, 2500))
        if connected_components(matrix, connection="strong")[0] == 1:
            return 2500 * 2499
        return np.isfinite(dijkstra(matrix, unweighted=True)).sum() - 2500

    assert pb.evaluate(edges, {"half": kept})["reachability"].item() == pytest.approx(pairs(kept) / pairs(edges), 1e-12)
