"""`"auto"`: keeps each network's cuts under its shortest description."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pyarrow as pa
from pyspark.sql import functions as F

from polars_backbone import _native
from polars_backbone.spark._cuts import Cuts
from polars_backbone.spark._network import Network, joined, on_driver, same_names


def winners(network: Network, entrants: list[Cuts], models: list[str]) -> list[Cuts]:
    """`entrants` hold one method each, under all of `models`. The driver holds a few numbers for each network."""
    by, real = network.by, entrants[0].real
    # Decimals add up to the same in any order.
    length = F.sum(F.col("length").cast("decimal(38, 12)")).cast("double").alias("length")
    totals = [
        cuts.table.groupBy(*by, "model").agg(length).withColumn("method", F.lit(cuts.method)) for cuts in entrants
    ]
    lengths = totals[0] if len(totals) == 1 else totals[0].union(totals[1])
    entries = lengths.groupBy(*by).agg(F.collect_list(F.struct("method", "model", "length")).alias("entries"))
    weight = F.lit(0) if real else F.sum(F.col("value").cast("decimal(38, 0)"))
    sizes = (
        network.arcs(entrants[-1].ends, real=real).groupBy(*by).agg(F.count("*").alias("arcs"), weight.alias("total"))
    )
    for facts in (sizes, network.count_nodes()):
        entries = joined(entries, facts, same_names(by))

    def choose(networks: pa.Table) -> pa.Table:
        won = [_winner(row, models) for row in networks.drop_columns(by).to_pylist()]
        chosen = {name: pa.array([entry[name] for entry in won], pa.string()) for name in ("method", "model")}
        return pa.table({**{name: networks[name] for name in by}, **chosen})

    chosen = F.broadcast(on_driver(entries.where(F.size("entries") > 0), choose))
    keys = same_names([*by, "model"])
    return [
        replace(cuts, table=joined(cuts.table, chosen, keys | {"method": F.lit(cuts.method)}, "semi"))
        for cuts in entrants
    ]


def _winner(network: dict[str, Any], models: list[str]) -> Any:
    # In the order in which one machine breaks a tie.
    ranked = sorted(network["entries"], key=lambda entry: (entry["method"] == "local", models.index(entry["model"])))
    lengths = [(entry["method"] == "local", entry["model"], entry["length"]) for entry in ranked]
    return ranked[_native.shortest(lengths, network["nodes"], network["arcs"], int(network["total"] or 0))]
