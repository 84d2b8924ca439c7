"""Spark keeps exactly the rows that one machine keeps."""

import doctest
import os
import re

import polars as pl
import pytest
from pages import ROOT, blocks
from polars.testing import assert_frame_equal
from pyspark.sql import functions as F
from samples import SHAPES, edges_of, random_edges, random_memberships, tied_edges, varied_networks, with_ids

import polars_backbone as pb
from polars_backbone.spark import backbone
from polars_backbone.spark._batches import large_batches


@pytest.fixture
def load(spark, tmp_path):
    def through_parquet(edges, partitions=2):
        edges.write_parquet(tmp_path / "in.parquet")
        return spark.read.parquet(str(tmp_path / "in.parquet")).repartition(partitions)

    return through_parquet


def numbered(edges):
    return edges.drop("index", strict=False).select(pl.int_range(pl.len()).alias("index"), pl.all())


@pytest.fixture
def check(load):
    def same_rows(edges, partitions=2, **options):
        edges = numbered(edges)
        expected = pb.backbone(edges, **options)
        assert len(expected) > 0
        assert_frame_equal(pl.DataFrame(backbone(load(edges, partitions), **options).toArrow()).sort("index"), expected)

    return same_rows


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_ties_and_parallel_edges(check, shape):
    # So few nodes that the cut falls among rows with the same ends and weight.
    check(with_ids(tied_edges(2, 3000, 9), pl.String), **shape, max_fraction=0.45)


@pytest.mark.parametrize(
    ("options", "partitions"),
    [
        ({"flag": "kept", "direction": "both", "model": "geometric", "if_empty": "keep"}, 1),
        ({"by": "year", "directed": False, "model": "poisson", "prior_rate": 2, "ties": "keep"}, 7),
        ({"method": "global", "by": "year", "max_fraction": 1.0, "flag": "kept"}, 3),
        ({"method": "global", "model": "exponential"}, 5),
        ({"if_empty": "heaviest"}, 2),
        ({"method": "auto", "model": "auto", "directed": False}, 2),
    ],
    ids=str,
)
def test_options(setting, check, options, partitions):
    edges = random_edges(1, 6000, 300, holes=True, real=options.get("model") == "exponential")
    setting("spark.sql.shuffle.partitions", partitions)
    check(
        edges.with_columns(year=pl.when(pl.int_range(6000) % 3 > 0).then(pl.int_range(6000) % 3)), partitions, **options
    )


def test_auto_chooses_for_each_network(check):
    check(varied_networks(), method="auto", model="auto", by="name")


def test_auto_chooses_for_networks_too_large_for_one_task(check, monkeypatch):
    monkeypatch.setattr("polars_backbone.spark._hubs.LARGE_GROUP", 1000)
    check(varied_networks(), method="auto", model="auto", by="name", flag="kept")


def scores(edges):
    """From -0.1 to 1, with many ties and some identical pairs."""
    return edges.with_columns(
        weight=(pl.col("weight").clip(0, 60) / 60).sqrt() * 1.1 - 0.25 * (pl.col("weight") < 60) - 0.1
    )


@pytest.mark.parametrize(
    "options",
    [
        {"model": "normal", "if_empty": "heaviest"},
        {"model": "normal", "method": "global"},
        {"model": "similarity", "flag": "kept"},
        {"model": "similarity", "method": "global", "max_fraction": 0.05},
        {"model": "similarity", "directed": False, "if_empty": "heaviest"},
        {"model": "similarity", "method": "auto"},
        {"model": "similarity", "identical": 0.9},
        {"model": "similarity", "method": "global", "identical": 0.9},
    ],
    ids=str,
)
def test_the_models_for_amounts_and_scores(check, small_tasks, options):
    edges = random_edges(10, 9000, 400, holes=True, hub=True, real=options["model"] == "normal")
    check(scores(edges) if options["model"] == "similarity" else edges, **options)


@pytest.mark.parametrize("directed", [True, False])
def test_a_hub_of_equal_weights_keeps_its_heaviest_edge(check, small_tasks, directed):
    check(random_edges(11, 9000, 50, hub=True).with_columns(weight=7), if_empty="heaviest", directed=directed)


def test_the_common_case_shuffles_once(load, capsys):
    backbone(load(random_edges(1, 500, 20)).coalesce(1).localCheckpoint()).explain()
    plan = capsys.readouterr().out
    assert (plan.count("Exchange"), plan.count("Join")) == (1, 0)


def test_wide_rows_make_a_group_large_sooner(load, small_tasks, capsys):
    edges = random_edges(1, 1500, 3).with_columns(note=pl.lit("wide " * 200))
    found = backbone(load(edges))
    found.explain()
    assert "Join" in capsys.readouterr().out
    assert found.count() == len(pb.backbone(edges))


def test_a_lot_holds_whole_groups(monkeypatch):
    monkeypatch.setattr("polars_backbone.spark._batches.BATCH_BYTES", 100)
    rows = pl.DataFrame(
        {"key": [key for key, size in enumerate([3, 50, 1, 1, 14, 7, 30]) for _ in range(size)]}
    ).to_arrow()
    found = [lot["key"].to_pylist() for lot in large_batches(rows.to_batches(7), "key")]
    assert [key for lot in found for key in lot] == rows["key"].to_pylist()
    assert len(found) > 2
    assert sum(len(set(lot)) for lot in found) == 7


@pytest.mark.parametrize("real", [False, True])
def test_hubs_too_large_for_one_task(check, small_tasks, real):
    edges = random_edges(3, 30_000, 5000, real=True) if real else tied_edges(3, 30_000, 5000)
    edges = edges.with_columns(source=pl.when(pl.col("source") < 3000).then(pl.col("source") % 2).otherwise("source"))
    check(edges, max_fraction=0.44, model="exponential" if real else "microcanonical")


