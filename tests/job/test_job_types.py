"""Each tool reads from the output the types and the values that it wrote. Spark's turn is in `tests/spark`."""

import csv
import datetime as dt
import json
import uuid
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal
from typed_rows import EDGES, KEPT, ROWS, WAYS, run_job

import polars_backbone as pb

CYCLE = [row % 3 for row in range(ROWS)]
TEXTS = ["", "é, and more than twelve bytes"]
LEVELS = pa.DictionaryArray.from_arrays(
    pa.array([3, 0, None], pa.int8()), ["low", "unused", "mid", "high"], ordered=True
)


def three(dtype, first, second):
    return pa.array([first, second, None], dtype)


def lists_of(items):
    return pa.ListArray.from_arrays([0, 3, 3, 3], items, mask=pa.array([False, False, True]))


ARROW = {
    **{
        str(dtype): three(dtype, *values)
        for dtype, values in [
            (pa.bool_(), [True, False]),
            *((pa.from_numpy_dtype(kind), [np.iinfo(kind).min, np.iinfo(kind).max]) for kind in "bBhHiIlL"),
            *((dtype, [-0.0, float("inf")]) for dtype in (pa.float16(), pa.float32(), pa.float64())),
            *((dtype, TEXTS) for dtype in (pa.string(), pa.large_string(), pa.string_view(), pa.json_())),
            *((dtype, [b"", b"\xff" * 20]) for dtype in (pa.binary(), pa.large_binary(), pa.binary_view())),
            (pa.binary(3), [b"\0\0\0", b"abc"]),
            (pa.uuid(), [uuid.UUID(int=1).bytes, uuid.UUID(int=2**127).bytes]),
            (pa.bool8(), [0, 1]),
            *(
                (dtype, [Decimal("-1.25"), Decimal("99.99")])
                for dtype in (pa.decimal32(5, 2), pa.decimal64(12, 2), pa.decimal128(38, 2), pa.decimal256(70, 2))
            ),
            *((dtype, [dt.date.min, dt.date.max]) for dtype in (pa.date32(), pa.date64())),
            *((dtype, [0, 86_399]) for dtype in (pa.time32("s"), pa.time32("ms"), pa.time64("us"), pa.time64("ns"))),
            *(
                (pa.timestamp(unit, zone), [-(10**9), 10**10 + 1])
                for unit in ("s", "ms", "us", "ns")
                for zone in (None, "Asia/Tokyo", "+05:30")
            ),
            *((pa.duration(unit), [-1, 10**9]) for unit in ("s", "ms", "us", "ns")),
            (pa.month_day_nano_interval(), [(14, 3, 1), (-1, 0, 0)]),
            (pa.null(), [None, None]),
            *(
                (kind(pa.int8()), [[], [1, None]])
                for kind in (pa.list_, pa.large_list, pa.list_view, pa.large_list_view)
            ),
            (pa.list_(pa.list_(pa.string_view())), [[[], None], [TEXTS]]),
            (pa.list_(pa.timestamp("s", "Asia/Tokyo")), [[1], [None, 2]]),
            (pa.map_(pa.string(), pa.list_(pa.float64())), [[], [("a", [-0.0]), ("b", None)]]),
            (
                pa.struct([pa.field("a", pa.int8(), nullable=False), ("b", pa.struct({"c": pa.date32()}))]),
                [{"a": 1}, {"a": 2, "b": {"c": 0}}],
            ),
        ]
    },
    "fixed list": pa.array([[1, 2], [None, 3], [4, 5]], pa.list_(pa.int16(), 2)),
    "tensor": pa.FixedShapeTensorArray.from_numpy_ndarray(np.arange(12.0).reshape(3, 2, 2)),
    "opaque": three(pa.binary(), b"a", b"b").cast(pa.opaque(pa.binary(), "thing", "us")),
    "ordered categories": LEVELS,
    "categories of bytes": three(pa.binary(), b"\xff", b"").dictionary_encode(),
    "categories of floats": three(pa.float64(), 0.0, -0.0).dictionary_encode(),
    "categories all null": three(pa.string(), None, None).dictionary_encode(),
    "nested categories": lists_of(three(pa.string(), *TEXTS).dictionary_encode()),
    "nested ordered categories": lists_of(LEVELS),
    "empty struct": three(pa.struct([]), {}, {}),
    "sparse union": pa.UnionArray.from_sparse(
        pa.array([0, 1, 0], pa.int8()), [pa.array([1, 2, None]), pa.array(list("abc"))]
    ),
    "dense union": pa.UnionArray.from_dense(
        pa.array([0, 1, 0], pa.int8()), pa.array([0, 0, 1], pa.int32()), [pa.array([1, None]), pa.array(["a"])]
    ),
    "runs": pa.RunEndEncodedArray.from_arrays([1, 2, 3], ["a", "b", None]),
}

