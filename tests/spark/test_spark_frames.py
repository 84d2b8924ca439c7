"""Frames made inside Spark, under the settings that clusters have, and through Spark Connect."""

import itertools
import os

import polars as pl
import pytest
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

import polars_backbone as pb
from polars_backbone.spark import backbone

#: Each turns the numbers 0 to 8 into ids that sort as they do. Spark knows that none of them is null.
IDS = {
    "range": "{0}",
    "hash": "xxhash64({0}) % 2 + {0} * 4",
    "filled": "coalesce(CAST({0} AS STRING), '')",
    "struct": "named_struct('a', shiftright({0}, 2), 'b', CAST({0} AS STRING))",
    "array": "array(CAST({0} AS DOUBLE), -0.0D)",
    "binary": "CAST(CAST({0} AS STRING) AS BINARY)",
    "decimal": "CAST({0} AS DECIMAL(38, 2))",
    # In the order of their bytes, although the collation makes one of `A` and `a`.
    "collated": "substring('ABCDEabcd', {0} + 1, 1) COLLATE UTF8_LCASE",
    "nested collated": "named_struct('a', array(substring('ABCDEabcd', {0} + 1, 1) COLLATE UNICODE_CI))",
    "timestamp": "timestamp_seconds(1730610000 + {0} * 1800)",
    "local timestamp": "TIMESTAMP_NTZ'2024-03-10 01:00:00' + make_dt_interval(0, 0, CAST({0} AS INT) * 20)",
    "nested timestamp": "named_struct('at', timestamp_seconds({0}))",
    "months": "make_ym_interval(0, CAST({0} AS INT))",
}
SETTINGS = {
    "default": {},
    "unusual": {
        "spark.sql.execution.arrow.useLargeVarTypes": "true",
        "spark.sql.session.timeZone": "GMT+08:00",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "50",
        "spark.sql.ansi.enabled": "false",
    },
}
#: One for each way in which rows are judged: in a task, by cuts found in tasks, and by cuts found in rounds.
WAYS = {
    "task": {"by": "layer", "flag": "kept"},
    "cuts": {"directed": False, "flag": "kept"},
    "rounds": {"method": "global"},
}
ROWS = 900


def numbered(spark):
    """So few nodes, and two weights, that cuts fall among rows with the same ends and weight."""
    columns = {"source": "pmod(hash(id), 9)", "target": "pmod(hash(id, 1), 9)", "layer": "id % 2 * 5"}
    columns |= {"weight": "IF(pmod(hash(id, 2), 100) < 55, 500, 1)"}
    return spark.range(ROWS, numPartitions=2).selectExpr("id", *(f"{how} AS {name}" for name, how in columns.items()))


def with_ids(table, kind, *, nullable=False):
    ids = f"IF(id < 0, NULL, {IDS[kind]})" if nullable else IDS[kind]
    return table.withColumns({name: F.expr(ids.format(name)) for name in ("source", "target", "layer")})


@pytest.fixture(scope="module")
def alone(spark):
    return pl.DataFrame(numbered(spark).toArrow())


@pytest.fixture
def check(alone):
    def same_rows(table, **options):
        found, flag = backbone(table, max_fraction=0.45, **options), options.get("flag")
        assert found.drop(*filter(None, [flag])).schema == table.schema
        expected = pb.backbone(alone, max_fraction=0.45, **options)
        names = ["id", *filter(None, [flag])]
        assert sorted(map(tuple, found.select(names).collect())) == expected.select(names).rows()
        return found

    return same_rows


def grid():
    """Each kind in one way, in turns. The whole grid takes minutes, and runs if BACKBONE_SPARK_GRID is set."""
    whole = list(itertools.product(IDS, WAYS, SETTINGS, [False, True]))
    turns = zip(IDS, *map(itertools.cycle, (WAYS, SETTINGS, [False, False, True, False, True])), strict=False)
    # These go through Arrow twice, and then meet Spark's own comparison.
    fragile = [
        ("range", "cuts", "default", False),
        ("timestamp", "cuts", "unusual", False),
        ("collated", "cuts", "default", False),
    ]
    return whole if "BACKBONE_SPARK_GRID" in os.environ else list(dict.fromkeys([*turns, *fragile]))


@pytest.mark.parametrize(("kind", "way", "settings", "nullable"), grid())
def test_ids_of_every_kind(spark, check, setting, kind, way, settings, nullable):
    for name, value in SETTINGS[settings].items():
        setting(name, value)
    check(with_ids(numbered(spark), kind, nullable=nullable), **WAYS[way])


@pytest.mark.parametrize("kind", ["struct", "local timestamp"])
def test_keys_that_come_to_the_driver(spark, check, setting, monkeypatch, kind):
    monkeypatch.setattr("polars_backbone.spark._hubs.LARGE_GROUP", 50)
    for name, value in SETTINGS["unusual"].items():
        setting(name, value)
    check(with_ids(numbered(spark), kind), by="layer", flag="kept")


@pytest.mark.parametrize("directed", [True, False])
def test_a_null_key_whose_fields_cannot_be_null(spark, check, monkeypatch, directed):
    monkeypatch.setattr("polars_backbone.spark._hubs.LARGE_GROUP", 300)
    layer = F.expr("IF(layer = 0, NULL, named_struct('a', array(layer)))")
    check(numbered(spark).withColumn("layer", layer), by="layer", directed=directed)


