"""`mdl_backbone` and `mdl_fit` in every kind of query."""

import datetime
import pickle

import literal
import polars as pl
import pytest
from polars.testing import assert_frame_equal, assert_series_equal
from samples import random_edges, with_ids

import polars_backbone as pb

EDGES = random_edges(1, 400, 25, holes=True)
ENGINES = ["in-memory", "streaming"]


def expected_mask(edges, by=(), tie_break=None, **options):
    kept = set()
    arcs = edges.with_row_index().filter(pl.col("weight") > 0).with_columns(tie=tie_break or pl.lit(0))
    for group in arcs.partition_by(by) if by else [arcs]:
        kept |= literal.choose(group.select("weight", "tie", "index").rows(), **options)
    return pl.Series("weight", [None if w is None else row in kept for row, w in enumerate(edges["weight"])])


GLOBAL, LOCAL = expected_mask(EDGES), expected_mask(EDGES, ["source"])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("expression", "mask"),
    [
        (pb.mdl_backbone("weight"), GLOBAL),
        (pb.mdl_backbone(by="source"), LOCAL),
        (pb.mdl_backbone().over("source"), LOCAL),
        (pb.mdl_backbone(pl.col("weight")).over(partition_by=[pl.col("source")]), LOCAL),
        (pb.mdl_backbone().alias("weight").over("source"), LOCAL),
        (pb.mdl_backbone().over(pl.col("source") + 1), LOCAL),
        (pickle.loads(pickle.dumps(pb.mdl_backbone())).over("source"), LOCAL),
    ],
)
def test_every_context(expression, mask, engine, tmp_path):
    lazy = EDGES.lazy()
    assert_series_equal(EDGES.select(expression).to_series(), mask)
    assert_series_equal(lazy.with_columns(expression).collect(engine=engine)["weight"], mask)
    assert_frame_equal(lazy.filter(expression).collect(engine=engine), EDGES.filter(mask))
    lazy.filter(expression).sink_parquet(tmp_path / "out.parquet", engine=engine)
    assert_frame_equal(pl.read_parquet(tmp_path / "out.parquet"), EDGES.filter(mask))


@pytest.mark.parametrize("engine", ENGINES)
def test_aggregation(engine):
    query = EDGES.lazy().group_by("source").agg(pl.col("target").filter(pb.mdl_backbone()), fit=pb.mdl_fit())
    for source, targets, fit in query.collect(engine=engine).rows():
        kept = EDGES.filter(LOCAL, pl.col("source").eq_missing(source))
        assert targets == kept["target"].to_list()
        assert (fit["backbone_edges"], fit["threshold"]) == (len(kept), kept["weight"].min())


def test_over_plain_keys_leaves_no_window_in_the_plan():
    assert ".over(" not in EDGES.lazy().select(pb.mdl_backbone().over("source")).explain()
    assert ".over(" in EDGES.lazy().select(pb.mdl_backbone().alias("a").over("source")).explain()


def test_other_uses_of_over_give_polars_own_result():
    ordered = EDGES.with_columns(order=-pl.int_range(pl.len()))
    found = ordered.select(pb.mdl_backbone().over("source", order_by="order")).to_series()
    assert_series_equal(found, expected_mask(ordered, ["source"], "order"))
    joined = EDGES.select(pb.mdl_backbone().over("source", mapping_strategy="join")).to_series()
    assert joined.dtype == pl.List(pl.Boolean)


def test_inputs_are_worked_out_within_the_groups_of_over():
    expression = pb.mdl_backbone(pl.col("weight").rank("min") ** 3, by=pl.col("target") > pl.col("target").mean())
    assert_frame_equal(EDGES.select(expression.over("source")), EDGES.select(expression.alias("weight").over("source")))


@pytest.mark.parametrize(
    "options", [{"ties": "keep"}, {"if_empty": "keep"}, {"max_fraction": 0.2}, {"model": "poisson", "prior_rate": 3}]
)
def test_options(options):
    found = EDGES.select(pb.mdl_backbone(**options).over("source")).to_series()
    assert_series_equal(found, expected_mask(EDGES, ["source"], **options))


@pytest.mark.parametrize("dtype", [pl.Int64, pl.String, pl.Categorical, pl.Enum])
def test_tie_break(dtype):
    edges = with_ids(random_edges(2, 300, 40), dtype).with_columns(weight=pl.col("weight").clip(5, 6))
    as_text = pl.col("target") if dtype == pl.Int64 else pl.col("target").cast(pl.String)
    edges = edges.with_columns(order=as_text)
    found = edges.select(pb.mdl_backbone(tie_break=["target", pl.lit(1)]).over("source")).to_series()
    assert_series_equal(found, expected_mask(edges, ["source"], "order"))
    assert not found.equals(expected_mask(edges, ["source"]))


