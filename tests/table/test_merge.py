"""`merge_edges` against a plain dictionary."""

import math
from collections import defaultdict

import polars as pl
import pytest
from samples import edges_of, random_edges, with_ids

import polars_backbone as pb


@pytest.mark.parametrize("how", ["sum", "max", "count"])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    ("dtype", "real"), [(pl.Int32, False), (pl.String, True), (pl.Categorical, False), (pl.Enum, True)]
)
def test_equals_a_dictionary_of_pairs(how, directed, dtype, real):
    edges = with_ids(random_edges(1, 2000, 12, holes=True, real=real), dtype).with_columns(year=pl.int_range(2000) % 2)
    pairs = defaultdict(list)
    for source, target, weight, year in edges.rows():
        if source is not None and target is not None and (weight or how == "count"):
            pairs[(year, *((source, target) if directed else sorted((source, target))))].append(weight)
    combine = {"sum": math.fsum, "max": max, "count": len}[how]
    merged = pb.merge_edges(edges.drop("weight") if how == "count" else edges, how, directed=directed, by="year")
    assert merged.rows() == [(*pair, combine(weights)) for pair, weights in pairs.items()]
    assert merged.schema == {
        "year": pl.Int64,
        **edges.select("source", "target").schema,
        "weight": pl.Float64 if real and how != "count" else pl.Int64,
    }


def test_sums_widen_and_never_wrap():
    assert pb.merge_edges(edges_of([(1, 2, 100)] * 3).cast({"weight": pl.Int8})).rows() == [(1, 2, 300)]
    with pytest.raises(pl.exceptions.ComputeError, match="too large for Int64"):
        pb.merge_edges(edges_of([(1, 2, 2**62)] * 2))
    with pytest.raises(pl.exceptions.ComputeError, match="too large for Float64"):
        pb.merge_edges(edges_of([(1, 2, 1e308)] * 2))


@pytest.mark.parametrize("how", ["sum", "count"])
def test_an_empty_table(how):
    empty = edges_of([(1, 2, 3)]).clear()
    assert pb.merge_edges(empty, how, directed=False).schema == empty.schema
