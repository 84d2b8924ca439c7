"""What the job reads, and how faithfully it writes."""

import datetime
import decimal
import json

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges, with_ids

import polars_backbone as pb

EDGES = random_edges(1, 3000, 60, holes=True).with_row_index()
KEPT = pb.backbone(EDGES)
ROW = pl.col("index")
RICH = with_ids(EDGES, pl.Categorical).with_columns(
    text="a rather long note " + ROW.cast(pl.String),
    level=(ROW % 3).cast(pl.String).cast(pl.Enum(["2", "0", "unused", "1"])),
    nested=pl.struct(items=pl.concat_list(ROW, "weight"), name=ROW.cast(pl.String)),
    pair=pl.concat_arr(ROW, ROW),
    money=ROW.cast(pl.Decimal(20, 3)),
    when=ROW.cast(pl.Int64).cast(pl.Datetime("us", "Europe/Paris")),
    took=ROW.cast(pl.Int64).cast(pl.Duration("ms")),
    day=ROW.cast(pl.Int32).cast(pl.Date),
    clock=ROW.cast(pl.Int64).cast(pl.Time),
    blob=ROW.cast(pl.String).cast(pl.Binary),
    nothing=None,
)


@pytest.fixture
def extract(tmp_path):
    def run(source, output="out.parquet", **options):
        pb.backbone_parquet(source, tmp_path / output, **options)
        return (pl.read_parquet if output.endswith("parquet") else pl.read_ipc)(tmp_path / output)

    return run


