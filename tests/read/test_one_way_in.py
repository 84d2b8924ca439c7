"""`scan_edges`, `backbone_parquet` and the command take the same inputs, and read them alike."""

import gzip
import io
import json
import sys
from pathlib import Path

import deltalake
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges, tied_edges

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")

EDGES = random_edges(1, 3000, 60).with_columns(year=2020 + pl.int_range(3000) // 1000)
WRITERS = {
    "parquet": pl.DataFrame.write_parquet,
    "arrow": pl.DataFrame.write_ipc,
    "arrows": pl.DataFrame.write_ipc_stream,
    "csv": pl.DataFrame.write_csv,
    "jsonl": pl.DataFrame.write_ndjson,
    "csv.gz": lambda rows, path: path.write_bytes(gzip.compress(rows.write_csv().encode())),
}


@pytest.fixture
def check(command):
    def every_way(path, edges, by=None):
        expected = pb.backbone(edges, by=by)
        assert len(expected) > 0
        assert_frame_equal(pb.scan_edges(path).collect(), edges)
        report = pb.backbone_parquet(path, "out.parquet", by=by)
        assert_frame_equal(pl.read_parquet("out.parquet"), expected)
        assert json.loads(pl.read_parquet_metadata("out.parquet")["polars_backbone"])["report"] == vars(report)
        arguments = [*(path if isinstance(path, list) else [path]), *(["--by", by] if by else [])]
        command("extract", *arguments, "-o", "out.arrow")
        assert_frame_equal(pl.read_ipc(io.BytesIO(Path("out.arrow").read_bytes())), expected)
        if not any(dtype.is_nested() for dtype in edges.dtypes):
            assert command("extract", *arguments, "-o", "-").stdout == expected.write_csv()

    return every_way


def write_folders(edges, key, suffix):
    for (value,), rows in edges.group_by(key):
        folder = Path(f"data/{key}={value}")
        folder.mkdir(parents=True)
        WRITERS[suffix](rows.drop(key), folder / f"part.{suffix}")
    Path("data/_SUCCESS").touch()


@pytest.mark.parametrize("suffix", WRITERS)
def test_files_folders_and_patterns(check, suffix):
    write_folders(EDGES, "year", suffix)
    files = sorted(Path("data").glob("*/*"))
    for path in ("data", f"data/*/*.{suffix}", files, Path("data").absolute().as_uri()):
        check(path, EDGES, by="year")
    check(files[0], EDGES.head(1000).drop("year"))


@pytest.mark.parametrize("wide", [False, True], ids=["by the job", "through Polars"])
def test_hive_ids_follow_one_rule(check, wide):
    edges = EDGES.head(200).with_columns((pl.col("source", "target") % 5).cast(pl.String).str.zfill(3))
    edges = edges.cast({"year": pl.Int128} if wide else {}).sort("source", maintain_order=True)
    write_folders(edges, "source", "parquet")
    check("data", edges.select(pl.exclude("source"), "source"))


@pytest.mark.parametrize("wide", [False, True], ids=["by the job", "through Polars"])
def test_parts_widen_by_one_rule(check, wide):
    def part(rows, names):
        return rows.with_columns(kind=pl.lit(names[0], pl.Enum(names)), id=pl.lit(1, pl.Int128 if wide else pl.Int8))

    part(EDGES.head(1000), ["a"]).cast({"weight": pl.Int32}).write_parquet("0.parquet")
    part(EDGES.slice(1000), ["b"]).write_parquet("1.parquet")
    check(
        "?.parquet",
        pl.concat(
            [part(EDGES.head(1000), ["a", "b"]), part(EDGES.slice(1000), ["b"]).cast({"kind": pl.Enum(["a", "b"])})]
        ),
    )
    part(EDGES, ["a"]).cast({"weight": pl.Float64}).write_parquet("2.parquet")
    for read in (pb.scan_edges, lambda path: pb.backbone_parquet(path, "out.parquet")):
        with pytest.raises(
            pb.BackboneError, match=r'2\.parquet: does not match 0\.parquet: column "weight" is Float64'
        ):
            read("?.parquet")


@pytest.mark.parametrize("suffix", ["parquet", "arrow", "arrows"])
@pytest.mark.parametrize(("dtype", "offset"), [(pl.Int128, -(2**127)), (pl.Int128, -5), (pl.UInt128, 2**128 - 99)])
def test_what_only_polars_reads(check, suffix, dtype, offset):
    ends = pl.col("source", "target").cast(dtype) + pl.lit(offset, dtype)
    edges = tied_edges(1, 500, 12).with_columns(ends, pl.col("weight").cast(dtype), year=pl.lit(offset, dtype))
    WRITERS[suffix](edges, Path("in"))
    check("in", edges, by="year")
    WRITERS[suffix](edges.with_columns(both=pl.concat_list("source", "target")), Path("in"))
    pb.backbone_parquet("in", "out.parquet", "global", max_fraction=0.3, directed=False)
    expected = pb.backbone(pb.scan_edges("in"), "global", max_fraction=0.3, directed=False).collect()
    assert_frame_equal(pl.read_parquet("out.parquet"), expected)
    pb.backbone_parquet("in", "out.parquet", merge="sum", directed=False)
    merged = pb.merge_edges(edges.cast({"weight": pl.Int64}), directed=False)
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.backbone(merged, directed=False))


