"""Losing no node: `connected`, `spanning_forest` and `if_empty="heaviest"`."""

import literal
import networkx as nx
import numpy as np
import polars as pl
import pytest
from samples import SHAPES, edges_of, random_edges, with_ids

import polars_backbone as pb


def kept_rows(edges, function=pb.backbone, **options):
    return function(edges.with_row_index(), **options)["index"].to_list()


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("dtype", [pl.Int64, pl.String, pl.Categorical, pl.Float64])
def test_connected_is_kruskal_from_the_backbone(shape, dtype):
    for seed, (rows, nodes) in enumerate([(30, 25), (150, 12), (200, 90), (1, 1)]):
        edges = random_edges(seed, rows, nodes, holes=True).with_columns(pl.col("source", "target") - 5)
        edges = with_ids(edges, dtype)
        assert kept_rows(edges, connected=True, **shape) == literal.connect(edges.rows(), kept_rows(edges, **shape))
        assert kept_rows(edges, pb.spanning_forest) == literal.connect(edges.rows(), [])


def test_each_network_is_connected_by_itself():
    edges = (
        random_edges(1, 600, 60)
        .with_row_index()
        .with_columns(year=pl.when(pl.col("index") % 3 > 0).then(pl.col("index") % 3))
    )
    expected = []
    for network in edges.partition_by("year"):
        rows = network.select("source", "target", "weight")
        expected += network["index"].gather(literal.connect(rows.rows(), kept_rows(rows))).to_list()
    assert pb.backbone(edges, by="year", connected=True)["index"].to_list() == sorted(expected)


def test_a_negative_similarity_joins_nothing():
    assert kept_rows(edges_of([(1, 2, 0.5), (2, 3, -0.5)]), model="similarity", connected=True) == [0]


def test_the_forest_of_les_miserables():
    forest = pb.spanning_forest(pb.from_networkx(nx.les_miserables_graph()), directed=False)
    assert (len(forest), forest["weight"].sum()) == (76, 366)


def test_a_forest_that_is_thinned_many_times():
    edges = random_edges(2, 120_000, 20_000)
    order = edges.with_row_index().sort(
        -pl.col("weight"),
        pl.min_horizontal("source", "target"),
        pl.max_horizontal("source", "target"),
        "source",
        "index",
    )
    pieces, expected = nx.utils.UnionFind(), []
    for row, source, target, _ in order.iter_rows():
        if pieces[source] != pieces[target]:
            pieces.union(source, target)
            expected.append(row)
    assert kept_rows(edges, pb.spanning_forest) == sorted(expected)


@pytest.mark.parametrize(
    ("dtype", "options"), [(pl.Int64, {"method": "global"}), (pl.String, {"by": "year", "directed": False})]
)
def test_the_job_connects_within_its_limit(tmp_path, dtype, options):
    edges = with_ids(random_edges(3, 300_000, 20_000), dtype).with_columns(year=pl.int_range(pl.len()) % 2)
    edges.write_parquet(tmp_path / "in")
    report = pb.backbone_parquet(tmp_path / "in", tmp_path / "out", connected=True, memory_limit="12MB", **options)
    kept = pb.backbone(edges, connected=True, **options)
    assert report.spilled
    assert pl.read_parquet(tmp_path / "out").equals(kept)
    assert report.added_edges == len(kept) - len(pb.backbone(edges, **options)) > 0


def test_nodes_beyond_the_limit_are_refused(tmp_path):
    random_edges(3, 400_000, 10**9).write_parquet(tmp_path / "in")
    with pytest.raises(pb.BackboneError, match="memory limit is too small to connect"):
        pb.backbone_parquet(tmp_path / "in", tmp_path / "out", connected=True, memory_limit="12MB")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("ties", ["break", "keep"])
def test_an_empty_backbone_can_keep_its_heaviest_edge(shape, ties):
    edges = random_edges(4, 90, 30, holes=True).with_columns(pl.col("weight").clip(0, 3))
    options = {"if_empty": "heaviest", "ties": ties, "model": "geometric", **shape}
    assert kept_rows(edges, **options) == literal.backbone(edges.rows(), **options) != []


def test_the_heaviest_of_a_large_group():
    weights = pl.DataFrame({"weight": 1 + np.random.default_rng(0).random(50_000) / 1e4})
    assert weights.filter(pb.mdl_backbone(model="exponential", if_empty="heaviest")).equals(weights.max())


@pytest.mark.parametrize(
    ("options", "count"), [({}, 2), ({"ties": "keep"}, 0), ({"model": "auto", "if_empty": "heaviest"}, 2)]
)
def test_the_report_counts_cuts_among_equal_weights(tmp_path, options, count):
    rows = [(source, target, 5) for source in "ab" for target in "wxyz"] + [("c", "x", 90), ("c", "y", 1)]
    assert pb.backbone_parquet(edges_of(rows), tmp_path / "out", **options).split_groups == count
