"""`summarize`, and the automatic choice of method and model."""

import json

import literal
import polars as pl
import pytest
from literal import MODELS, WHOLE_MODELS
from mpmath import mp
from polars.testing import assert_frame_equal
from samples import random_edges, varied_networks

import polars_backbone as pb


def literal_lengths(edges, method, model, **shape):
    groups = [[arc[0] for arc in arcs] for arcs in literal.groups_of(edges.rows(), method, **shape)]
    lengths = [literal.search(weights, model)[1] for weights in groups]
    prior = 0
    if (method, model) == ("local", "microcanonical"):
        spare = sum(sum(weights) - len(weights) for weights in groups)
        prior = literal.log_choose(count_nodes(edges) + spare - 1, spare) / mp.log(2)
    return float(prior + sum(map(min, lengths))), float(prior + sum(bits[0] for bits in lengths))


def only_edges(edges):
    return edges.drop_nulls().filter(pl.col("weight") > 0)


def count_nodes(edges):
    return len({*only_edges(edges)["source"], *only_edges(edges)["target"]})


@pytest.mark.parametrize("shape", [{}, {"direction": "in"}, {"directed": False}], ids=str)
def test_summary_equals_the_literal_method(shape):
    edges = random_edges(1, 150, 40, holes=True)
    summary = pb.summarize(edges, models=MODELS, **shape)
    assert summary.height == 8
    for row in summary.iter_rows(named=True):
        method, model = row.pop("method"), row.pop("model")
        lengths = {name: literal_lengths(edges, name, model, **shape) for name in ("local", "global")}
        kept = edges[literal.backbone(edges.rows(), method, model=model, **shape)]
        ratio = lengths[method][0] / max(empty for _, empty in lengths.values())
        assert row.pop("compression_ratio") == (None if model == "exponential" else pytest.approx(ratio, rel=1e-9))
        assert row == pytest.approx(
            {
                "nodes": count_nodes(edges),
                "edges": len(only_edges(edges)),
                "ignored_rows": len(edges) - len(only_edges(edges)),
                "backbone_edges": len(kept),
                "weight_share": kept["weight"].sum() / only_edges(edges)["weight"].sum(),
                "description_length": lengths[method][0],
                "empty_description_length": lengths[method][1],
            },
            rel=1e-9,
        )


def test_default_models_are_those_that_can_be_compared():
    whole = pb.summarize(random_edges(2, 200, 10).cast({"weight": pl.Float64}))
    assert sorted(whole["model"]) == sorted(WHOLE_MODELS * 2)
    assert whole["description_length"].is_sorted()
    assert pb.summarize(random_edges(2, 200, 10, real=True))["model"].to_list() == ["exponential"] * 2


@pytest.mark.parametrize("directed", [True, False])
def test_auto_takes_the_shortest_description_in_each_network(directed):
    edges = varied_networks()
    networks = edges.partition_by("name")
    summaries = [pb.summarize(network, directed=directed) for network in networks]
    winners = [summary.select("method", "model").row(0) for summary in summaries]
    assert len(set(winners)) >= 3
    alone = [
        pb.backbone(network, m, model=model, directed=directed)
        for network, (m, model) in zip(networks, winners, strict=True)
    ]
    together = pb.backbone(edges, "auto", model="auto", by="name", directed=directed)
    assert_frame_equal(together, pl.concat(alone).sort("index"))

    named = [
        summary.select(pl.lit(network["name"][0], pl.String).alias("name"), pl.all())
        for network, summary in zip(networks, summaries, strict=True)
    ]
    for engine in ("in-memory", "streaming"):
        found = pb.summarize(edges.lazy(), by="name", directed=directed).collect(engine=engine)
        assert_frame_equal(found, pl.concat(named))


def test_auto_for_only_one_of_the_two():
    edges = varied_networks().filter(name="scaled by node")
    summary = pb.summarize(edges)
    method, model = summary.filter(model="poisson")["method"][0], summary.filter(method="global")["model"][0]
    assert_frame_equal(pb.backbone(edges, "auto", model="poisson"), pb.backbone(edges, method, model="poisson"))
    assert_frame_equal(pb.backbone(edges, "global", model="auto"), pb.backbone(edges, "global", model=model))


def test_no_networks_give_no_summary():
    empty = varied_networks().clear()
    assert pb.summarize(empty, by="name").schema == pb.summarize(varied_networks(), by="name").schema
    assert pb.summarize(empty, by="name").is_empty()
    assert pb.backbone(empty, "auto", model="auto", by="name").is_empty()


def test_the_command_names_the_winner_and_its_margin(command, tmp_path):
    edges = varied_networks().filter(name="poisson")
    edges.write_parquet(tmp_path / "in.parquet")
    first, second, *_ = summary = pb.summarize(edges).to_dicts()
    assert json.loads(command("summarize", tmp_path / "in.parquet", "--json").stdout) == summary
    assert f"{first['description_length']:,.1f}" in command("summarize", tmp_path / "in.parquet").stdout

    done = command(
        "extract", tmp_path / "in.parquet", "-o", tmp_path / "o.parquet", "--method=auto", "--model=auto", "--json"
    )
    report, margin = json.loads(done.stdout), second["description_length"] - first["description_length"]
    assert (report["method"], report["model"], report["margin_bits"]) == ("global", "poisson", pytest.approx(margin))
    assert "method global, model poisson" in done.stderr
    assert f"{margin:,.1f} bits" in done.stderr


@pytest.mark.parametrize("first", [0, 63, -7, 2**40])
def test_nodes_are_counted_alike_whatever_their_numbers(first):
    edges = random_edges(5, 70_000, 60_000, holes=True).with_columns(pl.col("source", "target") + first)
    counted = edges.drop_nulls().filter(pl.col("weight") > 0)
    assert set(pb.summarize(edges)["nodes"]) == {len({*counted["source"], *counted["target"]})}