NOT_IN_PARQUET = {"month_day_nano_interval", "empty struct", "sparse union", "dense union", "runs"}
#: PyArrow writes these to Parquet, but reads back another type.
CHANGED_BY_PARQUET = {"date64[ms]", "categories of floats"}
IN_SECONDS = {name for name in ARROW if "[s" in name and "duration" not in name}


def arrow_table(values):
    return pa.table({**EDGES, "x": pa.concat_arrays([values] * (ROWS // 3))})


@pytest.mark.parametrize("name", ARROW)
@pytest.mark.parametrize("into", ["parquet", "arrow"])
@pytest.mark.parametrize("written", ["parquet", "arrow"])
def test_pyarrow(tmp_path, name, written, into):
    if written == "parquet" and name in NOT_IN_PARQUET:
        with pytest.raises(pa.ArrowException):
            pq.write_table(arrow_table(ARROW[name]), tmp_path / "in")
        return
    read = {"parquet": pq.read_table, "arrow": feather.read_table}
    {"parquet": pq.write_table, "arrow": feather.write_feather}[written](arrow_table(ARROW[name]), tmp_path / "in")
    before, output = read[written](tmp_path / "in")["x"], tmp_path / f"out.{into}"
    if (written, into) == ("arrow", "parquet") and name in IN_SECONDS:
        # As PyArrow itself writes them.
        pq.write_table(arrow_table(ARROW[name]), tmp_path / "theirs")
        before = pq.read_table(tmp_path / "theirs")["x"]
    is_lost = name == "nested ordered categories" or (
        written == "arrow" and name in NOT_IN_PARQUET | CHANGED_BY_PARQUET
    )
    for way in WAYS:
        if into == "parquet" and is_lost:
            with pytest.raises(pb.BackboneError, match=r"column 'x' .* write a \.arrow file"):
                run_job(tmp_path / "in", output, way)
            assert not output.exists()
            continue
        rows, gained = run_job(tmp_path / "in", output, way)
        after = read[into](output)
        assert after.column_names == [*EDGES, "x", *gained]
        assert after["x"].type == before.type
        # Printing tells −0 from 0.
        assert repr(list(after["x"])) == repr([before[row] for row in rows])


PANDAS = {
    **{dtype: pd.array([1, 0, None], dtype) for dtype in ("Int8", "UInt64", "Float32", "boolean", "int64[pyarrow]")},
    **{dtype: pd.array([*TEXTS, None], dtype) for dtype in ("str", "string", "object")},
    **{
        dtype: pd.array([1, 10**9, None], dtype)
        for dtype in ("datetime64[us]", "datetime64[ns, Asia/Tokyo]", "timedelta64[s]")
    },
    "floats": [-0.0, np.inf, np.nan],
    "dates": [dt.date.min, dt.date.max, None],
    "decimals": [Decimal("1.50"), Decimal(-7), None],
    "periods": pd.PeriodIndex(["2024-01", "1999-12", None], freq="M"),
    "intervals": pd.IntervalIndex.from_tuples([(0, 1), (2, 5), None]),
    "categories": pd.Categorical(["z", "a", None], ["z", "unused", "a"]),
    "ordered categories": LEVELS.to_pandas().array,
    "many categories": pd.Categorical(["7", "69999", None], [str(number) for number in range(70_000)]),
    "categories of numbers": pd.Categorical([3, 1, None]),
    "dicts": [{"a": 1.5}, {"a": None}, None],
}


@pytest.mark.parametrize("name", PANDAS)
@pytest.mark.parametrize("kind", ["parquet", "feather"])
def test_pandas(tmp_path, name, kind):
    frame = pd.DataFrame(
        {**EDGES, "x": pd.Series(PANDAS[name], dtype=object if name == "object" else None).take(CYCLE).array}
    )
    getattr(frame, f"to_{kind}")(tmp_path / "in")
    read = getattr(pd, f"read_{kind}")
    for way in WAYS:
        rows, gained = run_job(tmp_path / "in", tmp_path / f"out.{kind}", way)
        expected = read(tmp_path / "in").take(rows).reset_index(drop=True)
        pd.testing.assert_frame_equal(read(tmp_path / f"out.{kind}").drop(columns=gained), expected, check_exact=True)


POLARS = {
    str(dtype): pl.Series(values, dtype=dtype).extend_constant(None, 1)
    for dtype, values in [
        *(
            (dtype, [0, 127])
            for dtype in (pl.Int8, pl.UInt16, pl.UInt32, pl.UInt64, pl.Date, pl.Time, pl.Decimal(38, 3))
        ),
        *((dtype, [-0.0, float("nan")]) for dtype in (pl.Float16, pl.Float32, pl.Float64)),
        *((dtype, [-1, 2**40]) for dtype in (pl.Datetime("ms"), pl.Datetime("ns", "Europe/Paris"), pl.Duration("us"))),
        *((dtype, TEXTS) for dtype in (pl.String, pl.Categorical, pl.Enum([TEXTS[1], "unused", TEXTS[0]]))),
        *((pl.List(dtype), [TEXTS, [None]]) for dtype in (pl.String, pl.Categorical, pl.Enum(TEXTS[::-1]))),
        (pl.Boolean, [True, False]),
        (pl.Binary, [b"", b"\xff"]),
        (pl.Null, [None, None]),
        (pl.Array(pl.Int8, 2), [[1, None], [3, 4]]),
        (
            pl.Struct({"a": pl.Enum(["q", "p"]), "b": pl.List(pl.Null)}),
            [{"a": "p", "b": [None]}, {"a": None, "b": None}],
        ),
    ]
}


@pytest.mark.parametrize("name", POLARS)
@pytest.mark.parametrize("into", ["parquet", "ipc"])
@pytest.mark.parametrize("written", ["parquet", "ipc"])
def test_polars(tmp_path, name, written, into):
    frame = pl.DataFrame({**EDGES, "x": POLARS[name].gather(CYCLE)})
    getattr(frame, f"write_{written}")(tmp_path / "in")
    for way in WAYS:
        rows, gained = run_job(tmp_path / "in", tmp_path / f"out.{into}", way)
        assert_frame_equal(
            getattr(pl, f"read_{into}")(tmp_path / f"out.{into}").drop(gained), frame[rows], check_exact=True
        )


#: DuckDB's own table has the least and the greatest value of each of its types, and a null.
DUCKDB = {
    **{
        name: f'"{name}"'
        for name in duckdb.sql("FROM test_all_types()").columns
        if name not in ("interval", "empty_struct")
    },
    "interval": "to_months(14 * bool::INT) + to_days(3)",
    "intervals": "{'lags': [to_years(bool::INT), NULL]}",
    "json": "to_json(struct)",
    "variant": "struct::VARIANT",
    "point": "('POINT(1 ' || bool::INT || ')')::GEOMETRY('OGC:CRS84')",
    "points": "[('POINT(1 ' || bool::INT || ')')::GEOMETRY]",
    "native point": "('POINT(1 ' || bool::INT || ')')::GEOMETRY('OGC:CRS84') /* native */",
    "never null": "INTERVAL 1 MONTH",
}


def write_with_duckdb(path, value):
    database = duckdb.connect()
    database.register("edges", pa.table(EDGES))
    values = f"SELECT row_number() OVER () - 1 AS place, {value} AS x FROM test_all_types()"
    rows = f"SELECT edges.*, x FROM edges JOIN ({values}) ON place = target % 3 ORDER BY target"
    # By default a geometry is plain bytes, with GeoParquet's metadata.
    version = "V2" if "native" in value else "V1"
    database.execute(f"COPY ({rows}) TO '{path}' (FORMAT parquet, GEOPARQUET_VERSION '{version}')")


def read_with_duckdb(path):
    table = duckdb.connect().read_parquet(str(path))
    return table.columns, str(table.select("x").types), table.select("x::VARCHAR").fetchall()


@pytest.mark.parametrize("name", DUCKDB)
def test_duckdb(tmp_path, name):
    write_with_duckdb(tmp_path / "in", DUCKDB[name])
    columns, dtype, values = read_with_duckdb(tmp_path / "in")
    for way in WAYS:
        rows, gained = run_job(tmp_path / "in", tmp_path / "out.parquet", way)
        assert read_with_duckdb(tmp_path / "out.parquet") == (columns + gained, dtype, [values[row] for row in rows])


@pytest.mark.parametrize("name", ["interval", "intervals", "variant", "native point"])
@pytest.mark.parametrize("output", ["out.arrow", "out.csv", "out.jsonl"])
def test_what_only_parquet_holds_is_refused_elsewhere(command, tmp_path, name, output):
    write_with_duckdb(tmp_path / "in", DUCKDB[name])
    error = command("extract", tmp_path / "in", "-o", tmp_path / output, status=1).stderr
    assert "column 'x'" in error
    assert "write Parquet instead" in error
    assert not (tmp_path / output).exists()


def test_intervals_cannot_tell_networks_apart(tmp_path):
    write_with_duckdb(tmp_path / "in", DUCKDB["interval"])
    with pytest.raises(pb.BackboneError, match='"x" of the Parquet type INTERVAL, which cannot serve as by'):
        pb.backbone_parquet(tmp_path / "in", tmp_path / "out.parquet", by="x")


@pytest.mark.parametrize(
    "name",
    ["uuid", "time_tz", "timestamp_tz", "dec_4_1", "dec38_10", "small_enum", "json", "point", "native point", "date"],
)
def test_merging_keeps_the_types_of_ids_and_networks(tmp_path, name):
    write_with_duckdb(tmp_path / "values", DUCKDB[name])
    query = "SELECT a.x AS source, b.x AS target, 1 AS weight, a.x AS x FROM read_parquet($1) a, read_parquet($1) b"
    database = duckdb.connect()
    database.sql(query, params=[str(tmp_path / "values")]).write_parquet(str(tmp_path / "in"))
    pb.backbone_parquet(tmp_path / "in", tmp_path / "out.parquet", merge="sum", directed=False, by="x", flag="kept")
    before, after = (
        database.read_parquet(str(tmp_path / file)).select("source, target, x") for file in ("in", "out.parquet")
    )
    assert after.types == before.types
    pairs = "list_sort([source::VARCHAR, target::VARCHAR]), x::VARCHAR"
    expected = before.filter("source IS NOT NULL AND target IS NOT NULL").select(pairs).distinct()
    assert sorted(after.select(pairs).fetchall()) == sorted(expected.fetchall())


@pytest.mark.parametrize(
    "name",
    ["ordered categories", "categories of floats", "timestamp[s]", "month_day_nano_interval", "sparse union", "runs"],
)
def test_merging_keeps_what_only_ipc_holds(tmp_path, name):
    feather.write_feather(arrow_table(ARROW[name]), tmp_path / "in")
    pb.backbone_parquet(tmp_path / "in", tmp_path / "out.arrow", merge="sum", by="x", flag="kept")
    before, after = (feather.read_table(tmp_path / file)["x"] for file in ("in", "out.arrow"))
    assert (after.type, after.to_pylist()) == (before.type, before.to_pylist())


@pytest.mark.parametrize("kind", ["parquet", "feather"])
def test_undirected_merging_keeps_ordered_ids(tmp_path, kind):
    levels = pd.CategoricalDtype(["low", "unused", "high"], ordered=True)
    frame = pd.DataFrame({"source": ["low", "high"], "target": ["high", "high"]}, dtype=levels)
    getattr(frame, f"to_{kind}")(tmp_path / "in")
    pb.backbone_parquet(tmp_path / "in", tmp_path / f"out.{kind}", merge="count", directed=False, flag="kept")
    found = getattr(pd, f"read_{kind}")(tmp_path / f"out.{kind}")[["source", "target"]]
    pd.testing.assert_frame_equal(
        found, frame.rename(columns={"source": "target", "target": "source"})[["source", "target"]]
    )


def write_int96(path, values):
    pq.write_table(arrow_table(values), path, flavor="spark", store_schema=False)


@pytest.mark.parametrize("nest", [lambda stamps: stamps, lists_of], ids=["flat", "nested"])
@pytest.mark.parametrize(
    "stamps",
    [three(pa.timestamp("us"), dt.datetime.min, dt.datetime.max), three(pa.timestamp("ns"), -1, 2**62 + 1)],
    ids=["far", "fine"],
)
def test_int96_stays_int96_or_takes_a_unit_that_holds_it(tmp_path, stamps, nest):
    write_int96(tmp_path / "in", nest(stamps))
    expected = arrow_table(nest(stamps))["x"].take(KEPT)
    pb.backbone_parquet(tmp_path / "in", tmp_path / "out.parquet")
    assert pq.read_metadata(tmp_path / "out.parquet").schema.column(3).physical_type == "INT96"
    assert pq.read_table(tmp_path / "out.parquet", coerce_int96_timestamp_unit=stamps.type.unit)["x"] == expected
    pb.backbone_parquet(tmp_path / "in", tmp_path / "out.arrow")
    assert feather.read_table(tmp_path / "out.arrow")["x"] == expected


@pytest.mark.parametrize("nested", [False, True])
def test_a_scan_keeps_far_int96_dates(tmp_path, nested):
    values = three(pa.timestamp("us"), dt.datetime.min, dt.datetime.max)
    write_int96(tmp_path / "in", lists_of(values) if nested else values)
    expected = pl.DataFrame(arrow_table(lists_of(values) if nested else values))
    assert_frame_equal(pb.scan_edges(tmp_path / "in").collect(), expected)
    assert_frame_equal(pb.scan_edges(tmp_path / "in").filter(target=1).collect(), expected.filter(target=1))


def test_seconds_go_to_parquet_with_a_notice(tmp_path):
    (tmp_path / "in.csv").write_text("source,target,weight,at\na,b,1,2024-05-06 07:08:09\n")
    feather.write_feather(pyarrow.csv.read_csv(tmp_path / "in.csv"), tmp_path / "in.arrow")
    for options in ({}, {"merge": "sum", "by": "at"}):
        with pytest.warns(pb.BackboneWarning, match="'at' is written in milliseconds"):
            pb.backbone_parquet(tmp_path / "in.arrow", tmp_path / "out.parquet", flag="kept", **options)
        assert pl.read_parquet(tmp_path / "out.parquet")["at"].item() == dt.datetime(2024, 5, 6, 7, 8, 9)
    pb.backbone_parquet(tmp_path / "in.arrow", tmp_path / "out.arrow", **options)
    assert feather.read_table(tmp_path / "out.arrow")["at"].type == pa.timestamp("s")


def test_int96_that_no_unit_holds(command, tmp_path):
    (tmp_path / "in").mkdir()
    write_int96(tmp_path / "in/far", three(pa.timestamp("us"), dt.datetime.min, dt.datetime.max))
    assert "9999-12-31" in command("summarize", tmp_path / "in", "--by", "x").stdout
    write_int96(tmp_path / "in/fine", three(pa.timestamp("ns"), 1, 2))
    assert pb.backbone_parquet(tmp_path / "in", tmp_path / "out.parquet").rows == 2 * ROWS
    with pytest.raises(pb.BackboneError, match=r'column "x" has INT96 .* store it in microseconds'):
        pb.backbone_parquet(tmp_path / "in", tmp_path / "out.arrow")


@pytest.mark.parametrize("dtype", [pa.float16(), pa.float32(), pa.list_(pa.float64())], ids=str)
def test_floats_have_no_statistics_to_mislead_a_filter(tmp_path, dtype):
    values = [[-0.0], [float("nan")]] if dtype.num_fields else [-0.0, float("nan")]
    pq.write_table(arrow_table(three(dtype, *values)), tmp_path / "in")
    pb.backbone_parquet(tmp_path / "in", tmp_path / "out.parquet")
    group = pq.read_metadata(tmp_path / "out.parquet").row_group(0)
    assert (group.column(3).is_stats_set, group.column(3).has_column_index) == (False, False)
    assert (group.column(1).statistics.min, group.column(1).statistics.max) == (min(KEPT), max(KEPT))


def spells(cell, value):
    """Whether a cell of CSV or JSON is this Arrow value, as PyArrow and Python parse it."""
    if not value.is_valid or cell is None:
        return not value.is_valid and cell is None
    dtype, kinds = value.type, pa.types
    if dtype == pa.uuid():
        return uuid.UUID(cell) == value.as_py()
    if isinstance(dtype, pa.BaseExtensionType) or kinds.is_dictionary(dtype):
        return spells(cell, value.value)
    if kinds.is_struct(dtype):
        return list(cell) == list(value) and all(spells(cell[name], value[name]) for name in value)
    if kinds.is_nested(dtype):
        items = [{"key": key, "value": item} for key, item in cell.items()] if isinstance(cell, dict) else cell
        return len(items) == len(value.values) and all(map(spells, items, value.values))
    if kinds.is_time(dtype) or kinds.is_duration(dtype):
        return pd.Timedelta(cell) == pd.Timedelta(value.value, dtype.unit)
    if kinds.is_date(dtype):
        return pd.Timestamp(cell).date() == value.as_py()
    if kinds.is_timestamp(dtype):
        return pd.Timestamp(cell) == pd.Timestamp(value.value, unit=dtype.unit, tz=dtype.tz)
    # Printing tells −0 from 0.
    return repr(pa.scalar(str(cell)).cast(dtype)) == repr(value)


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
def test_text_gets_a_value_or_a_plain_refusal_for_every_type(command, tmp_path, capfd, suffix):
    files = [tmp_path / f"{place}" for place in range(len(ARROW) + len(DUCKDB))]
    for file, values in zip(files, ARROW.values(), strict=False):
        feather.write_feather(arrow_table(values), file)
    for file, value in zip(files[len(ARROW) :], DUCKDB.values(), strict=True):
        write_with_duckdb(file, value)
    refused = 0
    for file, name in zip(files, [*ARROW, *DUCKDB], strict=True):
        output = file.with_suffix(f".{suffix}")
        done = command("extract", file, "-o", output, "--quiet", status=None)
        if done.exit_code:
            refused += 1
            assert ("column 'x'" in done.stderr, "instead" in done.stderr, output.exists()) == (True, True, False), name
            continue
        lines = output.read_text().splitlines()
        if suffix == "jsonl":
            cells = [json.loads(line, parse_float=str)["x"] for line in lines]
        else:
            # Only the quotes tell empty text from null.
            cells = [None if line.endswith(",") else next(csv.reader([line]))[3] for line in lines[1:]]
        is_arrow = file in files[: len(ARROW)]
        values = (feather.read_table(file) if is_arrow else pa.table(duckdb.read_parquet(str(file))))["x"]
        assert len(cells) == len(KEPT), name
        assert all(spells(cell, values[row]) for cell, row in zip(cells, KEPT, strict=True)), (name, cells)
    assert refused < len(files) / 2
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "Asia/Kolkata", "+05:30", "-03:00", "Z"])
@pytest.mark.parametrize("microseconds", [-3 * 10**15, 10**15])
def test_text_keeps_the_instant(command, tmp_path, zone, microseconds):
    pq.write_table(arrow_table(pa.array([microseconds] * 3, pa.timestamp("us", zone))), tmp_path / "in")
    written = command("extract", tmp_path / "in", "-o", "-").stdout.splitlines()[1].split(",")[3]
    assert pd.Timestamp(written).timestamp() == microseconds / 10**6


@pytest.mark.parametrize(
    "table",
    [
        arrow_table(ARROW["bool"]).append_column("x", [EDGES["weight"]]),
        arrow_table(pa.StructArray.from_arrays([ARROW["bool"]] * 2, ["a", "a"])),
        arrow_table(three(pa.map_(pa.int8(), pa.int8()), [(1, 2)], [])),
    ],
    ids=["columns", "fields", "keys"],
)
def test_names_that_json_cannot_hold(command, tmp_path, table):
    pq.write_table(table, tmp_path / "in")
    assert (
        "write Parquet or Arrow instead"
        in command("extract", tmp_path / "in", "-o", tmp_path / "o.jsonl", status=1).stderr
    )


def test_uuids_are_written_as_uuids(command, tmp_path):
    ids = [uuid.UUID(int=7), uuid.UUID(int=2**128 - 2)]
    rows = f"SELECT '{ids[0]}'::UUID AS source, '{ids[1]}'::UUID AS target, 1 AS weight"
    duckdb.connect().sql(rows).write_parquet(str(tmp_path / "in"))
    assert (
        command("extract", tmp_path / "in", "-o", "-", "--if-empty=keep").stdout.splitlines()[1]
        == f"{ids[0]},{ids[1]},1"
    )
    duckdb.connect().sql(f"SELECT *, [{{'id': source}}] AS x FROM ({rows})").write_parquet(str(tmp_path / "in"))
    command("extract", tmp_path / "in", "-o", tmp_path / "out.jsonl", "--if-empty=keep")
    assert json.loads((tmp_path / "out.jsonl").read_text())["x"] == [{"id": str(ids[0])}]