def test_a_task_that_fails_once_is_retried(load, tmp_path):
    edges = numbered(tied_edges(4, 3000, 9))
    table, marks = load(edges, 3), str(tmp_path)

    def flaky(batches):
        from pyspark import TaskContext

        task = TaskContext.get()
        yield from batches
        if task.attemptNumber() == 0 and task.partitionId() == 0:
            open(os.path.join(marks, f"failed {task.stageId()}"), "w").close()
            raise RuntimeError("this attempt fails on purpose")

    found = backbone(table.mapInArrow(flaky, table.schema), directed=False, max_fraction=0.45).toArrow()
    assert_frame_equal(pl.DataFrame(found).sort("index"), pb.backbone(edges, directed=False, max_fraction=0.45))
    assert len(list(tmp_path.glob("failed *"))) >= 3


def test_odd_names_and_every_type_come_through(load):
    edges = numbered(random_edges(5, 500, 20))
    extras = (
        "map('k', index) AS m",
        "named_struct('a', array(index)) AS s",
        "timestamp_seconds(index) AS t",
        "parse_json('1') AS v",
    )
    names = ["Index", "from.node", "to `node`", "the weight", "m", "s", "source", "v"]
    table = (
        load(edges).withColumn("weight", F.col("weight").cast("decimal(12, 2)")).selectExpr("*", *extras).toDF(*names)
    )
    for method in ("local", "global"):
        found = backbone(table, method, source="from.node", target="to `node`", weight="the weight")
        assert found.schema == table.schema
        rows = sorted((row["Index"], row["m"]["k"]) for row in found.collect())
        assert rows == [(index, index) for index in pb.backbone(edges, method)["index"]]


def test_the_global_threshold_reaches_the_scan(spark, tmp_path, capsys):
    edges = random_edges(6, 2000, 50)
    edges.write_parquet(tmp_path / "in.parquet")
    spark.conf.set("spark.sql.maxMetadataStringLength", 1000)
    backbone(spark.read.parquet(str(tmp_path / "in.parquet")), "global").explain()
    lightest = pb.backbone(edges, "global")["weight"].min()
    assert re.search(rf"PushedFilters: .*GreaterThanOrEqual\(weight,{lightest}\)", capsys.readouterr().out)


@pytest.mark.parametrize("weight", [-2.0, float("nan"), float("inf"), 2.5, "heavy"])
def test_bad_weights_fail_as_on_one_machine(load, weight):
    edges = pl.DataFrame({"source": [1, 1], "target": [2, 3], "w.1": [weight, weight if weight == "heavy" else 4.0]})
    with pytest.raises(pl.exceptions.ComputeError) as alone:
        pb.backbone(edges, weight="w.1")
    with pytest.raises(pl.exceptions.ComputeError) as together:
        backbone(load(edges), weight="w.1")
    assert str(together.value).splitlines()[0] == str(alone.value).splitlines()[0]


@pytest.mark.parametrize("method", ["local", "global", "auto"])
def test_no_edges(load, method):
    assert backbone(load(edges_of([(1, 2, 0)])), method, flag="kept").collect() == [(1, 2, 0, False)]


def test_the_job_in_the_docs(spark, tmp_path, monkeypatch):
    edges = numbered(random_edges(7, 500, 20))
    edges.write_parquet(tmp_path / "in.parquet")
    monkeypatch.setattr("sys.argv", ["job.py", str(tmp_path / "in.parquet"), str(tmp_path / "out")])
    exec(blocks(ROOT / "docs/spark.md", "python")[0], {})
    assert_frame_equal(pl.read_parquet(tmp_path / "out/*.parquet").sort("index"), pb.backbone(edges))


def test_the_example_in_the_docstring(spark):
    example = doctest.DocTestParser().get_doctest(backbone.__doc__, {"spark": spark}, "backbone", None, None)
    assert doctest.DocTestRunner().run(example) == (0, 3)


def test_the_self_join_in_the_docs_keeps_what_project_keeps(load):
    names = {"memberships": load(table := random_memberships(3))}
    exec(blocks(ROOT / "docs/projections.md", "py")[0], names)
    assert sorted(map(tuple, names["kept"].collect())) == pb.project(table).drop("shared").rows()


def test_the_file_job_reads_what_spark_writes_and_spark_reads_it_back(spark, load, tmp_path):
    edges = numbered(random_edges(8, 500, 20)).with_columns(year=pl.col("index") % 2)
    table = load(edges).selectExpr("*", "map('k', array(index / 3)) AS nested", "timestamp_seconds(index) AS moment")
    table.write.partitionBy("year").parquet(str(tmp_path / "in"))
    pb.backbone_parquet(tmp_path / "in", tmp_path / "out.parquet", by="year", flag="kept")
    found = spark.read.parquet(str(tmp_path / "out.parquet"))
    assert found.select(table.columns).sort("index").collect() == table.sort("index").collect()
    kept = pl.DataFrame(found.where("kept").select(edges.columns).toArrow())
    assert_frame_equal(kept.drop("index"), pb.backbone(edges, by="year").drop("index"), check_row_order=False)


@pytest.mark.parametrize(
    "options", [{"by": "hour", "method": "auto"}, {"source": "hour", "target": "day", "method": "global"}]
)
def test_timestamps_as_keys(check, options):
    hour = (pl.col("source") % 2 * 3_600_000_000 + 1_730_610_000_000_000).cast(pl.Datetime("us", "UTC"))
    check(
        tied_edges(9, 3000, 9).with_columns(hour=hour, day=hour + pl.duration(days="target")),
        **options,
        max_fraction=0.45,
    )
