"""Many files are one table: their types widen, their metadata merges, and their folders' names keep their meaning."""

import datetime as dt
import json
import uuid
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges
from typed_rows import EDGES, KEPT, ROWS

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")

#: Every row is written, so that each value can be checked.
ALL = {"flag": "kept"}


def part(number, **columns):
    return {**EDGES, "source": [source + 10 * number for source in EDGES["source"]], **columns}


def write_parts(columns, write=pq.write_table, **metadata):
    for number, values in enumerate(columns):
        write(pa.table(part(number, x=values), metadata=metadata), f"part-{number}")


def filled(value, dtype):
    return pa.array([value] * ROWS, dtype)


WIDENED = [
    (filled(-(2**31), pa.int32()), filled(2**40, pa.int64()), pa.int64()),
    (filled(255, pa.uint8()), filled(-1, pa.int8()), pa.int16()),
    (filled(2**31 - 1, pa.int32()), filled(0.5, pa.float32()), pa.float64()),
    (filled(0.1, pa.float32()), filled(0.1, pa.float64()), pa.float64()),
    (filled(Decimal(999), pa.decimal128(3)), filled(Decimal("0.25"), pa.decimal128(2, 2)), pa.decimal128(5, 2)),
    (
        filled(1, pa.timestamp("ms", "Asia/Tokyo")),
        filled(1, pa.timestamp("us", "Asia/Tokyo")),
        pa.timestamp("us", "Asia/Tokyo"),
    ),
    (filled(1, pa.time32("ms")), filled(1, pa.time64("us")), pa.time64("us")),
    (filled(1, pa.duration("s")), filled(1, pa.duration("us")), pa.duration("us")),
    (filled(None, pa.null()), filled("a", pa.string()), pa.string()),
    (filled(None, pa.null()), filled([{"a": 1}], None), pa.list_(pa.struct({"a": pa.int64()}))),
    (filled(None, pa.null()), filled("a", pa.string()).dictionary_encode(), pa.dictionary(pa.int32(), pa.string())),
    (filled([], None), filled(["a"], None), pa.list_(pa.string())),
    (
        filled({"a": None, "b": 1}, pa.struct({"a": pa.null(), "b": pa.int8()})),
        filled({"a": "z", "b": 999}, None),
        pa.struct({"a": pa.string(), "b": pa.int64()}),
    ),
]


@pytest.mark.parametrize(("first", "second", "common"), WIDENED, ids=[str(case[2]) for case in WIDENED])
@pytest.mark.parametrize("write", [pq.write_table, feather.write_feather], ids=["parquet", "ipc"])
def test_types_widen_where_nothing_is_lost(first, second, common, write):
    for columns in ([first, second], [second, first]):
        write_parts(columns, write)
        for output, read in [("out.parquet", pq.read_table), ("out.arrow", feather.read_table)]:
            pb.backbone_parquet("part-*", output, **ALL)
            assert read(output)["x"].type == common
            assert read(output)["x"].to_pylist() == columns[0].to_pylist() + columns[1].to_pylist()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (filled(1, pa.uint64()), filled(-1, pa.int8())),
        (filled(1, pa.int64()), filled("1", pa.string())),
        (filled(1, pa.timestamp("us")), filled(1, pa.timestamp("us", "UTC"))),
        (filled(dt.datetime.max, pa.timestamp("us")), filled(1, pa.timestamp("ns"))),
        tuple(pa.array(pd.period_range("2024", periods=ROWS, freq=freq)) for freq in "MD"),
        tuple(pa.FixedShapeTensorArray.from_numpy_ndarray(np.ones((ROWS, *shape))) for shape in [(2, 3), (3, 2)]),
    ],
    ids=["signs", "text", "zones", "overflow", "periods", "tensors"],
)
def test_types_that_would_lose_something_are_refused(first, second):
    write_parts([first, second])
    with pytest.raises(pb.BackboneError, match=r'part-\d: .*column "x".*; give the files'):
        pb.backbone_parquet("part-*", "out.parquet")
    assert not Path("out.parquet").exists()


@pytest.mark.parametrize("limit", [None, "9MiB"])
def test_ids_and_weights_of_different_widths(limit):
    edges = random_edges(1, 200_000, 3000)
    edges.head(90_000).cast({"source": pl.Int16, "target": pl.UInt32, "weight": pl.Int32}).write_parquet("part-0")
    edges.slice(90_000).write_parquet("part-1")
    pl.DataFrame(schema=dict.fromkeys(edges.columns, pl.Null)).write_parquet("part-2")
    pb.backbone_parquet("part-*", "out.parquet", directed=False, memory_limit=limit)
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.backbone(edges, directed=False))


