"""`backbone` against the literal method."""

import itertools

import duckdb
import literal
import polars as pl
import pytest
from literal import MODELS
from polars.testing import assert_frame_equal
from samples import SHAPES, edges_of, random_edges, tied_edges, with_ids

import polars_backbone as pb


def kept_rows(edges, **options):
    return pb.backbone(edges.with_row_index(), **options)["index"].to_list()


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("model", MODELS)
def test_equals_the_literal_method(shape, model):
    rules = itertools.product(["break", "keep"], ["drop", "keep"], [0.5, 0.15, 1.0])
    for seed, (ties, if_empty, max_fraction) in enumerate(rules):
        edges = random_edges(seed, 60, 4 + seed, holes=True)
        options = {**shape, "model": model, "ties": ties, "if_empty": if_empty, "max_fraction": max_fraction}
        assert kept_rows(edges, **options) == literal.backbone(edges.rows(), **options), options


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("dtype", [pl.Int16, pl.UInt64, pl.Float64, pl.String, pl.Binary, pl.Categorical, pl.Enum])
def test_ties_go_by_ascending_id_of_any_dtype(shape, dtype):
    edges = with_ids(tied_edges(1, 120, 12), dtype)
    kept = kept_rows(edges, **shape, max_fraction=0.4)
    assert kept == literal.backbone(edges.rows(), **shape, max_fraction=0.4)
    assert kept != kept_rows(edges, **shape, max_fraction=0.4, ties="keep")


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("dtype", [pl.Int64, pl.String])
def test_shuffling_never_changes_which_edges_stay(shape, dtype):
    edges = with_ids(tied_edges(2, 160_000, 3000), dtype)
    edges = pb.merge_edges(edges, "max", directed=False)
    expected = pb.backbone(edges, **shape, max_fraction=0.45)
    found = pb.backbone(edges.sample(fraction=1, shuffle=True, seed=3), **shape, max_fraction=0.45)
    assert len(expected) > 30_000
    assert_frame_equal(found, expected, check_row_order=False)


def test_ends_of_different_integer_types_are_the_same_nodes():
    edges = random_edges(3, 200, 15)
    mixed = edges.cast({"source": pl.UInt64, "target": pl.Int8})
    assert kept_rows(mixed, directed=False) == kept_rows(edges, directed=False)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("rows", [600, 90_000])
def test_by_equals_each_network_alone(shape, rows):
    index = pl.col("index")
    edges = tied_edges(4, rows, rows // 40).with_row_index()
    edges = edges.with_columns(year=pl.when(index % 3 > 0).then(index % 3), layer=(index % 2).cast(pl.String))
    alone = [pb.backbone(network, **shape, max_fraction=0.45) for network in edges.partition_by("year", "layer")]
    together = pb.backbone(edges, **shape, by=["year", "layer"], max_fraction=0.45)
    assert_frame_equal(together, pl.concat(alone).sort("index"))


def test_flag_returns_every_row_and_is_never_null():
    edges = random_edges(5, 300, 10, holes=True).with_columns(extra=pl.struct(a=pl.concat_list("source", "target")))
    flagged = pb.backbone(edges, flag="kept")
    assert_frame_equal(flagged.drop("kept"), edges)
    assert flagged["kept"].null_count() == 0
    assert_frame_equal(flagged.filter("kept").drop("kept"), pb.backbone(edges))


@pytest.mark.parametrize(
    "function", [pb.backbone, pb.summarize, pb.merge_edges, lambda t: pb.backbone(t, "auto", model="auto")]
)
def test_lazy_stays_lazy(function):
    edges, batches = random_edges(6, 100, 5), []
    lazy = function(edges.lazy().map_batches(lambda batch: batches.append(batch) or batch))
    assert isinstance(lazy, pl.LazyFrame)
    assert not batches
    assert_frame_equal(lazy.collect(), function(edges))
    assert lazy.collect_schema() == function(edges).schema


@pytest.mark.parametrize(
    "convert",
    [
        pl.DataFrame.to_arrow,
        lambda t: t.to_pandas().set_axis(range(7, 7 + len(t)))[::-1][::-1],
        lambda t: duckdb.from_arrow(t.to_arrow()),
    ],
)
def test_other_libraries_tables(convert):
    edges = with_ids(random_edges(7, 200, 10), pl.String)
    for function in (pb.backbone, pb.summarize, pb.merge_edges):
        assert_frame_equal(function(convert(edges)), function(edges))


DEGENERATE = {
    "empty": edges_of([(1, 2, 3)]).clear(),
    "no edges": edges_of([(1, 2, 0), (1, 2, None), (None, 2, 3)]),
    "one row": edges_of([(1, 2, 3)]),
    "all ones": edges_of([(node % 3, node, 1) for node in range(12)]),
    "all equal": edges_of([(node % 3, node, 7) for node in range(12)]),
    "self-loops": edges_of([(node % 3, node % 3, node**3 + 1) for node in range(12)]),
}


@pytest.mark.parametrize("edges", DEGENERATE.values(), ids=DEGENERATE)
@pytest.mark.parametrize("model", MODELS)
def test_degenerate_networks(edges, model):
    for shape in SHAPES:
        assert kept_rows(edges, **shape, model=model) == literal.backbone(edges.rows(), **shape, model=model)
    assert pb.backbone(edges, "auto", model="auto").schema == edges.schema
    for directed in (True, False):
        summary = pb.summarize(edges, models=model, directed=directed)
        assert summary.height == 2
        assert all(summary.select(pl.col(pl.Float64).is_finite().all()).row(0))


def test_pandas_results_whose_ids_are_in_the_index():
    edges = random_edges(1, 3000, 30).with_columns(year=pl.int_range(3000) % 2)
    groups = edges.to_pandas().groupby(["year", "source", "target"], sort=False)
    expected = pb.backbone(pb.merge_edges(edges, by="year"), by="year")
    for summed in (groups.sum(), groups["weight"].sum()):
        assert_frame_equal(pb.backbone(summed, by="year"), expected)
    assert_frame_equal(pb.summarize(groups.size()), pb.summarize(pb.merge_edges(edges, "count", by="year")))
    assert pb.jaccard(groups.sum(), edges) == 1
    assert pb.backbone(edges.to_pandas().set_index("year")).columns == ["source", "target", "weight"]


@pytest.mark.parametrize("lazy", [False, True])
def test_the_weight_may_be_an_expression(lazy):
    edges = random_edges(1, 3000, 30, holes=True)
    signed = edges.with_columns(weight=pl.lit("other"), r=pl.col("weight") * (1 - 2 * (pl.int_range(3000) % 2)))
    given, size = signed.lazy() if lazy else signed, pl.col("r").abs()
    flags = pb.backbone(edges, flag="kept")["kept"]
    assert_frame_equal(pb.backbone(given, weight=size).lazy().collect(), signed.filter(flags))
    assert_frame_equal(pb.backbone(given, weight=size, flag="kept").lazy().collect(), signed.with_columns(flags))
    assert_frame_equal(pb.summarize(given, weight=size).lazy().collect(), pb.summarize(edges))
    with pytest.raises(pl.exceptions.ComputeError, match=r"col.*r.*negative"):
        pb.backbone(given, weight=pl.col("r")).lazy().collect()
    with pytest.raises(ValueError, match="one column"):
        pb.backbone(given, weight=pl.all())
