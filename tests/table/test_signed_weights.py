"""Only a method may refuse a negative weight."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges

import polars_backbone as pb

W = pl.col("weight")
SIGNED = random_edges(1, 3000, 30).with_columns(pl.when(pl.int_range(3000) % 3 == 0).then(-W).otherwise(W))
SCORES = SIGNED.unique(["source", "target"], keep="first", maintain_order=True).with_columns(W / (W.abs() + 9))
KEPT = pb.backbone(SCORES, weight=W.abs(), model="similarity")


@pytest.mark.parametrize("how", ["sum", "max"])
@pytest.mark.parametrize("edges", [SIGNED, SIGNED.with_columns(W / 4)], ids=["whole", "real"])
def test_merging(edges, how):
    pairs = edges.group_by("source", "target", maintain_order=True).agg(getattr(W, how)())
    assert (pairs["weight"] < 0).any()
    assert_frame_equal(pb.merge_edges(edges, how), pairs.filter(W != 0))


@pytest.mark.parametrize("limit", [None, "9MiB"])
@pytest.mark.parametrize("how", ["sum", "max"])
def test_a_job_merges_before_its_method_looks_at_signs(tmp_path, how, limit):
    sales = random_edges(2, 100_000, 300)
    edges = pl.concat([sales.with_columns(W + 1), sales.with_columns(weight=pl.lit(-1, pl.Int64))])
    pb.backbone_parquet(edges, tmp_path / "out.parquet", merge=how, memory_limit=limit)
    assert_frame_equal(pl.read_parquet(tmp_path / "out.parquet"), pb.backbone(pb.merge_edges(edges, how)))
    with pytest.raises(pb.BackboneError, match="negative"):
        pb.backbone_parquet(SIGNED, tmp_path / "out.parquet", merge=how, memory_limit=limit)


def test_a_signed_backbone_can_be_used():
    assert (KEPT["weight"] < 0).any()
    assert sorted(pb.to_networkx(KEPT).edges(data="weight")) == sorted(KEPT.rows())
    assert pb.jaccard(SCORES, KEPT) == len(KEPT) / len(SCORES)
    sizes, kept_sizes = (table.with_columns(W.abs()) for table in (SCORES, KEPT))
    assert_frame_equal(pb.evaluate(SCORES, {"ours": KEPT}), pb.evaluate(sizes, {"ours": kept_sizes}))
    for backbone in (KEPT, None):
        assert f"{len(KEPT)} of {len(SCORES)} edges" in pb.plot.network(SCORES, backbone).axes[0].get_title()


def test_the_command_says_that_negative_scores_were_left_out(command, tmp_path):
    SCORES.write_csv(tmp_path / "in.csv")
    said = command("extract", tmp_path / "in.csv", "-o", "-", "--model=similarity").stderr
    assert f"({(SCORES['weight'] < 0).sum()} ignored for a weight that is negative" in said
    flags = [tmp_path / "in.csv", "--model=similarity", "--merge=max", "--undirected", "--json"]
    report = command("extract", *flags, "-o", tmp_path / "out.csv").stdout
    edges = pl.read_json(command("summarize", *flags).stdout.encode())["edges"]
    assert set(edges) == {pl.read_json(report.encode())["edges"].item()}