@pytest.mark.parametrize("value", ["INTERVAL 14 MONTH", "{'a': [INTERVAL 1 YEAR], 'b': DATE '2024-01-01'}"])
def test_parts_where_a_parquet_type_is_never_sometimes_or_always_null(value):
    database = duckdb.connect()
    for number, column in enumerate([value, f"CASE WHEN target % 2 = 0 THEN {value} END", "NULL"]):
        database.from_arrow(pa.table(part(number))).select(f"*, {column} AS x").write_parquet(f"part-{number}")
    pb.backbone_parquet("part-*", "out.parquet")
    text = database.sql(f"SELECT ({value})::VARCHAR").fetchall()[0][0]
    found = database.read_parquet("out.parquet")
    assert found.types[3] == database.read_parquet("part-0").types[3]
    assert [row[0] for row in found.select("x::VARCHAR").fetchall()] == [text] * 3 + [text, None, text] + [None] * 3


def test_nested_fields_that_only_one_part_lets_be_null():
    def points(nullable):
        return pa.list_(pa.field("element", pa.struct([pa.field("at", pa.date32(), nullable)]), nullable))

    columns = [
        pa.array([[{"at": 1}], [], None] * 4, points(False)),
        pa.array([[None, {"at": None}], [], [{"at": 2}]] * 4, points(True)),
    ]
    write_parts(columns)
    pb.backbone_parquet("part-*", "out.parquet", **ALL)
    assert pq.read_table("out.parquet")["x"].to_pylist() == columns[0].to_pylist() + columns[1].to_pylist()


def test_pandas_parts_with_a_column_of_nothing_and_a_wider_dtype():
    frames = [
        pd.DataFrame(part(0, note=float("nan"), count=pd.array([1] * ROWS, "Int8"))),
        pd.DataFrame(part(1, note="text", count=pd.array([2**40, None] * 6, "Int64"))),
    ]
    for number, frame in enumerate(frames):
        frame.to_parquet(f"part-{number}")
    pb.backbone_parquet("part-*", "out.parquet", **ALL)
    expected = pd.concat([frames[0].astype(frames[1].dtypes), frames[1]], ignore_index=True)
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet").drop(columns="kept"), expected)


@pytest.mark.parametrize("gaps", [pd.array([None, 1] * 6, "Int32"), pd.array([None, 1] * 6, "Int64"), None], ids=str)
def test_pandas_reads_large_integers_beside_gaps(gaps):
    for number, values in enumerate([2**60 + 1, gaps]):
        pd.DataFrame(part(number, x=values)).to_parquet(f"part-{number}")
    for inputs in (["part-0", "part-1"], ["part-1", "part-0"]):
        pb.backbone_parquet(inputs, "out.parquet")
        found = pd.read_parquet("out.parquet")["x"]
        assert (found.dtype, found.max()) == ("Int64", 2**60 + 1)


def test_a_time_with_a_zone_is_not_widened_to_one_without():
    for number, kind in enumerate(["TIMETZ", "TIME"]):
        duckdb.from_arrow(pa.table(part(number))).select(f"*, {kind} '01:02:03' AS x").write_parquet(f"part-{number}")
    with pytest.raises(pb.BackboneError, match='column "x" is another kind of Time'):
        pb.backbone_parquet("part-*", "out.parquet")


@pytest.mark.parametrize("output", ["out.parquet", "out.feather"])
@pytest.mark.parametrize("size", [100, 30_000])
def test_categories_that_outgrow_their_codes(output, size):
    names = [[f"{number}.{place}" for place in range(size)] for number in range(3)]
    for number, categories in enumerate(names):
        pd.DataFrame(part(number, x=pd.Categorical(categories[-ROWS:], categories))).to_parquet(f"part-{number}")
    pb.backbone_parquet("part-*", output)
    found = getattr(pd, f"read_{output[4:]}")(output)["x"]
    assert found.tolist() == [categories[row - ROWS] for categories in names for row in KEPT]
    assert found.cat.categories.tolist() == [name for categories in names for name in categories]


@pytest.mark.parametrize(("second", "is_ordered"), [(["a", "b", "c"], True), (["b", "a"], False), (["b", "c"], False)])
def test_categories_claim_an_order_only_if_the_parts_agree(second, is_ordered):
    for number, categories in enumerate([["a", "b"], second]):
        pd.DataFrame(part(number, x=pd.Categorical(["b"] * ROWS, categories, ordered=True))).to_parquet(
            f"part-{number}"
        )
    pb.backbone_parquet("part-*", "out.parquet")
    assert pd.read_parquet("out.parquet")["x"].dtype == pd.CategoricalDtype(sorted({"a", *second}), is_ordered)


