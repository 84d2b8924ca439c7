"""However Polars forms the groups, each gets the result that it would get alone."""

import decimal
import subprocess
import sys

import polars as pl
import pytest
from polars.testing import assert_frame_equal, assert_series_equal
from samples import random_edges

import polars_backbone as pb

EDGES = random_edges(1, 3000, 40, holes=True).with_row_index()
SOURCE, W = pl.col("source"), pl.col("weight")
ENGINES = ["in-memory", "streaming"]


def each_alone(edges, expression, by="source"):
    """Each group is a frame of its own."""
    groups = edges.partition_by(by, maintain_order=True)
    return pl.concat(group.select("index", found=expression) for group in groups).sort("index")["found"]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "expression",
    [
        pb.mdl_backbone(),
        pb.mdl_backbone(W.clip(4, 5), tie_break=[pl.lit("same"), -pl.col("target"), pl.col("target").first()]),
        pb.mdl_backbone(pl.lit(5), tie_break="target", if_empty="heaviest"),
        pb.mdl_backbone(W / W.sum(), model="exponential"),
        pb.mdl_backbone(W.abs(), by=pl.col("target") % 2),
        pb.disparity_pvalue(),
    ],
)
def test_windows_and_aggregations(expression, engine):
    expected = each_alone(EDGES, expression)
    for window in (expression.over("source"), expression.alias("k").over("source"), expression.over(SOURCE + 1)):
        assert_series_equal(EDGES.lazy().select(found=window).collect(engine=engine)["found"], expected)
    lists = EDGES.lazy().group_by("source").agg("index", found=expression).collect(engine=engine)
    assert_series_equal(lists.explode("index", "found", empty_as_null=False).sort("index")["found"], expected)


@pytest.mark.parametrize("engine", ENGINES)
def test_groups_of_every_size_and_empty_ones(engine):
    sizes = [1, 200_000, 3, 9000, 70_000, 2, 80_000, 100]
    edges = random_edges(2, sum(sizes), 1000, holes=True).with_row_index()
    edges = edges.with_columns(
        source=pl.Series(range(len(sizes))).repeat_by(pl.Series(sizes)).explode(empty_as_null=False)
    )
    weights = W.filter(SOURCE % 3 != 2)
    parts = {"kept": pb.mdl_backbone(weights, max_fraction=0.01), "fit": pb.mdl_fit(weights)}
    found = edges.lazy().group_by("source").agg(**parts).sort("source").collect(engine=engine)
    for (source, kept, fit), group in zip(found.rows(), edges.partition_by("source"), strict=True):
        assert kept == group.select(parts["kept"]).to_series().to_list()
        assert fit == group.select(parts["fit"]).item()
        assert (kept == [] and fit["edges"] == 0) == (source % 3 == 2)


@pytest.mark.parametrize("engine", ENGINES)
def test_no_groups(engine):
    found = EDGES.clear().lazy().group_by("source").agg(kept=pb.mdl_backbone(), fit=pb.mdl_fit()).collect(engine=engine)
    assert found.is_empty()
    assert found.schema["kept"] == pl.List(pl.Boolean)


def test_rolling_windows_overlap():
    edges = EDGES.head(60).cast({"index": pl.Int64})
    found = edges.rolling("index", period="10i").agg(fit=pb.mdl_fit())["fit"].to_list()
    assert found == [edges[max(row - 9, 0) : row + 1].select(pb.mdl_fit()).item() for row in range(60)]


def test_a_fit_over_its_group():
    assert_series_equal(EDGES.select(found=pb.mdl_fit().over("source"))["found"], each_alone(EDGES, pb.mdl_fit()))


def test_inputs_of_different_lengths_within_a_group_are_refused():
    with pytest.raises(pl.exceptions.PolarsError, match="same length"):
        EDGES.group_by("source").agg(pb.mdl_backbone(tie_break=pl.col("target").head(2)))


@pytest.mark.parametrize(
    "window",
    [
        pb.mdl_backbone().over(SOURCE + 1),
        pb.mdl_backbone().over(name for name in ["source"]),
        pb.mdl_backbone().over(pl.selectors.starts_with("sou")),
        pb.mdl_backbone().over("source", mapping_strategy="group_to_rows"),
        pb.mdl_backbone(by=(name for name in ["source"]), tie_break=iter(["index"])),
    ],
)
def test_known_keys_leave_no_window_in_the_plan(window):
    assert ".over(" not in EDGES.lazy().select(window).explain()
    assert_series_equal(EDGES.select(found=window)["found"], each_alone(EDGES, pb.mdl_backbone()))


def test_a_generator_of_keys_beside_an_order():
    found = EDGES.select(found=pb.mdl_backbone().over(iter(["source"]), order_by="index"))["found"]
    assert_series_equal(found, each_alone(EDGES, pb.mdl_backbone()))