def test_the_job_finds_the_columns_of_text():
    rows = EDGES.rename({"source": "From", "target": "To", "weight": "seats"})
    rows.write_csv("in.txt", separator=";")
    pb.backbone_parquet("in.txt", "out.parquet", weight="seats")
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.backbone(rows, source="From", target="To", weight="seats"))
    pb.backbone_parquet("in.txt", "out.parquet", merge="count", flag="kept")
    assert pl.read_parquet("out.parquet")["weight"].sum() == len(rows)


def test_a_query_that_needs_no_column():
    EDGES.write_csv("in.csv")
    assert len(pb.scan_edges("in.csv").with_row_index().select("index").collect()) == len(EDGES)


def test_a_delta_table_is_its_current_version(check, monkeypatch):
    random_edges(2, 100, 5).with_columns(year=pl.lit(1, pl.Int64)).write_delta("table")
    EDGES.write_delta("table", mode="overwrite")
    deltalake.DeltaTable("table").delete("weight = 2")
    check("table", EDGES.filter(pl.col("weight") != 2))
    for path in ("table/*.parquet", ["table", "table"]):
        with pytest.raises(pb.BackboneError, match="table: is a Delta table"):
            pb.scan_edges(path)
    with pytest.warns(pb.BackboneWarning, match="lies within the input"):
        assert pb.backbone_parquet("table", "table/out.parquet") == pb.backbone_parquet("table", "out.parquet")
    with pytest.raises(pb.BackboneError, match="same file as the input"):
        pb.backbone_parquet("table", deltalake.DeltaTable("table").file_uris()[0])
    monkeypatch.setitem(sys.modules, "deltalake", None)
    with pytest.raises(ImportError, match=r"table: is a Delta table.*polars-backbone\[deltalake\]"):
        pb.backbone_parquet("table", "out.parquet")


@pytest.mark.parametrize(("marker", "remedy"), [("metadata/v1.metadata.json", "scan_iceberg"), (".hoodie/x", "Hudi")])
def test_other_table_formats_are_refused(command, marker, remedy):
    write_folders(EDGES, "year", "parquet")
    Path("data", marker).parent.mkdir()
    Path("data", marker).touch()
    assert remedy in command("extract", "data", "-o", "out.parquet", status=1).stderr
    with pytest.raises(pb.BackboneError, match=remedy):
        pb.scan_edges("data/year=2020")


def test_errors_name_the_input_and_no_temporary_file(command):
    EDGES.write_csv("in.csv")
    EDGES.cast({"year": pl.Int128}).write_parquet("wide.parquet")
    EDGES.write_parquet("in.parquet")
    Path("temp").mkdir()
    for given, name in [("in.csv", "in.csv"), ("wide.parquet", "wide.parquet"), ("-", "standard input")]:
        done = command(
            "extract",
            given,
            "-o",
            "out.csv",
            "--by",
            "day",
            "--temp-dir",
            "temp",
            "--quiet",
            input=Path("in.parquet").read_bytes(),
            status=1,
        )
        assert done.stderr.startswith(f"Error: {name}")
        assert "has no column" in done.stderr
    assert not list(Path("temp").iterdir())


@pytest.mark.parametrize("limit", [None, "9MiB"])
def test_the_job_takes_a_query(limit):
    edges = random_edges(3, 200_000, 2000).lazy().with_row_index()
    kinds = pl.LazyFrame({"target": range(2000), "kind": pl.Series(["b", "a"] * 1000, dtype=pl.Enum(["b", "c", "a"]))})
    query = edges.join(kinds, on="target", maintain_order="left")
    report = pb.backbone_parquet(query, "out.parquet", by="kind", memory_limit=limit)
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.backbone(query, by="kind").collect())
    assert report.spilled == (limit is not None)
    pb.backbone_parquet(query.drop("weight").collect(), "out.parquet", merge="count")
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.backbone(pb.merge_edges(query, "count")).collect())
    with pytest.raises(pl.exceptions.ColumnNotFoundError, match="the query has no column 'n'"):
        pb.backbone_parquet(query, "out.parquet", weight="n")