@pytest.mark.parametrize("into", ["parquet", "ipc"])
@pytest.mark.parametrize("written", ["parquet", "ipc"])
@pytest.mark.parametrize(
    ("first", "second", "common"),
    [
        (["mid", "é;1"], ["low", "mid", "high", "é;1"], ["low", "mid", "high", "é;1"]),
        (list(map(str, range(200))), list(map(str, range(200, 400))), list(map(str, range(400)))),
    ],
    ids=["overlapping", "many"],
)
def test_different_enums(first, second, common, written, into):
    def frame(number, categories, dtype):
        ids = pl.Series((categories * ROWS)[-ROWS:], dtype=dtype)
        return pl.DataFrame(part(number, target=ids)).with_columns(x=pl.concat_list("target"))

    for number, categories in enumerate([first, second]):
        getattr(frame(number, categories, pl.Enum(categories)), f"write_{written}")(f"part-{number}")
    pb.backbone_parquet("part-*", f"out.{into}")
    expected = pl.concat(
        frame(number, categories, pl.Enum(common)) for number, categories in enumerate([first, second])
    )
    assert_frame_equal(getattr(pl, f"read_{into}")(f"out.{into}"), pb.backbone(expected))


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical])
def test_an_enum_beside_other_text(dtype):
    pl.DataFrame(part(0, x=pl.Series(["a"] * ROWS, dtype=pl.Enum(["a"])))).write_parquet("part-0")
    pl.DataFrame(part(1, x=pl.Series(["b"] * ROWS, dtype=dtype))).write_parquet("part-1")
    pb.backbone_parquet("part-*", "out.parquet")
    assert pl.read_parquet("out.parquet")["x"].to_list() == list("aaabbb")


@pytest.mark.parametrize("kind", ["parquet", "feather"])
@pytest.mark.parametrize("flag", [None, "kept"])
@pytest.mark.parametrize(
    "indexes",
    [
        [pd.RangeIndex(100, 112, name="edge_id")],
        [pd.RangeIndex(50, 15, -3)],
        [pd.RangeIndex(ROWS, name="weight")],
        [pd.RangeIndex(ROWS, name="id"), pd.RangeIndex(ROWS, name="id")],
        [pd.RangeIndex(ROWS), pd.Index([row**2 for row in range(ROWS)])],
    ],
    ids=["named", "stepped", "named as a column", "in each part", "stored in one part"],
)
def test_a_range_index_keeps_its_labels(indexes, flag, kind):
    frames = [pd.DataFrame(part(number), index) for number, index in enumerate(indexes)]
    for number, frame in enumerate(frames):
        getattr(frame, f"to_{kind}")(f"part-{number}")
    pb.backbone_parquet("part-*", f"out.{kind}", flag=flag)
    expected = pd.concat(frame if flag else frame.take(KEPT) for frame in frames)
    pd.testing.assert_frame_equal(getattr(pd, f"read_{kind}")(f"out.{kind}")[list(EDGES)], expected)


def test_an_index_that_only_numbers_the_rows_adds_no_column():
    pd.DataFrame(part(0)).to_parquet("part-9")
    pd.DataFrame(part(1), pd.RangeIndex(ROWS, 2 * ROWS)).to_parquet("part-10")
    pb.backbone_parquet("part-*", "out.parquet")
    assert pq.read_schema("out.parquet").names == list(EDGES)
    assert pd.read_parquet("out.parquet").index.tolist() == list(range(6))


def test_indexes_of_different_names_are_not_lost_in_silence():
    for number, name in enumerate("ab"):
        pd.DataFrame(part(number), pd.RangeIndex(ROWS, name=name)).to_parquet(f"part-{number}")
    with pytest.raises(pb.BackboneError, match='only this file has the column "b"'):
        pb.backbone_parquet("part-*", "out.parquet")


def test_pandas_columns_that_are_named_by_numbers_take_a_flag():
    pd.DataFrame(dict(enumerate(EDGES.values()))).to_parquet("in")
    pb.backbone_parquet("in", "out.parquet", source="0", target="1", weight="2", flag="kept")
    assert pd.read_parquet("out.parquet")["kept"].sum() == len(KEPT)


def write_places(number, **entry):
    geo = {"version": "1.1.0", "primary_column": "x", "columns": {"x": {"encoding": "WKB", **entry}}}
    metadata = {"geo": json.dumps(geo), "owner": "us", "part": str(number)}
    pq.write_table(pa.table(part(number, x=filled(b"\1", pa.binary())), metadata=metadata), f"part-{number}")


