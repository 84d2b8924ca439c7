"""`"auto"`: keeps each network's cuts under its shortest description."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pyarrow as pa
from pyspark.sql import functions as F
from pyspark.sql import types as T

from polars_backbone import _native
from polars_backbone.spark._arrow import from_driver, to_driver
from polars_backbone.spark._cuts.find import Cuts
from polars_backbone.spark._joins import joined, same_names


def winners(candidates: list[Cuts], models: list[str]) -> list[Cuts]:
    """`candidates` hold one method each, under all of `models`. The driver holds a few numbers for each network."""
    network = candidates[0].network
    by = network.by
    # Decimals add up to the same in any order.
    length = F.sum(F.col("length").cast("decimal(38, 12)")).cast("double").alias("length")
    totals = [
        cuts.table.groupBy(*by, "model").agg(length).withColumn("is_local", F.lit(cuts.method == "local"))
        for cuts in candidates
    ]
    lengths = totals[0] if len(totals) == 1 else totals[0].union(totals[1])
    entries = lengths.groupBy(*by).agg(F.collect_list(F.struct("is_local", "model", "length")).alias("entries"))
    weight = F.sum(F.col("amount").cast("decimal(38, 0)")) if network.domain == "whole" else F.lit(0)
    sizes = network.arcs(candidates[-1].ends).groupBy(*by).agg(F.count("*").alias("arcs"), weight.alias("total"))
    for facts in (sizes, network.count_nodes()):
        entries = joined(entries, facts, same_names(by))

    networks = to_driver(entries.where(F.size("entries") > 0))
    won = [_winner(row, models) for row in networks.drop_columns(by).to_pylist()]
    chosen = pa.table({**{name: networks[name] for name in by}, "model": [entry["model"] for entry in won]})
    kept = []
    for cuts in candidates:
        if any(has_won := [entry["is_local"] == (cuts.method == "local") for entry in won]):
            keys = from_driver(chosen.filter(has_won), entries, T.StructField("model", T.LongType()))
            kept.append(replace(cuts, table=joined(cuts.table, F.broadcast(keys), same_names(keys.columns), "semi")))
    return kept


def _winner(network: dict[str, Any], models: list[str]) -> Any:
    # In the order in which one machine breaks a tie.
    ranked = sorted(network["entries"], key=lambda entry: (entry["is_local"], entry["model"]))
    lengths = [(entry["is_local"], models[entry["model"]], entry["length"]) for entry in ranked]
    return ranked[_native.shortest(lengths, network["nodes"], network["arcs"], int(network["total"] or 0))]
