"""A job that spills keeps exactly the rows that `backbone` keeps."""

import json
import re

import polars as pl
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest
from literal import MODELS
from polars.testing import assert_frame_equal
from samples import SHAPES, random_edges, tied_edges, with_ids

import polars_backbone as pb

SMALL = "9MiB"
ROWS = 400_000


@pytest.fixture
def spill(tmp_path):
    """Runs a job under a small limit, and checks that it spilled and tidied up."""
    (tmp_path / "temp").mkdir()

    def run(edges, **options):
        edges.write_parquet(tmp_path / "in.parquet", row_group_size=50_000)
        report = pb.backbone_parquet(
            tmp_path / "in.parquet", tmp_path / "out.parquet", memory_limit=SMALL, temp_dir=tmp_path / "temp", **options
        )
        # One cut for the whole table needs only the weights in memory, and reads the ids in passes.
        assert report.spilled or options.get("method") == "global"
        assert not list((tmp_path / "temp").iterdir())
        return pl.read_parquet(tmp_path / "out.parquet")

    return run


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("model", MODELS)
def test_methods_and_models_with_a_hub(spill, shape, model):
    edges = random_edges(1, ROWS, 9000, real=model == "exponential", holes=True, hub=True).with_row_index()
    assert_frame_equal(spill(edges, **shape, model=model), pb.backbone(edges, **shape, model=model))


@pytest.mark.parametrize("shape", SHAPES, ids=str)
@pytest.mark.parametrize("dtype", [pl.Int64, pl.UInt64, pl.String, pl.Categorical])
def test_ties_among_ids_of_any_type(spill, shape, dtype):
    edges = tied_edges(2, ROWS, 2000).with_columns(
        source=pl.when(pl.int_range(ROWS) % 3 == 0).then(7).otherwise("source")
    )
    edges = with_ids(
        edges.with_columns(pl.col("source", "target") - (1000 if dtype == pl.Int64 else 0)), dtype
    ).with_row_index()
    edges = edges.cast({"weight": pl.Float64 if dtype.is_integer() else pl.Decimal(20, 1)})
    expected = pb.backbone(edges, **shape, max_fraction=0.45)
    assert len(expected) > ROWS / 5
    assert_frame_equal(spill(edges, **shape, max_fraction=0.45), expected)


def in_networks(edges):
    row = pl.int_range(len(edges))
    name = pl.when(row % 5 < 3).then(pl.lit("large")).when(row % 50 > 4).then((row % 7).cast(pl.String))
    return edges.with_columns(name=name, odd=row % 11 == 0)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "global", "by": ["name", "odd"], "max_fraction": 0.45},
        {"method": "global", "by": "name", "directed": False, "max_fraction": 0.45},
        {"by": "name", "directed": False, "ties": "keep"},
        {"flag": "kept", "if_empty": "keep", "direction": "both"},
        {"method": "auto", "model": "auto"},
        {"method": "auto", "model": "auto", "by": "name", "prior_rate": 0.1},
    ],
    ids=str,
)
def test_options(spill, options):
    edges = in_networks(tied_edges(3, ROWS, 3000))
    edges = (
        edges.with_columns(weight=pl.when(pl.col("name") == "3").then(pl.col("weight") / 7).otherwise("weight"))
        if "model" in options
        else edges
    )
    assert_frame_equal(spill(edges, **options), pb.backbone(edges, **options))


@pytest.mark.parametrize("how", ["sum", "max", "count"])
@pytest.mark.parametrize(
    ("directed", "dtype", "real"), [(True, pl.Int64, False), (False, pl.String, True), (False, pl.Categorical, False)]
)
def test_merging_with_one_very_common_pair(spill, how, directed, dtype, real, tmp_path):
    edges = random_edges(4, 900_000, 400, real=real, holes=True, hub=True)
    edges = in_networks(with_ids(edges.with_columns(target=pl.when(source=0).then(5).otherwise("target")), dtype))
    edges = edges.drop("weight") if how == "count" else edges
    options = {"directed": directed, "by": "name", "flag": "kept", "model": "exponential"}
    expected = pb.backbone(pb.merge_edges(edges, how, directed=directed, by="name"), **options)
    assert_frame_equal(spill(edges, merge=how, **options), expected, check_exact=True)
    assert not pb.backbone_parquet(tmp_path / "in.parquet", tmp_path / "roomy.parquet", merge=how, **options).spilled
    assert_frame_equal(pl.read_parquet(tmp_path / "roomy.parquet"), expected, check_exact=True)


@pytest.mark.parametrize("flags", [[], ["--undirected"], ["--by", "name"]])
@pytest.mark.parametrize("limit", [SMALL, "1GB"])
def test_summarize(command, tmp_path, flags, limit):
    edges = in_networks(with_ids(random_edges(5, ROWS, 9000, holes=True, hub=True), pl.String))
    edges.write_parquet(tmp_path / "in.parquet")
    found = json.loads(command("summarize", tmp_path / "in.parquet", "--json", "--memory-limit", limit, *flags).stdout)
    expected = pb.summarize(edges, directed="--undirected" not in flags, by="name" if "--by" in flags else None)
    assert_frame_equal(pl.DataFrame(found), expected, rel_tol=1e-12)


