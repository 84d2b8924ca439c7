"""Public networks against results from a literal search in 50 digits."""

import json

import polars as pl
import pytest
from literal import MODELS

import polars_backbone as pb


@pytest.mark.parametrize("model", MODELS)
def test_expected_results(networks, model, command, tmp_path):
    cases = [json.loads(line) for line in (networks / "expected.jsonl").read_text().splitlines()]
    cases = [case for case in cases if case["model"] == model]
    assert cases
    for case in cases:
        edges = pl.read_parquet(networks / "clean" / f"{case['network']}.parquet").with_row_index()
        options = {"directed": case["directed"], "max_fraction": case["max_fraction"]}
        edges.write_parquet(tmp_path / "in.parquet")
        flags = ["--method", case["method"], "--model", model, "--max-fraction", case["max_fraction"]]
        flags += [] if case["directed"] else ["--undirected"]
        command("extract", tmp_path / "in.parquet", "-o", tmp_path / "out.parquet", *flags)
        for kept in (
            pb.backbone(edges, case["method"], model=model, **options),
            pl.read_parquet(tmp_path / "out.parquet"),
        ):
            assert len(kept) == case["backbone_edges"], case
            assert kept["index"].cast(pl.Int64).sum() == case["row_number_sum"], case
            assert kept["weight"].sum() == pytest.approx(case["backbone_weight"], rel=0, abs=1e-6), case

        summary = pb.summarize(edges, models=model, **options).row(
            by_predicate=pl.col("method") == case["method"], named=True
        )
        for name in ("edges", "backbone_edges", "description_length", "empty_description_length"):
            assert summary[name] == pytest.approx(case[name], rel=1e-9), (name, case)
        # The file gives ratios to nine decimal places.
        assert summary["compression_ratio"] == pytest.approx(case["compression_ratio"], abs=1e-9), case


def test_negative_ratings_are_refused(networks):
    with pytest.raises(pl.exceptions.ComputeError, match="negative"):
        pb.backbone(pl.read_parquet(networks / "clean" / "bitcoin_otc.parquet"))