FLOATS = [0.0, -0.0, float("nan"), -float("nan"), None, 1.5]
DECIMALS = [decimal.Decimal("1.50"), decimal.Decimal("-2.25"), None]
NESTED = {
    "floats in a struct": pl.Series([{"x": x} for x in FLOATS] + [None]),
    "floats in a list": pl.Series([[x] for x in FLOATS] + [[], None], dtype=pl.List(pl.Float32)),
    "floats in an array": pl.Series([[x, 1.0] for x in FLOATS] + [None], dtype=pl.Array(pl.Float64, 2)),
    "decimals in a struct": pl.Series([{"x": x} for x in DECIMALS] + [None]),
    "decimals in a list": pl.Series([[x] for x in DECIMALS] + [None]),
    "wide integers": pl.Series([[2**100], [-(2**126)], [None], None], dtype=pl.List(pl.Int128)),
    "a null field": pl.Series([{"x": x, "nothing": None} for x in range(3)] + [None]),
    "a list of nulls": pl.Series([[None], [None, None], [], None]),
    "arrays in a struct": pl.Series(
        [{"x": [1, 2]}, {"x": [1, 3]}, {"x": None}], dtype=pl.Struct({"x": pl.Array(pl.Int8, 2)})
    ),
    "structs in a list": pl.Series([[{"x": x, "y": "text"}] for x in FLOATS] + [[None]]),
}


@pytest.mark.parametrize("values", NESTED.values(), ids=NESTED)
@pytest.mark.parametrize("offset", [0, 13])
def test_nested_keys_group_as_in_polars(values, offset):
    if "Array" in str(values.dtype) and pl.__version__.startswith("1."):
        pytest.skip("Polars 1 hands a sliced Array with nulls to any plugin with a wrong offset")
    edges = EDGES.with_columns(key=values.gather(EDGES["index"] % len(values))).slice(offset, 2000)
    edges = edges.with_columns(W * (pl.col("index") % len(values) + 1), number=pl.col("index").first().over("key"))
    assert_frame_equal(edges.select(pb.mdl_backbone(by="key")), edges.select(pb.mdl_backbone(by="number")))
    edges = edges.filter(pl.col("key").is_not_null())
    assert_frame_equal(pb.backbone(edges, source="key"), pb.backbone(edges, source="number"))


def test_a_serialised_plan_runs_in_another_process(tmp_path):
    plan = EDGES.lazy().filter(pb.mdl_backbone().over("source"))
    plan.serialize(tmp_path / "plan")
    code = "import polars as pl; print(pl.LazyFrame.deserialize('plan').collect().height)"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)
    assert int(printed) == plan.collect().height


@pytest.mark.parametrize("engine", ENGINES)
def test_a_fit_may_be_unnested_inside_the_aggregation(engine):
    # Each differs from the one before in one thing: the weights, the groups, or an option.
    reversed_weights = EDGES.with_columns(W.reverse())
    for edges, key, options in [
        (EDGES, "source", {}),
        (reversed_weights, "source", {}),
        (reversed_weights, pl.col("index") // 100, {}),
        (reversed_weights, pl.col("index") // 150, {}),
        (reversed_weights, pl.col("index") // 150, {"model": "poisson"}),
        (reversed_weights, pl.col("index") // 150, {"model": "poisson", "max_fraction": 0.01}),
    ]:
        groups, fit = edges.lazy().group_by(key=key, maintain_order=True), pb.mdl_fit(**options)
        expected = groups.agg(fit).collect().unnest("weight")
        unnested = groups.agg(fit.struct.unnest())
        assert_frame_equal(unnested.collect(engine=engine), expected)
        assert_frame_equal(unnested.select("threshold").collect(engine=engine), expected.select("threshold"))


def test_struct_ids_across_many_morsels():
    edges = random_edges(3, 150_000, 4000, holes=True)
    ends = (pl.col("source"), pl.col("target"))
    nested = edges.with_columns(
        pl.when(end.is_not_null()).then(pl.struct(a=end // 70, b=end % 70)).alias(end.meta.output_name())
        for end in ends
    )
    for directed in (True, False):
        found, expected = (pb.backbone(table, directed=directed, flag="kept")["kept"] for table in (nested, edges))
        assert_series_equal(found, expected)


@pytest.mark.parametrize("id_bits", [8, 24, 40, 62])
@pytest.mark.parametrize("weight_bits", [8, 25, 26, 41, 42, 60])
def test_ids_and_weights_of_every_width(id_bits, weight_bits):
    edges = random_edges(4, 70_000, 256).with_columns(
        SOURCE * 2 ** (id_bits - 8), W.clip(1, 255) * 2 ** (weight_bits - 8)
    )
    edges = edges.with_row_index()
    assert_series_equal(edges.select(found=pb.mdl_backbone(by="source"))["found"], each_alone(edges, pb.mdl_backbone()))