def test_wide_decimal_weights_without_cross_joins(spark, setting):
    setting("spark.sql.crossJoin.enabled", "false")
    # Dividing the digits by 10^18 as floats gives another float than Spark's cast does.
    table = numbered(spark).withColumn(
        "weight", F.expr("IF(weight > 1, 500.000000000000028432, 1)").cast("decimal(38, 18)")
    )
    options = {"method": "global", "model": "exponential", "max_fraction": 0.45}
    expected = pb.backbone(pl.DataFrame(table.toArrow()), **options)["id"].to_list()
    assert sorted(row["id"] for row in backbone(table, **options).collect()) == expected


def test_inline_values(spark):
    table = spark.sql("SELECT * FROM VALUES (1, 2, 90), (1, 3, 1), (1, 4, 2), (1, 5, 1) AS t(source, target, weight)")
    for options in ({}, {"directed": False}):
        assert backbone(table, **options).collect() == [(1, 2, 90)]


def test_the_number_of_shuffle_partitions_need_not_be_a_number(spark, check, monkeypatch):
    # Open-source Spark refuses what Databricks allows.
    get = type(spark.conf).get
    monkeypatch.setattr(
        type(spark.conf),
        "get",
        lambda conf, key, *more: "auto" if "shuffle.partitions" in key else get(conf, key, *more),
    )
    for options in ({}, {"directed": False}):
        check(numbered(spark), **options)


POINT = (
    "st_geomfromwkb(concat(X'0101000000', X'00000000000000', unhex(lpad(hex(id % 60), 2, '0')), X'0000000000000040'))"
)
CARRIED = {
    "those that go to a task": [
        POINT,
        f"array(named_struct('at', {POINT}))",
        "parse_json(CAST(id AS STRING))",
        "map('k', array(timestamp_seconds(id)))",
        "CAST(id AS STRING) COLLATE UTF8_LCASE",
        "NULL",
        "CAST(id AS DECIMAL(30, 4))",
        "IF(id % 2 = 0, NULL, named_struct('never null', array(id), 'b', id))",
    ],
    "those that stay in Spark": [
        f"map(1, {POINT})",
        "make_ym_interval(CAST(id AS INT))",
        "named_struct('a', id, 'a', 1)",
    ],
}


@pytest.mark.parametrize("options", [{}, {"directed": False}], ids=str)
@pytest.mark.parametrize("columns", CARRIED.values(), ids=CARRIED)
def test_other_columns_of_any_type_when_twins_are_parted(spark, check, setting, columns, options):
    setting("spark.sql.session.timeZone", "GMT+08:00")
    table = numbered(spark).selectExpr("*", *(f"{column} AS c{place}" for place, column in enumerate(columns)))
    found, last = check(table, **options), "to_json(struct(c1))" if "interval" in columns[1] else "c2, c3, c4, c6"
    first = "st_asbinary(c0)" if columns[0] == POINT else "st_asbinary(c0[1])"
    ours, theirs = (
        dict(rows.selectExpr("id", f"CAST(struct({first}, {last}) AS STRING)").collect()) for rows in (found, table)
    )
    assert ours.items() <= theirs.items()


def test_names_follow_the_sessions_rule_for_case(spark, check, setting):
    table = numbered(spark)
    with pytest.raises(ValueError, match="flag 'Weight' is the name of a column"):
        backbone(table, flag="Weight")
    assert backbone(table.withColumnRenamed("source", "SOURCE")).count() == backbone(table).count()
    with pytest.raises(pb.BackboneError, match="2 columns named 'source'"):
        backbone(table.select("*", "source"))
    setting("spark.sql.caseSensitive", "true")
    check(table, flag="Weight")


def test_nothing_stays_cached(spark, check):
    def cached():
        return set(
            spark.sparkContext._jsc.getPersistentRDDs()
        ), spark._jsparkSession.sharedState().cacheManager().isEmpty()

    before = cached()
    results = [check(numbered(spark), **options) for options in ({}, {"direction": "both"}, {"method": "auto"})]
    assert (cached(), len(results)) == (before, 3)


def test_a_stream_is_refused(spark):
    with pytest.raises(ValueError, match="foreachBatch"):
        backbone(spark.readStream.format("rate").load())


@pytest.fixture
def connected(spark, monkeypatch):
    """A client of the cluster's Connect server. While it lasts, PySpark's functions build plans for it."""
    monkeypatch.setenv("SPARK_CONNECT_MODE_ENABLED", "1")
    port = spark.sparkContext.getConf().get("spark.connect.grpc.binding.port")
    client = SparkSession.builder.remote(f"sc://127.0.0.1:{port}").create()
    yield client
    client.stop()


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("struct", WAYS["task"]),
        ("collated", WAYS["cuts"]),
        ("local timestamp", WAYS["rounds"]),
        ("filled", {"method": "auto", "model": "auto"}),
        ("timestamp", {"model": "normal", "by": "layer"}),
    ],
    ids=str,
)
def test_spark_connect(check, connected, monkeypatch, kind, options):
    if options.get("model") == "normal":
        monkeypatch.setattr("polars_backbone.spark._hubs.LARGE_GROUP", 50)
    found = check(with_ids(numbered(connected), kind), **options)
    assert "connect" in type(found).__module__
