"""Weights from overlap, against their definition."""

import os
from collections import defaultdict
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges, with_ids

import polars_backbone as pb


def literal(edges):
    near = defaultdict(set)
    links = [None if None in ends or ends[0] == ends[1] else ends for ends in edges.select("source", "target").rows()]
    for one, other in filter(None, links):
        near[one] |= {one, other}
        near[other] |= {one, other}
    return [link and len(near[link[0]] & near[link[1]]) / len(near[link[0]] | near[link[1]]) for link in links]


@pytest.mark.parametrize(("rows", "nodes"), [(0, 1), (5, 1), (40, 6), (900, 40), (3000, 900), (80_000, 2000)])
@pytest.mark.parametrize("dtype", [pl.Int64, pl.String, pl.Categorical])
@pytest.mark.parametrize("hub", [False, True])
def test_it_is_the_jaccard_index_of_the_neighbourhoods(rows, nodes, dtype, hub):
    edges = with_ids(random_edges(rows, rows, nodes, holes=True, hub=hub), dtype).drop("weight").with_row_index()
    expected = edges.with_columns(pl.Series("near", literal(edges), pl.Float64))
    assert_frame_equal(pb.weigh_by_overlap(edges, weight="near"), expected, check_exact=True)


def test_later_steps_of_a_query_come_after_it():
    edges, some = random_edges(1, 500, 30), pl.col("source") < 9
    lazy = pb.weigh_by_overlap(edges.lazy()).filter(some).head(20)
    assert_frame_equal(lazy.collect(), edges.with_columns(weight=pl.Series(literal(edges))).filter(some).head(20))


def test_a_star_is_not_quadratic():
    star = pl.select(source=0, target=pl.int_range(1, 300_001))
    assert pb.weigh_by_overlap(star)["weight"].unique().to_list() == [2 / 300_001]


@pytest.mark.skipif("BACKBONE_UNWEIGHTED" not in os.environ, reason="BACKBONE_UNWEIGHTED names no folder of networks")
@pytest.mark.parametrize(
    ("name", "kept"),
    {
        "football": 118,
        "polbooks": 106,
        "sp_school_day_1": 717,
        "eurosis": 1479,
        "eu-core": 2570,
        "polblogs": 1883,
    }.items(),
)
def test_published_networks(name, kept):
    edges = pb.weigh_by_overlap(pl.read_parquet(Path(os.environ["BACKBONE_UNWEIGHTED"], f"{name}.parquet")))
    assert len(pb.backbone(edges, model="similarity", connected=True, directed=False)) == kept