SOURCE = pl.col("source")
KEYS = {
    **{str(dtype): SOURCE.cast(dtype) for dtype in [pl.Int8, pl.UInt16, pl.UInt64, pl.Int128, pl.Float32]},
    "sparse": SOURCE * (2**58) - 2**62,
    "text": SOURCE.cast(pl.String),
    "long text": "the same long prefix " + SOURCE.cast(pl.String),
    "binary": SOURCE.cast(pl.String).cast(pl.Binary),
    "categorical": SOURCE.cast(pl.String).cast(pl.Categorical),
    "enum": SOURCE.cast(pl.String).cast(pl.Enum([str(node) for node in range(25)])),
    "decimal": SOURCE.cast(pl.Decimal(10, 2)),
    "date": pl.lit(datetime.date(2020, 1, 1)) + pl.duration(days=SOURCE),
    "struct": pl.struct(a=SOURCE // 5, b=(SOURCE % 5).cast(pl.String).cast(pl.Categorical)),
    "list": pl.concat_list(SOURCE // 5, SOURCE % 5),
    "several": [SOURCE // 4, (SOURCE % 2).cast(pl.String), SOURCE % 4 > 1],
}


@pytest.mark.parametrize("key", KEYS.values(), ids=KEYS)
def test_keys_of_any_dtype(key):
    assert_series_equal(EDGES.select(pb.mdl_backbone(by=key)).to_series(), LOCAL)


def test_a_key_that_selects_several_columns():
    edges = EDGES.with_columns(a=SOURCE // 5, b=SOURCE % 5)
    assert_series_equal(edges.select(pb.mdl_backbone(by=pl.col("a", "b"))).to_series(), LOCAL)


def test_float_keys_group_as_in_polars():
    edges = EDGES.with_columns(key=(SOURCE % 4).replace_strict({0: 0.0, 1: -0.0, 2: float("nan"), 3: -float("nan")}))
    assert_frame_equal(
        edges.select(pb.mdl_backbone(by="key")), edges.select(pb.mdl_backbone().alias("weight").over("key"))
    )


INTEGERS = [pl.Int8, pl.Int16, pl.Int32, pl.Int128, pl.UInt8, pl.UInt16, pl.UInt32, pl.UInt64]


@pytest.mark.parametrize(
    "dtype", [*INTEGERS, pl.Float32, pl.Float64, pl.Decimal(12, 3), pl.Float16, pl.UInt128], ids=str
)
@pytest.mark.parametrize("model", ["microcanonical", "exponential"])
def test_weights_of_any_dtype(dtype, model):
    edges = EDGES.with_columns(pl.col("weight").clip(0, 120))
    queries = [pb.mdl_backbone(model=model), pb.mdl_backbone(model=model, by="source").alias("local")]
    typed = edges.with_columns(pl.col("weight").cast(dtype))
    assert_frame_equal(typed.select(queries), edges.select(queries))
    threshold = pb.mdl_fit(model=model).struct.field("threshold")
    assert_frame_equal(typed.select(threshold), edges.select(threshold.cast(dtype)))


@pytest.mark.parametrize("dtype", [pl.Int64, pl.String, pl.Categorical])
@pytest.mark.parametrize("holes", [False, True])
@pytest.mark.parametrize("order", ["shuffled", "sorted"])
def test_many_groups_at_once_equal_each_group_alone(dtype, order, holes):
    edges = with_ids(random_edges(3, 200_000, 1500, holes=holes, hub=True), dtype)
    edges = edges.sort("source").drop_nulls("source") if order == "sorted" else edges
    expression = pb.mdl_backbone(tie_break=pl.col("target").cast(pl.String), max_fraction=0.1)
    assert_frame_equal(edges.select(expression.over("source")), edges.select(expression.alias("weight").over("source")))


def test_a_cut_deep_in_a_long_run_of_ties():
    edges = random_edges(4, 600_000, 100_000).with_columns(weight=pl.when(SOURCE % 2 == 0).then(1000).otherwise(1))
    for tie_break in (None, "target"):
        kept = edges.with_row_index().filter(pb.mdl_backbone(tie_break=tie_break, max_fraction=0.48))
        heavy = edges.with_row_index().filter(weight=1000).sort(tie_break or "index", "index")
        assert_frame_equal(kept, heavy.head(288_000).sort("index"))


@pytest.mark.parametrize(
    "names",
    [
        [b"", b"a", b"ab", b"abcdefg", b"abcdefgh", b"abcdefgi"],
        [b"id:", b"id:1", b"id:12345678", b"id:22345678", b"id:\01"],
        [b"id:12345678", b"id:12345679", b"ie:12345678"],
        [b"a", b"a\0", b"a\0\0", b""],
        [b"abcdefghijkl", b"abcdXfghijkl", b"abcdefgXijkl", b"abcdefghijklm", b"abcdefghijk", b"b"],
    ],
)
def test_ids_that_differ_by_little_stay_apart(names):
    edges = random_edges(5, 70_000, len(names)).sort("source")
    edges = edges.with_columns(pl.col("weight") * (SOURCE * 9 + 1), name=pl.Series(names).gather(edges["source"]))
    assert_frame_equal(edges.select(pb.mdl_backbone(by="name")), edges.select(pb.mdl_backbone(by="source")))
