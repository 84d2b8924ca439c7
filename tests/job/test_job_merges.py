"""Every merge, in memory and spilled, against a group-by of Polars."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import polars_backbone as pb
from polars_backbone import _native

ROWS = 150_000
MERGED = {"sum": pl.col("weight").sum(), "max": pl.col("weight").max(), "count": pl.len().cast(pl.Int64)}


@pytest.fixture(scope="module")
def edges():
    random = np.random.default_rng(5)
    ends = {end: random.integers(0, 400, ROWS) for end in ("source", "target")}
    return pl.DataFrame({**ends, "weight": random.integers(1, 99, ROWS), "day": random.integers(0, 2, ROWS)})


@pytest.mark.parametrize("limit", ["1GB", "9MiB"], ids=["in memory", "spilled"])
@pytest.mark.parametrize("by", [[], ["day"]], ids=["one network", "by day"])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("how", MERGED)
def test_a_merge_equals_a_group_by(edges, in_tmp_path, how, directed, by, limit):
    (edges.drop("weight") if how == "count" else edges).write_parquet("in.parquet")
    options = {"merge": how, "directed": directed, "by": by, "memory_limit": limit}
    report = pb.backbone_parquet("in.parquet", "out.parquet", flag="kept", **options)
    if not directed:
        ends = ["source", "target"]
        edges = edges.with_columns(source=pl.min_horizontal(ends), target=pl.max_horizontal(ends))
    pairs = edges.group_by(*by, "source", "target", maintain_order=True).agg(weight=MERGED[how])
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.backbone(pairs, directed=directed, by=by, flag="kept"))
    assert (report.rows, report.spilled) == (ROWS, limit == "9MiB")


def test_a_panic_keeps_its_text():
    plan = {"rival": {"method": "all"}, "options": {}, "measure": "count", "max_group_size": None}
    # The core takes these for UInt32 without asking, since only our own code sends them.
    with pytest.raises(pb.BackboneError, match=r"failed unexpectedly \(primitive array\)"):
        _native.Memberships(pl.DataFrame({"node": [1], "group": [1]}), plan)
