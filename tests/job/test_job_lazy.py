"""Under a memory limit, a lazy query gives what it gives without one."""

import os
import signal
import subprocess
import sys
import time

import polars as pl
import pytest
from polars.io.plugins import register_io_source
from polars.testing import assert_frame_equal
from samples import SHAPES, random_edges, run_python, tied_edges, varied_networks, with_ids

import polars_backbone as pb

EDGES = random_edges(1, 200_000, 3000, holes=True).with_row_index()
ROW = pl.col("index")
ENGINES = ["in-memory", "streaming"]


@pytest.fixture
def limit(tmp_path):
    yield {"memory_limit": "9MiB", "temp_dir": tmp_path}
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("dtype", [pl.Int32, pl.Int128, pl.String, pl.Categorical, pl.Enum])
def test_the_same_rows(limit, shape, dtype):
    edges = with_ids(tied_edges(2, 100_000, 300), dtype).with_row_index().lazy()
    options = {**shape, "max_fraction": 0.45}
    assert_frame_equal(pb.backbone(edges, **options, **limit).collect(), pb.backbone(edges, **options).collect())


@pytest.mark.parametrize("rows", [3000, 1, 0])
@pytest.mark.parametrize("flag", [None, "kept"])
def test_the_same_dtypes(limit, rows, flag):
    kind = (ROW % 3).cast(pl.String)
    edges = EDGES.head(3000).with_columns(
        level=kind.cast(pl.Enum(["2", "unused", "0", "1"])),
        own=kind.cast(pl.Categorical(pl.Categories("own", "ours", pl.UInt8))),
        nested=pl.struct(kinds=pl.concat_list(kind.cast(pl.Categorical)), wide=pl.concat_arr(ROW.cast(pl.UInt128))),
        money=ROW.cast(pl.Decimal(20, 3)),
        when=ROW.cast(pl.Int64).cast(pl.Datetime("ms", "Asia/Tokyo")),
        took=ROW.cast(pl.Int64).cast(pl.Duration("ns")),
        clock=ROW.cast(pl.Int64).cast(pl.Time),
        half=ROW.cast(pl.Float16),
        nothing=None,
        **{"*": kind.cast(pl.Binary), "^a.*$": pl.lit(-0.0)},
    )
    options = {"flag": flag, "by": ["level", "^a.*$"], "weight": pl.col("weight") * 2}
    found = pb.backbone(edges.head(rows).lazy(), **options, **limit)
    expected = pb.backbone(edges.head(rows), **options)
    assert found.collect_schema() == expected.schema
    assert_frame_equal(found.collect(), expected)
    assert_frame_equal(pb.backbone(edges.head(rows), **options, **limit), expected)


@pytest.mark.parametrize("by", [None, "name"])
@pytest.mark.parametrize("rows", [8000, 0])
def test_the_same_summaries(limit, by, rows):
    edges = varied_networks().cast({"name": pl.Categorical}).head(rows).lazy()
    assert_frame_equal(pb.summarize(edges, by=by, **limit).collect(), pb.summarize(edges, by=by).collect())


LATER = {
    "filter": lambda rows: rows.filter(pl.col("weight") < 30),
    "head": lambda rows: rows.head(5),
    "filter, head": lambda rows: rows.filter(ROW > 1000).head(5).select("target"),
    "head, filter": lambda rows: rows.head(500).filter(ROW % 2 == 0),
    "slice": lambda rows: rows.slice(9000, 5),
    "tail": lambda rows: rows.tail(5),
    "count": lambda rows: rows.select(pl.len()),
    "no column": lambda rows: rows.with_row_index("place").select("place"),
    "twice": lambda rows: rows.join(rows.filter(ROW < 99).select("index"), on="index").sort("index"),
    "again": lambda rows: pb.backbone(rows, "global"),
}


@pytest.mark.parametrize("later", LATER.values(), ids=LATER)
@pytest.mark.parametrize("engine", ENGINES)
def test_later_steps_come_after_the_backbone(limit, later, engine):
    found = later(pb.backbone(EDGES.lazy(), **limit)).collect(engine=engine)
    assert_frame_equal(found, later(pb.backbone(EDGES).lazy()).collect())