WRITERS = {
    "parquet": lambda table, path: table.write_parquet(path, row_group_size=700),
    "ipc": lambda table, path: table.write_ipc(path),
    "lz4 ipc": lambda table, path: table.write_ipc(path, compression="lz4"),
    "zstd ipc": lambda table, path: table.write_ipc(path, compression="zstd", compat_level=pl.CompatLevel.oldest()),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
@pytest.mark.parametrize("output", ["out.parquet", "out.arrow"])
@pytest.mark.parametrize("rows", [len(RICH), 1, 0])
def test_every_polars_dtype_comes_through(extract, tmp_path, write, output, rows):
    write(RICH.head(rows), tmp_path / "in")
    assert_frame_equal(extract(tmp_path / "in", output), pb.backbone(RICH.head(rows)))


@pytest.mark.parametrize("codec", ["none", "snappy", "gzip", "brotli", "lz4", "zstd"])
@pytest.mark.parametrize("row_group_size", [1, 10**6])
def test_codecs_and_row_groups(extract, tmp_path, codec, row_group_size):
    pq.write_table(EDGES.to_arrow(), tmp_path / "in.parquet", compression=codec, row_group_size=row_group_size)
    assert_frame_equal(extract(tmp_path / "in.parquet"), KEPT)


@pytest.mark.parametrize("limit", ["10MiB", None])
def test_one_huge_row_group(extract, tmp_path, limit):
    edges = random_edges(2, 2_200_001, 50_000).with_columns(tags=pl.concat_list("source", "weight"))
    pq.write_table(edges.to_arrow(), tmp_path / "in.parquet", row_group_size=len(edges))
    assert_frame_equal(extract(tmp_path / "in.parquet", memory_limit=limit), pb.backbone(edges))


def test_schema_and_metadata_are_unchanged_and_the_footer_describes_the_run(tmp_path):
    table = EDGES.to_arrow()
    extras = {
        pa.field("km", pa.float32(), nullable=False, metadata={"unit": "km"}): [1.5] * len(table),
        pa.field("tags", pa.map_(pa.string(), pa.int8())): [[("a", 1)]] * len(table),
        pa.field("price", pa.decimal128(7, 2)): [decimal.Decimal("1.25")] * len(table),
        pa.field("kind", pa.dictionary(pa.int8(), pa.string())): ["x"] * len(table),
    }
    for field, values in extras.items():
        table = table.append_column(field, pa.array(values, field.type))
    pq.write_table(table.replace_schema_metadata({"owner": "us"}), tmp_path / "in.parquet")
    report = pb.backbone_parquet(tmp_path / "in.parquet", tmp_path / "out.parquet", ties="keep")
    before, after = pq.read_table(tmp_path / "in.parquet"), pq.read_table(tmp_path / "out.parquet")
    assert after.schema.equals(before.schema)
    assert after.schema.field("km").metadata == {b"unit": b"km"}
    assert after.schema.metadata[b"owner"] == b"us"
    assert after.to_pylist() == before.take(pb.backbone(EDGES, ties="keep")["index"].to_list()).to_pylist()

    stored = pq.read_metadata(tmp_path / "out.parquet")
    assert stored.row_group(0).column(0).compression == "ZSTD"
    assert json.loads(stored.metadata[b"polars_backbone"]) == {
        "format_version": 1,
        "library_version": pb.__version__,
        "options": {
            "source": "source",
            "target": "target",
            "weight": "weight",
            "by": [],
            "flag": None,
            "merge": None,
            "method": "local",
            "model": "microcanonical",
            "directed": True,
            "direction": "out",
            "max_fraction": 0.5,
            "ties": "keep",
            "if_empty": "drop",
            "prior_rate": None,
        },
        "report": vars(report),
    }
    again = pb.backbone_parquet(tmp_path / "out.parquet", tmp_path / "again.parquet")
    assert json.loads(pl.read_parquet_metadata(tmp_path / "again.parquet")["polars_backbone"])["report"] == vars(again)


def test_the_report(tmp_path):
    EDGES.write_parquet(tmp_path / "in.parquet")
    edges = EDGES.drop_nulls().filter(pl.col("weight") > 0)
    assert pb.backbone_parquet(tmp_path / "in.parquet", tmp_path / "out.parquet") == pb.Report(
        method="local",
        model="microcanonical",
        margin_bits=None,
        rows=len(EDGES),
        ignored_rows=len(EDGES) - len(edges),
        edges=len(edges),
        backbone_edges=len(KEPT),
        weight_share=KEPT["weight"].sum() / edges["weight"].sum(),
        spilled=False,
    )


def test_duckdb_types_come_back_to_duckdb(tmp_path):
    database = duckdb.connect()
    database.register("edges", EDGES.to_arrow())
    rich = (
        "SELECT *, uuid() AS id, to_json(index) AS doc, map([1], [weight]) AS pairs, {'a': [index]} AS nest FROM edges"
    )
    database.sql(rich).write_parquet(str(tmp_path / "in.parquet"))
    pb.backbone_parquet(tmp_path / "in.parquet", tmp_path / "out.parquet")
    before, after = (database.read_parquet(str(tmp_path / name)) for name in ("in.parquet", "out.parquet"))
    assert after.types == before.types
    assert after.fetchall() == [row for row in before.fetchall() if row[0] in KEPT["index"]]


def test_pandas_gets_its_index_and_categories_back(tmp_path):
    import pandas as pd

    frame = with_ids(EDGES, pl.String).to_pandas().astype({"source": "category", "weight": "Int32"}).set_index("index")
    frame.to_parquet(tmp_path / "in.parquet")
    pb.backbone_parquet(tmp_path / "in.parquet", tmp_path / "out.parquet")
    expected = frame.loc[pb.backbone(with_ids(EDGES, pl.String))["index"].to_list()]
    pd.testing.assert_frame_equal(
        pd.read_parquet(tmp_path / "out.parquet"), expected, check_categorical=False, check_index_type=False
    )


def test_spark_style_timestamps(extract, tmp_path):
    edges = EDGES.with_columns(when=(ROW.cast(pl.Int64) * 10**15).cast(pl.Datetime("ns")))
    pq.write_table(edges.to_arrow(), tmp_path / "in.parquet", flavor="spark", store_schema=False)
    assert_frame_equal(extract(tmp_path / "in.parquet"), pb.backbone(pl.read_parquet(tmp_path / "in.parquet")))


def test_files_folders_and_patterns(extract, tmp_path):
    folder = tmp_path / "data [2024]"
    (folder / "_temporary").mkdir(parents=True)
    for index, part in enumerate(EDGES.iter_slices(1000)):
        part.write_parquet(folder / f"part [{index}].parquet")
    for litter in ("_SUCCESS", ".part.parquet.crc", "._part.parquet", "_temporary/part.parquet"):
        (folder / litter).write_text("")
    for source in (folder, folder / "*.parquet", folder / "**/*.parquet", sorted(folder.glob("part*"))):
        assert_frame_equal(extract(source), KEPT)
    assert_frame_equal(extract(folder / "part [0].parquet"), pb.backbone(EDGES.head(1000)))


@pytest.mark.parametrize("limit", [None, "9MiB"])
def test_hive_partitions(extract, tmp_path, limit):
    edges = (
        random_edges(3, 90_000, 500)
        .with_row_index()
        .with_columns(
            year=(2020 + ROW % 2).cast(pl.Int64),
            place=pl.when(ROW % 3 > 0).then((ROW % 3).replace_strict({1: "a/b c", 2: "é=ü"}, default=None)),
            day=pl.lit(datetime.date(2024, 2, 29)),
        )
    )
    pq.write_to_dataset(edges.to_arrow(), tmp_path / "hive", partition_cols=["year", "place", "day"])
    for source in (tmp_path / "hive", tmp_path / "hive/**/*.parquet", list(tmp_path.glob("hive/*/*/*/*"))):
        found = extract(source, by=["year", "place"], memory_limit=limit)
        assert_frame_equal(found.sort("index"), pb.backbone(edges, by=["year", "place"]))


def test_partition_columns_that_the_files_hold_too(extract, tmp_path):
    edges = EDGES.with_columns(year=(ROW % 2).cast(pl.Int8))
    edges.write_parquet(tmp_path / "hive", partition_by="year")
    assert_frame_equal(extract(tmp_path / "hive", by="year").sort("index"), pb.backbone(edges, by="year"))


def test_files_from_different_writers_are_one_table(extract, tmp_path):
    edges = with_ids(EDGES, pl.String)
    edges.head(1000).write_parquet(tmp_path / "a.parquet")
    duckdb.from_arrow(edges.slice(1000).select(reversed(edges.columns)).to_arrow()).write_parquet(
        str(tmp_path / "b.parquet")
    )
    assert_frame_equal(extract([tmp_path / "a.parquet", tmp_path / "b.parquet"]), pb.backbone(edges))


@pytest.mark.parametrize("other", [EDGES.cast({"weight": pl.Float64}), EDGES.drop("index"), EDGES.with_columns(more=1)])
def test_files_that_clash_are_both_named(extract, tmp_path, other):
    EDGES.write_parquet(tmp_path / "a.parquet")
    other.write_parquet(tmp_path / "b.parquet")
    with pytest.raises(pb.BackboneError, match=r"b\.parquet: does not match .*a\.parquet: .*column"):
        extract(tmp_path / "?.parquet")


def test_ipc_in_many_batches_and_its_footer(extract, tmp_path):
    pyarrow.feather.write_feather(EDGES.to_arrow(), tmp_path / "in.feather", compression="uncompressed", chunksize=100)
    assert_frame_equal(extract(tmp_path / "in.feather", "out.feather"), KEPT)
    assert b'"backbone_edges":%d' % len(KEPT) in (tmp_path / "out.feather").read_bytes()


@pytest.mark.parametrize("deltas", [False, True])
@pytest.mark.parametrize("compression", [None, "zstd"])
def test_an_ipc_stream_whose_dictionaries_change(command, extract, tmp_path, deltas, compression):
    edges = with_ids(EDGES, pl.String)
    coded = edges.to_arrow().set_column(1, "source", edges["source"].to_arrow().dictionary_encode())
    options = pa.ipc.IpcWriteOptions(emit_dictionary_deltas=deltas, compression=compression)
    with pa.ipc.new_stream(tmp_path / "in.arrows", coded.schema, options=options) as stream:
        for end in range(20, len(edges) + 1, 20):
            # A dictionary that only grows is sent as a delta.
            seen = edges["source"][0 if deltas else end - 20 : end].to_arrow().dictionary_encode()
            stream.write(coded.slice(end - 20, 20).set_column(1, "source", seen[-20:]))
    assert_frame_equal(extract(tmp_path / "in.arrows").cast(edges.schema), pb.backbone(edges))
    whole = (tmp_path / "in.arrows").read_bytes()
    assert command("extract", "-", "-o", "-", input=whole).stdout == pb.backbone(edges).write_csv()
    assert "cut short" in command("extract", "-", "-o", "-", input=whole[:-99], status=1).stderr


@pytest.mark.parametrize("sizes", [[100, 100, 100], [100, 1000]])
def test_narrow_categories_that_differ_between_files(command, in_tmp_path, sizes):
    import pandas as pd

    frames = [
        pd.DataFrame(
            {
                "source": [f"s{file}.{row // 4}" for row in range(4 * size)],
                "target": [f"t{file}.{row % size}" for row in range(4 * size)],
                "weight": [90, 1, 1, 1] * size,
            }
        )
        for file, size in enumerate(sizes)
    ]
    for file, frame in enumerate(frames):
        frame.astype({"source": "category", "target": "category"}).to_parquet(f"{file}.parquet")
    edges = pl.DataFrame(pd.concat(frames))
    for flags, expected in [
        ([], pb.backbone(edges)),
        (["--merge=sum", "--undirected"], pb.backbone(pb.merge_edges(edges, directed=False), directed=False)),
    ]:
        command("extract", "?.parquet", "-o", "out.parquet", *flags)
        assert pl.read_parquet("out.parquet").rows() == expected.rows()
    assert len(json.loads(command("summarize", "?.parquet", "--by", "source", "--json").stdout)) == 6 * sum(sizes)


def test_partitions_spelt_differently_stay_apart(extract, tmp_path):
    for code in ("01", "1"):
        (tmp_path / f"hive/zip={code}").mkdir(parents=True)
        EDGES.write_parquet(tmp_path / f"hive/zip={code}/part.parquet")
    assert extract(tmp_path / "hive", by="zip")["zip"].to_list() == ["01"] * len(KEPT) + ["1"] * len(KEPT)