def test_metadata_is_true_of_the_output():
    write_places(0, geometry_types=["Point"], bbox=[0, 0, 1, 1], orientation="counterclockwise")
    write_places(1, geometry_types=["Polygon", "Point"], bbox=[5, 5, 6, 6])
    pb.backbone_parquet("part-*", "out.parquet")
    for metadata in (pq.read_schema("out.parquet").metadata, pq.read_metadata("out.parquet").metadata):
        assert json.loads(metadata[b"geo"])["columns"] == {
            "x": {"encoding": "WKB", "geometry_types": ["Point", "Polygon"]}
        }
        assert (metadata[b"owner"], b"part" in metadata) == (b"us", False)
    pb.backbone_parquet("part-*", "out.parquet", merge="sum")
    assert b"geo" not in pq.read_metadata("out.parquet").metadata


def test_places_in_different_coordinate_systems_are_refused():
    for number, code in enumerate([4326, 3857]):
        write_places(number, geometry_types=[], crs={"id": {"authority": "EPSG", "code": code}})
    with pytest.raises(pb.BackboneError, match='column "x" has another GeoParquet "crs"'):
        pb.backbone_parquet("part-*", "out.parquet")


def hive_values(name, texts, **columns):
    """What becomes of each of some folder names."""
    for number, text in enumerate(texts):
        (folder := Path(f"hive/part={number}/{name}={text}")).mkdir(parents=True)
        pq.write_table(
            pa.table({key: values for key, values in part(number, **columns).items() if key != name}), folder / "0"
        )
    pb.backbone_parquet("hive", "out.parquet", **ALL)
    return pq.read_table("out.parquet")[name].take(list(range(0, ROWS * len(texts), ROWS)))


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["01", "12"], [1, 12]),
        (["1.5", "-2.250", "__HIVE_DEFAULT_PARTITION__"], [1.5, -2.25, None]),
        (["1", "1.5"], [1.0, 1.5]),
        (["true", "false"], [True, False]),
        (["2024-02-29"], [dt.date(2024, 2, 29)]),
        *(
            (texts, texts)
            for texts in [["1.1", "1.10"], ["0.0", "-0.0"], ["+1", "1"], ["0.1234567890123456789"], ["1.0e999"]]
        ),
        *(
            (texts, texts)
            for texts in [["1-2-3"], ["2024-1-2"], ["+024-01-02"], ["2024-02-30"], ["%FF", "%FE"], [str(2**63)]]
        ),
    ],
    ids=str,
)
def test_hive_values(texts, values):
    assert hive_values("key", texts) == pa.chunked_array([values])


@pytest.mark.parametrize(
    ("texts", "target", "values"),
    [
        (["01001", "7"], pa.large_string(), ["01001", "7"]),
        (["01001", "7"], pa.int16(), [1001, 7]),
        ([str(2**63)], pa.uint64(), [2**63]),
        (["1", "2.5"], pa.float64(), [1.0, 2.5]),
    ],
    ids=str,
)
def test_a_hive_id_takes_the_type_of_the_other_end(texts, target, values):
    assert hive_values("source", texts, target=pa.array(range(ROWS)).cast(target)) == pa.chunked_array([values], target)


@pytest.mark.parametrize(
    ("texts", "values"), [(["01", "1"], None), (["a", "007"], None), (["70000"], [70000])], ids=str
)
def test_a_hive_id_that_the_other_type_would_change(texts, values):
    assert hive_values("source", texts, target=pa.array(range(ROWS), pa.int16())).to_pylist() == (values or texts)


def test_hive_ids_as_duckdb_writes_them():
    ids = [uuid.UUID(int=number * 2**120) for number in range(ROWS)]
    database = duckdb.connect()
    rows = pa.table(
        {
            **EDGES,
            **{end: pa.array([ids[node].bytes for node in EDGES[end]], pa.uuid()) for end in ("source", "target")},
        }
    )
    database.from_arrow(rows).write_parquet("one end", partition_by=["source"])
    pb.backbone_parquet("one end", "out.parquet", directed=False, **ALL)
    assert sorted(database.sql("SELECT source FROM 'out.parquet'").fetchall()) == [
        (ids[node],) for node in EDGES["source"]
    ]

    database.sql("SELECT '7' AS source, '007' AS target, 1 AS weight").write_parquet(
        "both", partition_by=["source", "target"]
    )
    pb.backbone_parquet("both", "out.parquet", **ALL)
    assert pl.read_parquet("out.parquet").select("source", "target").rows() == [("7", "007")]