def test_it_reads_what_it_needs_once_and_only_when_run(limit):
    reads = []

    def read(names, *_):
        reads.append(sorted(names))
        yield EDGES.with_columns(note=pl.lit("unused")).select(names)

    edges = register_io_source(read, schema={**EDGES.schema, "note": pl.String})
    query = pb.backbone(edges, "auto", **limit).select("index")
    summary = pb.summarize(edges, **limit)
    query.explain()
    assert reads == []
    assert_frame_equal(query.collect(), pb.backbone(EDGES, "auto").select("index"))
    summary.collect()
    assert reads == [["index", "source", "target", "weight"], ["source", "target", "weight"]]


@pytest.mark.parametrize("engine", ENGINES)
def test_files_go_on_an_error_and_on_an_early_stop(limit, engine):
    kept = pb.backbone(EDGES.lazy(), flag="kept", **limit)
    for query, message in [
        (pb.backbone(EDGES.lazy(), weight=-pl.col("weight"), **limit), "negative"),
        (pb.backbone(EDGES.lazy().cast({"index": pl.Int8}), **limit), "conversion"),
        (kept.cast({"index": pl.Int8}), "conversion"),
        (pb.backbone(EDGES.lazy(), memory_limit=1, temp_dir=limit["temp_dir"]), "too small"),
    ]:
        with pytest.raises(pl.exceptions.PolarsError, match=message):
            query.collect(engine=engine)
        assert not list(limit["temp_dir"].iterdir())
    batches = iter(kept.collect_batches(chunk_size=10))
    assert len(next(batches)) == 10
    assert not list(limit["temp_dir"].iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX limits")
@pytest.mark.parametrize(
    "call",
    [
        "pb.backbone(edges, memory_limit='9MiB', temp_dir='.').collect()",
        "pb.backbone_parquet(edges, 'out.parquet', temp_dir='.')",
    ],
)
def test_a_full_temporary_disk(tmp_path, call):
    (tmp_path / "out.parquet").write_text("earlier")
    code = f"""
import resource, polars as pl, polars_backbone as pb
edges = pb.synthetic.dirichlet().lazy()
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
try:
    {call}
except pl.exceptions.ComputeError as error:
    print(error)
"""
    assert ".: cannot hold temporary files" in run_python(code, cwd=tmp_path)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out.parquet", "earlier")]


@pytest.mark.parametrize(
    "options", [{}, {"flag": "kept"}, {"connected": True}, {"method": "auto", "by": "part"}], ids=str
)
def test_a_query_that_fits_the_limit_needs_no_disk(tmp_path, options):
    # Integers are held narrow until one needs its 64 bits.
    edges = EDGES.with_columns(late=pl.when(ROW > 150_000).then(2**40).otherwise(ROW.cast(pl.Int64)), part=ROW % 2)
    edges = edges.with_columns(
        pl.col("source") + pl.col("late") // 2**40 * 2**40, note=pl.col("target").cast(pl.String)
    )
    parts, nowhere = pl.concat(part.lazy() for part in edges.iter_slices(30_000)), tmp_path / "missing"
    found = pb.backbone(parts, memory_limit="200MB", temp_dir=nowhere, **options).collect()
    assert_frame_equal(found, pb.backbone(edges, **options))
    with pytest.raises(pl.exceptions.ComputeError, match="missing"):
        pb.backbone(parts, memory_limit="12MB", temp_dir=nowhere, **options).collect()
    assert_frame_equal(pb.backbone(parts, memory_limit="12MB", **options).collect(), found)


def test_a_hub_counts_against_the_limit(tmp_path):
    edges = random_edges(1, 500_000, 30_000)
    assert len(pb.backbone(edges, memory_limit="24MB", temp_dir=tmp_path / "missing")) == len(pb.backbone(edges))
    with pytest.raises(pl.exceptions.ComputeError, match="missing"):
        pb.backbone(edges.with_columns(pl.col("source") % 2), memory_limit="24MB", temp_dir=tmp_path / "missing")


def test_one_thread_is_enough(tmp_path):
    code = "import polars_backbone as pb; e = pb.synthetic.dirichlet(); "
    code += "print(pb.backbone(e.lazy(), memory_limit='9MiB').collect(engine='streaming').equals(pb.backbone(e)))"
    assert run_python(code, env={**os.environ, "POLARS_MAX_THREADS": "1"}) == "True\n"


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_no_files(tmp_path, how):
    code = """
import polars as pl, polars_backbone as pb
edges = pl.concat([pb.synthetic.dirichlet(20_000).lazy()] * 12)
pb.backbone(edges, "auto", memory_limit="40MB", temp_dir=".").collect()
"""
    with subprocess.Popen(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(how, signal.SIG_DFL),
    ) as job:
        while job.poll() is None and not any(tmp_path.glob("*/*")):
            time.sleep(0.005)
        job.send_signal(how)
        job.communicate(timeout=60)
    assert job.returncode != 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("engine", ENGINES)
def test_shapes_that_once_failed_in_polars(tmp_path, engine):
    """`top_k` on a scan of text panicked, and two bounded backbones in one query hung."""
    code = f"""
import polars as pl, polars_backbone as pb
edges = pb.synthetic.dirichlet(50, 20).with_row_index()
edges.write_csv("in.csv")
top = pb.scan_edges("in.csv").top_k(5, by="weight").collect(engine={engine!r})
assert sorted(top["weight"]) == sorted(edges["weight"])[-5:]
local, whole = (pb.backbone(edges.lazy(), method, memory_limit="20MB") for method in ("local", "global"))
both = local.join(whole, on="index").collect(engine={engine!r})
print(sorted(both["index"]) == sorted(set(pb.backbone(edges)["index"]) & set(pb.backbone(edges, "global")["index"])))
"""
    assert run_python(code, cwd=tmp_path) == "True\n"


@pytest.mark.parametrize("limit", ["1GB", "8300KiB"], ids=["held", "spooled"])
@pytest.mark.parametrize("role", [None, "source", "weight", "by"])
def test_a_column_without_a_name_as_pandas_writes_its_index(limit, role):
    edges = pl.DataFrame({"index": 7, "source": "a", "target": list("bcd"), "weight": [1, 90, 2]})
    edges = edges.rename({role if role in edges.columns else "index": ""})
    options = {} if role is None else {role: ""}
    assert pb.backbone(edges.lazy(), memory_limit=limit, **options).collect().equals(edges[1])


SOURCES = {
    "backbone": lambda edges: pb.backbone(edges),
    "held": lambda edges: pb.backbone(edges, memory_limit="1GB"),
    "spooled": lambda edges: pb.backbone(edges, memory_limit="8300KiB"),
    "expression": lambda edges: edges.filter(pb.mdl_backbone().over("source")),
    "rival": lambda edges: pb.top_k_filter(edges, 2),
    "merged": pb.merge_edges,
    "overlap": pb.weigh_by_overlap,
    "projection": lambda edges: pb.project(edges, node="source", group="target"),
    "text": lambda _: pb.scan_edges("in.csv"),
}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("source", SOURCES)
def test_a_query_can_use_a_lazy_result_twice_and_filter_it_in_python(in_tmp_path, source, engine):
    edges = random_edges(2, 200, 20)
    edges.write_csv("in.csv")
    lazy = SOURCES[source](edges.lazy())
    rows = lazy.collect()
    is_even = pl.col("source").map_batches(lambda ids: ids % 2 == 0, pl.Boolean, is_elementwise=True)
    for use in (
        lambda frame: frame.join(frame, left_on="target", right_on="source"),
        lambda frame: pl.concat([frame, frame]),
        lambda frame: frame.filter(is_even),
    ):
        assert_frame_equal(use(lazy).collect(engine=engine), use(rows), check_row_order=False)
    whole, part = pl.collect_all([lazy, lazy.select("weight")], engine=engine)
    assert whole.equals(rows)
    assert part.equals(rows.select("weight"))