def test_long_text_is_noticed_while_loading(tmp_path):
    edges = random_edges(6, 30_000, 30).with_columns(pl.col("source").cast(pl.String).str.zfill(600))
    pq.write_table(
        edges.to_arrow().cast(pa.schema({"source": pa.string(), "target": pa.int64(), "weight": pa.int64()})),
        tmp_path / "in.parquet",
    )
    assert pb.backbone_parquet(tmp_path / "in.parquet", tmp_path / "out.parquet", memory_limit=SMALL).spilled
    assert_frame_equal(pl.read_parquet(tmp_path / "out.parquet"), pb.backbone(edges))


def test_a_limit_too_small_names_the_least_that_works(tmp_path):
    random_edges(7, ROWS, 100).write_parquet(tmp_path / "in.parquet")
    files = tmp_path / "in.parquet", tmp_path / "out.parquet"
    with pytest.raises(pb.BackboneError, match="too small") as refusal:
        pb.backbone_parquet(*files, memory_limit="1MB")
    least = int(re.search(r"at least (\d+)MiB", str(refusal.value))[1])
    with pytest.raises(pb.BackboneError, match="too small"):
        pb.backbone_parquet(*files, memory_limit=f"{least - 1}MiB")
    assert pb.backbone_parquet(*files, memory_limit=f"{least}MiB").backbone_edges > 0


@pytest.mark.parametrize(
    ("networks", "options"), [(30_000, {}), (ROWS, {}), (20_000, {"merge": "sum", "model": "auto"})], ids=str
)
@pytest.mark.parametrize("limit", ["1MB", SMALL])
def test_the_limit_named_does_for_many_networks(tmp_path, networks, options, limit):
    random_edges(7, ROWS, 100).with_columns(day=pl.int_range(ROWS) % networks).write_parquet(tmp_path / "in.parquet")
    files = tmp_path / "in.parquet", tmp_path / "out.parquet"
    with pytest.raises(pb.BackboneError, match="too small") as refusal:
        pb.backbone_parquet(*files, by="day", memory_limit=limit, **options)
    least = int(re.search(r"at least (\d+)MiB", str(refusal.value))[1])
    with pytest.raises(pb.BackboneError, match="too small"):
        pb.backbone_parquet(*files, by="day", memory_limit=f"{least * 0.9}MiB", **options)
    assert pb.backbone_parquet(*files, by="day", memory_limit=f"{least}MiB", **options).rows == ROWS


@pytest.mark.parametrize("model", MODELS)
def test_a_global_cut_when_even_the_weights_do_not_fit(tmp_path, model):
    edges = random_edges(8, 1_000_000, 9000, real=True).with_columns(pl.col("weight") * 1000)
    edges = edges if model == "exponential" else edges.cast({"weight": pl.Int64})
    edges.write_parquet(tmp_path / "in.parquet")
    assert pb.backbone_parquet(
        tmp_path / "in.parquet", tmp_path / "out.parquet", "global", model=model, memory_limit=SMALL
    ).spilled
    assert_frame_equal(pl.read_parquet(tmp_path / "out.parquet"), pb.backbone(edges, "global", model=model))


@pytest.mark.parametrize("compression", ["uncompressed", "lz4", "zstd"])
@pytest.mark.parametrize("writer", ["polars", "pyarrow"])
def test_one_ipc_batch_larger_than_the_limit(tmp_path, compression, writer):
    edges = with_ids(random_edges(9, ROWS, 9000, holes=True), pl.String).with_row_index()
    edges = edges.with_columns(
        tags=pl.concat_list("source", "target"), kind=pl.col("target").cast(pl.Categorical), none=None
    )
    if writer == "polars":
        edges.write_ipc(tmp_path / "in", compression=compression, record_batch_size=ROWS)
    else:
        feather.write_feather(edges.rechunk().to_arrow(), tmp_path / "in", compression=compression, chunksize=ROWS)
    assert pa.ipc.open_file(tmp_path / "in").get_batch(0).nbytes > 32 << 20
    pb.backbone_parquet(tmp_path / "in", tmp_path / "out.arrow", memory_limit=SMALL)
    assert_frame_equal(pl.read_ipc(tmp_path / "out.arrow"), pb.backbone(edges))
    if compression != "uncompressed":
        with pytest.raises(pb.BackboneError, match="absent: cannot hold temporary files"):
            pb.backbone_parquet(
                tmp_path / "in", tmp_path / "out.arrow", "global", memory_limit=SMALL, temp_dir=tmp_path / "absent"
            )


def test_a_footer_too_large_for_the_limit_is_counted(tmp_path):
    edges = random_edges(10, 4000, 50).with_columns(pl.lit(0).alias(str(place)) for place in range(30))
    pq.write_table(edges.to_arrow(), tmp_path / "in", row_group_size=1)
    with pytest.raises(pb.BackboneError, match="too small") as refusal:
        pb.backbone_parquet(tmp_path / "in", tmp_path / "out.parquet", memory_limit=SMALL)
    pb.backbone_parquet(tmp_path / "in", tmp_path / "out.parquet", memory_limit=str(refusal.value).split()[-1])
    assert_frame_equal(pl.read_parquet(tmp_path / "out.parquet"), pb.backbone(edges))


def test_text_that_batches_share_counts_once(tmp_path):
    edges = random_edges(9, ROWS, 5000).with_columns(pl.col("source", "target").cast(pl.String).str.zfill(36))
    # One batch of 42 MB, which the job reads in many slices.
    feather.write_feather(pa.table(edges), tmp_path / "in.arrow", "uncompressed", chunksize=ROWS)
    assert not pb.backbone_parquet(tmp_path / "in.arrow", tmp_path / "out.arrow", memory_limit="200MB").spilled
    assert_frame_equal(pl.read_ipc(tmp_path / "out.arrow"), pb.backbone(edges))
