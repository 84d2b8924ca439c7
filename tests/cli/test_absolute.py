"""`--absolute` judges a weight by its size, and writes it with its sign."""

import json

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import edges_of, random_edges

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")

W = pl.col("weight")


def signed_edges(rows, nodes, dtype):
    signs = pl.Series(np.random.default_rng(1).choice([-1, 1], rows))
    return random_edges(1, rows, nodes, holes=True).with_columns((W * signs).cast(dtype))


def by_size(edges, **options):
    return edges.filter(pb.backbone(edges.with_columns(W.abs()), flag="kept", **options)["kept"])


@pytest.mark.parametrize("dtype", [pl.Int32, pl.Int64, pl.Float64, pl.Decimal(20, 1)])
@pytest.mark.parametrize("model", ["microcanonical", "exponential", "auto"])
@pytest.mark.parametrize("limit", ["9MiB", "1GB"])
def test_rows_keep_their_signs(command, dtype, model, limit):
    edges = signed_edges(100_000, 3000, dtype)
    edges.write_parquet("in.parquet")
    command("extract", "in.parquet", "-o", "out.parquet", "--absolute", "--model", model, "--memory-limit", limit)
    assert_frame_equal(pl.read_parquet("out.parquet"), by_size(edges, model=model))


@pytest.mark.parametrize("dtype", [pl.Int64, pl.Float64])
@pytest.mark.parametrize(
    ("how", "merged"), [("sum", W.sum()), ("max", W.sort_by(W.abs(), W).last())], ids=["sum", "max"]
)
@pytest.mark.parametrize("limit", ["9MiB", "1GB"])
def test_merging_heeds_the_signs(command, dtype, how, merged, limit):
    edges = signed_edges(100_000, 150, dtype)
    edges.write_parquet("in.parquet")
    command(
        "extract",
        "in.parquet",
        "-o",
        "out.parquet",
        "--absolute",
        "--merge",
        how,
        "--memory-limit",
        limit,
        "--flag=kept",
    )
    pairs = (
        edges.drop_nulls().filter(W != 0).group_by("source", "target", maintain_order=True).agg(merged).filter(W != 0)
    )
    found = pl.read_parquet("out.parquet")
    assert_frame_equal(found.drop("kept"), pairs)
    assert_frame_equal(found.filter("kept").drop("kept"), by_size(pairs))


def test_the_other_commands_take_it_too(command):
    edges = signed_edges(2000, 50, pl.Int64)
    edges.write_parquet("signed.parquet")
    edges.with_columns(W.abs()).write_parquet("sizes.parquet")
    for name in ("summarize", "compare"):
        found = json.loads(command(name, "signed.parquet", "--absolute", "--json").stdout)
        assert found == json.loads(command(name, "sizes.parquet", "--json").stdout)


def test_extreme_weights(command):
    edges_of([(1, 2, -(2**63)), (1, 3, 1), (1, 4, -1)]).write_parquet("in.parquet")
    assert command("extract", "in.parquet", "-o", "-", "--absolute").stdout.splitlines()[1:] == [f"1,2,{-(2**63)}"]
    edges_of([(1, 2, -float("inf"))]).write_parquet("in.parquet")
    assert "infinite" in command("extract", "in.parquet", "-o", "-", "--absolute", status=1).stderr
