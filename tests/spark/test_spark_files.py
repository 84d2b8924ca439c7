"""Spark reads from the job's output the types and the values that it wrote, with its default settings."""

import polars as pl
import pytest
from pyspark.sql import functions as F
from typed_rows import KEPT, ROWS, WAYS, run_job

import polars_backbone as pb

#: Two values of each type.
VALUES = {
    **{kind: (f"CAST(-7 AS {kind})", f"CAST(127 AS {kind})") for kind in ("TINYINT", "SMALLINT", "INT", "BIGINT")},
    **{kind: (f"CAST('-0.0' AS {kind})", f"CAST('NaN' AS {kind})") for kind in ("FLOAT", "DOUBLE")},
    **{
        f"decimal {digits}": (f"CAST(-1.25 AS DECIMAL({digits}, 2))", f"CAST(99 AS DECIMAL({digits}, 2))")
        for digits in (5, 15, 38)
    },
    "boolean": ("true", "false"),
    "string": ("''", "'é'"),
    "collated": ("'a' COLLATE UTF8_LCASE", "'B' COLLATE UTF8_LCASE"),
    "binary": ("X''", "X'FF'"),
    "date": ("DATE'0001-01-01'", "DATE'9999-12-31'"),
    "timestamp": ("TIMESTAMP'0001-01-02 00:00:00'", "TIMESTAMP'9999-12-30 23:59:59.999999'"),
    "local timestamp": ("TIMESTAMP_NTZ'1500-01-01 00:00:00'", "TIMESTAMP_NTZ'2024-03-31 02:30:00'"),
    "months": ("INTERVAL '1-2' YEAR TO MONTH", "INTERVAL '-0-1' YEAR TO MONTH"),
    "days": ("INTERVAL '3 04:05:06.7' DAY TO SECOND", "INTERVAL '-1 00:00:00' DAY TO SECOND"),
    "variant": ("parse_json('{\"a\": [1, 2.5]}')", "parse_json('null')"),
    "array": ("array(TIMESTAMP'9999-12-30', NULL)", "array()"),
    "map": ("map(1, array(INTERVAL 1 YEAR))", "map(2, NULL)"),
    "struct": ("named_struct('a', 1, 'b', TIMESTAMP'3000-01-01')", "named_struct('a', 2, 'b', NULL)"),
}


@pytest.fixture(scope="module")
def written(spark, tmp_path_factory):
    folder = tmp_path_factory.mktemp("types")
    edges = ["id DIV 4 AS source", "id AS target", f"IF(id IN {tuple(KEPT)}, 900, 1) AS weight"]
    values = [f"CASE id % 3 WHEN 0 THEN {a} WHEN 1 THEN {b} END AS `{name}`" for name, (a, b) in VALUES.items()]
    spark.range(ROWS, numPartitions=1).selectExpr(*edges, *values).write.parquet(str(folder / "in"))
    return next(folder.glob("in/*.parquet")).rename(folder / "in.parquet")


def as_text(table):
    return table.select([F.col(name).cast("string") for name in VALUES]).collect()


@pytest.mark.parametrize("way", WAYS)
def test_every_type(spark, written, way, tmp_path):
    rows, gained = run_job(written, tmp_path / "out.parquet", way)
    before, after = (spark.read.parquet(str(path)) for path in (written, tmp_path / "out.parquet"))
    assert after.columns == before.columns + gained
    assert after.drop(*gained).schema == before.schema
    values = as_text(before)
    assert as_text(after) == [values[row] for row in rows]


def test_merging_keeps_the_types_of_networks(spark, written, tmp_path):
    by = ["timestamp", "months", "collated"]
    pb.backbone_parquet(written, tmp_path / "out.parquet", merge="sum", by=by, flag="kept")
    before, after = (spark.read.parquet(str(path)).select(by) for path in (written, tmp_path / "out.parquet"))
    assert after.schema == before.schema
    assert after.exceptAll(before).count() == 0


def test_filters_on_floats_find_every_row(spark, tmp_path):
    z = pl.Series([-0.0, float("nan"), 0.0, 1.5, -0.0]).gather(pl.int_range(100_000, eager=True) // 20_000)
    pl.DataFrame({"source": 1, "target": 2, "weight": 1, "z": z, "only": -0.0}).write_parquet(tmp_path / "in.parquet")
    pb.backbone_parquet(tmp_path / "in.parquet", tmp_path / "out.parquet", flag="kept")
    found = spark.read.parquet(str(tmp_path / "out.parquet"))
    counts = [found.where(test).count() for test in ("z = 0", "z >= 0", "z > 1", "z = double('NaN')", "only = 0")]
    assert counts == [60_000, 100_000, 40_000, 20_000, 100_000]
