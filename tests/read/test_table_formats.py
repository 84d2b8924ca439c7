"""Only the files that belong to a table are read, on a disk and in a store."""

import json
import os
import subprocess
from pathlib import Path

import deltalake
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import COMMAND, random_edges

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path", "only_the_mock")

EDGES = random_edges(1, 60, 9)


@pytest.fixture(params=["disk", "store"])
def place(request, bucket):
    """Gives the name of a local path, after copying all files to the store if that is the place."""

    def at(path):
        for file in filter(Path.is_file, Path().rglob("*")) if request.param == "store" else []:
            bucket.put(file.as_posix(), file.read_bytes())
        return bucket / path if request.param == "store" else str(path)

    return at


def write(path, rows):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    rows.write_parquet(path) if isinstance(rows, pl.DataFrame) else Path(path).write_text(rows)


@pytest.mark.parametrize(
    ("marker", "name"),
    [("_delta_log/0.json", "Delta"), ("metadata/v1.metadata.json", "Iceberg"), (".hoodie/x", "Hudi")],
)
def test_several_files_are_refused_and_one_is_read_with_a_warning(command, place, marker, name):
    write(f"table/{marker}", "{}")
    for file in ("table/a/0.parquet", "table/b/1.parquet", "beside.parquet"):
        write(file, EDGES)
    files = [place(f"table/{file}") for file in ("a/0.parquet", "b/1.parquet")]
    assert f"table: is a{'n' * (name == 'Iceberg')} {name}" in command("extract", *files, "-o", "-", status=1).stderr
    with pytest.warns(pb.BackboneWarning, match=f"0.parquet is one file of .* {name}"):
        assert len(pb.scan_edges([files[0], place("beside.parquet")]).collect()) == 2 * len(EDGES)
    assert "may hold deleted rows" in command("extract", files[0], "-o", "-", "--quiet").stderr


@pytest.mark.parametrize("target", ["table/year=1", "table/year=1/0.parquet"])
def test_a_link_into_a_table(target):
    write("table/_delta_log/0.json", "{}")
    write("table/year=1/0.parquet", EDGES)
    os.mkdir("links")
    os.symlink(Path(target).absolute(), "links/one")
    with pytest.raises(pb.BackboneError, match="table: is a Delta table"):
        pb.scan_edges("links")


def log(*names):
    entries = ({"path": f"hdfs://elsewhere/sink/{name}", "action": "add"} for name in names)
    return "\n".join(["v1", *map(json.dumps, entries)])


def test_a_streaming_sink_is_what_it_committed(place):
    for part, name in enumerate(["a.parquet", "b c.parquet", "d.parquet", "expired.parquet", "abandoned.parquet"]):
        write(f"sink/{name}", EDGES.with_columns(part=part))
    write("sink/_spark_metadata/8", log("expired.parquet"))
    write("sink/_spark_metadata/9.compact", log("a.parquet", "b%20c.parquet"))
    write("sink/_spark_metadata/10", log("d.parquet"))
    write("sink/_spark_metadata/.11.tmp", log("abandoned.parquet"))
    for given in (place("sink"), place("sink/*.parquet"), [place(file) for file in sorted(Path("sink").glob("*.*"))]):
        with pytest.warns(pb.BackboneWarning, match="_spark_metadata.* left out, 2 in all"):
            assert pb.scan_edges(given).collect()["part"].unique().sort().to_list() == [0, 1, 2]
    with pytest.warns(pb.BackboneWarning, match="never committed"):
        assert pb.backbone_parquet(place("sink/abandoned.parquet"), "out.parquet").rows == len(EDGES)
    write("sink/_spark_metadata/10", log("d.parquet")[:-9])
    with pytest.raises(pb.BackboneError, match="_spark_metadata/10: is damaged"):
        pb.scan_edges(place("sink"))


def test_column_mapping(place):
    deltalake.write_deltalake("table", EDGES, configuration={"delta.columnMapping.mode": "name"})
    assert "source" not in pl.read_parquet_schema(next(Path("table").rglob("*.parquet")))
    rows = pb.scan_edges("table")
    assert_frame_equal(rows.collect(), EDGES)
    is_heavy = pl.col("weight") > 3
    assert_frame_equal(rows.filter(is_heavy).select("target").collect(), EDGES.filter(is_heavy).select("target"))
    # deltalake holds Python's lock while it reads, so a mock in the same process could not answer.
    subprocess.run([*COMMAND, "extract", place("table"), "-o", "out.parquet"], check=True)
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.backbone(EDGES))
    next(Path("table").rglob("*.parquet")).unlink()
    # Polars 1 wraps the error of a query that the user collects.
    error = pl.exceptions.ComputeError if pl.__version__.startswith("1.") else pb.BackboneError
    with pytest.raises(error, match="table: cannot be read"):
        rows.collect()
